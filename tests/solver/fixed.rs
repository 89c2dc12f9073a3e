use crate::common::random::{Family, Random, netlist};
use crate::common::{DECKS, circuit, deck, fixture, seeded, system};
use crate::{assert_matches, closed_form, fixed, settings};
use arnoldi_explorer::krylov::Phi;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::*;
use proptest::prelude::*;

#[test]
fn every_form_matches_every_fixture() {
    for name in DECKS {
        let system = system(&deck(name));
        for phi in Phi::ALL {
            let settings = Settings {
                phi,
                ..settings(Method::Structured, system.span.stop / 40.0, 30)
            };
            let limit = if name == "mesh507" { 1e-6 } else { 1e-10 };
            let (run, what) = (fixed(&system, &settings), format!("{name}, {phi:?}"));
            assert_matches(&run, &fixture(name), limit, &what);
            let mut notices = run.notices.iter();
            assert!(notices.all(|it| !it.message.contains("rounding")), "{what}");
        }
    }
}

#[test]
fn steps_stop_at_corners_and_share_their_factors() {
    let system = system(&deck("ladder"));
    let run = fixed(&system, &settings(Method::Structured, 1.5e-9, 4));
    let ends: Vec<f64> = run
        .steps
        .iter()
        .map(|step| (step.end * 1e10).round())
        .collect();
    assert_eq!(ends, [2.0, 4.0, 19.0, 24.0, 26.0, 41.0, 56.0, 60.0]);
    assert_eq!(run.work.factorizations, 2, "C + γG and G");
    assert!(run.work.solves <= 8 * (4 + 3), "{:?}", run.work);
}

#[test]
fn a_run_that_rounding_spoils_says_why() {
    let notices = |cards: &str, phi| {
        let system = system(&format!("t\n{cards}"));
        let settings = Settings {
            phi,
            ..settings(Method::Structured, 2e-3, 4)
        };
        let notices = fixed(&system, &settings).notices.into_iter();
        notices.map(|notice| notice.message).collect::<String>()
    };
    let leaky = "I1 0 a PWL(0 0 4m 1m)\nC1 a 0 1u\nR1 a 0 1e12\n.tran 1m 4m";
    assert!(notices(leaky, Phi::Zero).contains("slowest time constant"));
    assert_eq!(notices(leaky, Phi::Two), "");
    let stiff = "C1 a 0 1f IC=1\nR1 a 0 1\n.tran 1m 4m uic";
    assert!(notices(stiff, Phi::Two).contains("fastest time constant"));
    assert_eq!(notices(stiff, Phi::Zero), "");
    let growing = |ohms| format!("C1 a 0 1u IC=1\nR1 a 0 -{ohms}\n.tran 1m 4m uic");
    assert!(notices(&growing("1.000000000001k"), Phi::Zero).contains("choose another γ"));
    assert_eq!(notices(&growing("1.001k"), Phi::Zero), "");
}

#[test]
fn a_source_at_the_rate_of_a_floating_capacitor_is_followed() {
    let system = system(
        "t\nI1 0 b EXP(0 1m 0 .5m 1 1)\nR1 b a .5k\nC1 b a 1u\nR2 a 0 .5k\n\
         .tran .25m 4m\n.print tran v(b,a)",
    );
    let exact = closed_form(&system, |t| {
        0.5 * (1.0 - (1.0 + 2e3 * t) * (-2e3 * t).exp())
    });
    let run = fixed(&system, &settings(Method::Structured, 1e-3, 4));
    assert_matches(&run, &exact, 1e-12, "");
}

#[test]
fn long_steps_hold_on_a_stiff_circuit_with_no_dc_path() {
    let system = system(
        "t\nV1 a 0 PWL(0 0 1m 1)\nR1 a b 5m\nC1 b c 2p\nC2 c 0 6p\n.tran 50u 4m\n.print tran v(c)",
    );
    // The lag of 7.5 fs is below the error allowed.
    let divided = closed_form(&system, |t| 0.25 * (1e3 * t).min(1.0));
    let run = fixed(&system, &settings(Method::Structured, 1e-4, 4));
    assert_matches(&run, &divided, 1e-10, "");
}

