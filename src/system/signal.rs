//! A source's change since time 0, as pieces on which it is a line plus exponentials.

use crate::krylov::{Piece, Term, is_before};
use crate::linalg::Complex;
use crate::netlist::{Exp, Pulse, Sine, Waveform};
use std::f64::consts::TAU;

/// A function of time that is zero before its first piece, and may jump wherever a piece starts.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal(Vec<Piece>);

impl Signal {
    /// Pieces in order of their starts, at least one. Of several that start together the last counts.
    pub fn new(pieces: impl IntoIterator<Item = Piece>) -> Self {
        let mut merged: Vec<Piece> = Vec::new();
        for piece in pieces {
            if merged
                .last()
                .is_some_and(|last| !is_before(last.start, piece.start))
            {
                merged.pop();
            }
            let is_flat = |piece: &Piece| piece.slope == 0.0 && piece.terms.is_empty();
            let continues =
                |last: &Piece| is_flat(last) && is_flat(&piece) && last.level == piece.level;
            if !merged.last().is_some_and(continues) {
                merged.push(piece);
            }
        }
        Self(merged)
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    /// The piece that holds just after `time`.
    pub fn piece_after(&self, time: f64) -> &Piece {
        &self.0[self
            .0
            .partition_point(|piece| !is_before(time, piece.start))
            .saturating_sub(1)]
    }

    /// The value just after `time`.
    pub fn value(&self, time: f64) -> f64 {
        let piece = self.piece_after(time);
        piece.value((time - piece.start).max(0.0))
    }

    pub fn is_piecewise_linear(&self) -> bool {
        self.0.iter().all(|piece| piece.terms.is_empty())
    }

    /// Roughly the largest modulus up to `end`.
    pub fn peak(&self, end: f64) -> f64 {
        let size = |piece: &Piece| {
            piece.level.abs()
                + piece
                    .terms
                    .iter()
                    .map(|term| term.weight.norm())
                    .sum::<f64>()
        };
        self.0
            .iter()
            .map(size)
            .fold(self.value(end).abs(), f64::max)
    }

    /// The start of the first piece that is not zero.
    pub fn onset(&self) -> Option<f64> {
        self.0
            .iter()
            .find(|piece| !piece.is_zero())
            .map(|piece| piece.start)
    }

    /// The change of the signal over `start..end`, counted from just after `start`.
    pub fn change_over(&self, start: f64, end: f64) -> Self {
        let first = self
            .0
            .partition_point(|piece| !is_before(start, piece.start));
        let later = self.0[first..]
            .iter()
            .take_while(|piece| is_before(piece.start, end))
            .cloned();
        let offset = self.value(start);
        let pieces = [self.piece_after(start).restarted(start)]
            .into_iter()
            .chain(later);
        Self::new(pieces.map(|piece| Piece {
            level: piece.level - offset,
            ..piece
        }))
    }

    /// The change of a waveform, other than a formula, since just before time 0.
    pub(super) fn of(waveform: &Waveform, stop: f64) -> Self {
        let initial = initial_value(waveform);
        let (past, future): (Vec<_>, Vec<_>) = pieces(waveform, stop)
            .into_iter()
            .partition(|piece| piece.start < 0.0);
        let first = past
            .last()
            .map_or(Piece::line(0.0, initial, 0.0), |piece| piece.restarted(0.0));
        let pieces = [first].into_iter().chain(future);
        Self::new(pieces.map(|piece| Piece {
            level: piece.level - initial,
            ..piece
        }))
    }
}

/// A waveform's value just before time 0.
pub(super) fn initial_value(waveform: &Waveform) -> f64 {
    let resting = match waveform {
        Waveform::Dc(level) => return *level,
        Waveform::Formula(formula) => return formula.initial_value(),
        Waveform::Pulse(pulse) if pulse.delay >= 0.0 => return pulse.initial,
        Waveform::Pulse(Pulse { initial, .. }) | Waveform::Exp(Exp { initial, .. }) => *initial,
        Waveform::Pwl(points) => points.first().map_or(0.0, |point| point.1),
        Waveform::Sine(sine) => sine.offset + sine.amplitude * sine.phase.sin(),
    };
    let past = pieces(waveform, 0.0)
        .into_iter()
        .rfind(|piece| piece.start < 0.0);
    past.map_or(resting, |piece| piece.value(-piece.start))
}

/// The indices of the pulses that `0..stop` needs; at least one.
pub(super) fn pulse_numbers(pulse: &Pulse, stop: f64) -> std::ops::RangeInclusive<u64> {
    let Some(period) = pulse.period else {
        return 0..=0;
    };
    let last = pulse
        .count
        .map_or(u64::MAX, |count| count.saturating_sub(1));
    let at = |time: f64| (((time - pulse.delay) / period) as u64).min(last);
    at(0.0).saturating_sub(1)..=at(stop)
}

fn pieces(waveform: &Waveform, stop: f64) -> Vec<Piece> {
    match waveform {
        Waveform::Dc(_) | Waveform::Formula(_) => Vec::new(),
        Waveform::Pwl(points) => polyline(points),
        Waveform::Pulse(pulse) if pulse.count == Some(0) => Vec::new(),
        Waveform::Pulse(pulse) => pulse_numbers(pulse, stop)
            .flat_map(|k| one_pulse(pulse, k))
            .collect(),
        Waveform::Sine(sine) => vec![sine_piece(sine)],
        Waveform::Exp(exp) => exp_pieces(exp),
    }
}

fn polyline(points: &[(f64, f64)]) -> Vec<Piece> {
    let segment = |(k, &(time, value)): (usize, &(f64, f64))| {
        let next = points.get(k + 1).filter(|next| is_before(time, next.0));
        Piece::line(
            time,
            value,
            next.map_or(0.0, |next| (next.1 - value) / (next.0 - time)),
        )
    };
    points
        .iter()
        .enumerate()
        .filter(|(_, point)| point.0.is_finite())
        .map(segment)
        .collect()
}

fn one_pulse(pulse: &Pulse, number: u64) -> Vec<Piece> {
    let start_of = |number: f64| pulse.delay + number * pulse.period.unwrap_or(0.0);
    let (start, top) = (start_of(number as f64), pulse.rise + pulse.width);
    let mut pieces = polyline(&[
        (start, pulse.initial),
        (start + pulse.rise, pulse.pulsed),
        (start + top, pulse.pulsed),
        (start + (top + pulse.fall), pulse.initial),
    ]);
    // The end of its period cuts a pulse off, the last of a counted train too, as in ngspice.
    if pulse.period.is_some() {
        let end = start_of(number as f64 + 1.0);
        pieces.retain(|piece| piece.start < end);
        if pulse.count == Some(number.saturating_add(1)) {
            pieces.push(Piece::line(end, pulse.initial, 0.0));
        }
    }
    pieces
}

fn sine_piece(sine: &Sine) -> Piece {
    let term = Term {
        exponent: Complex::new(-sine.damping, TAU * sine.frequency),
        weight: sine.amplitude * Complex::new(sine.phase.sin(), -sine.phase.cos()),
    };
    Piece {
        start: sine.delay,
        level: sine.offset,
        slope: 0.0,
        terms: vec![term],
    }
}

fn exp_pieces(exp: &Exp) -> Vec<Piece> {
    let height = exp.pulsed - exp.initial;
    let decay = |tau: f64, weight: f64| Term {
        exponent: (-1.0 / tau).into(),
        weight: weight.into(),
    };
    let terms = vec![decay(exp.rise_tau, -height)];
    let rise = Piece {
        start: exp.rise_delay,
        level: exp.pulsed,
        slope: 0.0,
        terms,
    };
    if !exp.fall_delay.is_finite() {
        return vec![rise];
    }
    let mut fall = Piece {
        level: exp.initial,
        ..rise.restarted(exp.fall_delay)
    };
    fall.terms.push(decay(exp.fall_tau, height));
    vec![rise, fall]
}
