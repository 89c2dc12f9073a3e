//! The times at which waveforms are drawn. Lines through them reach the least and the greatest
//! value in each bin of time, a pixel wide or less.
//!
//! An even grid can keep step with a period, and so show a false line. The extremes that it misses
//! are therefore taken from the [`Envelope`] of an adaptive run, and then from that of each run
//! with fixed steps. The runs give only times: the reference computes its own values there.

use super::grid::{self, first_times};
use crate::engine::cache::{Purpose, Samples, Sampling};
use crate::engine::job::Job;
use crate::engine::workspace::{CHEAP_STATES, Probed};
use crate::krylov::is_before;
use crate::scenario::Method;
use crate::transient::reference::Crossings;
use crate::transient::{Ending, Envelope, Missed, Run, Visibility, merged, times_between_rows};
use std::rc::Rc;
use std::sync::Arc;

/// Of the run that finds the extremes. Their times need few digits.
const SEARCH_TOLERANCE: f64 = 1e-4;
/// For one envelope of an adaptive run, in about nanoseconds.
const WORK: f64 = 5e8;
/// A quarter of a pixel in a tall panel. A zoom on the values can show a far smaller ripple.
const OF_THE_CIRCUIT: Visibility = Visibility {
    ripple: 1e-6,
    anywhere: 2e-3,
};
/// A pixel in a usual panel. What a run misses is paid for at each move of a slider.
const OF_A_RUN: Visibility = Visibility {
    ripple: 1e-2,
    anywhere: 1e-2,
};

fn key(job: &Job, zoomed: Option<[f64; 2]>) -> (Purpose, f64) {
    let adaptive = job.is_adaptive();
    // A large circuit is run only once, so its own run finds the extremes.
    let tolerance = match job.workspace.is_large() {
        true => job.scenario().tolerance,
        false => SEARCH_TOLERANCE,
    };
    (Purpose { adaptive, zoomed }, tolerance)
}

pub fn is_known(job: &Job, probed: &Probed) -> bool {
    probed.samplings.borrow_mut().get(&key(job, None)).is_some()
}

/// With no reference, and with the extremes of the scenario's own adaptive run, if it has one.
pub async fn at_first_sight(job: &Job, probed: &Probed) -> Rc<Sampling> {
    let (purpose, _) = key(job, None);
    let edges = grid::edges(probed, None);
    let mut sampling = Sampling {
        samples: Rc::new(bare(first_times(&probed.system, purpose))),
        shown_edges: Arc::clone(&edges),
        edges,
        ranges: Vec::new(),
        unresolved: Vec::new(),
    };
    let (tolerance, times) = (job.scenario().tolerance, &sampling.samples.times);
    if purpose.adaptive
        && let Ok(run) = probed.runs.adaptive(job, tolerance, times).await
    {
        let (missed, _) = missed_by(probed, times, &sampling.edges, Some(&run), OF_A_RUN);
        sampling.samples = Rc::new(bare(merged(times, missed.times)));
        sampling.unresolved = missed.unresolved;
    }
    Rc::new(sampling)
}

fn bare(times: Vec<f64>) -> Samples {
    Samples {
        times,
        columns: Vec::new(),
    }
}

/// For the circuit's true waveforms, with the reference's values if there is one.
pub async fn of_circuit(job: &Job, probed: &Probed, zoomed: Option<[f64; 2]>) -> Rc<Sampling> {
    let whole = of_view(job, probed, None).await;
    match zoomed.and_then(|it| grid::within_span(&probed.system, it)) {
        Some(zoomed) => of_view(job, probed, Some((zoomed, &whole))).await,
        None => whole,
    }
}

