//! The error estimate of one basis, and the choice of the shifts that lower it fastest.
//!
//! Agreement between two small models proves nothing: both may lack a mode that holds little
//! energy, or both may have decayed by the first row while the circuit still rings. So a basis is
//! judged by its residual. If it lacks a mode `exp(pt)`, the errors are about
//!
//! ```text
//! state, in the C-norm:   e(p) = ‖Pr‖_C · ρ(p) · |ŝ(p)| · (1/γ + |p|)
//! the probe cᵀx:          e(p) · κ(p),   κ(p) = ‖(C + γGᵀ)⁻¹ c‖_C · (1 + γ|p|)
//! ```
//!
//! - `Pr` is the basis's start vector, and `ρ(p)` its minimal residual (`residual.rs`).
//! - `ŝ` is the Laplace transform of the input (`contour.rs`).
//! - `κ(p)` is the probe's *sensitivity*: the most that it reads of such a mode of C-norm 1
//!   (`probes.rs`). Each shift in use gives one, as may `adjoint_estimator.rs`; the least counts.
//!
//! The estimate is the maximum over `p` on a contour to the right of all modes. Divided by the
//! allowed error it is the *error ratio*, which must fall to 1. It assumes the worst, that the whole
//! residual falls on one mode which never decays. Still it is no bound: the true error is usually
//! far below it, and occasionally about as large.
//!
//! Without passivity a mode may grow by any factor, so `ρ(p)` must also fall to rounding level.

use super::adjoint_estimator::AdjointEstimator;
use super::contour::{ContourShape, Point};
use super::plan::SizeLimits;
use super::residual::MinimalResidual;
use super::shifts::Shifts;
use crate::krylov::{Arnoldi, Piece, ShiftInvert};
use crate::linalg::{Complex, max_abs};
use std::ops::RangeInclusive;

/// `σh` of the contours. Each gives an estimate, and the least counts. The one far to the right sees
/// that a wave cannot cross the whole basis within a short step.
const LONG_ABSCISSAS: &[f64] = &[1.0];
const SHORT_ABSCISSAS: &[f64] = &[1.0, 20.0];
/// A basis grows until its error ratio is this, since its next model may lower the allowances.
const HEADROOM: f64 = 0.8;
/// The rate of convergence is measured over this many of the latest vectors.
const RATE_WINDOW: usize = 4;
/// Another shift costs a factorization, and the adjoint estimators cost solves. Neither is added
/// if at its present rate the basis will converge within this many more vectors.
const FEW_VECTORS: f64 = 12.0;
/// From this `m` on, an adjoint estimator for each of a few probes is cheaper than a larger basis.
const ADJOINTS_FROM: usize = 36;
const MAX_ADJOINTS: usize = 8;
/// Adjoint estimators help only where a mode turns by more radians than this from a corner to a row.
const UNRESOLVED: f64 = 10.0;
/// The size of an adjoint estimator's basis.
const ADJOINT_SIZE: usize = 8;

/// The errors that are allowed: in each probe, and in the state's C-norm.
#[derive(Default)]
pub(super) struct Allowance {
    pub probes: Vec<f64>,
    pub state: f64,
}

/// The points `p` of one contour, and the factors of the estimate at each.
struct Contour {
    points: Vec<Point>,
    residual: MinimalResidual,
    /// For each adjoint estimator, its probe's `κ(p)` at each point.
    sensitivities: Vec<Vec<f64>>,
    weights: Vec<Weight>,
}

/// The factors that turn the residual `ρ(p)` at one point into errors.
#[derive(Clone, Copy)]
struct Weight {
    /// Gives the largest error ratio of a probe.
    probes: f64,
    /// Gives the error of the state, in the C-norm.
    state: f64,
    /// Gives the largest error ratio of all: of the probes, of the state, and without passivity of
    /// `ρ(p)` to rounding level.
    all: f64,
}

pub(super) struct ErrorEstimate<'a> {
    shifts: &'a Shifts,
    shape: ContourShape,
    contours: Vec<Contour>,
    start_norm: f64,
    allowance: Allowance,
    /// The shifts in use, each with the probes' `‖(C + γGᵀ)⁻¹ c‖_C`.
    in_use: Vec<(&'a ShiftInvert, &'a [f64])>,
    /// One for each probe, or none.
    adjoints: Vec<AdjointEstimator>,
    has_tried_adjoints: bool,
    m: usize,
}

