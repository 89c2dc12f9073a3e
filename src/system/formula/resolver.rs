//! Cuts a formula at its corners, and turns each interval between them into pieces.

use super::{
    enclosure::enclose,
    exact,
    fit::{self, Fitter},
    rounding,
};
use crate::krylov::{Piece, is_before};
use crate::linalg::max_abs;
use crate::netlist::{Diagnostic, Formula, format_number};
use crate::system::Signal;

/// The pieces of all of a deck's formulas.
const MAX_PIECES: usize = 200_000;
/// The evaluations of formula steps for one deck: a few seconds' worth.
const MAX_WORK: usize = 100_000_000;
/// A larger error of a fit, as a fraction of the formula's swing, gets a notice.
const MIN_REPORTED_ERROR: f64 = 1e-11;
/// A time below this fraction of the span counts as 0.
const NEGLIGIBLE_TIME: f64 = 1e-18;
/// The shortest window, as a fraction of the span. At a cusp such as that of `sqrt`, a line spans it.
const MIN_WINDOW: f64 = 1e-13;
/// A formula that changes by a larger fraction of its size over the shortest window has a pole or
/// an edge.
const MAX_CUSP: f64 = 1e-3;
/// The number of samples that estimate a formula's size.
const SIZE_SAMPLES: usize = 499;
/// Where in a window the formula's rounding error is estimated. The smaller estimate counts, since
/// one at a pole, or at 0 in `sin(x)/x`, would excuse any error of the fit.
const NOISE_SAMPLES: [f64; 2] = [0.19, 0.77];

/// Turns the formulas of one deck into signals, within one budget of work.
#[derive(Default)]
pub(crate) struct Resolver {
    work: usize,
    pieces: usize,
    fitter: Option<Fitter>,
    values: Vec<f64>,
    /// The largest error of a fit at its samples, as a fraction of its formula's swing.
    pub(crate) error: f64,
}

/// The pieces found so far for one formula.
struct Approximation<'f> {
    formula: &'f Formula,
    stop: f64,
    pieces: Vec<Piece>,
    /// The least and the greatest value met so far.
    range: [f64; 2],
    /// The largest absolute error of a piece at its samples.
    error: f64,
}

impl Approximation<'_> {
    fn widen_range(&mut self, value: f64) {
        if value.is_finite() {
            self.range = [self.range[0].min(value), self.range[1].max(value)];
        }
    }

    fn size(&self) -> f64 {
        self.range[0].abs().max(self.range[1].abs())
    }

    /// The line across a shortest window, unless the formula has a pole or no value there.
    fn secant(&mut self, samples: &[f64; fit::SAMPLES], from: f64, length: f64) -> Option<Piece> {
        let departures = samples.map(|value| value - samples[0]);
        let (change, middle) = (departures[fit::SAMPLES - 1], departures[fit::SAMPLES / 2]);
        let largest = max_abs(&departures);
        if !largest.is_finite() {
            return None;
        }
        if largest > MAX_CUSP * self.size() {
            // The neighbours count too: a pole may lie just past a corner or the stop.
            let around = enclose(self.formula, from - length, from + 2.0 * length);
            if !around.is_bounded() {
                return None;
            }
            self.error = self.error.max((middle - 0.5 * change).abs());
            samples.iter().for_each(|&value| self.widen_range(value));
        }
        Some(Piece::line(from, samples[0], change / length))
    }
}

impl Resolver {
    /// The formula's change since time 0, or why it cannot be approximated.
    pub(crate) fn signal(&mut self, formula: &Formula, stop: f64) -> Result<Signal, String> {
        let initial = formula.initial_value();
        let mut approximation = Approximation {
            formula,
            stop,
            pieces: Vec::new(),
            range: [initial; 2],
            error: 0.0,
        };
        let mut corners = vec![0.0];
        self.find_corners(formula, [0.0, stop], stop, &mut corners)?;
        corners.retain(|&corner| is_before(corner, stop));
        corners.push(stop);
        self.count_work(SIZE_SAMPLES * formula.steps().len(), 0.0)?;
        for k in 0..SIZE_SAMPLES {
            approximation.widen_range(formula.evaluate(
                stop * (k as f64 + 0.382) / SIZE_SAMPLES as f64,
                &mut self.values,
            ));
        }
        for pair in corners.windows(2) {
            self.count_work(exact::COST * formula.steps().len(), pair[0])?;
            match exact::piece(formula, pair[0], pair[1], approximation.size()) {
                Some(piece) => self.push_piece(piece, &mut approximation)?,
                None => self.fit(pair[0], pair[1], &mut approximation)?,
            }
        }
        if approximation.range[1] > approximation.range[0] {
            self.error = self
                .error
                .max(approximation.error / (approximation.range[1] - approximation.range[0]));
        }
        approximation
            .pieces
            .iter_mut()
            .for_each(|piece| piece.level -= initial);
        Ok(Signal::new(approximation.pieces))
    }

