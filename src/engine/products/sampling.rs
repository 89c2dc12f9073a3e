//! The times at which waveforms are drawn. Lines through them reach the least and the greatest
//! value in each bin of time, a pixel wide or less.
//!
//! An even grid can alias with a period, and so show a false line. The extremes that it misses are
//! therefore taken from the [`Envelope`] of an adaptive run, and then from that of each run with
//! fixed steps. The runs give only times: the reference computes its own values there.
//!
//! The reported error and the CSV come from the same rows. A zoom repeats the search in its own
//! span.

use super::time_grid::{self, first_times};
use crate::engine::cache::{Samples, Sampling, SamplingOptions};
use crate::engine::job::Job;
use crate::engine::workspace::{CHEAP_STATES, ProbedCircuit};
use crate::krylov::is_before;
use crate::scenario::Method;
use crate::transient::reference::Crossings;
use crate::transient::{
    Ending, Envelope, MissedExtremes, Run, Visibility, merged, times_between_rows,
};
use std::rc::Rc;
use std::sync::Arc;

/// The tolerance of the run that finds the extremes. Their times need few digits.
const SEARCH_TOLERANCE: f64 = 1e-4;
/// The budget for one envelope of an adaptive run, in about nanoseconds.
const WORK: f64 = 5e8;
/// The least feature of the true waveforms that gets samples: a quarter of a pixel in a tall panel.
/// A zoom on the values can show a far smaller ripple.
const CIRCUIT_VISIBILITY: Visibility = Visibility {
    ripple: 1e-6,
    anywhere: 2e-3,
};
/// The least feature of a run that gets samples: a pixel in a usual panel. These samples are paid
/// for at each move of a slider.
const RUN_VISIBILITY: Visibility = Visibility {
    ripple: 1e-2,
    anywhere: 1e-2,
};

fn key(job: &Job, zoomed: Option<[f64; 2]>) -> (SamplingOptions, f64) {
    let adaptive = job.is_adaptive();
    // A large circuit is run only once, so its own run finds the extremes.
    let tolerance = match job.workspace.is_large() {
        true => job.scenario().tolerance,
        false => SEARCH_TOLERANCE,
    };
    (SamplingOptions { adaptive, zoomed }, tolerance)
}

pub(super) fn is_known(job: &Job, probed: &ProbedCircuit) -> bool {
    probed.samplings.borrow_mut().get(&key(job, None)).is_some()
}

/// A sampling for the first picture: with no reference, and with the extremes of the scenario's own
/// adaptive run, if it has one.
pub(super) async fn without_reference(job: &Job, probed: &ProbedCircuit) -> Rc<Sampling> {
    let (options, _) = key(job, None);
    let edges = time_grid::edges(probed, None);
    let mut sampling = Sampling {
        samples: Rc::new(times_only(first_times(&probed.system, options))),
        shown_edges: Arc::clone(&edges),
        edges,
        ranges: Vec::new(),
        unresolved: Vec::new(),
    };
    let (tolerance, times) = (job.scenario().tolerance, &sampling.samples.times);
    if options.adaptive
        && let Ok(run) = probed.runs.adaptive(job, tolerance, times).await
    {
        let (missed, _) = missed_by(probed, times, &sampling.edges, Some(&run), RUN_VISIBILITY);
        sampling.samples = Rc::new(times_only(merged(times, missed.times)));
        sampling.unresolved = missed.unresolved;
    }
    Rc::new(sampling)
}

fn times_only(times: Vec<f64>) -> Samples {
    Samples {
        times,
        columns: Vec::new(),
    }
}

/// The sampling of the circuit's true waveforms, with the reference's values if there is one.
pub(super) async fn of_circuit(
    job: &Job,
    probed: &ProbedCircuit,
    zoomed: Option<[f64; 2]>,
) -> Rc<Sampling> {
    let whole = of_view(job, probed, None).await;
    match zoomed.and_then(|it| time_grid::within_span(&probed.system, it)) {
        Some(zoomed) => of_view(job, probed, Some((zoomed, &whole))).await,
        None => whole,
    }
}