impl<'a> ErrorEstimate<'a> {
    pub(super) fn new(
        shifts: &'a Shifts,
        basis: &Arnoldi,
        signal: &[Piece],
        rows: &[f64],
        end: f64,
        limits: SizeLimits,
    ) -> Self {
        let (ringing_limit, gamma) = (shifts.system().ringing_limit, shifts.main().gamma());
        let shape = ContourShape::new(signal, rows, end, ringing_limit, gamma);
        let contour = |&abscissa: &f64| {
            let points = shape.points(abscissa);
            Contour {
                residual: MinimalResidual::new(exponents(&points), basis),
                points,
                sensitivities: Vec::new(),
                weights: Vec::new(),
            }
        };
        let abscissas = match limits.is_short {
            true => SHORT_ABSCISSAS,
            false => LONG_ABSCISSAS,
        };
        Self {
            shifts,
            contours: abscissas.iter().map(contour).collect(),
            shape,
            start_norm: basis.start_norm(),
            allowance: Allowance::default(),
            in_use: Vec::from_iter(shifts.with_sensitivities(0)),
            adjoints: Vec::new(),
            has_tried_adjoints: false,
            m: basis.len(),
        }
    }

    pub(super) fn allow(&mut self, allowance: Allowance) {
        self.allowance = allowance;
        self.update_weights();
    }

    /// Takes a new model's allowance, and adds a point beside each of its `modes` to the first
    /// contour, since the residual may have a narrow peak there. Further right no peak is narrow.
    pub(super) fn update(
        &mut self,
        basis: &Arnoldi,
        allowance: Allowance,
        modes: impl Iterator<Item = Complex>,
    ) {
        let contour = &mut self.contours[0];
        let points = Vec::from_iter(modes.map(|mode| self.shape.point_beside(mode)));
        (contour.residual).append(MinimalResidual::new(exponents(&points), basis));
        contour.points.extend(points);
        self.allow(allowance);
    }

