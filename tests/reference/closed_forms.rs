use crate::{sampled, system};
use arnoldi_explorer::transient::reference::Reference;
use arnoldi_explorer::transient::waveform_error;
use std::f64::consts::TAU;

/// Compares the deck's one probe with a formula, after time 0.
#[track_caller]
fn check(cards: &str, tolerance: f64, formula: impl Fn(f64) -> f64) {
    let system = system(&format!("test\n{}\n", cards.replace("; ", "\n")));
    let times = &system.span.times()[1..];
    let got = Reference::new(&system).unwrap().waveforms(&system, times);
    let error = waveform_error(&got, &sampled(times, formula));
    assert!(error < tolerance, "{error:e}");
}

#[test]
fn a_critically_damped_circuit() {
    check(
        "V1 a 0 1; R1 a b 2; L1 b c 1; C1 c 0 1; .tran 0.1 20 uic; .print tran v(c)",
        1e-15,
        |t| 1.0 - (1.0 + t) * (-t).exp(),
    );
}

#[test]
fn sixteen_thousand_lossless_periods_keep_their_phase() {
    check(
        "L1 a 0 1; C1 a 0 1 IC=1; .tran 101 101000 uic; .print tran v(a)",
        1e-15,
        f64::cos,
    );
}

#[test]
fn a_sine_at_resonance_grows_linearly() {
    let frequency = 1.0 / TAU;
    check(
        &format!("I1 0 a SIN(0 1 {frequency}); L1 a 0 1; C1 a 0 1; .tran 0.5 50; .print tran v(a)"),
        1e-13,
        |t| t * t.sin() / 2.0,
    );
}

#[test]
fn an_exponential_source_at_the_circuits_own_rate() {
    check(
        "V1 a 0 EXP(0 1 0 1 100 1); R1 a b 1; C1 b 0 1; .tran 0.1 10; .print tran v(b)",
        1e-15,
        |t| 1.0 - (1.0 + t) * (-t).exp(),
    );
}

#[test]
fn a_negative_resistor_makes_a_growing_mode() {
    check(
        "R1 a 0 -1; C1 a 0 1 IC=1; .tran 1 30 uic; .print tran v(a)",
        1e-15,
        f64::exp,
    );
}

#[test]
fn a_jump_divides_over_a_loop_of_capacitors() {
    check(
        "V1 a 0 PWL(0 0 1 0 1 1); C1 a b 1; C2 b 0 3; R1 b 0 1; .tran 0.5 10; .print tran v(b)",
        1e-15,
        |t| f64::from(t > 1.0) * 0.25 * (-(t - 1.0) / 4.0).exp(),
    );
}

#[test]
fn two_differentiators_in_a_row_have_index_three() {
    check(
        "V1 a 0 SIN(0 1 1); C1 a b 1; V2 b 0 0; F1 0 c V2 1; L1 c 0 1; \
         .tran 0.01 2; .print tran v(c)",
        1e-14,
        |t| -TAU * TAU * (TAU * t).sin(),
    );
}

#[test]
fn an_ideal_transformer_reflects_its_load() {
    // The turns ratio is √3, so the load appears as 1 Ω beside the 2 H of the primary.
    check(
        "V1 a 0 PWL(0 0 0 1); R1 a b 1; L1 b 0 2; L2 c 0 6; K1 L1 L2 1; R2 c 0 3; \
         .tran 0.1 10; .print tran v(c)",
        1e-14,
        |t| 3f64.sqrt() / 2.0 * (-t / 4.0).exp(),
    );
}

#[test]
fn a_circuit_without_states_follows_its_source() {
    check(
        "V1 a 0 PWL(0 0 4 8); R1 a b 3; R2 b 0 1; .tran 0.5 4; .print tran v(b)",
        1e-15,
        |t| t / 2.0,
    );
}

#[test]
fn a_femtosecond_mode_leaves_a_millisecond_one_intact() {
    // The slow rate is all that is left of two entries that cancel to twelve digits.
    let (fast, slow) = (1e9f64, 1e-3f64);
    let rate = 2.0 * fast * slow / (2.0 * fast + slow + (2.0 * fast).hypot(slow)) / 1e-6;
    check(
        "C1 a 0 1u IC=1; R1 a b 1n; C2 b 0 1u IC=1; R2 b 0 1k; .tran 0.1m 10m uic; .print tran v(a)",
        1e-12,
        |t| (-rate * t).exp(),
    );
}

#[test]
fn a_picofarad_on_a_source_does_not_hide_the_decay_of_a_millifarad() {
    check(
        "V1 a 0 PWL(0 0 1 1); C1 a 0 1p; C2 a b 1m; R1 b 0 1k; .tran 0.1 1; .print tran v(b)",
        1e-15,
        |t| -(-t).exp_m1(),
    );
}

#[test]
fn a_floating_millifarad_beside_a_femtofarad_keeps_its_rank() {
    let system = system("c\nR1 a 0 1\nC1 a b 1m\nR2 b 0 1\nC2 b c 1f\nR3 c 0 1\n.tran 1 2\n");
    assert_eq!(Reference::new(&system).unwrap().state_matrix().nrows(), 2);
}
