//! An author's draft: its form, its undo history, and several tabs at once.

use arnoldi_explorer::scenario::{
    Control, PlotKind, State,
    draft::{Direction, Draft},
    link::{self},
};
use proptest::{prelude::*, test_runner::RngSeed};
use std::collections::BTreeSet;

fn slide(title: &str) -> String {
    format!("#v=1&circuit=ladder&title={title}")
}

fn state_of(fragment: &str) -> State {
    link::read(fragment).unwrap().state
}

fn draft_of(titles: &[&str]) -> Draft {
    let mut draft = Draft::default();
    draft.replace_slides(titles.iter().map(|it| slide(it)).collect());
    draft
}

fn reloaded(draft: &Draft) -> Draft {
    let mut fresh = Draft::default();
    fresh.read_form(&draft.form_text());
    fresh.read_shared(&draft.chain_text(), &draft.versions_text());
    fresh
}

#[test]
fn a_chain_stored_with_a_form_of_keys_alone_opens_whole() {
    let mut draft = Draft::default();
    let chain = [slide("a"), slide("b")];
    let form = "&goal=m%20%3C%3D%208&show=disk,m&title=Next";
    draft.read_shared(&format!("{form}\n{}", chain.join("\n")), "");
    let (_, form) = draft.open_form(state_of("circuit=tank&tab=spectrum"));
    assert_eq!(draft.slides(), chain);
    assert_eq!((&*form.title, &*form.goal), ("Next", "m <= 8"));
    assert_eq!(form.show.unwrap().plots, [PlotKind::Disk]);
}

#[test]
fn changes_go_into_their_slide_but_another_view_does_not() {
    let mut draft = draft_of(&["a", "b"]);
    draft.edit(0);
    draft.write_form(slide("a2") + "&m=7");
    // After a reload the explorer shows something else.
    let mut draft = reloaded(&draft);
    assert_eq!(draft.open_form(State::default()).0.scenario.m, 7);
    draft.edit(1);
    assert_eq!(draft.slides(), [slide("a2") + "&m=7", slide("b")]);

    draft.close_form();
    draft.open_form(State::default());
    draft.fill_form("#v=1&circuit=tank&title=b".into());
    assert_eq!((draft.keep_changes(), draft.editing()), (None, Some(1)));
    assert_eq!(draft.slides()[1], slide("b"));
}

#[test]
fn the_form_follows_its_slide_through_another_tabs_changes() {
    let mut first = draft_of(&["a", "b", "c"]);
    let mut second = reloaded(&first);
    first.edit(1);
    first.write_form(slide("b2"));
    second.remove(0);
    first.read_shared(&second.chain_text(), &second.versions_text());
    first.replace_slide();
    assert_eq!(first.slides(), [slide("b2"), slide("c")]);
}

#[test]
fn a_later_slide_follows_the_tab_and_keeps_the_ticked_controls() {
    let mut draft = Draft::default();
    draft.write_form(slide("a") + "&show=waveforms,h,schematic");
    let state = state_of("circuit=ladder&tab=spectrum&element=c1");
    let show = draft.open_form(state.clone()).1.show.unwrap();
    assert_eq!(show.plots, state.view.plots());
    use Control::*;
    assert_eq!(show.controls, [H, Element, Schematic]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_clicks_lose_a_chain_or_the_words_in_the_form(clicks in prop::collection::vec((0..9, 0..4_usize), 1..25)) {
        let (mut draft, mut written) = (Draft::default(), BTreeSet::new());
        for (count, (click, place)) in clicks.into_iter().enumerate() {
            let (new, is_there) = (slide(&count.to_string()), place < draft.slides().len());
            match click {
                // Typing over words is the author's own doing.
                0 | 1 if !draft.is_form_unsaved() => draft.write_form(new),
                2 if !draft.form().is_empty() => draft.add_form(),
                3 if is_there => drop(draft.edit(place)),
                4 if is_there => draft.remove(place),
                5 => drop(draft.edit_copy(&[new], 0)),
                6 => draft.restore(Direction::Earlier),
                7 => draft.restore(Direction::Later),
                _ => draft.replace_slide(),
            }
            written.extend(draft.slides().iter().cloned().chain([draft.form().into()]));
            prop_assert_eq!(&reloaded(&draft), &draft);
        }
        written.remove("");
        for direction in [Direction::Later, Direction::Earlier] {
            loop {
                written.retain(|it| !draft.slides().contains(it) && it != draft.form());
                if draft.can_restore(direction).is_none() {
                    break;
                }
                draft.restore(direction);
            }
        }
        prop_assert_eq!(written, BTreeSet::new());
    }
}
