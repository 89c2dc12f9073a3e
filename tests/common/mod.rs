//! Decks, fixtures and seeded random circuits for every test binary.
#![allow(dead_code, reason = "each binary uses its own part")]

pub mod random;

use arnoldi_explorer::netlist::{self, Circuit};
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::Waveforms;

/// Every deck in `www/presets`. Each must have reference waveforms in `tests/fixtures`.
pub const DECKS: [&str; 13] = [
    "supply",
    "rc-line",
    "uneven-tank",
    "tank",
    "ladder",
    "mesh507",
    "active-filter",
    "board-package-die",
    "floating-capacitor",
    "index-two",
    "lossless",
    "no-dc-path",
    "transformer",
];

fn project_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")))
        .unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub fn deck(name: &str) -> String {
    project_file(&format!("www/presets/{name}.cir"))
}

pub fn circuit(text: &str) -> Circuit {
    netlist::read(text)
        .unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
        .circuit
}

pub fn system(text: &str) -> System {
    System::new(&circuit(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A deck's waveforms as computed in 320-bit arithmetic.
pub fn fixture(name: &str) -> Waveforms {
    let text = project_file(&format!("tests/fixtures/{name}.csv"));
    let parse = |line: &str| {
        line.split(',')
            .map(|field| field.parse().unwrap())
            .collect()
    };
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(parse).collect();
    let column = |k: usize| rows.iter().map(|row| row[k]).collect();
    Waveforms {
        times: column(0),
        columns: (1..rows[0].len()).map(column).collect(),
    }
}

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(507),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}