    /// Adds vectors until the allowances are met, keeping `m` within `sizes`. `None` if cancelled.
    pub(super) fn grow(
        &mut self,
        basis: &mut Arnoldi,
        sizes: RangeInclusive<usize>,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Option<()> {
        while self.m < *sizes.end() && !basis.is_invariant() {
            let (error_ratio, rate) = self.worst(self.m);
            if error_ratio <= HEADROOM && self.m >= *sizes.start() {
                break;
            }
            let index = self.choose_shift(error_ratio, rate);
            keep_going().then_some(())?;
            basis.grow(self.in_use[index].0, self.m + 1);
            self.m = basis.len();
            for contour in &mut self.contours {
                contour.residual.update(basis);
            }
        }
        Some(())
    }

    /// The largest estimated error over its allowance.
    pub(super) fn error_ratio(&self) -> f64 {
        self.worst(self.m).0
    }

    /// The fewest vectors that meet the allowances, or all of them.
    pub(super) fn vectors_needed(&self) -> usize {
        let enough = (1..=self.m).rev().take_while(|&m| self.worst(m).0 <= 1.0);
        enough.last().unwrap_or(self.m)
    }

    /// The estimated error of each probe, and that of the state in the C-norm.
    pub(super) fn errors(&self) -> (Vec<f64>, f64) {
        let least = |weight: fn(&Weight) -> f64| {
            let peaks = self.contours.iter().map(|it| it.peak(self.m, weight).0);
            peaks.fold(f64::NAN, f64::min)
        };
        let (error_ratio, largest) = (least(|it| it.probes), self.largest_ratios());
        let error = |(probe, &allowed): (usize, &f64)| {
            let shares = self.in_use.iter().zip(&largest);
            let shares = shares.map(|((_, sensitivities), most)| sensitivities[probe] / most);
            match allowed.is_finite() && error_ratio != 0.0 {
                true => error_ratio * shares.fold(0.0, f64::max).min(allowed),
                false => 0.0,
            }
        };
        let errors = self.allowance.probes.iter().enumerate().map(error);
        (errors.collect(), least(|it| it.state))
    }

    /// The error ratio of the first `m` vectors, and the `|p|` at which it is reached.
    fn worst(&self, m: usize) -> (f64, f64) {
        let peaks = self.contours.iter().map(|it| it.peak(m, |it| it.all));
        let least = peaks.min_by(|a, b| a.0.total_cmp(&b.0));
        least.unwrap_or((f64::NAN, 0.0))
    }

    /// The index of the shift for the next vector: the one nearest to `1/rate`, where the error
    /// peaks. If convergence is slow, this first adds a smaller shift or the adjoint estimators.
    fn choose_shift(&mut self, error_ratio: f64, rate: f64) -> usize {
        if self.m < 2 * RATE_WINDOW {
            return self.nearest_shift(rate);
        }
        let convergence_rate =
            (self.worst(self.m - RATE_WINDOW).0 / error_ratio).ln() / RATE_WINDOW as f64;
        let is_beyond = |vectors: f64| convergence_rate * vectors < error_ratio.ln();
        let (main, next) = (self.shifts.main(), self.in_use.len());
        let pencil = main.pencil();
        // A factorization costs about as many solves as a column of its factors has entries.
        let factoring = main.factors().lu().fill() as f64 / pencil.size() as f64;
        let adjoints_can_help = pencil.passive
            && pencil.outputs.len() <= MAX_ADJOINTS
            && rate * self.shape.delay > UNRESOLVED;
        if self.shifts.index_for(rate) >= next as f64 - 0.25
            && is_beyond(FEW_VECTORS.max(factoring))
        {
            self.in_use.extend(self.shifts.with_sensitivities(next));
            self.update_weights();
        } else if adjoints_can_help
            && !self.has_tried_adjoints
            && self.m >= ADJOINTS_FROM
            && is_beyond(FEW_VECTORS)
        {
            self.add_adjoints();
            self.update_weights();
        }
        self.nearest_shift(rate)
    }

    fn nearest_shift(&self, rate: f64) -> usize {
        (self.shifts.index_for(rate).round() as usize).min(self.in_use.len() - 1)
    }

    /// Builds an adjoint estimator for each probe, with shifts spread over the points at which the
    /// allowances are not met.
    fn add_adjoints(&mut self) {
        let contour = &self.contours[0];
        let error_ratios = contour.weighted(self.m, |it| it.all).zip(&contour.points);
        let unmet = error_ratios.filter(|(error_ratio, _)| *error_ratio > HEADROOM);
        let mut indices = Vec::from_iter(unmet.map(|it| self.nearest_shift(it.1.exponent.norm())));
        indices.sort_unstable();
        let operator = |turn: usize| {
            let index = indices.get(indices.len() * (2 * turn + 1) / (2 * ADJOINT_SIZE));
            self.in_use[index.copied().unwrap_or(0)].0
        };
        let others = Vec::from_iter((0..ADJOINT_SIZE).map(operator));
        let adjoint = |output| AdjointEstimator::new(output, operator(ADJOINT_SIZE / 2), &others);
        let outputs = &self.shifts.main().pencil().outputs;
        let adjoints: Option<Vec<_>> = outputs.iter().map(adjoint).collect();
        (self.adjoints, self.has_tried_adjoints) = (adjoints.unwrap_or_default(), true);
    }

    /// For each shift in use, the largest ratio of a probe's sensitivity to its allowance.
    fn largest_ratios(&self) -> Vec<f64> {
        let largest = |(_, sensitivities): &(_, &[f64])| {
            let pairs = sensitivities.iter().zip(&self.allowance.probes);
            pairs.map(|(a, b)| a / b).fold(0.0, f64::max)
        };
        self.in_use.iter().map(largest).collect()
    }

    /// Computes each point's [`Weight`] for the present allowances, shifts and adjoint estimators.
    fn update_weights(&mut self) {
        let (main, largest) = (self.shifts.main(), self.largest_ratios());
        for contour in &mut self.contours {
            contour
                .sensitivities
                .resize(self.adjoints.len(), Vec::new());
            for (known, adjoint) in contour.sensitivities.iter_mut().zip(&self.adjoints) {
                let new = exponents(&contour.points[known.len()..]);
                known.extend(adjoint.sensitivities(&new, self.shape.delay));
            }
            let weight = |(k, point): (usize, &Point)| {
                let rate = point.exponent.norm_sqr().sqrt();
                let state = self.start_norm * point.input_gain * (1.0 / main.gamma() + rate);
                // Each shift bounds κ(p), and so do the adjoint estimators: the least bound counts.
                let by_shifts = self.in_use.iter().zip(&largest);
                let by_shifts = by_shifts.map(|((it, _), most)| most * (1.0 + it.gamma() * rate));
                let by_adjoints = contour.sensitivities.iter().zip(&self.allowance.probes);
                let by_adjoints = by_adjoints.map(|(own, allowed)| own[k] / allowed);
                let seen = by_shifts.chain(by_adjoints.reduce(f64::max));
                let probes = state * seen.fold(f64::INFINITY, f64::min);
                // Without passivity a mode may grow by any factor, so ρ(p) must fall to rounding.
                let rounding_level = match main.pencil().passive {
                    true => 0.0,
                    false => point.growth / f64::EPSILON,
                };
                let all = max_abs(&[probes, state / self.allowance.state, rounding_level]);
                Weight { probes, state, all }
            };
            contour.weights = contour.points.iter().enumerate().map(weight).collect();
        }
    }
}

impl Contour {
    /// `ρ(p)` of the first `m` vectors at each point, times a weight.
    fn weighted(&self, m: usize, weight: impl Fn(&Weight) -> f64) -> impl Iterator<Item = f64> {
        let sizes = self.residual.norms(m).iter().zip(&self.weights);
        sizes.map(move |(size, own)| (size * weight(own)).abs())
    }

    /// The largest weighted residual, or NaN if there is one, and the `|p|` of its point.
    fn peak(&self, m: usize, weight: impl Fn(&Weight) -> f64) -> (f64, f64) {
        let weighted = self.weighted(m, weight).zip(&self.points);
        let peak = weighted.max_by(|a, b| a.0.total_cmp(&b.0));
        peak.map_or((f64::NAN, 0.0), |(size, at)| (size, at.exponent.norm()))
    }
}

fn exponents(points: &[Point]) -> Vec<Complex> {
    points.iter().map(|it| it.exponent).collect()
}