#[test]
fn pruning_rescues_the_regularized_method() {
    let system = system(&deck("mesh507"));
    let unpruned = settings(Method::Regularized, 2.5e-10, 30);
    let run = fixed(&system, &unpruned);
    assert!(
        matches!(run.ending, Ending::Diverged { .. }),
        "{:?}",
        run.ending
    );
    assert!(
        run.waveforms
            .columns
            .iter()
            .flatten()
            .all(|value| value.is_finite())
    );
    assert_matches(
        &fixed(
            &system,
            &Settings {
                prune: true,
                ..unpruned
            },
        ),
        &fixture("mesh507"),
        1e-5,
        "pruned",
    );
}

#[test]
fn the_plain_method_says_when_it_breaks_the_constraints() {
    let system = system(&deck("tank").replace(".tran 1p 4n", ".tran 1n 300n"));
    let notices = |method| fixed(&system, &settings(method, 1e-9, 2)).notices;
    assert!(notices(Method::Plain)[0].message.contains("null space"));
    assert_eq!(notices(Method::Regularized), []);
}

#[test]
fn a_source_at_resonance_grows_linearly() {
    let system = system(
        "t\nI1 0 a SIN(0 1 0.15915494309189535)\nL1 a 0 1\nC1 a 0 1\n.tran 0.1 30\n.print tran v(a)",
    );
    let exact = closed_form(&system, |t| 0.5 * t * t.sin());
    assert_matches(
        &fixed(&system, &settings(Method::Structured, 2.0, 4)),
        &exact,
        1e-12,
        "fixed",
    );
    assert_matches(&crate::adaptive(&system, 1e-9), &exact, 1e-12, "adaptive");
}

#[test]
fn a_form_that_does_not_exist_is_replaced_with_a_notice() {
    let notice = |name, phi| {
        let system = system(&deck(name));
        fixed(
            &system,
            &Settings {
                phi,
                ..settings(Method::Structured, system.span.stop, 5)
            },
        )
        .notices
        .remove(0)
        .message
    };
    assert!(notice("index-two", Phi::Two).contains("index 2"));
    assert!(notice("no-dc-path", Phi::Zero).contains("G is singular"));
}

#[test]
fn absurd_settings_are_refused_and_long_runs_can_be_cut_short() {
    let system = system(&deck("tank"));
    let times = system.span.times();
    let run = |h, m, recording: Recording, goes_on| {
        run_fixed(
            &system,
            &settings(Method::Structured, h, m),
            &times,
            &recording,
            &mut |_| goes_on,
        )
    };
    for (h, m) in [
        (0.0, 2),
        (f64::NAN, 2),
        (-1.0, 2),
        (1e-30, 2),
        (1e-9, 0),
        (1e-9, usize::MAX),
    ] {
        assert!(
            run(h, m, Recording::WAVEFORMS, true).is_err(),
            "h = {h}, m = {m}"
        );
    }
    let capped = Recording {
        max_steps: Some(10),
        ..Recording::WAVEFORMS
    };
    assert_eq!(run(1e-30, 2, capped, true).unwrap().waveforms.times, [0.0]);
    assert!(matches!(
        run(1e-15, 2, Recording::WAVEFORMS, false).unwrap().ending,
        Ending::Cancelled { .. }
    ));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn structured_never_gains_energy_without_a_source(seed: u64, singular: bool, prune: bool) {
        let mut random = Random(seed);
        let text = netlist(seed, if singular { Family::Singular } else { Family::Passive }, 3 + random.below(20));
        let silenced = |line: &str| match line.as_bytes()[0] {
            b'v' | b'i' => line.split(' ').take(3).chain(["0\n"]).collect::<Vec<_>>().join(" "),
            b'.' => String::new(),
            _ => format!("{line}\n"),
        };
        let text = text.lines().map(silenced).collect::<String>() + ".ic v(1)=1 v(2)=-1\n.tran 1n 10n uic\n";
        let system = System::new(&circuit(&text));
        prop_assume!(system.is_ok());
        let (system, h) = (system.unwrap(), random.between(2e-10, 1e-8));
        let gamma = h * random.between(0.01, 10.0);
        let run = fixed(&system, &Settings { gamma, prune, ..settings(Method::Structured, h, 1 + random.below(8)) });
        prop_assert_eq!(run.ending, Ending::Finished);
        // Where G is singular no φ₀ form exists, and the others are not contractions.
        prop_assume!(system.has_dc_inverse);
        let initial = system.energy(&vec![0.0; system.size()]);
        let mut before = initial;
        for step in run.steps {
            prop_assert!(step.energy <= before + 1e-10 * initial + 1e-40, "{before:e} to {:e}\n{text}", step.energy);
            before = step.energy;
        }
    }
}
