use crate::{fixture, preset, sampled, system};
use arnoldi_explorer::krylov::Phi;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::{Method, Recording, Run, Settings, run_fixed, waveform_error};

fn run(system: &System, method: Method, h: f64, recording: Recording) -> Run {
    let settings = Settings {
        method,
        h,
        gamma: h,
        m: 1,
        phi: Phi::Zero,
        prune: false,
    };
    run_fixed(
        system,
        &settings,
        &system.span.times(),
        &recording,
        &mut |_| true,
    )
    .unwrap()
}

const EVERYTHING: Recording = Recording {
    max_steps: None,
    steps: true,
    residuals: true,
};

#[test]
fn the_rules_converge_at_their_orders_on_every_kind_of_circuit() {
    for name in [
        "active-filter",
        "board-package-die",
        "floating-capacitor",
        "index-two",
        "ladder",
        "no-dc-path",
        "tank",
        "transformer",
    ] {
        let (system, expected) = (preset(name), fixture(name));
        for (method, order, parts) in [
            (Method::Trapezoidal, 2.0, 20.0),
            (Method::BackwardEuler, 1.0, 160.0),
        ] {
            let [coarse, fine] = [parts, 2.0 * parts].map(|parts| {
                let run = run(
                    &system,
                    method,
                    system.span.step / parts,
                    Recording::WAVEFORMS,
                );
                waveform_error(&run.waveforms, &expected)
            });
            let found = (coarse / fine).log2();
            assert!(
                (found - order).abs() < 0.2,
                "{name}, {method:?}: {coarse:e} to {fine:e}"
            );
        }
    }
}

#[test]
fn a_lossless_tank_lags_or_decays_by_the_textbook_amount() {
    let system = system("lc\nL1 a 0 1\nC1 a 0 1 IC=1\n.tran 0.5 100 uic\n.print tran v(a)\n");
    let (times, h) = (system.span.times(), 0.5f64);

    let trapezoidal = run(&system, Method::Trapezoidal, h, EVERYTHING);
    let lagging = sampled(&times, |t| (t / h * 2.0 * (h / 2.0).atan()).cos());
    assert!(waveform_error(&trapezoidal.waveforms, &lagging) < 1e-13);
    assert!(
        trapezoidal
            .steps
            .iter()
            .all(|step| (step.energy - 0.5).abs() < 1e-13)
    );

    let euler = run(&system, Method::BackwardEuler, h, EVERYTHING);
    let decaying = sampled(&times, |t| {
        h.hypot(1.0).powf(-t / h) * (t / h * h.atan()).cos()
    });
    assert!(waveform_error(&euler.waveforms, &decaying) < 1e-13);
}

#[test]
fn algebraic_unknowns_do_not_ring_after_a_jump() {
    let system = system(
        "divider\nV1 a 0 PWL(0 0 1 0 1 4)\nR1 a b 3\nR2 b 0 1\n.tran 0.25 5\n.print tran v(b)\n",
    );
    let got = run(&system, Method::Trapezoidal, 0.3, Recording::WAVEFORMS).waveforms;
    assert!(waveform_error(&got, &sampled(&got.times, |t| f64::from(t > 1.0))) < 1e-13);
}

#[test]
fn a_capacitor_across_a_source_does_not_ring_after_a_corner() {
    let system =
        system("loop\nV1 a 0 PWL(0 0 1 0 3 4)\nC1 a 0 1\n.tran 0.25 5\n.print tran i(v1)\n");
    let got = run(&system, Method::Trapezoidal, 0.3, Recording::WAVEFORMS).waveforms;
    let exact = sampled(&got.times, |t| -2.0 * f64::from(t > 1.0 && t <= 3.0));
    assert!(waveform_error(&got, &exact) < 1e-8);
}

#[test]
fn the_residual_is_that_of_the_straight_line() {
    let system = system("rc\nR1 a 0 1\nC1 a 0 1 IC=1\n.tran 1 1 uic\n");
    let first = |method| run(&system, method, 1.0, EVERYTHING).steps[0].residual[0];
    // The lines run from 1 to 1/3 and to 1/2.
    assert!((first(Method::Trapezoidal) - (-2.0 / 3.0 + 1.0 / 3.0)).abs() < 1e-15);
    assert!((first(Method::BackwardEuler) - (-0.5 + 1.0)).abs() < 1e-15);
}

#[test]
fn factors_are_reused_across_steps_and_periods() {
    let mesh = preset("mesh507");
    let work = run(&mesh, Method::Trapezoidal, 1e-11, Recording::WAVEFORMS).work;
    assert_eq!((work.factorizations, work.solves), (1, 1000));
    // One for whole steps, and one each for what is left of 100 ps, 400 ps and 4.4 ns.
    let work = run(&mesh, Method::Trapezoidal, 7e-11, Recording::WAVEFORMS).work;
    assert_eq!(work.factorizations, 4);
}

#[test]
fn rounding_does_not_pile_up_at_index_two() {
    let system = preset("index-two");
    let run = run(&system, Method::Trapezoidal, 1e-10, Recording::WAVEFORMS);
    let error = waveform_error(&run.waveforms, &fixture("index-two"));
    assert!(error < 1e-6, "{error:e}");
}
