//! The error that a basis could have, from its residual, and the shifts that lower it fastest.
//!
//! It assumes the worst of what the basis has not seen: that the whole residual falls on one mode,
//! which never decays and which the probe sees as well as it can see any. So it does not depend on
//! what the model does at the rows, and no two probes can cancel.

use super::adjoint::Adjoint;
use super::contour::{Contours, Point};
use super::plan::Sizes;
use super::residual::Residual;
use super::shifts::Shifts;
use crate::krylov::{Arnoldi, Operator, Piece};
use crate::linalg::{Complex, max_abs};
use std::ops::RangeInclusive;

/// `σh` of the contours. Each gives an estimate, and the least counts. The one far to the right sees
/// that a wave cannot cross the whole basis within a short step.
const LONG_ABSCISSAS: &[f64] = &[1.0];
const SHORT_ABSCISSAS: &[f64] = &[1.0, 20.0];
/// A basis grows until it is this far inside the allowances, which its model may then lower.
const HEADROOM: f64 = 0.8;
/// Another shift and the adjoints cost factorizations and solves. A basis is spared them if the
/// pace of its last `PACE` vectors would meet the allowances within `NEAR` more, or within as many as a factorization costs.
const PACE: usize = 4;
const NEAR: f64 = 12.0;
/// From this size on, a few vectors for each of a few probes are cheaper than more in the basis.
const ADJOINTS_FROM: usize = 36;
const MOST_ADJOINTS: usize = 8;
/// They can help only where a mode turns by more radians than this from a corner to a row.
const UNRESOLVED: f64 = 10.0;
const ADJOINT_SIZE: usize = 8;

/// The errors that may be left: in each probe, and in the state's C-norm.
#[derive(Default)]
pub struct Allowance {
    pub probes: Vec<f64>,
    pub state: f64,
}

struct Contour {
    points: Vec<Point>,
    residual: Residual,
    /// For each adjoint, its probe's sensitivity at each point.
    sensitivities: Vec<Vec<f64>>,
    weights: Vec<Weight>,
}

/// What a residual of 1 at a point could make of the errors.
#[derive(Clone, Copy)]
struct Weight {
    /// The largest of a probe, over its allowance.
    probes: f64,
    /// That of the state, in the C-norm.
    state: f64,
    /// The largest over its allowance, of all that must hold.
    all: f64,
}

pub struct Estimate<'a> {
    shifts: &'a Shifts,
    shape: Contours,
    contours: Vec<Contour>,
    start_norm: f64,
    allowance: Allowance,
    /// The shifts in use, and the probes' sensitivities under each.
    in_use: Vec<(&'a Operator, &'a [f64])>,
    /// One for each probe, or none.
    adjoints: Vec<Adjoint>,
    has_tried_adjoints: bool,
    m: usize,
}