/// A zoom adds to the sampling of the whole run.
async fn of_view(job: &Job, probed: &Probed, zoom: Option<([f64; 2], &Sampling)>) -> Rc<Sampling> {
    let key @ (purpose, tolerance) = key(job, zoom.map(|it| it.0));
    if let Some(known) = probed.samplings.borrow_mut().get(&key) {
        return known;
    }
    let (system, reference) = (&probed.system, probed.reference());
    let run = run_for_extremes(job, probed, tolerance).await;
    if let Ok(reference) = &reference {
        job.prepare(reference, grid::gap(system), Crossings::Many)
            .await;
    }
    probed.samplings.borrow_mut().get_or(key, || {
        let known = zoom.map_or_else(Rc::default, |it| Rc::clone(&it.1.samples));
        // A large circuit's run is repeated only if its lines would be false without that.
        let is_large = job.workspace.is_large();
        let least = if is_large { OF_A_RUN } else { OF_THE_CIRCUIT };
        let times = match is_large && zoom.is_some() {
            true => known.times.clone(),
            false => merged(&known.times, first_times(system, purpose)),
        };
        let edges = grid::edges(probed, purpose.zoomed);
        let smoothed = |samples| match &reference {
            Ok(reference) => {
                let is_cheap = system.projector.rank() <= CHEAP_STATES;
                let read = |times: &[f64]| reference.waveforms(system, times);
                grid::smoothed(samples, &edges, is_cheap, &read)
            }
            Err(_) => samples,
        };
        // Halving an even grid is cheapest for the reference, and often leaves nothing to add.
        let mut samples = smoothed(extended(probed, &known, times));
        let (missed, ranges) = missed_by(probed, &samples.times, &edges, run.as_deref(), least);
        if !missed.times.is_empty() {
            let times = merged(&samples.times, missed.times);
            samples = smoothed(extended(probed, &samples, times));
        }
        Rc::new(Sampling {
            samples: Rc::new(samples),
            unresolved: missed.unresolved,
            ranges: zoom.map_or(ranges, |it| it.1.ranges.clone()),
            edges: zoom.map_or(Arc::clone(&edges), |it| grid::inset(&it.1.edges, &edges)),
            shown_edges: edges,
        })
    })
}

/// An adaptive run whose models hold the waveforms between the rows too.
async fn run_for_extremes(job: &Job, probed: &Probed, tolerance: f64) -> Option<Rc<Run>> {
    let (system, is_large) = (&probed.system, job.workspace.is_large());
    let purpose = Purpose {
        adaptive: is_large,
        zoomed: None,
    };
    let mut times = first_times(system, purpose);
    if !is_large {
        // Ringing may die out between two rows, and must not be left out of the models for that.
        times = merged(&times, times_between_rows(system, 0.0));
    }
    probed.runs.adaptive(job, tolerance, &times).await.ok()
}

/// What lines through `times` miss of an adaptive run, and the outputs' ranges.
fn missed_by(
    probed: &Probed,
    times: &[f64],
    edges: &Arc<[f64]>,
    run: Option<&Run>,
    least: Visibility,
) -> (Missed, Vec<[f64; 2]>) {
    let system = &probed.system;
    let (mut missed, mut ranges, mut known_until) = (Missed::default(), Vec::new(), 0.0);
    if let Some(run) = run {
        let envelope = Envelope::of_dense(system, &run.dense, Arc::clone(edges), WORK);
        ranges = envelope.ranges();
        missed = envelope.missed_by(&run.dense.waveforms(system, times), &ranges, least);
        known_until = match run.ending {
            Ending::Finished => run.dense.end(),
            _ => f64::INFINITY,
        };
    }
    let unknown = &edges[edges
        .partition_point(|&edge| !is_before(known_until, edge))
        .saturating_sub(1)..];
    if let [from, .., to] = *unknown {
        missed.times.extend(grid::scattered(system, unknown));
        missed.unresolved.push([from, to]);
    }
    (missed, ranges)
}

/// `known` at more `times`, among which are its own.
fn extended(probed: &Probed, known: &Samples, times: Vec<f64>) -> Samples {
    let Ok(reference) = probed.reference() else {
        return bare(times);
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
        false => grid::interleaved(known, &new),
    }
}

/// With the extremes of these methods' runs with fixed steps, which need not be the circuit's.
/// A method whose extremes are added makes those before it run again, so cheap ones go first.
pub async fn with_runs(
    job: &Job,
    probed: &Probed,
    sampling: &Sampling,
    methods: &[Method],
) -> Sampling {
    let mut sampling = sampling.clone();
    for &method in methods {
        let (settings, known) = (job.settings(method), Rc::clone(&sampling.samples));
        probed.runs.scan(settings, &known.times, &sampling.edges);
        let run = probed.runs.fixed(job, settings, &known.times, false).await;
        let Some((run, envelope)) = run.iter().find_map(|it| Some((it, it.envelope.as_ref()?)))
        else {
            continue;
        };
        let ranges = match sampling.ranges.is_empty() {
            true => &envelope.ranges(),
            false => &sampling.ranges,
        };
        let missed = envelope.missed_by(&run.waveforms, ranges, OF_A_RUN);
        sampling.unresolved.extend(missed.unresolved);
        let times = merged(&known.times, missed.times);
        if times.len() == known.times.len() {
            continue;
        }
        sampling.samples = match known.columns.is_empty() {
            true => Rc::new(bare(times)),
            false => (probed.extended.borrow_mut())
                .get_or(times.clone(), || Rc::new(extended(probed, &known, times))),
        };
    }
    sampling
}
