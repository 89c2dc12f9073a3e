//! The formatting of numbers, ticks, and typed axis limits.

use crate::common::seeded;
use arnoldi_explorer::figures::typed_limits::{format_range, parse_range};
use arnoldi_explorer::{
    chart::{
        figure::{Axis, Scale},
        frame::Extent,
        ticks::ticks,
    },
    units::{resolved, si},
};
use proptest::prelude::*;

fn labels(scale: Scale, range: [f64; 2], unit: &str, parts: f64) -> Vec<String> {
    let major = ticks(Extent::new(scale, range), unit, parts).major;
    major.into_iter().map(|tick| tick.label).collect()
}

#[test]
fn numbers_take_si_prefixes() {
    assert_eq!(si(5e-10, "s", 3), "500 ps");
    assert_eq!(si(-1.2e-3, "V", 3), "−1.2 mV");
    assert_eq!(si(999.96e-6, "A", 3), "1 mA");
    assert_eq!(si(3.14e-9, "", 2), "3.1×10⁻⁹");
    assert_eq!(si(0.025, "", 3), "0.025");
    assert_eq!(si(2e-25, "J", 3), "2×10⁻²⁵ J");
    assert_eq!(si(f64::INFINITY, "V", 3), "overflow");
    assert_eq!(resolved(1.000_000_2, "V", 1e-8), "1.0000002 V");
}

#[test]
fn linear_ticks_are_round_and_share_a_prefix() {
    assert_eq!(
        labels(Scale::Linear, [0.0, 20e-9], "s", 4.0),
        ["0", "5 ns", "10 ns", "15 ns", "20 ns"]
    );
    assert_eq!(
        labels(Scale::Linear, [-0.1, 1.1], "", 3.0),
        ["0", "0.5", "1.0"]
    );
    assert_eq!(
        labels(Scale::Count, [0.75, 3.25], "", 10.0),
        ["1", "2", "3"]
    );
}

#[test]
fn ticks_work_far_below_machine_epsilon() {
    assert_eq!(
        labels(Scale::Linear, [0.0, 4e-18], "s", 2.0),
        ["0", "2 as", "4 as"]
    );
    assert_eq!(
        labels(Scale::Log, [1e-30, 1e-20], "", 2.0),
        ["10⁻³⁰", "10⁻²⁵", "10⁻²⁰"]
    );
    assert_eq!(
        labels(Scale::Log, [1e-16, 1e-6], "s", 5.0),
        ["1 fs", "1 ps", "1 ns", "1 µs"]
    );
}

#[test]
fn a_ripple_on_a_supply_is_labelled_from_the_supply() {
    let range = [1.0 - 250e-9, 1.0 + 250e-9];
    assert_eq!(
        labels(Scale::Linear, range, "V", 3.0),
        ["−200 nV", "0", "+200 nV"]
    );
    let found = ticks(Extent::new(Scale::Linear, range), "V", 3.0);
    assert_eq!(found.offset.as_deref(), Some("− 1 V"));
    assert_eq!(found.major[1].value, 1.0);
}

#[test]
fn typed_limits_are_read_or_refused_with_a_reason() {
    let axis = Axis::new("h", "s", Scale::Log, [1.0, 2.0]);
    let read = |low, high| parse_range(&axis, [low, high], [1e-15, 1e-6], &mut Vec::new());
    assert_eq!(read("500p", " 2 ns "), Ok(Some([5e-10, 2e-9])));
    assert_eq!(read("", "1n"), Ok(Some([1e-15, 1e-9])));
    assert_eq!(read("", " "), Ok(None));
    assert!(
        read("soon", "")
            .unwrap_err()
            .contains("`soon` is not a number")
    );
    assert!(read("2n", "1n").unwrap_err().contains("less than"));
    assert!(read("−1", "1n").unwrap_err().contains("logarithmic"));
}

#[test]
fn a_deep_zoom_can_be_typed_back() {
    let (axis, range) = (
        Axis::new("v", "V", Scale::Linear, [0.0; 2]),
        [0.999_999_81, 1.000_000_23],
    );
    let [low, high] = format_range(&axis, range);
    let read = parse_range(&axis, [&low, &high], [0.0; 2], &mut Vec::new())
        .unwrap()
        .unwrap();
    assert!((read[0] - range[0]).abs() < 5e-9 && (read[1] - range[1]).abs() < 5e-9);
}

fn check(scale: Scale, range: [f64; 2], unit: &str, parts: f64) -> Result<(), TestCaseError> {
    let extent = Extent::new(scale, range);
    prop_assert!(
        extent.length().is_finite() && extent.length() > 0.0,
        "{extent:?}"
    );
    let found = ticks(extent, unit, parts);
    prop_assert!(
        (2..=30).contains(&found.major.len()),
        "{extent:?} {found:?}"
    );
    for tick in &found.major {
        prop_assert!(
            (-0.01..=1.01).contains(&extent.fraction(tick.value)),
            "{extent:?} {tick:?}"
        );
    }
    let differ = found
        .major
        .windows(2)
        .all(|pair| pair[0].label != pair[1].label);
    prop_assert!(differ, "{extent:?} {found:?}");
    Ok(())
}

fn scales() -> impl Strategy<Value = Scale> {
    prop::sample::select(&[Scale::Linear, Scale::Log, Scale::Count][..])
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// Plotters panics on an undefined bound, and hangs on an infinite one.
    #[test]
    fn any_range_gets_distinct_ticks(scale in scales(), low in prop::num::f64::ANY, high in prop::num::f64::ANY) {
        check(scale, [low, high], "s", 5.0)?;
    }

    #[test]
    fn any_zoom_gets_distinct_ticks(
        scale in scales(), at in -20.0..20.0_f64, depth in -18.0..8.0_f64, parts in 0.0..14.0, unitless: bool,
    ) {
        let low = 10f64.powf(at);
        check(scale, [low, low * (1.0 + 10f64.powf(depth))], if unitless { "" } else { "V" }, parts)?;
    }
}
