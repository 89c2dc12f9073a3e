//! A probe's value at a time does not depend on what else is asked for. This needs no reference.
//!
//! Within the tolerance, it must not depend on where the rows start, how far apart they are, which
//! other probes are asked for, or their order.

use crate::common::system;
use crate::families::FAMILIES;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{Run, error_scales, run_adaptive};

const TOLERANCE: f64 = 1e-3;

/// Which rows and probes a run asks for, by their places in the whole run's.
struct Choice {
    name: &'static str,
    rows: Vec<usize>,
    probes: Vec<usize>,
}

fn choices(rows: usize, probes: usize) -> Vec<Choice> {
    let choice = |name, rows: &[usize], probes: &[usize]| Choice {
        name,
        rows: rows.to_vec(),
        probes: probes.to_vec(),
    };
    let (rows, probes) = (Vec::from_iter(0..rows), Vec::from_iter(0..probes));
    let every = |stride: usize| Vec::from_iter(rows.iter().copied().step_by(stride));
    let reversed = Vec::from_iter(probes.iter().rev().copied());
    vec![
        choice("a late start", &rows[rows.len() * 3 / 4..], &probes),
        choice("every 7th row", &every(7), &probes),
        choice("every 100th row", &every(100), &probes),
        choice("the first probe alone", &rows, &probes[..1]),
        choice("the probes reversed", &rows, &reversed),
    ]
}

fn run(system: &System, times: &[f64]) -> Run {
    run_adaptive(system, TOLERANCE, times, &mut |_| true).unwrap()
}

/// `ARNOLDI_SEEDS` sets the seeds of each family.
#[test]
fn a_value_depends_neither_on_the_other_rows_nor_on_the_other_probes() {
    let seeds = std::env::var("ARNOLDI_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    let (mut compared, mut excused, mut faults) = (0, 0, Vec::new());
    for (family, deck) in FAMILIES {
        for seed in 0..seeds {
            let text = deck(1000 + seed, 70 + 9 * (seed as usize % 8));
            let (cards, probes) = text.split_once(".print tran").unwrap();
            let (probes, whole) = (Vec::from_iter(probes.split_whitespace()), system(&text));
            let times =
                Vec::from_iter((0..=400).map(|row| whole.span.stop * f64::from(row) / 400.0));
            let first = run(&whole, &times);
            let scales = error_scales(&first.waveforms.columns);
            for choice in choices(times.len(), whole.outputs.len()) {
                let asked = Vec::from_iter(choice.probes.iter().map(|&probe| probes[probe]));
                let second = run(
                    &system(&format!("{cards}.print tran {}\n", asked.join(" "))),
                    &Vec::from_iter(choice.rows.iter().map(|&row| times[row])),
                );
                if !first.notices.is_empty() || !second.notices.is_empty() {
                    excused += 1;
                    continue;
                }
                compared += 1;
                for (&probe, column) in choice.probes.iter().zip(&second.waveforms.columns) {
                    let own = &first.waveforms.columns[probe];
                    let gaps = choice
                        .rows
                        .iter()
                        .zip(column)
                        .map(|(&row, it)| (own[row] - it).abs());
                    // Each of the two runs may be off by the tolerance.
                    let gap = gaps.fold(0.0, f64::max) / scales[probe];
                    if gap > 2.0 * TOLERANCE {
                        faults.push(format!("{family} {seed}, {}: {gap:e}", choice.name));
                    }
                }
            }
        }
    }
    assert_eq!(faults, [""; 0]);
    assert!(
        10 * excused < compared,
        "{excused} excused, {compared} compared"
    );
}
