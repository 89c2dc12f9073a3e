//! The adaptive mode: it chooses h, γ and m for a tolerance on the waveform error.
//!
//! The circuit does not change with time, so one basis serves all the sources with one timing
//! across all their corners. The first try is therefore a single step over the whole run. Only
//! where that costs more is the run cut into shorter steps. From the outside in:
//!
//! | file | job |
//! |---|---|
//! | this one | Repeats passes until the probes' scales are right, and measures rounding |
//! | `pass.rs` | One pass over the run, with the h, γ and limits on m that `plan.rs` chooses |
//! | `step.rs` | One step: a sum of responses from rest, each on its own basis |
//! | `convergence.rs` | Grows one basis until its error is allowed |
//! | `estimate.rs` | The formula for that error, and the choice of each vector's shift |
//!
//! A *row* is an output time, and a *corner* a time at which a source changes its course. A probe's
//! error is divided by its *scale*, which is normally its peak-to-peak *swing*: see `error_scales`.
//!
//! Two errors are tracked apart. `errors` come from the basis being too small. `roundoffs` come
//! from rounding: a probe that swings by 1 nV beside nodes that swing by 1 V has few digits left,
//! and no larger basis reveals that. Each pass makes a generous a-priori estimate of its roundoff.
//! If that reaches the tolerance, the pass is repeated with another γ, which rounds differently,
//! and the difference is taken as the rounding error.

mod adjoint_estimator;
mod contour;
mod convergence;
mod estimate;
mod history;
mod modes;
mod pass;
mod plan;
mod probes;
mod residual;
mod samples;
mod shifts;
mod step;

pub use residual::{MinimalResidual, ritz_exponents};

use super::{Ending, Progress, Run, Waveforms, error_scales};
use crate::linalg::{Work, max_abs};
use crate::netlist::Diagnostic;
use crate::system::System;
use pass::{Outcome, Pass, PassSettings};
use samples::distances;

/// Below this tolerance a long step refines its solves, and spans a larger state space in full.
const PRECISE_BELOW: f64 = 1e-7;
/// How often a pass may be repeated because the swings turned out smaller than it assumed.
const MAX_REPEATS: usize = 2;
/// The factors on γ in the passes that measure rounding. They are not round, as rates often are.
const ROUNDING_PASS_SCALES: [f64; 2] = [0.731, 0.539];
/// Two passes can agree by chance. A third is taken if their difference is within this factor of
/// the tolerance.
const UNDECIDED: f64 = 10.0;

/// Runs to the last of the ascending `times`.
pub fn run_adaptive(
    system: &System,
    tolerance: f64,
    times: &[f64],
    progress: Progress,
) -> Result<Run, Diagnostic> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        return Err(Diagnostic::error(format!(
            "the tolerance must lie between 0 and 1, not {tolerance:e}"
        )));
    }
    let before = Work::so_far();
    let system = &balanced(system, times);
    let mut furthest = 0.0f64;
    let mut pass = |known_scales: Option<&[f64]>, shift_scale: f64| {
        let settings = PassSettings {
            system,
            tolerance,
            times,
            known_scales,
            shift_scale,
        };
        Pass::run(settings, &mut |done| {
            furthest = furthest.max(done);
            progress(furthest)
        })
    };

    let mut outcome = pass(None, 1.0)?;
    let mut scales = scales_of(system, &outcome.run.waveforms);
    for _ in 0..MAX_REPEATS {
        let is_met = max_abs(&relative(&outcome.errors, &scales)) <= tolerance;
        if is_met || outcome.is_unconverged || outcome.run.ending != Ending::Finished {
            break;
        }
        outcome = pass(Some(&scales), 1.0)?;
        scales = scales_of(system, &outcome.run.waveforms);
    }
    let errors = relative(&outcome.errors, &scales);
    let rounding = measure_rounding(system, &mut outcome, &scales, tolerance, &mut pass)?;

    let mut run = outcome.run;
    if run.ending == Ending::Finished {
        let unconverged = || {
            let cause = match system.passive {
                true => "a basis did not converge",
                false => "the circuit is not passive, and the basis may lack a mode that grows",
            };
            let text = format!("the tolerance of {tolerance:e} may not be met: {cause}");
            outcome.is_unconverged.then(|| Diagnostic::notice(text))
        };
        run.notices
            .extend(notice(system, tolerance, &errors, &rounding).or_else(unconverged));
    }
    if let Some(adaptation) = &mut run.adaptation {
        adaptation.error_estimate = max_abs(&[max_abs(&errors), max_abs(&rounding)]);
    }
    run.work = Work::since(before);
    Ok(run)
}

/// The first pass of [`run_adaptive`] alone, with no notice. It serves a picture on one scale, in
/// which the error of a quiet probe does not show.
pub fn sketch_adaptive(
    system: &System,
    tolerance: f64,
    times: &[f64],
    progress: Progress,
) -> Result<Waveforms, Diagnostic> {
    let settings = PassSettings {
        system: &balanced(system, times),
        tolerance,
        times,
        known_scales: None,
        shift_scale: 1.0,
    };
    Ok(Pass::run(settings, progress)?.run.waveforms)
}

