//! The response from rest to `vector · s(t)`, for any signal `s`, from one basis.
//!
//! With `r = γ (C + γG)⁻¹ vector` the equations read `x = (C + γG)⁻¹ C (x − γx') + r s`. Arnoldi
//! from `P r` turns them into `γ H w' + (I − H) w = ‖Pr‖ e₁ (s − γs')` and `x = Z w + r s`, which is
//! integrated exactly across every corner. It needs neither `G⁻¹` nor `G₄⁻¹`.
//!
//! Some vectors may come from other shifts, which makes the space a rational Krylov space. `H` is
//! then still the projection of `S` on it, so its numerical range still lies in that of `S`.

use super::modes::{Decomposed, Transition};
use super::phi_step::Coordinates;
use super::pruning::Pruning;
use super::{Arnoldi, Operator, Variant};
use super::{Piece, is_before};
use crate::linalg::{Complex, Recent, axpy, dot, max_abs, norm, phi, vectorized};
use nalgebra::DMatrix;
use std::convert::Infallible;

/// A grid has one spacing, and a pulse train adds a few more.
const KEPT_TRANSITIONS: usize = 12;
/// Far below any error, and far above the subnormal numbers, on which arithmetic crawls.
const NEGLIGIBLE: f64 = 1e-200;
/// A mode rings if it turns by this many radians while it falls by a factor of e.
const RINGING: f64 = 3.0;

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
            direct: operator.pencil().read(&r),
            scale: max_abs(&r),
            arnoldi: Arnoldi::new(variant, r, operator),
        }
    }

    /// The pruned model on all the vectors so far, for the `operator` that the basis began with.
    /// `None` if they have overflowed.
    pub fn model(&self, operator: &Operator) -> Option<DrivenModel> {
        let (arnoldi, gamma) = (&self.arnoldi, operator.gamma());
        let (m, outputs) = (arnoldi.len(), self.direct.len());
        let mut hessenberg = arnoldi.hessenberg(m);
        let mut readings = DMatrix::from_fn(m, outputs, |j, output| arnoldi.readings()[j][output]);
        let mut is_mixed = false;
        for j in (0..m).filter(|&j| arnoldi.column(j).1 != gamma) {
            let (column, own) = arnoldi.projected_image(operator, j);
            hessenberg.column_mut(j).copy_from_slice(&column);
            readings.row_mut(j).copy_from_slice(&own);
            is_mixed = true;
        }
        // The reduction leaves the first axis, and so the start, where it is.
        let rotation = is_mixed.then(|| reduce_to_hessenberg(&mut hessenberg));
        let pruning = Pruning::new(arnoldi, operator, true);
        let decomposed =
            Decomposed::of_hessenberg(&hessenberg, arnoldi.start_norm(), gamma, pruning)?;
        let (mut rows, mut gains) = (Vec::new(), Vec::new());
        for (output, &direct) in self.direct.iter().enumerate() {
            let mut row = readings.as_slice()[output * m..][..m].to_vec();
            if let Some(rotation) = &rotation {
                let axes = rotation.as_slice().chunks_exact(m);
                row = axes.map(|axis| dot(axis, &row)).collect();
            }
            rows.push(Row::new(&decomposed.split.modal_row(&row), direct));
            gains.push(norm(&row));
        }
        Some(DrivenModel {
            rows,
            gains,
            decomposed,
            gamma,
            hessenberg,
            rotation,
        })
    }
}

/// Replaces `matrix` by `Qᵀ matrix Q`, and returns `Q`.
fn reduce_to_hessenberg(matrix: &mut DMatrix<f64>) -> DMatrix<f64> {
    let (rotation, hessenberg) = matrix.clone().hessenberg().unpack();
    *matrix = hessenberg;
    rotation
}

/// `matrix · x`.
fn times(matrix: &DMatrix<f64>, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    let columns = matrix.as_slice().chunks_exact(product.len().max(1));
    columns
        .zip(x)
        .for_each(|(column, &x)| axpy(x, column, &mut product));
    product
}

/// Reads the real part of `modal · w + direct · s`.
pub(super) struct Row {
    conjugates: Vec<Complex>,
    direct: f64,
}

impl Row {
    fn new(modal: &[Complex], direct: f64) -> Self {
        let conjugates = modal.iter().map(Complex::conj).collect();
        Self { conjugates, direct }
    }
}

/// The real and imaginary parts, in turn.
#[inline(always)]
fn parts(numbers: &[Complex]) -> &[f64] {
    bytemuck::cast_slice(numbers)
}

pub struct DrivenModel {
    pub(super) decomposed: Decomposed,
    pub(super) gamma: f64,
    /// One for each output.
    pub(super) rows: Vec<Row>,
    /// The most that each output reads of a `w` of length 1.
    pub gains: Vec<f64>,
    pub hessenberg: DMatrix<f64>,
    /// From the coordinates of `hessenberg` to those of a basis of several shifts.
    rotation: Option<DMatrix<f64>>,
}

impl DrivenModel {
    /// The fraction of the modes that ring.
    pub fn ringing_fraction(&self) -> f64 {
        let ringing = self.decomposed.modes.rates().filter(rings).count();
        ringing as f64 / self.hessenberg.nrows().max(1) as f64
    }

    /// The fastest rate at which a mode grows, or zero.
    pub fn growth_rate(&self) -> f64 {
        let rates = self.decomposed.modes.all_rates();
        rates.map(|rate| -rate.re).fold(0.0, f64::max)
    }

