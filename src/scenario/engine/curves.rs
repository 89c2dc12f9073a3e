//! The error curves: what moving one slider would do.

use super::job::{Job, coarse_to_fine, log_grid, steady};
use crate::analysis::optimal_shift;
use crate::scenario::results::{
    Content, ErrorCurve, ErrorCurves, ErrorPoint, ModelMarks, OrWhyNot,
};
use crate::scenario::{Method, Parameter, Phi};
use crate::transient::Settings;
use crate::transient::reference::Crossings;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Along h or γ. The error maps' 21 columns are among them, and share their reference.
const POINTS: usize = 41;
/// The first picture has this many new points, and each later one twice as many as the last.
const FIRST_POINTS: usize = 5;
/// Up to this many unknowns a whole curve takes less time than drawing it twice would.
const CHEAP_UNKNOWNS: usize = 30;
/// A few megabytes: hundreds of curves.
const MOST_KEPT_POINTS: usize = 20_000;

type Key = (Method, Phi, [bool; 2], usize, [u64; 2]);

/// Points already computed. A curve whose own slider moves is made of these alone.
#[derive(Default)]
pub struct PointCache(RefCell<FxHashMap<Key, ErrorPoint>>);

struct Sweep<'a> {
    job: &'a Job,
    against: Parameter,
    ratio: Option<f64>,
}

pub async fn serve(job: &Job, against: Parameter) -> OrWhyNot<Content> {
    let (study, own) = (&job.bench.study, job.settings(job.scenario().method));
    let reference = study.reference()?;
    job.prepare(&reference, own.h, Crossings::One).await;
    let holds_ratio = job.request.lock && against != Parameter::M;
    let sweep = Sweep {
        job,
        against,
        ratio: holds_ratio.then(|| steady(own.h / own.gamma)),
    };
    let grid = sweep.grid(&own);
    let mut set = sweep.markers(&own, &grid)?;

    let share = job.share();
    let order = match against {
        Parameter::M => small_first(grid.len()),
        _ => coarse_to_fine(grid.len()),
    };
    let is_cheap = study.system.size() <= CHEAP_UNKNOWNS;
    let (mut fresh, mut due) = (0, if is_cheap { usize::MAX } else { FIRST_POINTS });
    for index in order.into_iter().skip(share.index).step_by(share.count) {
        let place = grid[index];
        let is_new = sweep.known(&place, true).is_none();
        if is_new && fresh >= due {
            job.show(Content::Errors(set.clone())).await;
            (fresh, due) = (0, 2 * due);
        }
        if is_new {
            job.prepare(&reference, place.h, Crossings::One).await;
            fresh += set.curves.len();
        }
        for rank in 0..set.curves.len() {
            let curve = &mut set.curves[rank];
            let settings = Settings {
                method: curve.method,
                ..place
            };
            // A step that the reference or the factors cannot take leaves a gap.
            if let Ok(point) = sweep.point(&settings, rank == 0) {
                curve
                    .points
                    .insert(curve.points.partition_point(|it| it.x < point.x), point);
            }
            if is_new {
                job.pause().await;
            }
        }
    }
    if against == Parameter::Gamma && job.request.bounds {
        set.model = Some(sweep.add_model(&mut set, &grid).await);
    }
    Ok(Content::Errors(set))
}

/// The cost of a point grows as m³, so the first picture is of the small ones.
fn small_first(count: usize) -> Vec<usize> {
    let pass = |index: usize| match index + 1 {
        m if m.is_power_of_two() => 0,
        m if m % 4 == 0 => 1,
        _ => 2,
    };
    (0..3)
        .flat_map(|now| (0..count).filter(move |&index| pass(index) == now))
        .collect()
}

