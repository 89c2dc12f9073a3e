use crate::common::random::{Family, netlist};
use crate::common::{DECKS, circuit, deck, fixture, seeded, system};
use crate::{adaptive, assert_matches, closed_form, fixed, settings};
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::*;
use proptest::prelude::*;

fn reference(system: &System) -> Waveforms {
    Reference::new(system)
        .unwrap()
        .waveforms(system, &system.span.times())
}

#[test]
fn every_fixture_is_met_at_every_tolerance() {
    for name in DECKS {
        let system = system(&deck(name));
        for tolerance in [1e-3, 1e-6, 1e-9] {
            let run = adaptive(&system, tolerance);
            assert_matches(&run, &fixture(name), tolerance, name);
            assert_eq!(run.notices, []);
        }
    }
}

#[test]
fn one_basis_crosses_all_the_corners_of_the_mesh() {
    let run = adaptive(&system(&deck("mesh507")), 1e-6);
    let Adaptation { m, bases, .. } = run.adaptation.unwrap();
    // Parts of the mesh ring a thousand times faster than 1/γ, and take smaller shifts.
    assert!(bases == 1 && m <= 55, "{m}");
    assert!(
        run.work.factorizations <= 4 && run.work.solves <= 160,
        "{:?}",
        run.work
    );
}

#[test]
fn a_small_run_from_rest_factors_one_matrix_in_all() {
    let before = arnoldi_explorer::linalg::Work::so_far();
    adaptive(
        &system("t\nI1 0 a PWL(0 0 1n 1)\nR1 a b 1\nC1 a 0 1n\nL1 b 0 1n\n.tran 1n 9n"),
        1e-6,
    );
    assert_eq!(
        arnoldi_explorer::linalg::Work::since(before).factorizations,
        1
    );
}

#[test]
fn a_critically_damped_rlc_matches_its_closed_form() {
    let system = system(
        "t\nV1 in 0 1\nR1 in a 2\nL1 a b 1n\nC1 b 0 1n\n.tran 10p 10n uic\n.print tran v(b)",
    );
    let exact = closed_form(&system, |t| 1.0 - (1.0 + 1e9 * t) * (-1e9 * t).exp());
    assert_matches(&adaptive(&system, 1e-9), &exact, 1e-12, "adaptive");
    assert_matches(
        &fixed(&system, &settings(Method::Structured, 3e-9, 2)),
        &exact,
        1e-12,
        "fixed",
    );
}

#[test]
fn an_rc_chain_from_a_femtosecond_to_a_millisecond_is_accurate() {
    for order in [(3..=15).collect::<Vec<_>>(), (3..=15).rev().collect()] {
        let stage = |(k, decade): (usize, &i32)| {
            format!("R{k} n{k} n{0} 1\nC{k} n{0} 0 1e-{decade}\n", k + 1)
        };
        let chain: String = order.iter().enumerate().map(stage).collect();
        for (edge, tran) in [
            ("1f", "10u 10m"),
            ("1u", "10u 10m"),
            ("1f", "1f 1p"),
            ("1n", "1n 1u"),
        ] {
            let probes = if order[0] == 3 {
                "v(n1) i(v1)"
            } else {
                "v(n1) v(n2) v(n3) i(v1)"
            };
            let system = system(&format!(
                "t\nV1 n0 0 PWL(0 0 {edge} 1)\n{chain}.tran {tran}\n.print tran {probes}"
            ));
            assert_matches(
                &adaptive(&system, 1e-9),
                &reference(&system),
                1e-8,
                &format!("{order:?} {edge} {tran}"),
            );
        }
    }
}

#[test]
fn a_million_radians_of_ringing_beside_slow_modes_keep_their_phase() {
    let stage = |k: usize| format!("R{k} n{k} n{0} 10\nC{k} n{0} 0 10n\n", k + 1);
    let line: String = (0..20).map(stage).collect();
    let system = system(&format!(
        "t\nV1 n0 0 PULSE(0 1 1u 1n 1n 20u 50u)\n{line}Lx n3 q 10n\nRx q r 0.1m\nCx r 0 1p\n\
         .tran 0.37u 100u\n.print tran v(n10) v(r) i(lx)"
    ));
    assert_matches(&adaptive(&system, 1e-9), &reference(&system), 1e-8, "");
}

