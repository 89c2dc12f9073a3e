//! The adaptive mode meets its tolerance or says so, where it has to estimate its error.
//!
//! Twelve seeded families of 70 to 500 states run at tolerances of 1e-3 and 1e-6 against the dense
//! reference. No run may miss its tolerance threefold without a notice, and fewer than one in twenty
//! may give a notice. For more seeds than the usual few:
//!
//! ```sh
//! ARNOLDI_SEEDS=100 cargo test --test solver -- threefold depends_neither --nocapture
//! ```

use crate::common::system;
use crate::families::{FAMILIES, weak_growth};
use crate::{adaptive, assert_matches, closed_form};
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{Reference, Waveforms, waveform_error};

fn reference(system: &System) -> Waveforms {
    let times = system.span.times();
    Reference::new(system).unwrap().waveforms(system, &times)
}

/// The dense reference takes the time, so most circuits are small.
#[test]
fn no_run_misses_its_tolerance_threefold_without_a_notice() {
    let seeds = std::env::var("ARNOLDI_SEEDS").map_or(6, |seeds| seeds.parse().unwrap());
    let (mut runs, mut notices, mut estimated, mut misses) = (0, 0, 0, Vec::new());
    for (index, (name, family)) in (0..).zip(FAMILIES) {
        for seed in 0..seeds {
            let states = match (index * seeds + seed) % 48 {
                0 => 480,
                12 | 28 | 36 => 250,
                turn => 70 + turn as usize,
            };
            let system = system(&family(seed, states));
            let (exact, rank) = (reference(&system), system.projector.rank());
            assert!(rank >= 70, "{rank} states in {name}");
            for tolerance in [1e-3, 1e-6] {
                let run = adaptive(&system, tolerance);
                let error = waveform_error(&run.waveforms, &exact);
                assert_eq!(run.waveforms.times, exact.times);
                if error > 3.0 * tolerance && run.notices.is_empty() {
                    misses.push(format!(
                        "{name} {seed} {states}: {error:e} at {tolerance:e}"
                    ));
                }
                runs += 1;
                notices += run.notices.len();
                estimated += usize::from(run.adaptation.unwrap().m < rank);
            }
        }
    }
    println!("{runs} runs, {notices} notices, {estimated} on less than the whole space");
    assert_eq!(misses, [""; 0]);
    assert!(20 * notices < runs, "{notices} notices in {runs} runs");
    assert!(
        2 * estimated > runs,
        "only {estimated} of {runs} runs had to estimate"
    );
}

/// Seeds on which two bases of different sizes agree, and both lack the mode that grows.
#[test]
fn a_weak_mode_that_grows_is_not_missed() {
    for seed in [8, 11, 96, 103] {
        let system = system(&weak_growth(seed, 70));
        assert_matches(
            &adaptive(&system, 1e-3),
            &reference(&system),
            1e-3,
            &format!("seed {seed}"),
        );
    }
}

/// The line passes on next to nothing at the tank's frequency, which then grows by e²⁵. Growing
/// by e⁸, it ends below the rounding of the line, though above the tolerance of the quiet probe.
#[test]
fn a_mode_that_grows_from_below_rounding_is_found_or_named() {
    let section = |k: usize| format!("R{k} n{k} n{0} 100\nC{k} n{0} 0 1p\n", k + 1);
    let cards: String = (0..100).map(section).collect();
    let strong = [12, 15, 18, 21].map(|node| (node, "-2k", 1e-3));
    for (node, ohms, tolerance) in strong.into_iter().chain([(15, "-6k", 1e-6)]) {
        let system = system(&format!(
            "t\nV1 n0 0 PWL(0 0 0.1n 1)\n{cards}Cc n{node} f 0.1f\nCf f 0 1p\nLf f 0 0.2n\nRf f 0 {ohms}\n\
             .tran 0.1n 100n\n.print tran v(f)"
        ));
        let run = adaptive(&system, tolerance);
        let error = waveform_error(&run.waveforms, &reference(&system));
        assert!(
            error < tolerance || !run.notices.is_empty(),
            "{error:e} at n{node}"
        );
    }
}

/// A stage at the far end of a slow line hears next to nothing at first, and is loud by the end.
#[test]
fn a_stage_that_wakes_late_is_not_given_all_the_weight() {
    let section = |k: usize| format!("R{k} n{k} n{0} 100\nC{k} n{0} 0 5p\n", k + 1);
    let system = system(&format!(
        "t\nV1 n0 0 PWL(0 0 0.1n 1)\n{}E1 e 0 n20 0 100\nRo e o 1k\nCo o 0 1n\nG1 n5 0 o 0 0.1m\n\
         .tran 20p 100n\n.print tran v(o) v(n5)",
        (0..20).map(section).collect::<String>()
    ));
    let run = adaptive(&system, 1e-9);
    assert_matches(&run, &reference(&system), 1e-9, "");
    assert_eq!(run.notices, []);
}

#[test]
fn hundreds_of_probes_cost_no_more_solves_than_a_few_bases() {
    let system = system(&FAMILIES[1].1(1, 400));
    assert!(system.outputs.len() > 400);
    let run = adaptive(&system, 1e-3);
    let m = run.adaptation.unwrap().m as u64;
    assert!(m < 100 && run.work.solves <= 6 * m, "{m}, {:?}", run.work);
}