impl Sweep<'_> {
    fn grid(&self, own: &Settings) -> Vec<Settings> {
        let bench = &self.job.bench;
        if self.against == Parameter::M {
            let most = bench.max_m().max(own.m);
            return (1..=most).map(|m| Settings { m, ..*own }).collect();
        }
        let place = |time: f64| {
            let (h, gamma) = match (self.ratio, self.against) {
                (Some(ratio), _) => (time, time / ratio),
                (None, Parameter::H) => (time, own.gamma),
                (None, _) => (own.h, time),
            };
            Settings { h, gamma, ..*own }
        };
        log_grid(bench.h_range(), POINTS)
            .into_iter()
            .map(place)
            .collect()
    }

    fn x(&self, settings: &Settings) -> f64 {
        match self.against {
            Parameter::M => settings.m as f64,
            Parameter::H => settings.h,
            Parameter::Gamma => settings.gamma,
        }
    }

    /// The curves with only their markers, and the reasons for what they will lack.
    fn markers(&self, own: &Settings, grid: &[Settings]) -> OrWhyNot<ErrorCurves> {
        let (study, bounds) = (&self.job.bench.study, self.job.request.bounds);
        let mut curves = Vec::new();
        for method in self.job.methods() {
            curves.push(ErrorCurve {
                method,
                points: Vec::new(),
                marker: self.point(&self.job.settings(method), method == own.method)?,
            });
        }
        let lacks_posterior = bounds && curves[0].marker.posterior.is_none();
        Ok(ErrorCurves {
            against: self.against,
            range: [&grid[0], &grid[grid.len() - 1]].map(|end| self.x(end)),
            held_ratio: self.ratio,
            curves,
            no_posterior: lacks_posterior
                .then(|| study.posterior_bound(own).err())
                .flatten(),
            no_prior: bounds.then(|| study.prior_bound(own).err()).flatten(),
            rate: (bounds && self.against == Parameter::M && own.phi != Phi::Zero)
                .then(|| study.rate_exponent(own)),
            model: None,
        })
    }

    fn key(&self, settings: &Settings, is_own: bool) -> Key {
        let flags = [settings.prune, is_own && self.job.request.bounds];
        let times = [settings.h, settings.gamma].map(f64::to_bits);
        (settings.method, settings.phi, flags, settings.m, times)
    }

    fn known(&self, settings: &Settings, is_own: bool) -> Option<ErrorPoint> {
        let points = self.job.bench.points.0.borrow();
        points.get(&self.key(settings, is_own)).copied()
    }

    /// Only the scenario's own method gets bounds.
    fn point(&self, settings: &Settings, is_own: bool) -> OrWhyNot<ErrorPoint> {
        let x = self.x(settings);
        if let Some(known) = self.known(settings, is_own) {
            return Ok(ErrorPoint { x, ..known });
        }
        let study = &self.job.bench.study;
        let (exact, measured) = (study.exact(settings.h)?, study.measure(settings)?);
        let mut point = ErrorPoint {
            x,
            error: measured.error,
            scale: exact.scale,
            floor: exact.floor,
            spurious: measured.spurious > 0,
            posterior: None,
            prior: None,
            estimate: None,
            model: None,
        };
        if is_own && self.job.request.bounds {
            let prior = study.prior_bound(settings).ok();
            point.prior = prior.map(|it| it.bound).filter(|bound| bound.is_finite());
            point.posterior = study.posterior_bound(settings).ok();
            point.estimate = study.estimate(settings);
        }
        let mut points = self.job.bench.points.0.borrow_mut();
        if points.len() >= MOST_KEPT_POINTS {
            points.clear();
        }
        points.insert(self.key(settings, is_own), point);
        Ok(point)
    }

    async fn add_model(&self, set: &mut ErrorCurves, grid: &[Settings]) -> OrWhyNot<ModelMarks> {
        let study = &self.job.bench.study;
        set.curves[0]
            .method
            .variant()
            .ok_or("E(γ) is for Krylov methods.")?;
        study.require_strict_damping()?;
        let range = study.range_b()?;
        if study.system.size() > CHEAP_UNKNOWNS && !range.borrow().is_complete() {
            self.job.show(Content::Errors(set.clone())).await;
        }
        while range.borrow_mut().refine() {
            self.job.pause().await;
        }
        let disk = study.enclosure_of_b()?;
        for point in &mut set.curves[0].points {
            let place = grid.iter().find(|place| place.gamma == point.x);
            point.model = place.and_then(|place| study.model(place, disk));
        }
        Ok(ModelMarks {
            mu1: disk.left,
            mu2: disk.right,
            gamma_star: optimal_shift(disk),
        })
    }
}
