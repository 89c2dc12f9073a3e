//! The response from rest to `vector · s(t)`, for any signal `s`, from one basis.
//!
//! With `r = γ (C + γG)⁻¹ vector` the equations read `x = (C + γG)⁻¹ C (x − γx') + r s`. Arnoldi
//! from `P r` turns them into `γ H w' + (I − H) w = ‖Pr‖ e₁ (s − γs')` and `x = Z w + r s`, which is
//! integrated exactly across every corner. It needs neither `G⁻¹` nor `G₄⁻¹`.

use super::modes::{Decomposed, Transition};
use super::pruning::Pruning;
use super::{Arnoldi, Operator, Variant};
use crate::linalg::{Complex, dot, max_abs, phi};
use crate::system::{Piece, Signal, is_before};

/// A grid has one spacing, and a pulse train adds a few more.
const KEPT_TRANSITIONS: usize = 12;
/// Far below any error, and far above the subnormal numbers, on which arithmetic crawls.
const NEGLIGIBLE: f64 = 1e-200;

#[derive(Clone, Debug)]
pub struct DrivenBasis {
    pub arnoldi: Arnoldi,
    /// The outputs' readings of `r`.
    pub(super) direct: Vec<f64>,
    /// The largest entry of `r`: the scale of rounding errors, for a signal of size 1.
    pub scale: f64,
}

impl DrivenBasis {
    pub fn new(operator: &Operator, variant: Variant, vector: &[f64]) -> Self {
        let r = operator.solve(&vec![0.0; vector.len()], Some(vector));
        Self {
            direct: operator.system().read(&r),
            scale: max_abs(&r),
            arnoldi: Arnoldi::new(variant, r, operator),
        }
    }

    /// The pruned model on all the vectors so far; `None` if they have overflowed.
    pub fn model(&self, operator: &Operator) -> Option<DrivenModel> {
        let (arnoldi, gamma) = (&self.arnoldi, operator.gamma());
        let passive = operator.system().passive;
        let pruning = Pruning {
            variant: arnoldi.variant(),
            passive,
            switched_on: true,
        };
        let decomposed = Decomposed::new(arnoldi, arnoldi.len(), gamma, pruning)?;
        let row = |output: usize| {
            let row: Vec<f64> = arnoldi
                .readings()
                .iter()
                .map(|column| column[output])
                .collect();
            let modal = decomposed.split.modal_row(&row);
            modal
                .iter()
                .flat_map(|z| [z.re, -z.im])
                .chain([self.direct[output]])
                .collect()
        };
        Some(DrivenModel {
            rows: (0..self.direct.len()).map(row).collect(),
            decomposed,
            gamma,
        })
    }
}

pub struct DrivenModel {
    decomposed: Decomposed,
    gamma: f64,
    /// For each output, what to dot with the real and imaginary parts of `w`, then `s`.
    rows: Vec<Vec<f64>>,
}

impl DrivenModel {
    /// Rounding errors are magnified by its square.
    pub fn largest_ritz(&self) -> f64 {
        self.decomposed.largest_ritz()
    }

    /// The largest γ at which rounding keeps every mode that outlives `spacing` within `tolerance`
    /// over `duration`. An error ε in a Ritz value moves a fast rate `a` by `ε γ a²`, and a mode
    /// that rings for a million periods adds that up. Slow modes pay `ε/γ`, which sets a floor.
    pub fn largest_safe_gamma(&self, spacing: f64, duration: f64, tolerance: f64) -> f64 {
        let lasting = self
            .decomposed
            .modes
            .rates()
            .filter(|rate| rate.re * spacing < -tolerance.ln());
        let allowed = tolerance / f64::EPSILON;
        let limit = |rate: Complex| {
            let life = duration.min(1.0 / rate.re.abs());
            (allowed / (rate.norm_sqr() * life)).max(1.0 / rate.norm())
        };
        lasting
            .map(limit)
            .fold(f64::INFINITY, f64::min)
            .max(duration / allowed)
    }

    /// Calls `record(index, readings)` for each of the ascending `times`, which lie after the
    /// signal's start. Returns `w` at every `stride`th of them and at `end`, and `s` at `end`. At a
    /// corner, all are the values just before it.
    pub fn respond(
        &self,
        signal: &Signal,
        (times, end): (&[f64], f64),
        stride: usize,
        mut record: impl FnMut(usize, &[f64]),
    ) -> (Vec<Vec<f64>>, f64) {
        let mut follower = Follower::new(&self.decomposed, self.gamma, signal.pieces());
        let mut flat = vec![0.0; 2 * follower.w.len() + 1];
        let mut readings = vec![0.0; self.rows.len()];
        let mut snapshots = Vec::new();
        for (index, &time) in times.iter().enumerate() {
            follower.advance_to(time);
            let (pairs, level) = flat.as_chunks_mut::<2>();
            pairs
                .iter_mut()
                .zip(&follower.w)
                .for_each(|(pair, w)| *pair = [w.re, w.im]);
            level[0] = follower.level();
            readings
                .iter_mut()
                .zip(&self.rows)
                .for_each(|(reading, row)| *reading = dot(row, &flat));
            record(index, &readings);
            if (index + 1).is_multiple_of(stride) {
                snapshots.push(self.decomposed.split.expand(&follower.w));
            }
        }
        follower.advance_to(end);
        snapshots.push(self.decomposed.split.expand(&follower.w));
        (snapshots, follower.level())
    }
}

