//! Integrates the driven form `γ H w' + (I − H) w = ‖Pr‖ e₁ (s − γs')` exactly, mode by mode.
//!
//! On each piece of the signal `s` the right side is a line plus exponentials. So over a time `t`,
//! `w ← exp(−t A_m) w` plus a known response to each of those terms: together a `Transition`.

use super::modes::{ModalForm, Transition};
use super::{Piece, is_before};
use crate::linalg::{Complex, LruCache, dot, phi, vectorized};
use std::convert::Infallible;

/// A grid has one spacing, and a pulse train adds a few more.
const CACHED_TRANSITIONS: usize = 12;
/// Far below any error, and far above the subnormal numbers, on which arithmetic crawls.
const NEGLIGIBLE: f64 = 1e-200;

/// One output, as the real part of `modal · w + direct · s`.
pub(super) struct OutputRow {
    conjugates: Vec<Complex>,
    direct: f64,
}

impl OutputRow {
    pub(super) fn new(modal: &[Complex], direct: f64) -> Self {
        let conjugates = modal.iter().map(Complex::conj).collect();
        Self { conjugates, direct }
    }
}

/// The real and imaginary parts, in turn.
#[inline(always)]
fn parts(numbers: &[Complex]) -> &[f64] {
    bytemuck::cast_slice(numbers)
}

/// A callback that takes a time's index, the rows' readings there, and the modal `w`.
type Record<'a> = &'a mut dyn FnMut(usize, &[f64], &[Complex]);

/// Advances `w`, in modal coordinates, along a signal from rest.
pub(super) struct ModalIntegrator<'a> {
    modal_form: &'a ModalForm,
    gamma: f64,
    source: Vec<Complex>,
    /// The current piece, then those to come.
    pieces: &'a [Piece],
    /// The time into the current piece that was last asked for, and how far short of it `w` is:
    /// a cached transition may miss by a rounding error, and the misses must not add up.
    elapsed: f64,
    shortfall: f64,
    exponents: Vec<Complex>,
    transitions: LruCache<f64, Transition>,
    pub w: Vec<Complex>,
}

impl<'a> ModalIntegrator<'a> {
    pub(super) fn new(modal_form: &'a ModalForm, gamma: f64, pieces: &'a [Piece]) -> Self {
        let mut integrator = Self {
            modal_form,
            gamma,
            source: modal_form.modes.inverted_source(&modal_form.start),
            pieces,
            elapsed: 0.0,
            shortfall: 0.0,
            exponents: Vec::new(),
            transitions: LruCache::new(CACHED_TRANSITIONS),
            w: vec![Complex::ZERO; modal_form.start.len()],
        };
        integrator.enter(pieces, 0.0);
        integrator
    }

    /// The signal `s` at the present time.
    pub(super) fn level(&self) -> f64 {
        self.pieces[0].value(self.elapsed - self.shortfall)
    }

    /// Reads the `rows` at each of the ascending `times`.
    pub(super) fn read(&mut self, rows: &[OutputRow], times: &[f64], record: Record) {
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

    pub(super) fn advance_to(&mut self, time: f64) {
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

    /// Starts the first of the `pieces`. A jump in `s` is an impulse in `s − γs'`.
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

    /// Advances to a `time` inside the current piece.
    fn advance_within(&mut self, time: f64) {
        let piece = &self.pieces[0];
        let target = time - piece.start;
        if target <= self.elapsed && self.elapsed > 0.0 {
            return;
        }
        let wanted = ((target - self.elapsed) + self.shortfall).max(0.0);
        let since = self.elapsed - self.shortfall;
        let modes = &self.modal_form.modes;
        let fresh = || {
            Ok::<_, Infallible>((
                wanted,
                modes.transition(wanted, &self.source, &self.exponents),
            ))
        };
        // A cached transition serves if it misses by no more than the rounding of `time`.
        let fits = |cached: &f64| (cached - wanted).abs() <= 4.0 * f64::EPSILON * time;
        let Ok((length, transition)) = self.transitions.find_or_insert(fits, fresh);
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
