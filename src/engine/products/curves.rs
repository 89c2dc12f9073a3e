//! The error curves: what moving one slider would do.
//!
//! A step that a corner cuts short keeps its own length, except on the curve against h. With the
//! lock on, the curves against h and γ hold h/γ. Compared methods start from the chosen method's
//! state. In the adaptive mode the curves are of a trial step of 2γ.

use super::focus::Focus;
use super::parameter_grid::{coarse_to_fine, log_grid, round_for_key};
use crate::analysis::optimal_shift;
use crate::engine::cache::PointKey;
use crate::engine::job::Job;
use crate::engine::results::{
    Content, ErrorCurve, ErrorCurves, ErrorPoint, ModelMarks, OrWhyNot, ShownStep,
};
use crate::scenario::{Parameter, Phi};
use crate::transient::Settings;
use crate::transient::reference::Crossings;
use std::rc::Rc;

/// The points along h or γ. The error maps' 21 columns are among them, and share their reference.
const POINTS: usize = 41;
/// The first picture has this many new points, and each later one twice as many as the last.
const FIRST_POINTS: usize = 5;
/// Up to this many unknowns a whole curve takes less time than drawing it twice would.
const CHEAP_UNKNOWNS: usize = 30;
/// Up to this many states every γ gets the range bound, and above it only the slider's.
const MAX_OUTER_POLYGON_STATES: usize = 48;
/// The cache's limit: a few megabytes, or hundreds of curves.
const MAX_CACHED_POINTS: usize = 20_000;
const NO_REFERENCE: &str =
    "The circuit is too large for the dense reference, so the error itself is unknown.";

struct Sweep<'a> {
    job: &'a Job,
    focus: Focus,
    /// The bounds are wanted, or are all that can be shown.
    bounds: bool,
    against: Parameter,
    ratio: Option<f64>,
    wrap: fn(ErrorCurves) -> Content,
}