    fn count_work(&mut self, work: usize, time: f64) -> Result<(), String> {
        self.work += work;
        match self.work <= MAX_WORK && self.pieces <= MAX_PIECES {
            true => Ok(()),
            false => Err(format!(
                "by {} it is past the limit of {MAX_PIECES} pieces or {MAX_WORK} operations; \
                 shorten the run, or write it as a PULSE or PWL",
                format_time(time)
            )),
        }
    }

    fn push_piece(
        &mut self,
        piece: Piece,
        approximation: &mut Approximation,
    ) -> Result<(), String> {
        self.pieces += 1;
        self.count_work(0, piece.start)?;
        approximation.pieces.push(piece);
        Ok(())
    }

    /// Bisects each interval in which the formula may switch, down to the rounding of time.
    fn find_corners(
        &mut self,
        formula: &Formula,
        [start, end]: [f64; 2],
        stop: f64,
        corners: &mut Vec<f64>,
    ) -> Result<(), String> {
        self.count_work(formula.steps().len(), start)?;
        if !enclose(formula, start, end).may_switch {
            return Ok(());
        }
        let middle = start + 0.5 * (end - start);
        if start < middle && middle < end && end > NEGLIGIBLE_TIME * stop {
            self.find_corners(formula, [start, middle], stop, corners)?;
            return self.find_corners(formula, [middle, end], stop, corners);
        }
        if corners.last().is_some_and(|&last| is_before(last, start))
            && end > NEGLIGIBLE_TIME * stop
        {
            corners.push(start);
        }
        Ok(())
    }

    /// Fits `start..end` window by window, and halves a window where the fit fails. The lengths are
    /// powers of two, so that few distinct exponents serve all the windows.
    fn fit(
        &mut self,
        start: f64,
        end: f64,
        approximation: &mut Approximation,
    ) -> Result<(), String> {
        let formula = approximation.formula;
        let longest = (end - start).log2().floor().exp2();
        let (mut time, mut length) = (start, longest);
        while is_before(time, end) {
            let evaluations = fit::SAMPLES + NOISE_SAMPLES.len() * rounding::COST;
            self.count_work(evaluations * formula.steps().len() + fit::COST, time)?;
            // The last window reaches back, so as not to pass the corner.
            let from = time.min(end - length);
            let is_shortest = length <= MIN_WINDOW * approximation.stop;
            let fitter = self.fitter.get_or_insert_with(Fitter::new);
            let samples = fitter
                .times(from, length)
                .map(|time| formula.evaluate(time, &mut self.values));
            let piece = if is_shortest {
                let pole = || {
                    format!(
                        "it has no finite value, or a pole, near {}",
                        format_time(time)
                    )
                };
                Some(
                    approximation
                        .secant(&samples, from, length)
                        .ok_or_else(pole)?,
                )
            } else if enclose(formula, from, from + length).may_hide_a_peak {
                None
            } else {
                let size = samples
                    .iter()
                    .fold(approximation.size(), |size, value| size.max(value.abs()));
                let noise = NOISE_SAMPLES
                    .map(|at| rounding::error_bound(formula, from + at * length, &mut self.values));
                fitter
                    .fit(&samples, from, length, size, noise[0].min(noise[1]))
                    .map(|(piece, error)| {
                        approximation.error = approximation.error.max(error);
                        samples
                            .iter()
                            .for_each(|&value| approximation.widen_range(value));
                        piece
                    })
            };
            match piece {
                Some(piece) => {
                    self.push_piece(piece.restarted(time), approximation)?;
                    (time, length) = (from + length, longest.min(2.0 * length));
                }
                None => length *= 0.5,
            }
        }
        Ok(())
    }
}

/// A notice if the sources' error could matter to a tolerance.
pub(crate) fn error_notice(error: f64) -> Option<Diagnostic> {
    (error > MIN_REPORTED_ERROR).then(|| {
        Diagnostic::notice(format!(
            "rounding leaves a source that depends on time uncertain by about {error:.0e} of its \
             swing, so a tolerance near that may not be met"
        ))
    })
}

fn format_time(time: f64) -> String {
    let rounded = format!("{time:.3e}").parse().unwrap_or(time);
    format!("t = {}s", format_number(rounded))
}
