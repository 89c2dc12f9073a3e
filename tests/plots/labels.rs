//! The words in one view agree with each other, and with the run.

use crate::common::random::{self, Family};
use crate::figures::{figure, layers, results};
use crate::samples::render;
use arnoldi_explorer::{
    chart::{Figure, figure::Shape, scene::Mark, theme::Ink},
    engine::{Engine, Product, Request, Results, results::Stability},
    figures::{self, Options},
    scenario::{Deck, PRESETS, PlotKind, Scenario, State, link},
    units::Limits,
};

pub fn from_link(keys: &str) -> Scenario {
    link::read(&format!("#v=1&{keys}")).unwrap().state.scenario
}

/// The scenario in which the page opens a reader's netlist: the adaptive mode.
pub fn from_netlist(text: &str) -> Scenario {
    let mut state = State::default();
    state.open_deck(Deck {
        text: text.into(),
        ..Deck::default()
    });
    state.scenario
}

fn results_with_verdict(scenario: &Scenario, product: Product) -> Results {
    let (products, mut results) = ([product, Product::Verdict], Results::default());
    let mut engine = Engine::default();
    results.expect(scenario, &products);
    engine.submit(Request::new(scenario.clone(), &products));
    while engine.step(&mut |update| results.apply(update)) {}
    results
}

fn callouts(figure: &Figure) -> Vec<String> {
    let words = layers(figure).filter_map(|layer| match &layer.shape {
        Shape::Callout(_, words, _) => Some(words.to_string()),
        _ => None,
    });
    words.collect()
}

#[test]
fn a_note_blames_the_null_space_only_where_the_verdict_does() {
    let (mut blamed, mut spared) = (0, 0);
    for name in ["tank", "supply", "ladder", "uneven-tank"] {
        for m in 2..=10 {
            let scenario = from_link(&format!("circuit={name}&method=plain&m={m}"));
            let stop = Some(200.0 * scenario.h);
            let results = results_with_verdict(&Scenario { stop, ..scenario }, Product::Waveforms);
            let (sentence, notes) = (
                results.verdict.unwrap().sentence,
                results.waveforms.unwrap().notes,
            );
            let Some(note) = notes.iter().find(|it| it.contains("failed by step")) else {
                continue;
            };
            assert!(note.contains(" ns: ") || note.contains(" µs: "), "{note}");
            if note.contains("null space") {
                assert!(
                    sentence.contains("algebraic unknowns"),
                    "{name}, {m}: {sentence}"
                );
                blamed += 1;
            } else {
                spared += 1;
            }
        }
    }
    assert!(blamed >= 2 && spared >= 2, "{blamed}, {spared}");
}

#[test]
fn the_lens_writes_out_a_small_magnification_and_a_zero_is_not_outside() {
    let mut results = results(&from_link("circuit=tank"), &[PlotKind::Disk]);
    for (value, expected) in [
        (-0.0095, "0.0095 outside: its mode × "),
        (-0.005, "the rim, magnified 10 times"),
        (-5e-5, "the rim, magnified 1000 times"),
        (-5e-10, "the rim, magnified 10"),
        (0.0, "on 0: its mode overflows"),
    ] {
        results.disk.as_mut().unwrap().projections[0].ritz[0].value = value.into();
        let words = callouts(&figures::figure(
            PlotKind::Disk,
            &results,
            &Options::default(),
        ));
        assert!(words[0].starts_with(expected), "{words:?}");
    }
}

#[test]
fn the_disk_blames_the_null_space_unless_a_ritz_value_accounts_for_its_gain() {
    let mut results = results(&from_link("circuit=tank&method=plain"), &[PlotKind::Disk]);
    let blames_null = |results: &Results| {
        let disk = figures::figure(PlotKind::Disk, results, &Options::default());
        callouts(&disk).concat().contains("null space")
    };
    assert!(blames_null(&results));
    let disk = results.disk.as_mut().unwrap();
    (disk.projections[0].ritz[0].value, disk.gains.null) = ((-0.003).into(), Some(1e290));
    assert!(!blames_null(&results));
}

#[test]
fn nothing_is_red_in_the_disk_of_a_stable_adaptive_run() {
    let divider =
        "t\nV1 in 0 PULSE(0 1 1u 1n)\nR1 in out 1k\nC2 in out 1n\nC1 out 0 1n\n.tran 3m\n";
    let active = format!("{divider}E1 b 0 out 0 2\nC3 b 0 1n\nC4 b c 1n\nR2 c 0 1k\n");
    let family = |seed: u64| [Family::Singular, Family::Any][seed as usize % 2];
    let seeded = (0..40).map(|seed| random::netlist(seed, family(seed), 2 + seed as usize % 5));
    let presets = PRESETS
        .iter()
        .filter(|it| !["mesh507", "grid"].contains(&it.name));
    let decks = [divider.into(), active].into_iter().chain(seeded);
    let mut stable = 0;
    for text in decks.chain(presets.map(|it| it.text(0))) {
        let results = results_with_verdict(&from_netlist(&text), Product::Disk);
        if (results.verdict.as_ref()).is_some_and(|it| it.stability == Stability::Stable) {
            let disk = figures::figure(PlotKind::Disk, &results, &Options::default());
            let is_red = layers(&disk).any(|layer| layer.ink == Ink::Unstable);
            assert!(!is_red, "{:?}\n{text}", callouts(&disk));
            stable += 1;
        }
    }
    assert!(stable > 40, "{stable}");
}

#[test]
fn a_range_that_is_wholly_out_of_view_gets_an_arrow_and_its_reach() {
    let disk = figure(
        PlotKind::Disk,
        &from_link("circuit=uneven-tank&method=regularized"),
    );
    let pointers = |limits: &Limits| {
        let (_, scene) = render(&disk, limits, [520.0, 480.0]);
        let green = scene.colour(figures::ink_of(
            arnoldi_explorer::scenario::Method::Regularized,
        ));
        let is_pointer = |mark: &&Mark| match mark {
            Mark::Text(text) => text.text.contains("reaches"),
            Mark::Polygon(corners, colour) => corners.len() == 3 && *colour == green,
            _ => false,
        };
        scene.marks.iter().filter(is_pointer).count()
    };
    assert_eq!(pointers(&Limits::default()), 2);
    let far = Limits {
        x: Some([-1e3, 1e3]),
        ..Limits::default()
    };
    assert_eq!(pointers(&far), 0);
}

#[test]
fn beside_an_adaptive_run_a_plot_of_the_fixed_settings_names_them() {
    let notes = |kind, keys: &str| {
        let scenario = from_link(&format!("circuit=tank&method=plain&gamma=3e-10&{keys}"));
        let figure = figures::figure(kind, &results(&scenario, &[kind]), &Options::default());
        figure.notes.concat()
    };
    use PlotKind::*;
    for kind in [Frequency, Energy, Residuals, Spectrum, MuPlane, ErrorMaps] {
        assert!(notes(kind, "adaptive=1").contains("γ = 300 ps"), "{kind:?}");
        assert!(!notes(kind, "adaptive=0").contains("adaptive"), "{kind:?}");
    }
    assert!(notes(Frequency, "adaptive=1").contains("plain, γ = 300 ps, m = 2."));
    assert!(notes(Waveforms, "adaptive=1&compare=1").contains("h = 1 ns"));
    assert_eq!(notes(Waveforms, "adaptive=1"), "");
}
