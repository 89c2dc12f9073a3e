//! The growth of errors from step to step: in a run's records, and in a free transient.

use super::{FreeTransient, Operators, OrWhyNot};
use crate::krylov::{Drive, Phi, Step};
use crate::system::System;
use crate::transient::{Ending, Method, Run, Settings, StepRecord};
use std::ops::Range;

/// A gain is known to about this, so a lesser excess over 1 is no growth.
pub const GROWTH_TOLERANCE: f64 = 1e-7;
/// A run that overflowed after growing by less than this factor overflowed in a single step.
const MIN_GRADUAL_GROWTH: f64 = 1e30;
/// The typical gain is taken from this many steps at the start of the growth.
const EARLY_STEPS: usize = 40;
/// Successive gains of an exact step that agree this well are final.
const GAIN_TOLERANCE: f64 = 1e-2;

/// Whether a theorem keeps every step of a run from adding energy. Without `G⁻¹` the structured
/// method has no φ₀ form; nor has it at a resonance, which only the run finds out.
pub fn is_proved_stable(system: &System, settings: &Settings) -> bool {
    let is_contraction =
        settings.method == Method::Structured && settings.phi == Phi::Zero && system.has_dc_inverse;
    system.passive && (is_contraction || settings.method.rule().is_some())
}

/// The consecutive steps whose gains have the greatest product (a maximum subarray of the
/// logarithms).
#[derive(Clone, Debug, PartialEq)]
pub struct GrowthPhase {
    /// Indices of the run's steps.
    pub steps: Range<usize>,
    /// The logarithm of the product of their gains.
    pub total: f64,
    /// It is the error in the null space that grew, and not the transient.
    pub is_null: bool,
}

fn log_gain(step: &StepRecord, is_null: bool) -> f64 {
    let gain = if is_null {
        step.gains.null
    } else {
        step.gains.transient
    };
    gain.filter(|gain| gain.is_finite())
        .map_or(0.0, |gain| gain.max(f64::EPSILON).ln())
}

impl GrowthPhase {
    pub fn of(steps: &[StepRecord], is_null: bool) -> Self {
        let mut best = Self {
            steps: 0..0,
            total: 0.0,
            is_null,
        };
        let (mut first, mut total) = (0, 0.0);
        for (index, step) in steps.iter().enumerate() {
            total += log_gain(step, is_null);
            if total <= GROWTH_TOLERANCE {
                (first, total) = (index + 1, 0.0);
            } else if total > best.total {
                (best.steps, best.total) = (first..index + 1, total);
            }
        }
        best
    }

    /// The growth of the transient or that of the null space, whichever is greater.
    pub fn worst(steps: &[StepRecord]) -> Self {
        let [null, transient] = [true, false].map(|is_null| Self::of(steps, is_null));
        if null.total > transient.total + GROWTH_TOLERANCE {
            null
        } else {
            transient
        }
    }

    /// The median gain of the early steps, since later the growth disturbs its own gain. If the
    /// gains scatter, it is their geometric mean over all the steps.
    pub fn gain(&self, steps: &[StepRecord]) -> f64 {
        let early = &steps[self.steps.clone()][..self.steps.len().min(EARLY_STEPS)];
        let mut logs = Vec::from_iter(early.iter().map(|it| log_gain(it, self.is_null)));
        logs.sort_unstable_by(f64::total_cmp);
        let (mean, median) = (
            self.total / self.steps.len().max(1) as f64,
            logs.get(logs.len() / 2),
        );
        // Gains that swing about 1 have no typical one.
        let is_typical = |median: &&f64| logs[logs.len() / 4] > 0.8 * **median && **median > 0.0;
        median.filter(is_typical).unwrap_or(&mean).exp()
    }
}

/// The step, counted from 1, that best shows why a run grew: the one that overflowed at once, or
/// else the first with a typical gain in the worst [`GrowthPhase`]. `None` if nothing doubled.
pub fn step_showing_growth(run: &Run) -> Option<usize> {
    let phase = GrowthPhase::worst(&run.steps);
    if let Ending::Diverged { step, .. } = run.ending
        && phase.total < MIN_GRADUAL_GROWTH.ln()
    {
        return Some(step);
    }
    let typical = 0.9 * phase.gain(&run.steps).ln();
    let mut steps = phase
        .steps
        .clone()
        .filter(|_| phase.total >= std::f64::consts::LN_2);
    steps
        .find(|&index| log_gain(&run.steps[index], phase.is_null) >= typical)
        .map(|index| index + 1)
}

/// The mean gains of a step on a free transient.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FreeGrowth {
    /// The gain in the transient's norm. Infinite after an overflow.
    pub transient: f64,
    /// The gain of an error in the null space; zero where there is none.
    pub null: f64,
}

impl FreeGrowth {
    pub fn worst(self) -> f64 {
        self.transient.max(self.null)
    }
}

/// The geometric mean of the gains over the later half of `steps`, with the sources off.
pub fn free_growth(
    operators: &Operators,
    settings: &Settings,
    transient: &FreeTransient,
    steps: usize,
) -> OrWhyNot<FreeGrowth> {
    let Settings {
        method,
        h,
        gamma,
        m,
        phi,
        prune,
    } = *settings;
    let operator = operators.at(method.rule().map_or(gamma, |rule| rule.theta() * h))?;
    let (pencil, mut state) = (operator.pencil(), transient.state.clone());
    let zeros = vec![0.0; state.len()];
    let no_input = Drive {
        level: zeros.clone(),
        slope: zeros,
        modes: Vec::new(),
    };
    let (mut logs, mut size) = (Vec::<[f64; 2]>::new(), transient.size_of(pencil, &state));
    while logs.len() < steps {
        state.iter_mut().for_each(|x| *x /= size);
        let (mut null, mut is_exact) = (None, false);
        if let Some(rule) = method.rule() {
            state = rule.step(&operator, pencil.c.mul(&state), &state);
        } else if let Some(variant) = method.variant() {
            let mut step = Step::new(&operator, variant, phi, &state, &no_input);
            step.grow(m);
            let approximation = step.approximate(m, prune);
            (null, is_exact) = (approximation.null_gain(h), m >= pencil.projector.rank());
            state = approximation.state(h);
        }
        size = transient.size_of(pencil, &state);
        if !size.is_finite() {
            return Ok(FreeGrowth {
                transient: f64::INFINITY,
                null: 0.0,
            });
        }
        let now = [size, null.unwrap_or(0.0)].map(|gain| gain.max(f64::MIN_POSITIVE).ln());
        let agrees = |last: &[f64; 2]| (0..2).all(|k| (now[k] - last[k]).abs() <= GAIN_TOLERANCE);
        let is_final =
            size < f64::EPSILON || (is_exact && pencil.passive && logs.last().is_some_and(agrees));
        logs.push(now);
        if is_final {
            logs.drain(..logs.len() - 1);
            break;
        }
    }
    let later = &logs[logs.len() / 2..];
    let [transient, null] =
        [0, 1].map(|k| (later.iter().map(|it| it[k]).sum::<f64>() / later.len() as f64).exp());
    Ok(FreeGrowth { transient, null })
}
