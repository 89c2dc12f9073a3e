//! How an answer differs from the exercise that was set.

use arnoldi_explorer::scenario::{
    Deck, ElementValues, Exercise, PlotKind, Scenario, State,
    link::{self, Embed},
};

const DECK: &str = "Two sections\nV1 in 0 PULSE(0 1 0\n+ 1n 1n 1u 2u)\n.include part.inc\n\
                    X1 in a rc\nX2 a b rc\nL1 b 0 1u Rser={1 + 1}\n.tran 1u\n";
const PART: &str = ".subckt rc p q\nR1 p q 1k\nC1 q 0 1p\n.ends\n";

fn exercise(keys: &str) -> Exercise {
    let link = link::read(&format!("#v=1&title=x&{keys}")).unwrap();
    let parts = link.slide.clone().unwrap().show;
    Exercise::new(
        link.start(),
        parts.unwrap_or(Embed::default_for(&link.state)),
    )
}

fn on_own_deck(keys: &str) -> Exercise {
    let mut state = State::default();
    state.open_deck(Deck {
        text: DECK.into(),
        files: [("part.inc".into(), PART.into())].into(),
    });
    exercise(&format!("{keys}{}", link::write_deck(&state)))
}

fn with_values(exercise: &Exercise, values: &[(&str, f64)]) -> Scenario {
    let (mut answer, mut list) = (exercise.start.scenario.clone(), ElementValues::default());
    for &(key, value) in values {
        list.update(&answer.deck);
        answer.deck = list.set(key, value).expect(key);
    }
    answer
}

fn listed(exercise: &Exercise, answer: &Scenario) -> Vec<String> {
    (exercise.changes(answer).iter().map(ToString::to_string)).collect()
}

#[test]
fn an_answer_lists_every_changed_value_wherever_it_is_written() {
    let exercise = on_own_deck("show=element&element=x2.c1");
    let values = [("v1:width", 5e-7), ("x1.c1", 2e-12), ("l1:rser", 3.0)];
    let answer = with_values(&exercise, &values);
    assert_eq!(
        listed(&exercise, &answer),
        ["V1 width 1u → 500n", "X1.C1 1p → 2p", "L1 rser {1 + 1} → 3"]
    );
    // Both instances share the offered capacitor's text.
    assert_eq!(exercise.not_offered(&answer), ["V1 width", "L1 rser"]);

    let returned = with_values(&exercise, &[("l1:rser", 2.0)]);
    assert_eq!(listed(&exercise, &returned), [""; 0]);
    let mut rewired = answer.clone();
    let text = answer.deck.text.replace("L1 b 0", "L1 a 0");
    rewired.deck = answer.deck.with_source(None, text).into();
    assert_eq!(listed(&exercise, &rewired)[3], "netlist original → edited");
}

#[test]
fn a_change_in_a_late_digit_is_listed() {
    let exercise = exercise("circuit=tank");
    let mut answer = exercise.start.scenario.clone();
    answer.h = 1.000_02e-9;
    assert_eq!(listed(&exercise, &answer), ["h 1 ns → 1.00002 ns"]);
}

#[test]
fn only_what_has_a_control_is_offered() {
    let refused = |keys: &str, change: fn(&mut Scenario)| {
        let exercise = exercise(&format!("circuit=tank&{keys}"));
        let mut answer = with_values(&exercise, &[("c1", 2e-9)]);
        change(&mut answer);
        exercise.not_offered(&answer)
    };
    assert_eq!(refused("show=m&element=c1", |it| it.m = 1), ["C1"]);
    assert_eq!(refused("show=element&element=l1", |_| ()), ["C1"]);
    assert_eq!(refused("show=element", |it| it.prune = true), ["prune"]);
    assert_eq!(refused("show=element,m", |it| it.adaptive = true), ["run"]);
    let doubled = |it: &mut Scenario| (it.h, it.gamma) = (2.0 * it.h, 2.0 * it.gamma);
    assert_eq!(refused("show=element,h", doubled), ["γ"]);
    assert_eq!(refused("show=element,h&lock=1", doubled), [""; 0]);
}

#[test]
fn a_drag_on_a_plot_keeps_a_held_ratio_and_the_adaptive_mode() {
    let exercise = exercise("circuit=tank&show=h&lock=1&adaptive=1");
    let old = &exercise.start.scenario;
    let mut new = old.clone();
    (new.m, new.prune, new.adaptive) = (1, true, false);
    exercise.confine(old, &mut new);
    assert_eq!(new, *old);
    (new.h, new.gamma, new.adaptive) = (4e-9, 1e-12, false);
    exercise.confine(old, &mut new);
    assert_eq!((new.h, new.gamma, new.adaptive), (4e-9, 2e-9, false));
}

#[test]
fn the_authors_view_comes_back_from_an_answers_link() {
    let exercise = exercise("circuit=ladder&m=3&pin=m=2&element=c1&zoom=frequency:1e6_1e9");
    let mut state = exercise.start.clone();
    (state.scenario.m, state.view) = (8, Default::default());
    state.view.hidden.push((PlotKind::Disk, "a&b".into()));
    let slide = link::Slide {
        start: Some(exercise.start.scenario.clone()),
        ..Default::default()
    };
    let fragment = link::write(&state)
        + &link::write_slide(&slide, &state.scenario)
        + &link::write_start_view(&exercise.start, &state.view);
    assert_eq!(link::read(&fragment).unwrap().state, state);
    assert_eq!(link::read_as_authored(&fragment).0, exercise.start);
    let cut = link::read(&fragment[..fragment.len() - 3]).unwrap_err();
    assert!(cut.to_string().contains("start-view"));
}
