//! What goals read of a run's steps: the h, γ and m that they used, and their error.

use super::focus::Focus;
use super::parameter_grid::round_for_key;
use super::waveforms;
use crate::analysis::Study;
use crate::engine::job::Job;
use crate::engine::results::{Content, OrWhyNot, ShownStep, StepError, Used};
use crate::scenario::TRIAL_STEP;
use crate::transient::{Schedule, Settings, reference::Crossings};

/// A step's error is divided by no less than this fraction of the run's largest change in a step.
/// Where the circuit has settled, rounding alone would otherwise make the worst step.
const MIN_CHANGE: f64 = 1e-3;

pub(super) async fn used(job: &Job) -> OrWhyNot<Content> {
    let (probed, scenario) = (job.probed(), job.scenario());
    if job.is_adaptive() {
        let samples = waveforms::samples(job, &probed, None).await;
        let run = waveforms::own_run(job, &probed, &samples.times).await?;
        let chosen = run.adaptation.unwrap_or_default();
        return Ok(Content::Used(Used {
            is_adaptive: true,
            h: round_for_key(chosen.h),
            gamma: Some(round_for_key(chosen.gamma)),
            m: Some(chosen.m),
        }));
    }
    let (settings, system) = (job.settings(scenario.method), &probed.system);
    let lengths = || {
        let steps = Schedule::new(system, settings.h, system.span.stop);
        let steps = steps.take(probed.runs.step_limit(&settings));
        steps.map(|step| step.length)
    };
    let is_whole = scenario.step == Some(TRIAL_STEP) || lengths().any(|it| it >= settings.h);
    let is_krylov = settings.method.variant().is_some();
    Ok(Content::Used(Used {
        is_adaptive: false,
        h: match is_whole {
            true => settings.h,
            false => round_for_key(lengths().fold(0.0, f64::max)),
        },
        gamma: is_krylov.then_some(settings.gamma),
        m: is_krylov.then_some(settings.m),
    }))
}

/// The error of the step that the scenario names, or else of the run's worst.
pub(super) async fn error(job: &Job) -> OrWhyNot<Content> {
    if job.scenario().step.is_none() && !job.is_adaptive() {
        let (probed, settings) = (job.probed(), job.settings(job.scenario().method));
        let known = probed.worst_steps.borrow_mut().get(&settings);
        let worst = match known {
            Some(worst) => worst,
            None => worst_error(job).await,
        };
        let mut cache = probed.worst_steps.borrow_mut();
        return cache
            .get_or_insert(settings, || worst)
            .map(Content::StepError);
    }
    let focus = Focus::of(job).await?;
    let [error, _] = measure(job, focus.study(), &focus.settings).await?;
    Ok(Content::StepError(StepError {
        error,
        step: focus.step,
    }))
}

/// The relative error, and the change that it is relative to.
async fn measure(job: &Job, study: &Study, settings: &Settings) -> OrWhyNot<[f64; 2]> {
    let reference = study.reference()?;
    job.prepare(&reference, settings.h, Crossings::One).await;
    Ok([
        study.measure(settings)?.error,
        study.exact(settings.h)?.scale,
    ])
}

/// The largest error of any step. Each is taken from the state that the run reached, as the error
/// curves take it.
async fn worst_error(job: &Job) -> OrWhyNot<StepError> {
    let (probed, settings) = (job.probed(), job.settings(job.scenario().method));
    let (system, limit) = (&probed.system, probed.runs.step_limit(&settings));
    probed.study().reference()?;
    let steps = Schedule::new(system, settings.h, system.span.stop);
    let count = steps.take(limit + 1).count();
    if count > limit {
        return Err("The run stops early, at the limit on steps.".into());
    }
    let (mut measured, mut failure) = (Vec::new(), String::from("The run has no steps."));
    for number in 1..=count {
        let start = probed.runs.start_of(job, settings, number).await?;
        let h = start.interval.length;
        let step = ShownStep::Fixed {
            number: start.number,
            length: h,
            is_cut: h != settings.h,
        };
        if start.number < number {
            // The run has overflowed.
            let error = f64::INFINITY;
            return Ok(StepError { error, step });
        }
        let study = probed.study().of_step(system, &start);
        match measure(job, &study, &Settings { h, ..settings }).await {
            Ok([error, change]) => measured.push((error, change, step)),
            // A step in which nothing moves has no error.
            Err(reason) => failure = reason,
        }
        job.lower_priority().await;
    }
    let least = MIN_CHANGE * measured.iter().map(|it| it.1).fold(0.0, f64::max);
    let errors = measured.into_iter().map(|(error, change, step)| StepError {
        error: error * (change / least).min(1.0),
        step,
    });
    errors
        .max_by(|a, b| a.error.total_cmp(&b.error))
        .ok_or(failure)
}