    /// How many roundings of a Ritz value add up over `duration`, in the worst mode that outlives `spacing`.
    pub fn drift(&self, spacing: f64, duration: f64) -> f64 {
        let rates = self.decomposed.modes.rates();
        let drift = |rate: Complex| {
            let life = duration.min(1.0 / rate.re.abs());
            (1.0 + self.gamma * rate).norm_sqr() * life / self.gamma
                * (-rate.re.max(0.0) * spacing).exp()
        };
        rates.map(drift).fold(1.0, f64::max)
    }

    /// The exponents of the modes that ring or grow, one of each conjugate pair.
    pub fn lasting_exponents(&self) -> impl Iterator<Item = Complex> + '_ {
        let exponents = self.decomposed.modes.all_rates().map(|rate| -rate);
        exponents.filter(|it| it.im >= 0.0 && it.im > -RINGING * it.re)
    }

    /// The C-norm of the state's part `W H w`.
    pub fn state_norm(&self, w: &[f64]) -> f64 {
        norm(&times(&self.hessenberg, w))
    }

    /// `w` in the coordinates of the basis.
    pub fn on_basis(&self, w: &[f64]) -> Vec<f64> {
        (self.rotation.as_ref()).map_or_else(|| w.to_vec(), |rotation| times(rotation, w))
    }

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
        signal: &[Piece],
        (times, end): (&[f64], f64),
        stride: usize,
        mut record: impl FnMut(usize, &[f64]),
    ) -> (Vec<Vec<f64>>, f64) {
        let mut follower = Follower::new(&self.decomposed, self.gamma, signal);
        let mut snapshots = Vec::new();
        follower.read(&self.rows, times, &mut |index, readings, w| {
            record(index, readings);
            if (index + 1).is_multiple_of(stride) {
                snapshots.push(self.decomposed.split.expand(w));
            }
        });
        follower.advance_to(end);
        snapshots.push(self.decomposed.split.expand(&follower.w));
        (snapshots, follower.level())
    }
}

fn rings(rate: &Complex) -> bool {
    rate.im.abs() > RINGING * rate.re.abs()
}

/// Told a time's index, the rows' readings there, and the modal `w`.
type Record<'a> = &'a mut dyn FnMut(usize, &[f64], &[Complex]);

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
    exponents: Vec<Complex>,
    transitions: Recent<f64, Transition>,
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
            exponents: Vec::new(),
            transitions: Recent::new(KEPT_TRANSITIONS),
            w: vec![Complex::ZERO; decomposed.start.len()],
        };
        follower.enter(pieces, 0.0);
        follower
    }

    /// `s`.
    pub fn level(&self) -> f64 {
        self.pieces[0].value(self.elapsed - self.shortfall)
    }

    /// Reads the `rows` at each of the ascending `times`.
    pub fn read(&mut self, rows: &[Row], times: &[f64], record: Record) {
        let mut readings = vec![0.0; rows.len()];
        for (index, &time) in times.iter().enumerate() {
            self.advance_to(time);
            let level = self.level();
            for (reading, row) in readings.iter_mut().zip(rows) {
                *reading = dot(parts(&row.conjugates), parts(&self.w)) + row.direct * level;
            }
            record(index, &readings, &self.w);
        }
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
        let exponents = pieces[0].terms.iter().map(|term| term.exponent);
        if !exponents.clone().eq(self.exponents.iter().copied()) {
            self.exponents = exponents.collect();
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
        let modes = &self.decomposed.modes;
        let fresh = || {
            Ok::<_, Infallible>((
                wanted,
                modes.transition(wanted, &self.source, &self.exponents),
            ))
        };
        // A kept transition serves if it misses by no more than the rounding of `time`.
        let fits = |kept: &f64| (kept - wanted).abs() <= 4.0 * f64::EPSILON * time;
        let Ok((length, transition)) = self.transitions.find_or(fits, fresh);
        (self.elapsed, self.shortfall) = (target, wanted - length);

        let constant = piece.level + piece.slope * (since - self.gamma);
        let (w, slope) = (&mut self.w[..], piece.slope);
        vectorized(
            #[inline(always)]
            move || {
                modes.decay(transition, w);
                let lines = parts(&transition.responses[0])
                    .iter()
                    .zip(parts(&transition.responses[1]));
                for (x, (step, ramp)) in bytemuck::cast_slice_mut::<_, f64>(w).iter_mut().zip(lines)
                {
                    let sum = *x + constant * step + slope * ramp;
                    *x = if sum.abs() < NEGLIGIBLE { 0.0 } else { sum };
                }
            },
        );
        // The equations are real, so the imaginary part of each term can be dropped at the end.
        for (term, response) in piece.terms.iter().zip(&transition.responses[2..]) {
            let weight =
                term.weight * phi(0, term.exponent * since) * (1.0 - self.gamma * term.exponent);
            self.w
                .iter_mut()
                .zip(response)
                .for_each(|(w, response)| *w += weight * response);
        }
    }
}

/// `y = H_m w + ‖v‖ e₁ s`.
pub(super) fn coordinates(
    arnoldi: &Arnoldi,
    unshifted: Vec<f64>,
    level: f64,
    gamma: f64,
) -> Coordinates {
    let mut y = arnoldi.hessenberg_times(&unshifted);
    y.iter_mut()
        .take(1)
        .for_each(|first| *first += arnoldi.start_norm() * level);
    let velocity = y
        .iter()
        .zip(&unshifted)
        .map(|(y, w)| (y - w) / gamma)
        .collect();
    Coordinates {
        y,
        velocity,
        unshifted,
        level,
    }
}