#[test]
fn a_wave_that_has_yet_to_reach_the_probe_is_not_missed() {
    let section = |k: usize| format!("L{k} n{k} n{0} 2.5n\nC{k} n{0} 0 1p\n", k + 1);
    let line: String = (0..80).map(section).collect();
    // The far end hears nothing at first, and the near end hears the echo late.
    for probe in ["v(n80)", "v(n0)"] {
        let system = system(&format!(
            "t\nV1 s 0 SIN(0 1 100meg)\nRs s n0 50\n{line}.tran 1p 12n\n.print tran {probe}"
        ));
        let exact = reference(&system);
        for tolerance in [1e-2, 1e-6] {
            assert_matches(&adaptive(&system, tolerance), &exact, tolerance, probe);
        }
    }
}

#[test]
fn a_precise_run_spans_a_middling_space_whole_and_a_loose_one_does_not() {
    let section = |k: usize| format!("R{k} n{k} n{} 1\nC{k} n{k} 0 1\n", k + 1);
    let system = system(&format!(
        "t\nI1 0 n0 PWL(0 0 1 1)\n{}Rend n90 0 1\n.tran 0.1 10\n.print tran v(n0)",
        (0..90).map(section).collect::<String>()
    ));
    let dimension = |tolerance| adaptive(&system, tolerance).adaptation.unwrap().m;
    assert_eq!(dimension(1e-9), 90);
    assert!(dimension(1e-6) < 30);
    assert_matches(&adaptive(&system, 1e-9), &reference(&system), 1e-12, "");
}

#[test]
fn a_large_coupling_capacitor_keeps_its_common_mode() {
    let system = system(
        "t\nV1 in 0 PWL(0 0 1n 1)\nR1 in a 1meg\nC1 a b 1m\nR2 b 0 1meg\n.tran 0.1n 5n\n.print tran v(b)",
    );
    assert_matches(
        &adaptive(&system, 1e-9),
        &closed_form(&system, |t| 0.5 * (1e9 * t).min(1.0)),
        1e-9,
        "",
    );
}

#[test]
fn a_growing_mode_is_kept_until_it_overflows() {
    let growing = |tran| {
        system(&format!(
            "t\nC1 a 0 1 IC=1\nR1 a 0 -1\n.tran {tran} uic\n.print tran v(a)"
        ))
    };
    let system = growing("0.1 20");
    assert!(!system.passive);
    assert_matches(
        &adaptive(&system, 1e-9),
        &closed_form(&system, f64::exp),
        1e-12,
        "",
    );
    let run = adaptive(&growing("10 1000"), 1e-9);
    assert_eq!(
        run.ending,
        Ending::Diverged {
            step: 1,
            time: 710.0
        }
    );
    assert_eq!(run.waveforms.times.last(), Some(&700.0));
}

#[test]
fn a_mode_that_grows_at_the_first_shift_keeps_its_digits() {
    // The first γ is 1 ms, and these time constants close in on it from both sides.
    let offsets = (1..=16).flat_map(|digits| [1.0, -1.0].map(|sign| sign * 0.1f64.powi(digits)));
    for offset in offsets.chain([0.0]) {
        let ohms = 1e3 * (1.0 + offset);
        let system = system(&format!(
            "t\nC1 a 0 1u IC=1\nR1 a 0 -{ohms}\nC2 b 0 1u\nR2 b 0 1k\nG1 0 b a 0 1m\n\
             .tran 1m 4m uic\n.print tran v(b)"
        ));
        let (growth, decay) = (1e6 / ohms, 1e3);
        let exact = |t: f64| decay * ((growth * t).exp() - (-decay * t).exp()) / (growth + decay);
        let run = adaptive(&system, 1e-9);
        assert_matches(
            &run,
            &closed_form(&system, exact),
            1e-11,
            &format!("{ohms} Ω"),
        );
        assert!(run.notices.is_empty());
    }
}