/// Carries the modal `w` along a signal.
pub(super) struct Follower<'a> {
    decomposed: &'a Decomposed,
    gamma: f64,
    source: Vec<Complex>,
    /// The current piece, then those to come.
    pieces: &'a [Piece],
    /// The time into the current piece that was last asked for, and how far short of it `w` is:
    /// a kept transition may miss by a rounding error, and the misses must not add up.
    elapsed: f64,
    shortfall: f64,
    rates: Vec<Complex>,
    transitions: Vec<(f64, Transition)>,
    pub w: Vec<Complex>,
}

impl<'a> Follower<'a> {
    pub fn new(decomposed: &'a Decomposed, gamma: f64, pieces: &'a [Piece]) -> Self {
        let mut follower = Self {
            decomposed,
            gamma,
            source: decomposed.modes.inverted_source(&decomposed.start),
            pieces,
            elapsed: 0.0,
            shortfall: 0.0,
            rates: Vec::new(),
            transitions: Vec::new(),
            w: vec![Complex::ZERO; decomposed.start.len()],
        };
        follower.enter(pieces, 0.0);
        follower
    }

    /// `s`.
    pub fn level(&self) -> f64 {
        self.pieces[0].value(self.elapsed - self.shortfall)
    }

    pub fn advance_to(&mut self, time: f64) {
        while let Some(next) = self
            .pieces
            .get(1)
            .filter(|next| is_before(next.start, time))
        {
            self.advance_within(next.start);
            self.enter(&self.pieces[1..], self.level());
        }
        self.advance_within(self.pieces.get(1).map_or(time, |next| time.min(next.start)));
    }

    /// A jump in `s` is an impulse in `s − γs'`.
    fn enter(&mut self, pieces: &'a [Piece], level_before: f64) {
        (self.pieces, self.elapsed, self.shortfall) = (pieces, 0.0, 0.0);
        let impulse = -self.gamma * (self.level() - level_before);
        self.w
            .iter_mut()
            .zip(&self.source)
            .for_each(|(w, source)| *w += impulse * source);
        let rates = pieces[0].terms.iter().map(|term| term.rate);
        if !rates.clone().eq(self.rates.iter().copied()) {
            self.rates = rates.collect();
            self.transitions.clear();
        }
    }

    fn advance_within(&mut self, time: f64) {
        let piece = &self.pieces[0];
        let target = time - piece.start;
        if target <= self.elapsed && self.elapsed > 0.0 {
            return;
        }
        let wanted = ((target - self.elapsed) + self.shortfall).max(0.0);
        let since = self.elapsed - self.shortfall;
        self.bring_to_front(wanted, time);
        let (length, transition) = &self.transitions[0];
        (self.elapsed, self.shortfall) = (target, wanted - length);

        self.decomposed.modes.decay(transition, &mut self.w);
        let constant = piece.level + piece.slope * (since - self.gamma);
        let lines = transition.responses[0].iter().zip(&transition.responses[1]);
        for (w, (step, ramp)) in self.w.iter_mut().zip(lines) {
            let sum = *w + constant * step + piece.slope * ramp;
            let flushed = |x: f64| if x.abs() < NEGLIGIBLE { 0.0 } else { x };
            *w = Complex::new(flushed(sum.re), flushed(sum.im));
        }
        // The equations are real, so the imaginary part of each term can be dropped at the end.
        for (term, response) in piece.terms.iter().zip(&transition.responses[2..]) {
            let weight = term.weight * phi(0, term.rate * since) * (1.0 - self.gamma * term.rate);
            self.w
                .iter_mut()
                .zip(response)
                .for_each(|(w, response)| *w += weight * response);
        }
    }

    /// Puts a transition of this length, up to the rounding of `time`, first.
    fn bring_to_front(&mut self, length: f64, time: f64) {
        let slack = 4.0 * f64::EPSILON * time;
        match self
            .transitions
            .iter()
            .position(|(kept, _)| (kept - length).abs() <= slack)
        {
            Some(index) => self.transitions[..=index].rotate_right(1),
            None => {
                let transition =
                    self.decomposed
                        .modes
                        .transition(length, &self.source, &self.rates);
                self.transitions.truncate(KEPT_TRANSITIONS - 1);
                self.transitions.insert(0, (length, transition));
            }
        }
    }
}
