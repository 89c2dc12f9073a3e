//! Which step the page shows until the reader chooses one.

use crate::analysis::growth::{is_proved_stable, step_showing_growth};
use crate::engine::workspace::ProbedCircuit;
use crate::krylov::is_before;
use crate::linalg::max_abs;
use crate::scenario::TRIAL_STEP;
use crate::system::System;
use crate::transient::{Run, Schedule, Settings};

/// The time until which the state stays where it started.
pub(super) fn rests_until(system: &System) -> f64 {
    if max_abs(&system.imbalance) == 0.0 {
        system.first_change()
    } else {
        0.0
    }
}

/// The step that shows why the run grows, if it does; else the first whole step in which anything
/// moves, or the longest. A method that is proved stable needs no `run`.
pub(super) fn default_step(
    probed: &ProbedCircuit,
    settings: &Settings,
    run: Option<&Run>,
) -> usize {
    let system = &probed.system;
    if let Some(step) = run
        .filter(|_| !is_proved_stable(system, settings))
        .and_then(step_showing_growth)
    {
        return step;
    }
    let steps =
        Schedule::new(system, settings.h, system.span.stop).take(probed.runs.step_limit(settings));
    let (rest, mut longest) = (rests_until(system), (TRIAL_STEP, 0.0));
    for (number, step) in (1..)
        .zip(steps)
        .filter(|(_, step)| is_before(rest, step.end))
    {
        if step.length == settings.h {
            return number;
        }
        if is_before(longest.1, step.length) {
            longest = (number, step.length);
        }
    }
    longest.0
}
