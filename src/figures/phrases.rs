//! Phrases that the figures' labels and summaries share.

use crate::{
    engine::results::ShownStep,
    units::{bounds, si},
};
use num_complex::Complex64;

/// A sentence that gives the bounding box of a set of complex numbers.
pub(super) fn extent_sentence(name: &str, set: &[Complex64], unit: &str) -> Option<String> {
    let [low, high] = bounds(set.iter().map(|z| z.re))?.map(|end| si(end, unit, 3));
    let height = si(bounds(set.iter().map(|z| z.im.abs()))?[1], unit, 3);
    Some(format!(
        "{name} has real parts from {low} to {high} and imaginary parts within ±{height}."
    ))
}

pub(super) fn step_name(step: ShownStep) -> String {
    match step {
        ShownStep::Trial => "a trial step".into(),
        ShownStep::Fixed {
            number,
            is_cut: false,
            ..
        } => format!("step {number}"),
        ShownStep::Fixed { number, length, .. } => {
            format!("step {number}, cut to {}", si(length, "s", 3))
        }
        ShownStep::Adaptive { number } => format!("adaptive step {number}"),
    }
}
