//! Rough extremes of a circuit's time constants, for fitting the sliders.

use super::range::TimeConstants;
use crate::system::System;

/// Enough for the right order of magnitude.
const POWER_ITERATIONS: usize = 12;

/// The spectral radius of `B = G⁻¹C`. `None` if G is singular, or nothing stores energy.
pub fn slowest_time(system: &System) -> Option<f64> {
    let b = TimeConstants::new(system)?;
    spectral_radius(system, &|x| Some(b.times(x)))
}

/// The reciprocal of the spectral radius of `A`. `None` at index 2, or if nothing stores energy.
pub fn fastest_time(system: &System) -> Option<f64> {
    let no_input = vec![0.0; system.size()];
    spectral_radius(system, &|x| Some(system.derivative(x, &no_input)?.velocity)).map(f64::recip)
}

/// The spectral radius of `map`, by power iteration.
fn spectral_radius(system: &System, map: &dyn Fn(&[f64]) -> Option<Vec<f64>>) -> Option<f64> {
    let mut x: Vec<f64> = (0..system.size()).map(|k| (k as f64).cos()).collect();
    for _ in 0..POWER_ITERATIONS {
        system.projector.apply(&mut x);
        let length = Some(system.norm(&x)).filter(|length| length.is_normal())?;
        x.iter_mut().for_each(|entry| *entry /= length);
        x = map(&x)?;
    }
    Some(system.norm(&x)).filter(|gain| gain.is_normal())
}
