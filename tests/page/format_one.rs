//! Links of format 1 must open the same in every version.
//!
//! `links.json` and `presets.csv` record what was released, and are never generated again. Add to them;
//! never change an entry.

use arnoldi_explorer::{
    engine::{Engine, Product, Request, Results},
    scenario::{PRESETS, link},
};
use miniz_oxide::mz_adler32_oxide;
use serde::Deserialize;
use std::fmt::Write;

/// One entry of `links.json`.
#[derive(Deserialize)]
struct Stored {
    link: String,
    /// The link as the page would write it, less its netlist.
    settings: String,
    probe: String,
    /// The probe's value at the stop time, from a source that is not our solver.
    end: f64,
    within: f64,
}

#[test]
fn stored_links_give_their_results() {
    let links: Vec<Stored> = serde_json::from_str(include_str!("../fixtures/links.json")).unwrap();
    assert!(!links.is_empty());
    for stored in links {
        let link = link::read(&stored.link).unwrap();
        assert_eq!(link.ignored, [""; 0]);
        assert_eq!(link::write_with_deck(&link.state, ""), stored.settings);

        let (mut engine, mut results) = (Engine::default(), Results::default());
        engine.submit(Request::new(link.state.scenario, &[Product::Waveforms]));
        while engine.step(&mut |update| results.apply(update)) {}
        let set = results.waveforms.unwrap();
        let column = set.labels.iter().position(|label| *label == stored.probe);
        let end = set.traces[0].columns[column.unwrap()][set.times.len() - 1];
        assert!(
            (end - stored.end).abs() <= stored.within,
            "{}: {end}",
            stored.link
        );
    }
}

/// A link leaves out whatever its preset supplies.
#[test]
fn released_presets_are_unchanged() {
    let mut table = String::from("circuit,text adler-32,gamma,h,m,stop,probes\n");
    for preset in &PRESETS {
        let it = preset.scenario();
        let sum = mz_adler32_oxide(1, it.deck.text.as_bytes());
        let stop = it.stop.map(|stop| format!("{stop:e}")).unwrap_or_default();
        let (name, probes) = (preset.name, it.probes.join(" "));
        writeln!(
            table,
            "{name},{sum:08x},{:e},{:e},{},{stop},{probes}",
            it.gamma, it.h, it.m
        )
        .unwrap();
    }
    let released = include_str!("../fixtures/presets.csv");
    assert!(released.lines().count() > 1);
    for row in released.lines() {
        assert!(
            table.lines().any(|now| now == row),
            "{row} is not in\n{table}"
        );
    }
}
