//! The adaptive mode: it chooses h, γ and m for a tolerance on the waveform error.
//!
//! The circuit does not change with time, so one basis serves all the sources with one timing
//! across all their corners. The first try is therefore a single step over the whole run. Only
//! where that is the dearer way is the run cut into shorter steps.
//!
//! This file judges whole passes over the run. A `pass` takes the steps that its `plan` chooses, a
//! `step` is one step, and `convergence` grows one of its bases until its `estimate` is met.

mod adjoint;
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

pub use residual::{Residual, found_exponents};

use super::{Ending, Progress, Run, Waveforms, error_scales};
use crate::linalg::{Work, max_abs};
use crate::netlist::Diagnostic;
use crate::system::System;
use pass::{Outcome, Pass, Task};
use samples::distances;

/// For a tolerance below this, the solves of a long step are refined, and more spaces are spanned whole.
const PRECISE_BELOW: f64 = 1e-7;
/// Passes that may be repeated because the swings turned out smaller than they were taken for.
const MOST_REPEATS: usize = 2;
/// Scale γ in the passes that measure rounding. No round numbers, as rates often are.
const OTHER_SHIFTS: [f64; 2] = [0.731, 0.539];
/// Two passes can agree by chance. A third is taken if they are within this factor of the tolerance.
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
        let task = Task {
            system,
            tolerance,
            times,
            known_scales,
            shift_scale,
        };
        Pass::run(task, &mut |done| {
            furthest = furthest.max(done);
            progress(furthest)
        })
    };

    let mut outcome = pass(None, 1.0)?;
    let mut scales = scales_of(system, &outcome.run.waveforms);
    for _ in 0..MOST_REPEATS {
        let is_met = max_abs(&relative(&outcome.errors, &scales)) <= tolerance;
        if is_met || outcome.gave_up || outcome.run.ending != Ending::Finished {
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
            outcome.gave_up.then(|| Diagnostic::notice(text))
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
    let task = Task {
        system: &balanced(system, times),
        tolerance,
        times,
        known_scales: None,
        shift_scale: 1.0,
    };
    Ok(Pass::run(task, progress)?.run.waveforms)
}

/// One stage may respond only at once, and another only by the end. The lengths are no round numbers.
fn balanced(system: &System, times: &[f64]) -> System {
    let (end, rows) = (times.last().copied().unwrap_or(0.0), times.len() as f64);
    let lengths = [rows, rows.sqrt(), 1.0].map(|parts| OTHER_SHIFTS[0] * end / parts);
    system.balanced(&lengths).unwrap_or_else(|| system.clone())
}

/// What each probe's error is divided by. A probe on a balanced stage has digits of its own, so it is
/// not zero to rounding just because another stage is loud.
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

type Repeat<'a> = &'a mut dyn FnMut(Option<&[f64]>, f64) -> Result<Outcome, Diagnostic>;

/// The waveform error that rounding leaves in each probe. No larger basis reveals it, but a pass
/// with another γ rounds differently. That is spent only where rounding might reach the tolerance,
/// which without passivity it always might: gain and growth magnify it by factors that are not known.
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
    let doubts = match system.passive {
        true => relative(&outcome.doubts, scales),
        false => vec![f64::INFINITY; scales.len()],
    };
    if outcome.gave_up || run.ending != Ending::Finished || max_abs(&doubts) <= tolerance {
        return Ok(rounding);
    }
    for shift_scale in OTHER_SHIFTS {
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
        for ((rounding, difference), &doubt) in rounding.iter_mut().zip(differences).zip(&doubts) {
            if doubt > tolerance {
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