pub(super) async fn serve(
    job: &Job,
    against: Parameter,
    wrap: fn(ErrorCurves) -> Content,
) -> OrWhyNot<Content> {
    let focus = Focus::of(job).await?;
    let (study_cache, own) = (Rc::clone(&focus.study_cache), focus.settings);
    let (study, reference) = (&study_cache.study, study_cache.study.reference());
    match &reference {
        Ok(reference) => job.prepare(reference, own.h, Crossings::One).await,
        Err(reason) if job.workspace.is_large() && against != Parameter::M => {
            return Err(reason.clone());
        }
        Err(reason) => drop(
            study
                .disk_bound(&own)
                .map_err(|why| format!("{reason} {why}"))?,
        ),
    }
    // Along h the marker is the slider's, even where a corner cuts the step short.
    let own = match (against, focus.step) {
        (Parameter::H, ShownStep::Fixed { .. }) => Settings {
            h: job.scenario().h,
            ..own
        },
        _ => own,
    };
    let is_cut = matches!(focus.step, ShownStep::Fixed { is_cut: true, .. });
    let holds_ratio =
        job.request.lock && against != Parameter::M && !(is_cut && against == Parameter::Gamma);
    let sweep = Sweep {
        job,
        focus,
        against,
        wrap,
        bounds: job.request.bounds || reference.is_err(),
        ratio: holds_ratio.then(|| round_for_key(own.h / own.gamma)),
    };
    let grid = sweep.grid(&own);
    sweep.build_outer_polygon(&own).await;
    let mut set = sweep.markers(&own, &grid)?;

    let slice = job.slice;
    let order = match against {
        Parameter::M => small_first(grid.len()),
        _ => coarse_to_fine(grid.len()),
    };
    let is_cheap = study.system.size() <= CHEAP_UNKNOWNS;
    let (mut fresh, mut due) = (0, if is_cheap { usize::MAX } else { FIRST_POINTS });
    for index in order.into_iter().skip(slice.index).step_by(slice.count) {
        let place = grid[index];
        let is_new = sweep.cached(&place, true).is_none();
        if is_new && fresh >= due {
            job.show(wrap(set.clone())).await;
            (fresh, due) = (0, 2 * due);
        }
        if is_new {
            if let Ok(reference) = &reference {
                job.prepare(reference, place.h, Crossings::One).await;
            }
            sweep.build_outer_polygon(&place).await;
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
    if against == Parameter::Gamma && job.request.bounds && reference.is_ok() {
        set.model = Some(sweep.add_model(&mut set, &grid).await);
    }
    Ok(wrap(set))
}

/// The order in which to compute the points along m: powers of two, multiples of four, and the
/// rest. A point costs O(m³), so the first picture is mostly of small m.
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
        let workspace = &self.job.workspace;
        if self.against == Parameter::M {
            let max_m = workspace.max_m().max(own.m);
            return (1..=max_m).map(|m| Settings { m, ..*own }).collect();
        }
        let place = |time: f64| {
            let (h, gamma) = match (self.ratio, self.against) {
                (Some(ratio), _) => (time, time / ratio),
                (None, Parameter::H) => (time, own.gamma),
                (None, _) => (own.h, time),
            };
            Settings { h, gamma, ..*own }
        };
        log_grid(workspace.h_range(), POINTS)
            .into_iter()
            .map(place)
            .collect()
    }

    /// Along γ each point has a polygon of its own, which only a small circuit can afford.
    fn has_range_bound(&self, settings: &Settings) -> bool {
        let is_small = self.focus.study().system.projector.rank() <= MAX_OUTER_POLYGON_STATES;
        self.job.request.bounds && (is_small || settings.gamma == self.focus.settings.gamma)
    }

    /// Builds the range bound's polygon in pieces.
    async fn build_outer_polygon(&self, settings: &Settings) {
        if self.has_range_bound(settings)
            && let Ok(outer_polygon) = self.focus.study().outer_polygon(settings)
        {
            while outer_polygon.borrow_mut().extend() {
                self.job.pause().await;
            }
        }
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
        let study = self.focus.study();
        let no_reference = study.reference().err();
        let bounds = self.job.request.bounds && no_reference.is_none();
        let mut curves = Vec::new();
        let methods = self.focus.methods(self.job).into_iter();
        for method in methods.filter(|&it| no_reference.is_none() || it == own.method) {
            curves.push(ErrorCurve {
                method,
                points: Vec::new(),
                marker: self.point(&Settings { method, ..*own }, method == own.method)?,
            });
        }
        let lacks_posterior = bounds && curves[0].marker.posterior.is_none();
        let missing = [
            (self.bounds && curves[0].marker.disk_bound.is_none())
                .then(|| study.disk_bound(own).err()),
            (self.job.request.bounds && curves[0].marker.range_bound.is_none())
                .then(|| study.range_bound(own).err()),
            no_reference.map(|_| Some(NO_REFERENCE.into())),
        ];
        Ok(ErrorCurves {
            step: self.focus.step,
            notes: missing.into_iter().flatten().flatten().collect(),
            against: self.against,
            range: [&grid[0], &grid[grid.len() - 1]].map(|end| self.x(end)),
            held_ratio: self.ratio,
            curves,
            no_posterior: lacks_posterior
                .then(|| study.posterior_bound(own).err())
                .flatten(),
            no_prior: bounds.then(|| study.prior_bound(own).err()).flatten(),
            order: (bounds && self.against == Parameter::M && own.phi != Phi::Zero)
                .then(|| study.convergence_order(own)),
            model: None,
        })
    }

    fn key(&self, settings: &Settings, is_own: bool) -> PointKey {
        let flags = [
            settings.prune,
            is_own && self.bounds,
            is_own && self.has_range_bound(settings),
        ];
        let times = [settings.h, settings.gamma].map(f64::to_bits);
        (settings.method, settings.phi, flags, settings.m, times)
    }

    fn cached(&self, settings: &Settings, is_own: bool) -> Option<ErrorPoint> {
        let points = self.focus.study_cache.points.0.borrow();
        points.get(&self.key(settings, is_own)).copied()
    }

    /// One point of a curve, cached. Only the scenario's own method gets bounds.
    fn point(&self, settings: &Settings, is_own: bool) -> OrWhyNot<ErrorPoint> {
        let x = self.x(settings);
        if let Some(cached) = self.cached(settings, is_own) {
            return Ok(ErrorPoint { x, ..cached });
        }
        let study = self.focus.study();
        let exact = study.scale(settings)?;
        let measured = study
            .reference()
            .ok()
            .map(|_| study.measure(settings))
            .transpose()?;
        let mut point = ErrorPoint {
            x,
            error: measured.map_or(f64::NAN, |it| it.error),
            scale: exact.scale,
            floor: exact.floor,
            spurious: measured.is_some_and(|it| it.spurious > 0),
            disk_bound: (is_own && self.bounds)
                .then(|| study.disk_bound(settings).ok())
                .flatten(),
            range_bound: (is_own && self.has_range_bound(settings))
                .then(|| study.range_bound(settings).ok())
                .flatten(),
            posterior: None,
            prior: None,
            estimate: None,
            model: None,
        };
        if is_own && self.bounds && measured.is_some() {
            let prior = study.prior_bound(settings).ok();
            point.prior = prior.map(|it| it.bound).filter(|bound| bound.is_finite());
            point.posterior = study.posterior_bound(settings).ok();
            point.estimate = study.estimate(settings);
        }
        let mut points = self.focus.study_cache.points.0.borrow_mut();
        if points.len() >= MAX_CACHED_POINTS {
            points.clear();
        }
        points.insert(self.key(settings, is_own), point);
        Ok(point)
    }

    /// Adds E(γ) to the points of the first curve, once F_C(B) has been traced.
    async fn add_model(&self, set: &mut ErrorCurves, grid: &[Settings]) -> OrWhyNot<ModelMarks> {
        let study = self.focus.study();
        set.curves[0]
            .method
            .variant()
            .ok_or("E(γ) is for Krylov methods.")?;
        study.require_strict_damping()?;
        let range = study.range_b()?;
        if study.system.size() > CHEAP_UNKNOWNS && !range.borrow().is_complete() {
            self.job.show((self.wrap)(set.clone())).await;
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
