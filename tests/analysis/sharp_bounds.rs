//! The disk bound and the range bound.

use crate::common::random::{self, Family, Random};
use crate::{assert_near, common, linked, results_of, settings, study_of, sweep_size};
use arnoldi_explorer::analysis::Study;
use arnoldi_explorer::analysis::range::{Range, along, shift_invert_matrix};
use arnoldi_explorer::engine::Product;
use arnoldi_explorer::krylov::{Phi, Variant};
use arnoldi_explorer::linalg::Complex;
use arnoldi_explorer::netlist::parse_number;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{FixedRun, Method, Recording, Settings};

/// `steps.csv` holds the errors and both bounds of single φ₀ steps, from an independent
/// implementation in double precision. No script here makes it again.
#[test]
fn both_bounds_match_the_independent_table() {
    let mut studies = Vec::<(&str, Study)>::new();
    for row in include_str!("../fixtures/steps.csv").lines().skip(1) {
        let (deck, numbers) = row.split_once(".cir,").unwrap();
        let numbers = Vec::from_iter(numbers.split(',').map(|it| parse_number(it).unwrap()));
        let [h, gamma, m, error, disk, range] = numbers[..] else {
            panic!("{row}")
        };
        if studies.last().is_none_or(|last| last.0 != deck) {
            studies.push((deck, study_of(&common::deck(deck))));
        }
        let (study, step) = (
            &studies.last().unwrap().1,
            Settings {
                gamma,
                ..settings(h, m as usize)
            },
        );
        let measured = study.measure(&step).unwrap().error;
        assert_near(measured, error, 0.05);
        for (bound, expected) in [
            (study.disk_bound(&step), disk),
            (study.range_bound(&step), range),
        ] {
            let bound = bound.unwrap();
            println!("{row}: {:.2}", bound / expected);
            assert!(
                bound >= measured && (0.5..2.0).contains(&(bound / expected)),
                "{bound:e} for {row}"
            );
        }
    }
}

/// A chain of LC sections with no loss, or of RC sections whose time constants span nine decades.
fn chain(random: &mut Random, is_lossless: bool) -> String {
    let mut text = "chain\nV1 n0 0 PWL(0 0 3n 1)\n.tran 50p 10n\n".to_owned();
    for k in 1..3 + random.below(6) {
        let (kind, value, farads) = match is_lossless {
            true => (
                'L',
                random.between(1e-10, 1e-8),
                random.between(1e-12, 1e-10),
            ),
            false => ('R', random.between(0.1, 1e3), random.between(1e-15, 1e-8)),
        };
        text += &format!(
            "{kind}{k} n{} n{k} {value:e}\nC{k} n{k} 0 {farads:e}\n",
            k - 1
        );
    }
    text
}

#[test]
fn both_bounds_hold_on_random_passive_circuits() {
    let (mut checked, mut sharp) = (0, 0);
    // In the last of these the sources move only algebraic unknowns, so the error is all rounding.
    for seed in (0..sweep_size(150)).chain([2009]) {
        let mut random = Random(seed);
        let text = match seed % 5 {
            0 | 1 => chain(&mut random, seed % 5 == 0),
            2 => random::netlist(seed, Family::Singular, 3 + random.below(8)),
            _ => random::netlist(seed, Family::Passive, 3 + random.below(12)),
        };
        let Ok(system) = System::new(&common::circuit(&text)) else {
            continue;
        };
        let trial = Study::new(&system, usize::MAX);
        for phi in Phi::ALL {
            let h = random.between(1e-12, 1e-7);
            let method =
                [Method::Structured, Method::Regularized][usize::from(random.chance(0.25))];
            let step = Settings {
                method,
                phi,
                gamma: h * random.between(0.01, 10.0),
                ..settings(h, 1 + random.below(9))
            };
            let mut run = FixedRun::new(
                &system,
                &settings(h, 6),
                None,
                &[system.span.stop],
                &Recording::WAVEFORMS,
            )
            .unwrap();
            let later = std::iter::from_fn(|| run.step().unwrap())
                .take(1 + random.below(5))
                .last()
                .unwrap();
            for study in [&trial, &trial.of_step(&trial.system, &later)] {
                let Ok(measured) = study.measure(&step) else {
                    continue;
                };
                for bound in [study.disk_bound(&step), study.range_bound(&step)]
                    .into_iter()
                    .flatten()
                {
                    assert!(
                        bound >= measured.error,
                        "seed {seed}: {bound:e} < {:e}, {step:?}",
                        measured.error
                    );
                    checked += 1;
                    sharp += usize::from(bound < 30.0 * measured.error);
                }
            }
        }
    }
    println!("{checked} bounds, {sharp} within a factor of 30");
    assert!(checked > 600 && 3 * sharp > checked);
}

#[test]
fn the_iterated_polygon_holds_the_exact_range_and_hugs_it() {
    let study = study_of(&linked("circuit=grid&size=7").deck.text);
    for gamma in [1e-12, 5e-11, 1e-8] {
        let step = Settings {
            gamma,
            ..settings(1e-10, 5)
        };
        let corners = study.outer_polygon(&step).unwrap().borrow_mut().corners();
        let matrix = shift_invert_matrix(&study.operators.at(gamma).unwrap(), Variant::Structured);
        let inner = Range::exact(matrix).sketched().inner();
        for degrees in [0.0, 30.0, 90.0, 135.0, 170.0, 179.0, 179.9, 180.0f64] {
            let reach = |points: &[Complex]| {
                points
                    .iter()
                    .map(|&z| along(Complex::cis(degrees.to_radians()), z))
                    .fold(f64::MIN, f64::max)
            };
            let gap = reach(&corners) - reach(&inner);
            assert!(
                gap > -1e-13 && (gap < 0.02 || degrees % 90.0 != 0.0),
                "{gap:e} at {degrees}°, γ = {gamma:e}"
            );
        }
    }
}

#[test]
fn a_circuit_with_no_reference_still_gets_the_disk_bound() {
    let text = linked("circuit=grid&size=6").deck.text.clone();
    let (known, blind) = (study_of(&text), Study::new(&common::system(&text), 0));
    let step = settings(1e-10, 6);
    let (usual, bound) = (
        known.disk_bound(&step).unwrap(),
        blind.disk_bound(&step).unwrap(),
    );
    assert!(blind.measure(&step).is_err() && bound >= known.measure(&step).unwrap().error);
    assert_near(bound, usual, 1e-3);

    let large = results_of(&linked("circuit=grid&size=27"), &[Product::ErrorVsM]);
    let points = &large.error_vs_m.unwrap().curves[0].points;
    assert!(
        points[0].error.is_nan()
            && points[19].disk_bound.unwrap() < 1e-3 * points[0].disk_bound.unwrap()
    );
}