#[test]
fn conductances_that_cancel_leave_an_integrator() {
    for cancelling in [
        "R1 a 0 3k\nR2 a 0 1.5k\nR3 a 0 -1k",
        "R1 a 0 3.3k\nR2 a 0 4.7k\nG3 0 a a 0 {1/3.3k+1/4.7k}",
    ] {
        let system = system(&format!(
            "t\nI1 0 a 1m\nC1 a 0 1u\n{cancelling}\n.tran 1m 4m"
        ));
        assert!(!system.has_dc_inverse);
        let ramp = closed_form(&system, |t| 1e3 * t);
        assert_matches(&adaptive(&system, 1e-9), &ramp, 1e-12, cancelling);
    }
}

#[test]
fn a_circuit_without_storage_follows_its_sources() {
    let system =
        system("t\nV1 a 0 PWL(0 0 1 0 1 2 3 4)\nR1 a b 1\nR2 b 0 1\n.tran 0.5 2\n.print tran v(b)");
    assert_eq!(
        adaptive(&system, 1e-6).waveforms.columns[0],
        [0.0, 0.0, 0.0, 1.25, 1.5]
    );
}

#[test]
fn many_timings_with_few_corners_step_from_corner_to_corner() {
    let load = |k: usize| format!("I{k} a 0 PWL(0 0 1 {} 2 {})\n", k % 7, k + 1);
    let system = system(&format!(
        "t\nR1 a 0 1\nC1 a 0 1\n{}.tran 0.1 4",
        (0..40).map(load).collect::<String>()
    ));
    let run = adaptive(&system, 1e-9);
    assert_matches(&run, &reference(&system), 1e-10, "");
    assert!(run.adaptation.unwrap().bases <= 6, "{:?}", run.adaptation);
}

#[test]
fn a_line_that_no_single_basis_spans_is_cut_into_steps() {
    let line = |sections: usize| {
        let section = |k: usize| format!("L{k} n{k} n{0} 1n\nC{k} n{0} 0 1p\n", k + 1);
        let cards: String = (0..sections).map(section).collect();
        system(&format!(
            "t\nV1 s 0 PWL(0 0 50p 1)\nRs s n0 10\n{cards}.tran 20p 6n\n.print tran v(n10) v(n50)"
        ))
    };
    let run = adaptive(&line(620), 1e-7);
    assert!(run.steps.len() > 1);
    let ends = run
        .adaptive_steps
        .iter()
        .map(|adaptive_step| adaptive_step.end);
    assert!(ends.eq(run.steps.iter().map(|step| step.end)));
    let first = &run.adaptive_steps[0];
    assert_eq!(first.hessenberg.as_ref().unwrap().nrows(), first.m);
    // No echo comes back in time, so a shorter line has the same waveforms.
    assert_matches(&run, &reference(&line(150)), 1e-7, "");
}

#[test]
fn the_end_of_its_period_cuts_the_last_pulse_off() {
    let system = system("t\nV1 a 0 PULSE(0 1 1 1 1 5 3 1)\nR1 a 0 1\n.tran 1 6");
    assert_eq!(
        adaptive(&system, 1e-6).waveforms.columns[0],
        [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0]
    );
}

#[test]
fn a_cancelled_run_says_so() {
    let system = system(&deck("mesh507"));
    let run = run_adaptive(&system, 1e-9, &system.span.times(), &mut |_| false).unwrap();
    assert_eq!(
        (run.ending, run.waveforms.times.len()),
        (Ending::Cancelled { time: 0.0 }, 1)
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn random_circuits_of_every_kind_agree_with_the_reference(
        seed: u64,
        family in prop::sample::select(vec![Family::Passive, Family::Singular, Family::Any, Family::Any]),
        nodes in prop_oneof![9 => 2..14usize, 1 => 60..80usize],
    ) {
        let text = netlist(seed, family, nodes);
        let system = System::new(&circuit(&text));
        prop_assume!(system.is_ok());
        let system = system.unwrap();
        let exact = reference(&system);
        prop_assume!(exact.columns.iter().flatten().all(|value| value.abs() < 1e100));
        assert_matches(&adaptive(&system, 1e-9), &exact, 1e-7, &text);
    }
}
