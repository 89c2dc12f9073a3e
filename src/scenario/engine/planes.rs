//! The parts drawn in the complex plane: the disk, the μ-plane, the spectrum and H_m.

use super::job::Job;
use crate::analysis::range::{Range, sampled_quotients};
use crate::analysis::{Recent, Study};
use crate::krylov::Ritz;
use crate::linalg::Complex;
use crate::scenario::Method;
use crate::scenario::results::{
    Content, Disk, Hessenberg, MuPlane, OrWhyNot, PriorDisk, Projection, Spectrum,
};
use crate::transient::Settings;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// A new picture is sent after this many supports, and then after twice as many each time.
const SUPPORTS_PER_PICTURE: usize = 24;
/// Up to this many states the eigenvalues are found in a millisecond, and wait for nothing.
const CHEAP_STATES: usize = 48;
/// The ranges of so few states are complete in less time than a second picture would take.
const TINY_STATES: usize = 12;
/// Rayleigh quotients in each inner product, and the solves' worth of unknowns that they may cost.
const SAMPLES: usize = 300;
const SAMPLED_UNKNOWNS: usize = 150_000;
/// Beside the fastest rate, one this small is the rounding of a zero.
const ZERO_RATE: f64 = 1e-13;

type SharedRange = Rc<RefCell<Range>>;

/// Ranges as far as they have been traced. F_C(B) is with the study, as the curves want it too.
pub struct PlaneCache {
    range_s: RefCell<Recent<f64, Option<SharedRange>>>,
    range_h: RefCell<Recent<Settings, SharedRange>>,
    euclidean: OnceCell<(RefCell<Range>, [Vec<Complex>; 2])>,
}

impl Default for PlaneCache {
    fn default() -> Self {
        Self {
            range_s: RefCell::new(Recent::new(2)),
            range_h: RefCell::new(Recent::new(6)),
            euclidean: OnceCell::new(),
        }
    }
}

