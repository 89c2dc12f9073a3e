//! Slides, pins and chains in links.

use arnoldi_explorer::scenario::{
    Deck, PlotKind, State,
    link::{self, LinkError, MAX_SLIDES, Slide},
};
use proptest::{prelude::*, test_runner::RngSeed};
use std::sync::Arc;

fn state_of(fragment: &str) -> State {
    link::read(fragment).unwrap().state
}

fn slide_of(fragment: &str) -> Slide {
    link::read(fragment).unwrap().slide.unwrap()
}

fn edited(state: &State, old: &str, new: &str) -> State {
    let mut state = state.clone();
    let text = &mut Arc::make_mut(&mut state.scenario.deck).text;
    assert!(text.contains(old));
    *text = text.replacen(old, new, 1);
    state
}

#[test]
fn an_exercise_can_be_written_by_hand() {
    let slide = slide_of("#title=R+L&task=Within 5% of %CE%B3, 100%&goal=late-swing+%3E+1e+0");
    assert_eq!(slide.title, "R+L");
    assert_eq!(slide.task, "Within 5% of γ, 100%");
    assert_eq!(slide.goal, "late-swing > 1e+0");
    assert_eq!(link::read("#v=1&m=3&embed=disk").unwrap().slide, None);
}

#[test]
fn a_pin_holds_only_its_differences_and_is_labelled_by_them() {
    let mut state = state_of("circuit=mesh507&m=4&step=3");
    state.toggle_pin();
    assert!(link::write(&state).ends_with("&pin=same"));
    (state.scenario.m, state.scenario.h) = (8, 2e-10);
    assert!(link::write(&state).ends_with("&pin=h=1e-10;m=4"));
    let label = "pinned: h = 100 ps, m = 4 (now 200 ps, 8)";
    assert_eq!(state.pin_label().unwrap(), label);

    let state = edited(&state, "R3 n0_2 s0_2 0.0747", "R3 n0_2 s0_2 1");
    assert!(state.pin_label().unwrap().contains("R3 = 0.0747"));
    assert!(link::write(&state).len() < 200);
    assert_eq!(state_of(&link::write(&state)), state);
}

#[test]
fn another_circuit_lets_the_pin_go() {
    let mut state = state_of("circuit=ladder&pin=m=2");
    state.open_deck(Deck::default());
    assert_eq!(state.view.pin, None);
}

#[test]
fn a_chain_opens_at_any_slide_and_a_damaged_one_spoils_no_other() {
    let slides = ["#v=1&m=3&title=One", "#v=1&m=0", "#v=1&m=5&title=A b"].map(String::from);
    let last = link::write_chain(&slides, 2);
    assert!(last.starts_with("#v=1&m=5&title=A%20b&chain="));
    let link = link::read(&last).unwrap();
    assert_eq!(
        (link.state.scenario.m, &link.chain.before[..]),
        (5, &slides[..2])
    );
    let damaged = link::open_slide(&slides, 1);
    assert!(damaged.slide.unwrap().task.contains("m cannot be “0”"));
    assert_eq!(damaged.chain.slides(), 3);

    let file = link::write_file(&slides.join("\r\n\r\n"));
    assert_eq!(link::read_file(&file).unwrap().chain.after, &slides[1..]);
    for end in last.find("chain=").unwrap() + 1..last.len() {
        assert!(matches!(
            link::read(&last[..end]),
            Err(LinkError::Damaged(_))
        ));
    }
    let endless = link::write_file(&"#v=1\n".repeat(MAX_SLIDES + 1));
    assert!(link::read_file(&endless).is_err());
}

#[test]
fn the_shipped_chains_use_only_what_this_version_knows() {
    for file in [
        include_str!("../../examples/problem-sheet.arnoldi"),
        include_str!("../../examples/talk.arnoldi"),
    ] {
        assert!(link::read_file(file).unwrap().chain.slides() > 2);
        for line in file.lines().skip(1) {
            let link = link::read(line).unwrap();
            assert!(link.ignored.is_empty() && link.slide.is_some(), "{line}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_answer_comes_back_from_its_link_and_no_cut_panics(
        [title, task, hint, goal, entry] in ["(?s).{0,12}"; 5],
        settings in ["(&m=[1-9])?(&h=[1-9]n)?(&step=[0-3])?(&stop=deck)?(&probes=v\\([12]\\))?"; 2],
        is_answer: bool,
        cut in 0.0..1.0,
    ) {
        let [start, mut state] = settings.map(|keys| state_of(&format!("circuit=tank{keys}")));
        state.view.hidden.push((PlotKind::Disk, entry));
        state.view.full = Some(PlotKind::Energy);
        let start = Some(edited(&start, "\n", "\n* A note\n").scenario);
        let slide = Slide { title, task, hint, goal, start, is_answer, show: None };
        let fragment = link::write(&state) + &link::write_slide(&slide, &state.scenario);
        let link = link::read(&fragment).unwrap();
        prop_assert_eq!((link.state, link.slide, link.cut_short), (state, Some(slide), None));
        drop(link::read(&fragment[..(cut * fragment.len() as f64) as usize]));
    }
}
