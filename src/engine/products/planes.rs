//! The products drawn in the complex plane, besides the disk: the μ-plane, the spectrum and H_m.

use super::focus::Focus;
use crate::analysis::Study;
use crate::analysis::range::{Range, sampled_quotients};
use crate::engine::job::Job;
use crate::engine::results::{Content, Hessenberg, MuPlane, OrWhyNot, Spectrum};
use crate::linalg::Complex;
use std::cell::RefCell;

/// A new picture is sent after this many supports, and then after twice as many each time.
const SUPPORTS_PER_PICTURE: usize = 24;
/// Up to this many states the eigenvalues are found in a millisecond, and wait for nothing.
const CHEAP_STATES: usize = 48;
/// The ranges of so few states are complete in less time than a second picture would take.
const TINY_STATES: usize = 12;
/// The number of Rayleigh quotients in each inner product.
const SAMPLES: usize = 300;
/// The limit on that number times the number of unknowns.
const SAMPLED_UNKNOWNS: usize = 150_000;
/// A rate below this fraction of the fastest is the rounding of a zero.
const ZERO_RATE: f64 = 1e-13;

/// Traces the ranges far enough for a first picture, and finds the eigenvalues if they are cheap.
pub(super) async fn sketch(job: &Job, study: &Study, ranges: &[&RefCell<Range>]) {
    let states = study.system.projector.rank();
    if states <= CHEAP_STATES {
        study.rates().ok();
    }
    for range in ranges {
        while range.borrow_mut().refine_sketch() {
            if states > CHEAP_STATES {
                job.pause().await;
            }
        }
    }
}

/// Shows `picture` again and again while the ranges are traced and the eigenvalues found.
pub(super) async fn refine_and_show(
    job: &Job,
    study: &Study,
    ranges: &[&RefCell<Range>],
    picture: &dyn Fn() -> Content,
) -> Content {
    let states = study.system.projector.rank();
    sketch(job, study, ranges).await;
    let (mut added, mut due) = (0, if states <= TINY_STATES { usize::MAX } else { 0 });
    while ranges.iter().any(|range| !range.borrow().is_complete()) {
        if added >= due {
            job.show(picture()).await;
            due = 2 * due + SUPPORTS_PER_PICTURE;
        }
        for range in ranges {
            if range.borrow_mut().refine() {
                added += 1;
                job.pause().await;
            }
        }
    }
    if !study.has_rates() && study.reference().is_ok() {
        job.show(picture()).await;
    }
    study.rates().ok();
    picture()
}

/// The rates if they are known yet, and otherwise none.
pub(super) fn known_rates(study: &Study) -> &[Complex] {
    study
        .has_rates()
        .then(|| study.rates().ok())
        .flatten()
        .unwrap_or_default()
}

/// The eigenvalues `1/rate` of B, without those of the rates that are zero to rounding.
pub(super) fn time_constants(study: &Study, rates: &[Complex]) -> Vec<Complex> {
    let fastest = rates.iter().map(|rate| rate.norm()).fold(0.0, f64::max);
    let zero = if study.system.has_dc_inverse {
        0.0
    } else {
        ZERO_RATE * fastest
    };
    let nonzero = rates.iter().filter(|rate| rate.norm() > zero);
    nonzero.map(|rate| rate.finv()).collect()
}

pub(super) async fn mu_plane(job: &Job) -> OrWhyNot<Content> {
    let study = job.workspace.study();
    let (b, range_b) = (study.time_constants()?, study.range_b()?);
    let (euclidean, [samples_euclidean, samples_b]) =
        job.workspace.own.cache.euclidean.get_or_init(|| {
            let count = SAMPLES.min(SAMPLED_UNKNOWNS / study.system.size().max(1));
            (
                RefCell::new(Range::of_time_constants_euclidean(&b)),
                sampled_quotients(&b, count),
            )
        });
    let picture = || {
        let eigenvalues = time_constants(study, known_rates(study));
        let enclosing = match range_b.borrow().is_complete() {
            true => study.enclosure_of_b(),
            false => Err("F_C(B) is still being traced.".into()),
        };
        let outline = |range: &RefCell<Range>, samples: &[Complex]| {
            range.borrow().inner_with(&[samples, &eigenvalues].concat())
        };
        Content::MuPlane(MuPlane {
            gamma: job.scenario().gamma,
            range_euclidean: outline(euclidean, samples_euclidean),
            range_b: outline(range_b, samples_b),
            samples_euclidean: samples_euclidean.clone(),
            samples_b: samples_b.clone(),
            enclosing: enclosing.map(|disk| [disk.left, disk.right]),
            notes: Vec::from_iter(
                study
                    .reference()
                    .err()
                    .map(|_| "The circuit is too large to draw the eigenvalues.".into()),
            ),
            eigenvalues,
        })
    };
    Ok(refine_and_show(job, study, &[range_b, euclidean], &picture).await)
}

pub(super) fn spectrum(job: &Job) -> OrWhyNot<Content> {
    let study = job.workspace.study();
    let rates = study.rates()?;
    let eigenvalues = time_constants(study, rates);
    let instant = study.system.projector.rank().saturating_sub(rates.len());
    let mut notes = Vec::new();
    if eigenvalues.len() < rates.len() {
        let count = rates.len() - eigenvalues.len();
        notes.push(format!(
            "G is singular: infinite time constants ({count}) are not drawn."
        ));
    }
    if instant > 0 {
        notes.push(format!(
            "The circuit has index 2: zero time constants ({instant}) are not drawn."
        ));
    }
    match eigenvalues.is_empty() {
        true => Err("The circuit has no time constant to draw.".into()),
        false => Ok(Content::Spectrum(Spectrum { eigenvalues, notes })),
    }
}

pub(super) async fn hessenberg(job: &Job) -> OrWhyNot<Content> {
    let focus = Focus::of(job).await?;
    let projected = focus.study().projected(&focus.settings)?;
    let rows = projected.hessenberg.row_iter();
    Ok(Content::Hessenberg(Hessenberg {
        rows: rows.map(|row| row.iter().copied().collect()).collect(),
        subdiagonal: projected.subdiagonal,
        ritz: projected.ritz,
    }))
}