impl<'a> Estimate<'a> {
    pub fn new(
        shifts: &'a Shifts,
        basis: &Arnoldi,
        signal: &[Piece],
        rows: &[f64],
        end: f64,
        sizes: Sizes,
    ) -> Self {
        let (limit, gamma) = (shifts.system().ringing_limit, shifts.main().gamma());
        let shape = Contours::new(signal, rows, end, limit, gamma);
        let contour = |&abscissa: &f64| {
            let points = shape.points(abscissa);
            Contour {
                residual: Residual::new(exponents(&points), basis),
                points,
                sensitivities: Vec::new(),
                weights: Vec::new(),
            }
        };
        let abscissas = match sizes.is_short {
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

    pub fn allow(&mut self, allowance: Allowance) {
        self.allowance = allowance;
        self.weigh();
    }

    /// Takes a new model's allowance, and adds a point beside each of its `modes` to the first
    /// contour. Further right no peak is narrow.
    pub fn update(
        &mut self,
        basis: &Arnoldi,
        allowance: Allowance,
        modes: impl Iterator<Item = Complex>,
    ) {
        let contour = &mut self.contours[0];
        let points = Vec::from_iter(modes.map(|mode| self.shape.point_beside(mode)));
        (contour.residual).append(Residual::new(exponents(&points), basis));
        contour.points.extend(points);
        self.allow(allowance);
    }

    /// Adds vectors until the allowances are met, within these sizes. `None` if cancelled.
    pub fn grow(
        &mut self,
        basis: &mut Arnoldi,
        sizes: RangeInclusive<usize>,
        alive: &mut dyn FnMut() -> bool,
    ) -> Option<()> {
        while self.m < *sizes.end() && !basis.is_invariant() {
            let (excess, rate) = self.worst(self.m);
            if excess <= HEADROOM && self.m >= *sizes.start() {
                break;
            }
            let index = self.choose_shift(excess, rate);
            alive().then_some(())?;
            basis.grow(self.in_use[index].0, self.m + 1);
            self.m = basis.len();
            for contour in &mut self.contours {
                contour.residual.follow(basis);
            }
        }
        Some(())
    }

    /// The largest error over its allowance.
    pub fn excess(&self) -> f64 {
        self.worst(self.m).0
    }

    /// The fewest vectors that meet the allowances, or all of them.
    pub fn vectors_needed(&self) -> usize {
        let enough = (1..=self.m).rev().take_while(|&m| self.worst(m).0 <= 1.0);
        enough.last().unwrap_or(self.m)
    }

    /// Of each probe, and of the state.
    pub fn errors(&self) -> (Vec<f64>, f64) {
        let least = |weight: fn(&Weight) -> f64| {
            let peaks = self.contours.iter().map(|it| it.peak(self.m, weight).0);
            peaks.fold(f64::NAN, f64::min)
        };
        let (excess, largest) = (least(|it| it.probes), self.largest_ratios());
        let error = |(probe, &allowed): (usize, &f64)| {
            let shares = self.in_use.iter().zip(&largest);
            let shares = shares.map(|((_, sensitivities), most)| sensitivities[probe] / most);
            match allowed.is_finite() && excess != 0.0 {
                true => excess * shares.fold(0.0, f64::max).min(allowed),
                false => 0.0,
            }
        };
        let errors = self.allowance.probes.iter().enumerate().map(error);
        (errors.collect(), least(|it| it.state))
    }

    /// The excess of the first `m` vectors, and the rate `|p|` at which it is reached.
    fn worst(&self, m: usize) -> (f64, f64) {
        let peaks = self.contours.iter().map(|it| it.peak(m, |it| it.all));
        let least = peaks.min_by(|a, b| a.0.total_cmp(&b.0));
        least.unwrap_or((f64::NAN, 0.0))
    }

    /// The shift nearest to the time scale at which the error could be largest.
    fn choose_shift(&mut self, excess: f64, rate: f64) -> usize {
        if self.m < 2 * PACE {
            return self.nearest_shift(rate);
        }
        let pace = (self.worst(self.m - PACE).0 / excess).ln() / PACE as f64;
        let is_beyond = |vectors: f64| pace * vectors < excess.ln();
        let (main, next) = (self.shifts.main(), self.in_use.len());
        let pencil = main.pencil();
        // A factorization costs about as many solves as a column of its factors has entries.
        let factoring = main.factors().lu().fill() as f64 / pencil.size() as f64;
        let adjoints_can_help = pencil.passive
            && pencil.outputs.len() <= MOST_ADJOINTS
            && rate * self.shape.delay > UNRESOLVED;
        if self.shifts.index_for(rate) >= next as f64 - 0.25 && is_beyond(NEAR.max(factoring)) {
            self.in_use.extend(self.shifts.with_sensitivities(next));
            self.weigh();
        } else if adjoints_can_help
            && !self.has_tried_adjoints
            && self.m >= ADJOINTS_FROM
            && is_beyond(NEAR)
        {
            self.add_adjoints();
            self.weigh();
        }
        self.nearest_shift(rate)
    }

    fn nearest_shift(&self, rate: f64) -> usize {
        (self.shifts.index_for(rate).round() as usize).min(self.in_use.len() - 1)
    }

    /// Their shifts are spread over the points at which the allowances are not met.
    fn add_adjoints(&mut self) {
        let contour = &self.contours[0];
        let excesses = contour.weighted(self.m, |it| it.all).zip(&contour.points);
        let unmet = excesses.filter(|(excess, _)| *excess > HEADROOM);
        let mut indices = Vec::from_iter(unmet.map(|it| self.nearest_shift(it.1.exponent.norm())));
        indices.sort_unstable();
        let operator = |turn: usize| {
            let index = indices.get(indices.len() * (2 * turn + 1) / (2 * ADJOINT_SIZE));
            self.in_use[index.copied().unwrap_or(0)].0
        };
        let others = Vec::from_iter((0..ADJOINT_SIZE).map(operator));
        let adjoint = |output| Adjoint::new(output, operator(ADJOINT_SIZE / 2), &others);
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

    fn weigh(&mut self) {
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
                let state = self.start_norm * point.drive * (1.0 / main.gamma() + rate);
                // Each shift and the adjoints limit what the probes can see of a mode here.
                let by_shifts = self.in_use.iter().zip(&largest);
                let by_shifts = by_shifts.map(|((it, _), most)| most * (1.0 + it.gamma() * rate));
                let by_adjoints = contour.sensitivities.iter().zip(&self.allowance.probes);
                let by_adjoints = by_adjoints.map(|(own, allowed)| own[k] / allowed);
                let seen = by_shifts.chain(by_adjoints.reduce(f64::max));
                let probes = state * seen.fold(f64::INFINITY, f64::min);
                // Without passivity a mode may grow by any factor, so the basis may lack only rounding.
                let lacking = match main.pencil().passive {
                    true => 0.0,
                    false => point.growth / f64::EPSILON,
                };
                let all = max_abs(&[probes, state / self.allowance.state, lacking]);
                Weight { probes, state, all }
            };
            contour.weights = contour.points.iter().enumerate().map(weight).collect();
        }
    }
}

impl Contour {
    /// The residual of the first `m` vectors at each point, times a weight.
    fn weighted(&self, m: usize, weight: impl Fn(&Weight) -> f64) -> impl Iterator<Item = f64> {
        let sizes = self.residual.sizes(m).iter().zip(&self.weights);
        sizes.map(move |(size, own)| (size * weight(own)).abs())
    }

    /// The largest of those, or NaN if there is one, and the rate of its point.
    fn peak(&self, m: usize, weight: impl Fn(&Weight) -> f64) -> (f64, f64) {
        let weighted = self.weighted(m, weight).zip(&self.points);
        let peak = weighted.max_by(|a, b| a.0.total_cmp(&b.0));
        peak.map_or((f64::NAN, 0.0), |(size, at)| (size, at.exponent.norm()))
    }
}

fn exponents(points: &[Point]) -> Vec<Complex> {
    points.iter().map(|it| it.exponent).collect()
}