/// Shows `picture` again and again while the ranges are traced and the eigenvalues found.
async fn sharpen(job: &Job, ranges: &[&RefCell<Range>], picture: &dyn Fn() -> Content) -> Content {
    let study = &job.bench.study;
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
fn known_rates(study: &Study) -> &[Complex] {
    study
        .has_rates()
        .then(|| study.rates().ok())
        .flatten()
        .unwrap_or_default()
}

fn time_constants(study: &Study, rates: &[Complex]) -> Vec<Complex> {
    let fastest = rates.iter().map(|rate| rate.norm()).fold(0.0, f64::max);
    let zero = if study.system.has_dc_inverse {
        0.0
    } else {
        ZERO_RATE * fastest
    };
    let nonzero = rates.iter().filter(|rate| rate.norm() > zero);
    nonzero.map(|rate| rate.finv()).collect()
}

struct Traced {
    method: Method,
    ritz: Vec<Ritz>,
    range: SharedRange,
}

fn traced(job: &Job, method: Method) -> OrWhyNot<Traced> {
    let settings = job.settings(method);
    let projected = job.bench.study.projected(&settings)?;
    // H_m depends on neither h nor pruning.
    let key = Settings {
        h: 0.0,
        prune: false,
        ..settings
    };
    let range = || Rc::new(RefCell::new(Range::of_hessenberg(projected.hessenberg)));
    Ok(Traced {
        method,
        range: job.bench.planes.range_h.borrow_mut().get_or(key, range),
        ritz: projected.ritz,
    })
}

pub async fn disk(job: &Job) -> OrWhyNot<Content> {
    let (bench, gamma) = (&job.bench, job.scenario().gamma);
    let (study, system) = (&bench.study, bench.system());
    let operator = study.operators.at(gamma)?;
    let mut notes = Vec::new();
    if !system.passive {
        notes.push("The circuit is not passive, so nothing promises the disk.".to_owned());
    }
    notes.extend(study.time_constants().err());
    let range_b = study.range_b().ok();
    let range_s = (!bench.is_large()).then(|| {
        let range = || Range::of_shift_invert(&operator).map(|it| Rc::new(RefCell::new(it)));
        bench.planes.range_s.borrow_mut().get_or(gamma, range)
    });
    let range_s = range_s.flatten();
    let too_large = [
        ("F_C(B)", range_b.is_none() && system.has_dc_inverse),
        ("F_C(S)", range_s.is_none()),
        ("the eigenvalues", study.reference().is_err()),
    ];
    let missing: Vec<&str> = too_large.iter().filter(|it| it.1).map(|it| it.0).collect();
    if !missing.is_empty() {
        notes.push(format!(
            "The circuit is too large to draw {}.",
            missing.join(" or ")
        ));
    }
    let krylov = job
        .methods()
        .into_iter()
        .filter(|it| it.variant().is_some());
    let traced: Vec<Traced> = krylov.map(|it| traced(job, it)).collect::<OrWhyNot<_>>()?;
    let prior = study
        .prior_bound(&job.settings(Method::Structured))
        .map(|it| PriorDisk {
            centre: it.disk.centre(),
            radius: it.disk.radius(),
            contour_radius: it.contour_radius,
        });

    // Eigenvalues lie in their operator's range, and the structured F(H_m) in F_C(S). Adding them
    // sharpens an inner polygon just where a reader looks closest.
    let picture = || {
        let rates = known_rates(study);
        let mut eigenvalues: Vec<_> = rates
            .iter()
            .map(|rate| (1.0 + gamma * rate).finv())
            .collect();
        if study.has_rates() && study.rates().is_ok() {
            eigenvalues.resize(system.projector.rank().max(rates.len()), Complex::ZERO);
        }
        let mut in_range_s = eigenvalues.clone();
        let mut projections = Vec::new();
        for Traced {
            method,
            ritz,
            range,
        } in &traced
        {
            let values: Vec<Complex> = ritz.iter().map(|ritz| ritz.value).collect();
            let range_h = range.borrow().inner_with(&values);
            if *method == Method::Structured {
                in_range_s.extend(&range_h);
            }
            projections.push(Projection {
                method: *method,
                range_h,
                ritz: ritz.clone(),
            });
        }
        let outline = |range: Option<&RefCell<Range>>, members: &[Complex]| {
            range.map_or_else(Vec::new, |range| range.borrow().inner_with(members))
        };
        Content::Disk(Box::new(Disk {
            gamma,
            range_b: outline(range_b, &time_constants(study, rates)),
            range_s: outline(range_s.as_deref(), &in_range_s),
            eigenvalues,
            projections,
            prior: prior.clone(),
            promised: system.passive,
            notes: notes.clone(),
        }))
    };
    let ranges = traced
        .iter()
        .map(|it| &*it.range)
        .chain(range_s.as_deref())
        .chain(range_b);
    Ok(sharpen(job, &ranges.collect::<Vec<_>>(), &picture).await)
}

pub async fn mu_plane(job: &Job) -> OrWhyNot<Content> {
    let study = &job.bench.study;
    let (b, range_b) = (study.time_constants()?, study.range_b()?);
    let (euclidean, [samples_euclidean, samples_b]) =
        job.bench.planes.euclidean.get_or_init(|| {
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
    Ok(sharpen(job, &[range_b, euclidean], &picture).await)
}

pub fn spectrum(job: &Job) -> OrWhyNot<Content> {
    let study = &job.bench.study;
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

pub fn hessenberg(job: &Job) -> OrWhyNot<Content> {
    let projected = job
        .bench
        .study
        .projected(&job.settings(job.scenario().method))?;
    let rows = projected.hessenberg.row_iter();
    Ok(Content::Hessenberg(Hessenberg {
        rows: rows.map(|row| row.iter().copied().collect()).collect(),
        next_coupling: projected.next_coupling,
        ritz: projected.ritz,
    }))
}
