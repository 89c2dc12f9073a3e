//! How far rounding moves a formula's value: a running error bound, to first order.

use crate::netlist::{Formula, Operation};

/// The work for each step of a formula, in plain evaluations.
pub(super) const COST: usize = 4;

/// A bound on the rounding error of the formula at `time`, not counting the rounding of the time
/// itself. It can far exceed ε times the value, as in a small difference of two large terms.
pub(super) fn error_bound(formula: &Formula, time: f64, values: &mut Vec<f64>) -> f64 {
    formula.evaluate(time, values);
    let mut errors: Vec<f64> = Vec::with_capacity(values.len());
    for (step, &value) in formula.steps().iter().zip(values.iter()) {
        let moved_by = |place: usize| {
            let mut arguments = step.arguments.map(|k| values[k]);
            let error = errors[step.arguments[place]];
            arguments[place] += error;
            (step.operation.apply(arguments, time) - value).abs()
        };
        let error = match step.operation {
            // These are exact. The jumps of `Floor` are corners, which no window spans.
            Operation::Constant(_) | Operation::Time | Operation::Floor => 0.0,
            Operation::Select => moved_by(1) + moved_by(2),
            _ => f64::EPSILON * value.abs() + moved_by(0) + moved_by(1),
        };
        errors.push(if error.is_finite() { error } else { 0.0 });
    }
    errors.pop().unwrap_or(0.0)
}
