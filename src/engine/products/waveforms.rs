//! The waveforms: each method's run beside the reference.

use super::circuit::labels;
use super::default_step::default_step;
use super::sampling;
use crate::engine::cache::{Samples, Sampling};
use crate::engine::job::Job;
use crate::engine::results::{Content, Ending, OrWhyNot, Trace, WaveformSet};
use crate::engine::runs::{ending_of, has_rows, notes_on};
use crate::engine::workspace::{CHEAP_STATES, ProbedCircuit};
use crate::linalg::hull;
use crate::scenario::Method;
use crate::transient::{Ending::Diverged, Run, Schedule, waveform_error};
use crate::units::resolved;
use std::rc::Rc;

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let probed = job.workspace.probed(&job.scenario().probes);
    let is_slow = probed.system.projector.rank() > CHEAP_STATES && !job.workspace.is_large();
    // The method's picture does not wait for the dense reference.
    if is_slow && !sampling::is_known(job, &probed) {
        let sampling = sampling::without_reference(job, &probed).await;
        job.show(Content::Waveforms(
            run_methods(job, &probed, &sampling).await?,
        ))
        .await;
    }
    let sampling = sampling::of_circuit(job, &probed, job.request.zoomed).await;
    let mut set = run_methods(job, &probed, &sampling).await?;
    set.notes.extend(probed.reference().err());
    Ok(Content::Waveforms(set))
}

/// The times at which the scenario's run is drawn and judged, with the reference's values.
pub(super) async fn samples(
    job: &Job,
    probed: &ProbedCircuit,
    zoomed: Option<[f64; 2]>,
) -> Rc<Samples> {
    let sampling = sampling::of_circuit(job, probed, zoomed).await;
    // A short run is taken at once. A long one takes turns with the pictures that still sharpen.
    if partial_run(job, probed, &sampling).await.is_some() {
        job.lower_priority().await;
    }
    let methods = always_run(job);
    let sampling = sampling::with_runs(job, probed, &sampling, &methods).await;
    sampling.samples
}

/// The methods that a run with fixed steps has even without Compare, the cheaper first.
fn always_run(job: &Job) -> Vec<Method> {
    let mut methods = vec![Method::Trapezoidal, job.scenario().method];
    methods.dedup();
    methods.retain(|_| !job.is_adaptive());
    methods
}

/// The start of the scenario's run, if it has fixed steps and is long.
async fn partial_run(job: &Job, probed: &ProbedCircuit, sampling: &Sampling) -> Option<Run> {
    (!job.is_adaptive()).then_some(())?;
    let (settings, times) = (job.settings(job.scenario().method), &sampling.samples.times);
    probed
        .runs
        .request_envelope(settings, times, &sampling.edges);
    probed.runs.partial_run(job, settings, times).await
}

/// The run that the scenario asks for.
pub(super) async fn own_run(job: &Job, probed: &ProbedCircuit, times: &[f64]) -> OrWhyNot<Rc<Run>> {
    let scenario = job.scenario();
    match job.is_adaptive() {
        true => probed.runs.adaptive(job, scenario.tolerance, times).await,
        false => {
            probed
                .runs
                .fixed(job, job.settings(scenario.method), times, false)
                .await
        }
    }
}

/// Whether there is a finite reference, and rows of the run to set beside it.
pub(super) fn can_compare(run: &Run, samples: &Samples) -> bool {
    let is_finite = samples
        .columns
        .iter()
        .flatten()
        .all(|value| value.is_finite());
    is_finite && !samples.columns.is_empty() && has_rows(run)
}

/// The waveform error, over the times that both the run and the reference reach.
pub(super) fn error_of(run: &Run, samples: &Samples) -> Option<f64> {
    can_compare(run, samples).then(|| waveform_error(&run.waveforms, samples))
}

