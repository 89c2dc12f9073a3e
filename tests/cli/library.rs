//! The public interface; and through it, spellings that become several elements, against closed forms.

use arnoldi_explorer::{Circuit, FixedStep, Method, Solver};
use std::f64::consts::TAU;

#[track_caller]
fn assert_follows(cards: &str, probe: &str, exact: impl Fn(f64) -> f64) {
    let mut circuit = Circuit::parse(&format!("Title\n{}", cards.replace(" | ", "\n"))).unwrap();
    circuit.set_probes([probe]).unwrap();
    let transient = circuit.run(&Solver::adaptive(1e-10)).unwrap();
    assert!(transient.times().len() > 2 && transient.diverged_at().is_none());
    for (&time, value) in transient
        .times()
        .iter()
        .zip(transient.probe(probe).unwrap())
    {
        let exact = exact(time);
        assert!(
            (value - exact).abs() < 1e-8,
            "{probe} at {time} is {value}, not {exact}"
        );
    }
}

#[test]
fn parasitics() {
    let inductor = "V1 a 0 6 | L1 a 0 4 Rser=2 Rpar=3 | .tran 0.1 5 uic";
    assert_follows(inductor, "I(L1)", |t| 2.0 + 3.0 * (1.0 - (-t / 2.0).exp()));
    let capacitor = "V1 a 0 1 Rser=1.5 | C1 a 0 1 Rser=0.5 Lser=1 | .tran 0.1 5 uic";
    assert_follows(capacitor, "i(c1)", |t| t * (-t).exp());
    assert_follows(
        "C1 a 0 1 Rpar=2 Cpar=1 | .ic v(a)=1 | .tran 0.1 5",
        "v(a)",
        |t| (-t / 4.0).exp(),
    );
    let sensed = "V1 a 0 6 | L1 a 0 4 Rser=2 Rpar=3 m=2 | H1 b 0 L1 1 | .tran 1 5";
    assert_follows(sensed, "v(b)", |_| 10.0);
}

#[test]
fn sums_of_controls() {
    let inputs = "V1 a 0 PWL(0 0 5 5) | V2 b 0 2 | R2 b 0 4 | R1 c 0 2 | .tran 0.5 5";
    let with = |card: &str| format!("{inputs} | {card}");
    assert_follows(&with("B1 c 0 V=1+3*v(a,b)-2*i(v2)"), "v(c)", |t| {
        3.0 * t - 4.0
    });
    assert_follows(&with("G1 0 c POLY(2) a 0 b 0 1 2 3"), "i(g1)", |t| {
        2.0 * t + 7.0
    });
    assert_follows(&with("G1 0 c POLY(2) a 0 b 0 1 2 3"), "v(c)", |t| {
        4.0 * t + 14.0
    });
}

#[test]
fn a_sine_stops_after_its_count_of_cycles() {
    let exact = |t: f64| {
        let since = (t - 0.5).clamp(0.0, 2.25);
        1.0 + 2.0 * (-0.3 * since).exp() * (TAU * since).sin()
    };
    let sine = "SINE(1 2 1 0.5 0.3 0 2.25) | R1 a 0 1 | .tran 0.05 4";
    assert_follows(&format!("V1 a 0 {sine}"), "v(a)", exact);
    assert_follows(&format!("I1 0 a {sine}"), "i(i1)", exact);
}

#[test]
fn waveforms_that_began_before_time_zero() {
    let with = |source: &str| format!("V1 a 0 {source} | R1 a 0 1 | .tran 0.125 6");
    let triangle = |t: f64| 1.0 - ((t + 2.5) % 2.0 - 1.0).abs();
    assert_follows(&with("PULSE(0 1 -2.5 1 1 0 2)"), "v(a)", triangle);
    assert_follows(&with("PWL(0 0 1 1 2 0) r=0 td=-2.5"), "v(a)", triangle);
    assert_follows(&with("SIN(0 1 1 -0.25)"), "v(a)", |t| (TAU * t).cos());
    assert_follows(&with("EXP(0 1 -1 2 9 1)"), "v(a)", |t| {
        1.0 - (-(t + 1.0) / 2.0).exp()
    });
}

#[test]
fn errors_carry_their_lines() {
    let error = Circuit::parse("Title\nR1 a 0\nR2 a 0 4,7k").unwrap_err();
    let lines: Vec<_> = error
        .messages()
        .iter()
        .map(|m| (m.file(), m.line()))
        .collect();
    assert_eq!(lines, [(None, Some(2)), (None, Some(3))]);
    assert!(
        error
            .to_string()
            .starts_with("line 2: R1: the value is missing\nline 3")
    );
}

#[test]
fn bad_settings_are_errors_and_change_nothing() {
    let mut circuit =
        Circuit::parse("Title\nV1 a 0 PULSE(0 1 0 1 1 1 4)\nR1 a b 1\nC1 b 0 1\n.tran 1 4")
            .unwrap();
    assert!(circuit.set_probes(["v(b)", "v(c)"]).is_err());
    let step = FixedStep::new(Method::Structured, 1.0);
    for bad in [f64::NAN, f64::INFINITY, -1.0, 0.0] {
        assert!(circuit.set_stop(bad).is_err());
        assert!(circuit.run(&Solver::adaptive(bad)).is_err());
        assert!(circuit.run(&step.clone().gamma(bad).into()).is_err());
        assert!(
            circuit
                .run(&FixedStep::new(Method::Trapezoidal, bad).into())
                .is_err()
        );
    }
    assert!(circuit.set_stop(1e12).is_err());
    assert!(circuit.run(&step.m(0).into()).is_err());
    let transient = circuit.run(&Solver::default()).unwrap();
    assert_eq!(
        (transient.times().len(), transient.probes().count()),
        (5, 2)
    );
}

#[test]
fn a_long_run_reports_its_progress() {
    let circuit = Circuit::parse(&crate::common::deck("ladder")).unwrap();
    let mut fractions = Vec::new();
    let solver = FixedStep::new(Method::Trapezoidal, 1e-12).into();
    circuit
        .run_with_progress(&solver, |fraction| fractions.push(fraction))
        .unwrap();
    assert!(fractions.len() > 2 && fractions.is_sorted() && fractions.last() <= Some(&1.0));
}