/// The system with its stages rescaled to similar sizes, where that helps. They are measured over
/// three lengths of time, since one may respond only at once, and another only by the end.
fn balanced(system: &System, times: &[f64]) -> System {
    let (end, rows) = (times.last().copied().unwrap_or(0.0), times.len() as f64);
    let lengths = [rows, rows.sqrt(), 1.0].map(|parts| ROUNDING_PASS_SCALES[0] * end / parts);
    system.balanced(&lengths).unwrap_or_else(|| system.clone())
}

/// What each probe's error is divided by. A probe on a rescaled stage has digits of its own, so it
/// does not count as zero to rounding just because another stage is large.
fn scales_of(system: &System, waveforms: &Waveforms) -> Vec<f64> {
    let units = Vec::from_iter(system.outputs.iter().map(|it| it.unit()));
    if units.iter().all(|&unit| unit == 1.0) {
        return error_scales(&waveforms.columns);
    }
    let in_unit = |(column, unit): (&Vec<f64>, &f64)| column.iter().map(|x| x / unit).collect();
    let columns = Vec::from_iter(waveforms.columns.iter().zip(&units).map(in_unit));
    let scales = error_scales(&columns).into_iter().zip(units);
    scales.map(|(scale, unit)| scale * unit).collect()
}

fn relative(errors: &[f64], scales: &[f64]) -> Vec<f64> {
    errors
        .iter()
        .zip(scales)
        .map(|(error, scale)| error / scale)
        .collect()
}

/// Runs another pass, given the probes' scales and a factor on γ.
type Repeat<'a> = &'a mut dyn FnMut(Option<&[f64]>, f64) -> Result<Outcome, Diagnostic>;

/// Each probe's relative rounding error, from its difference to passes with another γ. Those are
/// run only where the roundoff estimate reaches the tolerance, and always without passivity,
/// where gain and growth magnify rounding by unknown factors.
fn measure_rounding(
    system: &System,
    outcome: &mut Outcome,
    scales: &[f64],
    tolerance: f64,
    pass: Repeat,
) -> Result<Vec<f64>, Diagnostic> {
    let run = &mut outcome.run;
    // A ripple on a rail loses its last digits when the two are added, alike in every pass.
    let last_digit = |column: &Vec<f64>| 0.5 * f64::EPSILON * max_abs(column);
    let digits: Vec<f64> = run.waveforms.columns.iter().map(last_digit).collect();
    let mut rounding = relative(&digits, scales);
    let roundoffs = match system.passive {
        true => relative(&outcome.roundoffs, scales),
        false => vec![f64::INFINITY; scales.len()],
    };
    if outcome.is_unconverged || run.ending != Ending::Finished || max_abs(&roundoffs) <= tolerance
    {
        return Ok(rounding);
    }
    for shift_scale in ROUNDING_PASS_SCALES {
        let other = pass(Some(scales), shift_scale)?.run;
        if let Ending::Cancelled { .. } = other.ending {
            let time = run.waveforms.times.last().copied().unwrap_or(0.0);
            run.ending = Ending::Cancelled { time };
            break;
        }
        let differences = relative(
            &distances(&other.waveforms.columns, &run.waveforms.columns),
            scales,
        );
        for ((rounding, difference), &roundoff) in
            rounding.iter_mut().zip(differences).zip(&roundoffs)
        {
            if roundoff > tolerance {
                *rounding = rounding.max(difference);
            }
        }
        if !(1.0 / UNDECIDED..UNDECIDED).contains(&(max_abs(&rounding) / tolerance)) {
            break;
        }
    }
    Ok(rounding)
}

/// Names the worst probe, if any may miss the tolerance.
fn notice(system: &System, tolerance: f64, errors: &[f64], rounding: &[f64]) -> Option<Diagnostic> {
    let estimate = |probe: usize| max_abs(&[errors[probe], rounding[probe]]);
    let missed = (0..errors.len()).filter(|&probe| estimate(probe) > tolerance);
    let worst = missed
        .clone()
        .max_by(|&a, &b| estimate(a).total_cmp(&estimate(b)))?;
    let label = &system.outputs[worst].label;
    let cause = match rounding[worst] > errors[worst] {
        true => format!("rounding may keep {label} from the tolerance of {tolerance:e}"),
        false => format!("the tolerance of {tolerance:e} may not be met at {label}"),
    };
    let others = match missed.count() - 1 {
        0 => String::new(),
        1 => "; one more probe may miss it".into(),
        more => format!("; {more} more probes may miss it"),
    };
    Some(Diagnostic::notice(format!(
        "{cause}: its waveform error is estimated at {:.0e}{others}",
        estimate(worst)
    )))
}