fn trace(job: &Job, probed: &ProbedCircuit, samples: &Samples, method: Method, run: &Run) -> Trace {
    Trace {
        method,
        adaptive: run.adaptation.is_some(),
        columns: run.waveforms.columns.clone(),
        step_ends: run.steps.iter().map(|step| step.end).collect(),
        lost_end: match run.ending {
            Diverged { time, .. } if run.adaptation.is_some() => Some(time),
            Diverged { step, .. } => {
                Schedule::new(&probed.system, job.scenario().h, probed.system.span.stop)
                    .nth(step - 1)
                    .map(|it| it.end)
            }
            _ => None,
        },
        ending: ending_of(run),
        error: error_of(run, samples),
    }
}

/// A note on the part of the view in which the extremes are not known, if there is one.
fn note_on_unresolved(sampling: &Sampling) -> Option<String> {
    let (first, last) = (
        *sampling.shown_edges.first()?,
        *sampling.shown_edges.last()?,
    );
    let intervals = sampling.unresolved.iter();
    let in_view = intervals.map(|&[from, to]| [from.max(first), to.min(last)]);
    let [from, to] = hull(in_view.filter(|[from, to]| from < to));
    (from < to).then(|| {
        let [from, to] = [from, to].map(|time| resolved(time, "s", (to - from) / 10.0));
        format!(
            "The whole run has too many cycles to search them all for peaks. From {from} to {to} \
             the curves come from samples, and may miss some."
        )
    })
}

fn set(probed: &ProbedCircuit, sampling: &Sampling, traces: Vec<Trace>) -> WaveformSet {
    let samples = &sampling.samples;
    WaveformSet {
        floors: if samples.columns.is_empty() {
            Vec::new()
        } else {
            probed.floors().to_vec()
        },
        default_step: None,
        labels: labels(&probed.system),
        times: samples.times.clone(),
        edges: sampling.shown_edges.to_vec(),
        reference: samples.columns.clone(),
        traces,
        notes: Vec::from_iter(note_on_unresolved(sampling)),
    }
}

/// Runs the scenario's method and those drawn beside it, all on the same times.
async fn run_methods(
    job: &Job,
    probed: &ProbedCircuit,
    sampling: &Sampling,
) -> OrWhyNot<WaveformSet> {
    let (scenario, adaptive) = (job.scenario(), job.is_adaptive());
    if let Some(partial_run) = partial_run(job, probed, sampling).await {
        let partial_run = Trace {
            ending: Ending::Underway,
            error: None,
            ..trace(
                job,
                probed,
                &sampling.samples,
                scenario.method,
                &partial_run,
            )
        };
        job.show(Content::Waveforms(set(probed, sampling, vec![partial_run])))
            .await;
    }
    let own_method = if adaptive {
        Method::Structured
    } else {
        scenario.method
    };
    let mut others = job.methods();
    if job.workspace.is_large() || (adaptive && !scenario.compare) {
        others.clear();
    } else if !others.contains(&Method::Trapezoidal) {
        others.push(Method::Trapezoidal);
    }
    others.retain(|&method| method != own_method);

    // The verdict's runs come first, so that it shares them.
    let first = always_run(job);
    let later = others.iter().rev().filter(|it| !first.contains(it));
    let methods = Vec::from_iter(first.iter().chain(later).copied());
    let sampling = sampling::with_runs(job, probed, sampling, &methods).await;
    let samples = &*sampling.samples;

    let own = own_run(job, probed, &samples.times).await?;
    let mut notes = notes_on(&probed.system, &own);
    let mut traces = vec![trace(job, probed, samples, own_method, &own)];
    for method in others {
        match probed
            .runs
            .fixed(job, job.settings(method), &samples.times, false)
            .await
        {
            Ok(run) => traces.push(trace(job, probed, samples, method, &run)),
            Err(reason) => notes.push(reason),
        }
    }
    if adaptive && !scenario.adaptive {
        notes.push("The circuit is too large for fixed steps here, so the run is adaptive.".into());
    }
    notes.dedup();
    let mut set = set(probed, &sampling, traces);
    set.notes.splice(..0, notes);
    set.default_step = Some(if adaptive {
        1
    } else {
        default_step(probed, &job.settings(scenario.method), Some(&own))
    });
    Ok(set)
}
