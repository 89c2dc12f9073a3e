use crate::{preset, system};
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::reference::{Ramp, Reference};

fn first_ramp(system: &System, max_dd_states: usize) -> Ramp {
    let reference = Reference::with_double_double_limit(system, max_dd_states).unwrap();
    let time = system.first_change();
    let drive = system.drive(time).linearized();
    reference.ramp(&reference.state_at(time), &drive.level, &drive.slope, &[])
}

/// Double-double shows the true error of the double-precision steps, which the floor must cover
/// without hiding much more.
fn check_floor(system: &System, longest: f64, most_relative_floor: f64) {
    let (double, double_double) = (first_ramp(system, 0), first_ramp(system, usize::MAX));
    for k in 0..=30 {
        let h = longest * 10f64.powf(-f64::from(k) / 3.0);
        let (got, exact) = (double.change(h), double_double.change(h).increment);
        let difference: Vec<f64> = got
            .increment
            .iter()
            .zip(&exact)
            .map(|(a, b)| a - b)
            .collect();
        let size = system.norm(&exact);
        let (error, floor) = (system.norm(&difference) / size, got.floor / size);
        println!("h = {h:.1e}: error {error:.1e}, floor {floor:.1e}");
        assert!(error <= floor, "h = {h:e}: {error:e} > {floor:e}");
        assert!(floor <= most_relative_floor, "h = {h:e}: {floor:e}");
    }
}

#[test]
fn the_floor_covers_the_error_on_small_presets() {
    check_floor(&preset("tank"), 1e-6, 1e-13);
    check_floor(&preset("ladder"), 1e-6, 1e-13);
    check_floor(&preset("board-package-die"), 1e-4, 1e-12);
}

#[test]
fn the_floor_covers_the_error_where_rates_cancel() {
    let deck = "stiff\nI1 0 a PWL(0 0 1 1)\nC1 a 0 1.3u\nR1 a b 1.7u\nC2 b 0 0.7u\nR2 b 0 1k\n.tran 1m 1\n";
    check_floor(&system(deck), 1e-1, 1e-5);
}

#[test]
#[ignore = "slow: squares 320 states in double-double"]
fn the_floor_covers_the_error_on_the_mesh() {
    check_floor(&preset("mesh507"), 1e-6, 1e-11);
}

#[test]
fn a_short_step_from_a_large_state_keeps_its_digits() {
    let system = system("rc\nR1 a 0 1\nC1 a 0 1\n.tran 1 2\n");
    let ramp = Reference::new(&system)
        .unwrap()
        .ramp(&[5.0], &[2.0], &[0.0], &[]);
    for h in [1e-18, 1e-9, 0.3, 700.0] {
        let exact = 3.0 * f64::exp_m1(-h);
        assert!((ramp.change(h).increment[0] / exact - 1.0).abs() < 1e-15);
    }
}

#[test]
fn an_absurd_step_gives_no_number() {
    assert!(first_ramp(&preset("tank"), 0).change(1e300).floor.is_nan());
}

#[test]
fn a_later_ramp_from_the_cached_reduction_is_the_first_one() {
    let system = crate::common::system(&crate::common::deck("floating-capacitor"));
    let reference = Reference::with_double_double_limit(&system, 0).unwrap();
    let (state, drive) = (reference.state_at(3e-6), system.drive(3e-6));
    let [first, later] = [0, 1].map(|_| {
        reference
            .ramp(&state, &drive.level, &drive.slope, &drive.modes)
            .change(1e-6)
            .increment
    });
    let size = arnoldi_explorer::linalg::max_abs(&first);
    assert!(
        size > 0.0
            && first
                .iter()
                .zip(later)
                .all(|(a, b)| (a - b).abs() < 1e-13 * size)
    );
}
