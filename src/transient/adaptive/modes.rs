//! What a model's modes tell the adaptive mode: whether it rings or grows, and how it rounds.
//!
//! A mode `exp(−at)` has the Ritz value `θ = 1/(1 + γa)`. An error ε in θ moves the rate `a` by
//! `ε |1 + γa|²/γ`, and that error adds up over the mode's life: `1/|Re a|`, or the whole step.

use crate::krylov::DrivenModel;
use crate::linalg::Complex;

/// A mode rings if it turns by this many radians while it falls by a factor of e.
const RINGING: f64 = 3.0;

/// The fraction of the modes that ring.
pub(super) fn ringing_fraction(model: &DrivenModel) -> f64 {
    let rings = |rate: &Complex| rate.im.abs() > RINGING * rate.re.abs();
    let ringing = model.isolated_rates().filter(rings).count();
    ringing as f64 / model.hessenberg.nrows().max(1) as f64
}

/// The fastest rate at which a mode grows, or zero.
pub(super) fn growth_rate(model: &DrivenModel) -> f64 {
    model.all_rates().map(|rate| -rate.re).fold(0.0, f64::max)
}

/// The exponents `−a` of the modes that ring or grow, one of each conjugate pair.
pub(super) fn lasting_exponents(model: &DrivenModel) -> impl Iterator<Item = Complex> + '_ {
    let exponents = model.all_rates().map(|rate| -rate);
    exponents.filter(|it| it.im >= 0.0 && it.im > -RINGING * it.re)
}

/// The most that a mode magnifies an error in its Ritz value over `duration`, and at least 1. Each
/// mode counts by what is left of it after one `spacing` of the rows.
pub(super) fn rounding_amplification(model: &DrivenModel, spacing: f64, duration: f64) -> f64 {
    let gamma = model.gamma;
    let amplification = |rate: Complex| {
        let life = duration.min(1.0 / rate.re.abs());
        (1.0 + gamma * rate).norm_sqr() * life / gamma * (-rate.re.max(0.0) * spacing).exp()
    };
    let amplifications = model.isolated_rates().map(amplification);
    amplifications.fold(1.0, f64::max)
}

/// The largest γ at which rounding keeps every mode that outlives `spacing` within `tolerance`
/// over `duration`. A fast rate `a` errs by `ε γ a²`, and a mode that rings for a million periods
/// adds that up. Slow rates err by `ε/γ`, which sets a floor.
pub(super) fn largest_safe_gamma(
    model: &DrivenModel,
    spacing: f64,
    duration: f64,
    tolerance: f64,
) -> f64 {
    let lasting = model
        .isolated_rates()
        .filter(|rate| rate.re * spacing < -tolerance.ln());
    let allowed = tolerance / f64::EPSILON;
    let limit = |rate: Complex| {
        let life = duration.min(1.0 / rate.re.abs());
        (allowed / (rate.norm_sqr() * life)).max(1.0 / rate.norm())
    };
    lasting
        .map(limit)
        .fold(f64::INFINITY, f64::min)
        .max(duration / allowed)
}