/// Two equal RC chains but for one part in 10¹¹, probed across their ends.
#[test]
fn a_probe_that_rounding_keeps_from_the_tolerance_is_named() {
    let stage = |k: usize| {
        let arm = |n: char| format!("R{n}{k} {n}{k} {n}{0} 1k\nC{n}{k} {n}{0} 0 1p\n", k + 1);
        arm('a') + &arm('b')
    };
    let chains: String = (0..5).map(stage).collect();
    let system = system(&format!(
        "t\nV1 in 0 PWL(0 0 1n 1)\nRa in a0 1k\nRb in b0 1.00000000001k\n{chains}\
         .tran 1n 100n\n.print tran v(a5) v(a5,b5)"
    ));
    assert_eq!(adaptive(&system, 0.1).notices, []);
    let run = adaptive(&system, 1e-8);
    let notice = run.notices[0].to_string();
    assert!(
        notice.contains("rounding may keep v(a5,b5) from"),
        "{notice}"
    );
    assert!(!notice.contains("more probe"), "{notice}");
    assert!(run.adaptation.unwrap().error_estimate > 1e-6);
}

#[test]
fn a_ripple_that_the_digits_of_its_rail_cannot_hold_is_named() {
    let system =
        system("t\nV1 a 0 1\nR1 a b 1\nI1 0 b PWL(0 0 1 1n)\n.tran 0.1 1\n.print tran v(b)");
    let run = adaptive(&system, 1e-6);
    assert_matches(&run, &closed_form(&system, |t| 1.0 + 1e-9 * t), 1e-6, "");
    assert_eq!(run.notices, []);
    assert!(
        adaptive(&system, 1e-9).notices[0]
            .to_string()
            .contains("v(b)")
    );
}

/// Most of its nodes stay below rounding, where no basis could bring them within the tolerance.
#[test]
fn the_quiet_nodes_of_a_long_rc_line_ask_for_no_large_basis() {
    let section = |k: usize| format!("R{k} n{k} n{0} 10\nC{k} n{0} 0 1p\n", k + 1);
    let cards: String = (0..1000).map(section).collect();
    let system = system(&format!(
        "t\nV1 n0 0 PULSE(0 1 0 1n)\n{cards}.tran .05n 10n"
    ));
    let run = adaptive(&system, 1e-6);
    assert!(run.adaptation.unwrap().m < 160, "{:?}", run.adaptation);
    assert!(run.work.solves < 1000, "{:?}", run.work);
}

/// The same filter at the end of two chains, one 10¹⁸ times as loud as the other.
#[test]
fn a_quiet_stage_keeps_its_digits_beside_a_loud_one() {
    let chain = |name: char, gain: f64| {
        format!(
            "E{name} {name}1 0 in 0 {gain:e}\nR{name} {name}1 {name} 1k\nC{name} {name} 0 {}n\n",
            1.0 + gain.min(1.0)
        )
    };
    let system = system(&format!(
        "t\nV1 in 0 PWL(0 0 0 1)\n{}{}.tran 0.1u 10u\n.print tran v(b)",
        chain('a', 1e9),
        chain('b', 1e-9)
    ));
    let exact = closed_form(&system, |t| -1e-9 * (-t / (1e-6 + 1e-15)).exp_m1());
    let run = adaptive(&system, 1e-9);
    assert_matches(&run, &exact, 1e-11, "");
    assert_eq!(run.notices, []);
    // The loud stage holds ½CV², at 1 − e⁻⁵ of 10⁹ V.
    let energy = 1e-9 * (1e9 * (-5f64).exp_m1()).powi(2);
    assert!((run.steps.last().unwrap().energy / energy - 1.0).abs() < 1e-9);
}

fn lc_line(sections: usize) -> System {
    let section = |k: usize| format!("L{k} n{k} n{0} 0.5n\nC{k} n{0} 0 0.2p\n", k + 1);
    let cards: String = (0..sections).map(section).collect();
    system(&format!(
        "t\nV1 s 0 PWL(0 0 100p 1)\nRs s n0 25\n{cards}Rl n{sections} 0 200\n\
         .tran 20p {}p\n.print tran v(n{sections})",
        30 * sections
    ))
}

#[test]
fn a_line_takes_a_few_solves_for_each_section_that_the_wave_crosses() {
    for sections in [100, 400] {
        let run = adaptive(&lc_line(sections), 1e-4);
        assert!(run.adaptation.unwrap().m < 60, "{:?}", run.adaptation);
        assert!(run.work.solves < 4 * 3 * sections as u64, "{:?}", run.work);
    }
}

/// Large enough for threads.
#[test]
fn sources_on_several_threads_add_up_the_same_on_every_run() {
    let section = |k: usize| format!("R{k} n{k} n{0} 1\nC{k} n{0} 0 1p\nRg{k} n{0} 0 30\n", k + 1);
    let deck = |sections: usize| {
        let cards: String = (0..sections).map(section).collect();
        let load = |k: usize| format!("I{k} n{} 0 PULSE(0 1 {k}p 5p 5p 20p {}p)\n", 3 * k, 50 + k);
        let loads: String = (1..=5).map(load).collect();
        system(&format!(
            "t\n{cards}{loads}.tran 1p 300p\n.print tran v(n1) v(n20)"
        ))
    };
    let long = deck(2500);
    let [run, again] = [(); 2].map(|()| adaptive(&long, 1e-6));
    assert_eq!((&run.waveforms, run.work), (&again.waveforms, again.work));
    assert!(run.work.solves >= 5 * 7, "{:?}", run.work);
    // Nothing is left of a response after a hundred sections.
    assert_matches(&run, &reference(&deck(120)), 1e-6, "");
}