/// The sampling of the whole run, or that sampling with more samples over a `zoom`. Both are
/// cached.
async fn of_view(
    job: &Job,
    probed: &ProbedCircuit,
    zoom: Option<([f64; 2], &Sampling)>,
) -> Rc<Sampling> {
    let key @ (options, tolerance) = key(job, zoom.map(|it| it.0));
    if let Some(known) = probed.samplings.borrow_mut().get(&key) {
        return known;
    }
    let (system, reference) = (&probed.system, probed.reference());
    let run = run_for_extremes(job, probed, tolerance).await;
    if let Ok(reference) = &reference {
        job.prepare(reference, time_grid::gap(system), Crossings::Many)
            .await;
    }
    probed.samplings.borrow_mut().get_or_insert(key, || {
        let known = zoom.map_or_else(Rc::default, |it| Rc::clone(&it.1.samples));
        // A large circuit's run is repeated only if its lines would be false without that.
        let is_large = job.workspace.is_large();
        let visibility = if is_large {
            RUN_VISIBILITY
        } else {
            CIRCUIT_VISIBILITY
        };
        let times = match is_large && zoom.is_some() {
            true => known.times.clone(),
            false => merged(&known.times, first_times(system, options)),
        };
        let edges = time_grid::edges(probed, options.zoomed);
        let smoothed = |samples| match &reference {
            Ok(reference) => {
                let is_cheap = system.projector.rank() <= CHEAP_STATES;
                let read = |times: &[f64]| reference.waveforms(system, times);
                time_grid::smoothed(samples, &edges, is_cheap, &read)
            }
            Err(_) => samples,
        };
        // Halving an even grid is cheapest for the reference, and often leaves nothing to add.
        let mut samples = smoothed(extended(probed, &known, times));
        let (missed, ranges) =
            missed_by(probed, &samples.times, &edges, run.as_deref(), visibility);
        if !missed.times.is_empty() {
            let times = merged(&samples.times, missed.times);
            samples = smoothed(extended(probed, &samples, times));
        }
        Rc::new(Sampling {
            samples: Rc::new(samples),
            unresolved: missed.unresolved,
            ranges: zoom.map_or(ranges, |it| it.1.ranges.clone()),
            edges: zoom.map_or(Arc::clone(&edges), |it| {
                time_grid::inset(&it.1.edges, &edges)
            }),
            shown_edges: edges,
        })
    })
}

/// An adaptive run whose models hold the waveforms between the rows too.
async fn run_for_extremes(job: &Job, probed: &ProbedCircuit, tolerance: f64) -> Option<Rc<Run>> {
    let (system, is_large) = (&probed.system, job.workspace.is_large());
    let options = SamplingOptions {
        adaptive: is_large,
        zoomed: None,
    };
    let mut times = first_times(system, options);
    if !is_large {
        // Ringing may die out between two rows, and must not be left out of the models for that.
        times = merged(&times, times_between_rows(system, 0.0));
    }
    probed.runs.adaptive(job, tolerance, &times).await.ok()
}

/// What lines through `times` miss of an adaptive run, and the outputs' ranges.
fn missed_by(
    probed: &ProbedCircuit,
    times: &[f64],
    edges: &Arc<[f64]>,
    run: Option<&Run>,
    visibility: Visibility,
) -> (MissedExtremes, Vec<[f64; 2]>) {
    let system = &probed.system;
    let (mut missed, mut ranges, mut known_until) = (MissedExtremes::default(), Vec::new(), 0.0);
    if let Some(run) = run {
        let envelope = Envelope::of_dense(system, &run.dense, Arc::clone(edges), WORK);
        ranges = envelope.ranges();
        missed = envelope.missed_by(&run.dense.waveforms(system, times), &ranges, visibility);
        known_until = match run.ending {
            Ending::Finished => run.dense.end(),
            _ => f64::INFINITY,
        };
    }
    let unknown = &edges[edges
        .partition_point(|&edge| !is_before(known_until, edge))
        .saturating_sub(1)..];
    if let [from, .., to] = *unknown {
        missed.times.extend(time_grid::scattered(system, unknown));
        missed.unresolved.push([from, to]);
    }
    (missed, ranges)
}

/// Extends `known` to `times`, which include its own, with the reference's values at the new ones.
fn extended(probed: &ProbedCircuit, known: &Samples, times: Vec<f64>) -> Samples {
    let Ok(reference) = probed.reference() else {
        return times_only(times);
    };
    let is_new = |time: &f64| {
        known
            .times
            .binary_search_by(|it| it.total_cmp(time))
            .is_err()
    };
    let new = Vec::from_iter(times.into_iter().filter(is_new));
    let new = reference.waveforms(&probed.system, &new);
    match known.times.is_empty() {
        true => new,
        false => time_grid::interleaved(known, &new),
    }
}

/// Adds to `sampling` the extremes of these methods' runs with fixed steps, which need not be the
/// circuit's.
/// A method whose extremes are added makes those before it run again, so cheap ones go first.
pub(super) async fn with_runs(
    job: &Job,
    probed: &ProbedCircuit,
    sampling: &Sampling,
    methods: &[Method],
) -> Sampling {
    let mut sampling = sampling.clone();
    for &method in methods {
        let (settings, known) = (job.settings(method), Rc::clone(&sampling.samples));
        probed
            .runs
            .request_envelope(settings, &known.times, &sampling.edges);
        let run = probed.runs.fixed(job, settings, &known.times, false).await;
        let Some((run, envelope)) = run.iter().find_map(|it| Some((it, it.envelope.as_ref()?)))
        else {
            continue;
        };
        let ranges = match sampling.ranges.is_empty() {
            true => &envelope.ranges(),
            false => &sampling.ranges,
        };
        let missed = envelope.missed_by(&run.waveforms, ranges, RUN_VISIBILITY);
        sampling.unresolved.extend(missed.unresolved);
        let times = merged(&known.times, missed.times);
        if times.len() == known.times.len() {
            continue;
        }
        sampling.samples = match known.columns.is_empty() {
            true => Rc::new(times_only(times)),
            false => (probed.extended.borrow_mut())
                .get_or_insert(times.clone(), || Rc::new(extended(probed, &known, times))),
        };
    }
    sampling
}
