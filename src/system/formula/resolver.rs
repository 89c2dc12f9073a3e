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
const MOST_PIECES: usize = 200_000;
/// The steps of formulas that are evaluated: a few seconds' worth.
const MOST_WORK: usize = 100_000_000;
/// A larger miss, as a fraction of the swing, gets a notice.
const NOTICED_ERROR: f64 = 1e-11;
/// Times this small a fraction of the span are 0.
const NO_TIME: f64 = 1e-18;
/// The shortest window, as a fraction of the span. At a cusp such as that of `sqrt`, a line spans it.
const SHORTEST_WINDOW: f64 = 1e-13;
/// A formula that changes by a larger fraction of its size over that window has a pole or an edge.
const LARGEST_CUSP: f64 = 1e-3;
/// Enough to tell a formula's size roughly.
const SIZE_SAMPLES: usize = 499;
/// Where in a window the formula's rounding is taken. The least counts, since at a pole or at a
/// quotient such as `sin(x)/x` it would excuse any miss.
const NOISE_SAMPLES: [f64; 2] = [0.19, 0.77];

/// Resolves the formulas of one deck, within one budget.
#[derive(Default)]
pub struct Resolver {
    work: usize,
    pieces: usize,
    fitter: Option<Fitter>,
    values: Vec<f64>,
    /// The largest miss of a fit at its samples, as a fraction of its formula's swing.
    pub error: f64,
}

/// One formula on its way to pieces.
struct Course<'f> {
    formula: &'f Formula,
    stop: f64,
    pieces: Vec<Piece>,
    /// The least and the greatest value met so far.
    range: [f64; 2],
    miss: f64,
}

impl Course<'_> {
    fn meet(&mut self, value: f64) {
        if value.is_finite() {
            self.range = [self.range[0].min(value), self.range[1].max(value)];
        }
    }

    fn size(&self) -> f64 {
        self.range[0].abs().max(self.range[1].abs())
    }

    /// The line across a shortest window, unless the formula has a pole or no value there.
    fn bridge(&mut self, samples: &[f64; fit::SAMPLES], from: f64, length: f64) -> Option<Piece> {
        let departures = samples.map(|value| value - samples[0]);
        let (change, middle) = (departures[fit::SAMPLES - 1], departures[fit::SAMPLES / 2]);
        let largest = max_abs(&departures);
        if !largest.is_finite() {
            return None;
        }
        if largest > LARGEST_CUSP * self.size() {
            // The neighbours count too: a pole may lie just past a corner or the stop.
            let around = enclose(self.formula, from - length, from + 2.0 * length);
            if !around.is_bounded() {
                return None;
            }
            self.miss = self.miss.max((middle - 0.5 * change).abs());
            samples.iter().for_each(|&value| self.meet(value));
        }
        Some(Piece::line(from, samples[0], change / length))
    }
}

impl Resolver {
    /// The formula's change since time 0, or why it cannot be followed.
    pub fn signal(&mut self, formula: &Formula, stop: f64) -> Result<Signal, String> {
        let initial = formula.initial_value();
        let mut course = Course {
            formula,
            stop,
            pieces: Vec::new(),
            range: [initial; 2],
            miss: 0.0,
        };
        let mut corners = vec![0.0];
        self.find_corners(formula, [0.0, stop], stop, &mut corners)?;
        corners.retain(|&corner| is_before(corner, stop));
        corners.push(stop);
        self.spend(SIZE_SAMPLES * formula.steps().len(), 0.0)?;
        for k in 0..SIZE_SAMPLES {
            course.meet(formula.evaluate(
                stop * (k as f64 + 0.382) / SIZE_SAMPLES as f64,
                &mut self.values,
            ));
        }
        for pair in corners.windows(2) {
            self.spend(exact::COST * formula.steps().len(), pair[0])?;
            match exact::piece(formula, pair[0], pair[1], course.size()) {
                Some(piece) => self.keep(piece, &mut course)?,
                None => self.fit(pair[0], pair[1], &mut course)?,
            }
        }
        if course.range[1] > course.range[0] {
            self.error = self
                .error
                .max(course.miss / (course.range[1] - course.range[0]));
        }
        course
            .pieces
            .iter_mut()
            .for_each(|piece| piece.level -= initial);
        Ok(Signal::new(course.pieces))
    }

    fn spend(&mut self, work: usize, time: f64) -> Result<(), String> {
        self.work += work;
        match self.work <= MOST_WORK && self.pieces <= MOST_PIECES {
            true => Ok(()),
            false => Err(format!(
                "by {} it is past the limit of {MOST_PIECES} pieces or {MOST_WORK} operations; \
                 shorten the run, or write it as a PULSE or PWL",
                moment(time)
            )),
        }
    }

    fn keep(&mut self, piece: Piece, course: &mut Course) -> Result<(), String> {
        self.pieces += 1;
        self.spend(0, piece.start)?;
        course.pieces.push(piece);
        Ok(())
    }

    /// Halves a stretch in which the formula may switch, down to the rounding of time.
    fn find_corners(
        &mut self,
        formula: &Formula,
        [start, end]: [f64; 2],
        stop: f64,
        corners: &mut Vec<f64>,
    ) -> Result<(), String> {
        self.spend(formula.steps().len(), start)?;
        if !enclose(formula, start, end).may_switch {
            return Ok(());
        }
        let middle = start + 0.5 * (end - start);
        if start < middle && middle < end && end > NO_TIME * stop {
            self.find_corners(formula, [start, middle], stop, corners)?;
            return self.find_corners(formula, [middle, end], stop, corners);
        }
        if corners.last().is_some_and(|&last| is_before(last, start)) && end > NO_TIME * stop {
            corners.push(start);
        }
        Ok(())
    }

    /// Windows have lengths that are powers of two, so that few exponents serve them all.
    fn fit(&mut self, start: f64, end: f64, course: &mut Course) -> Result<(), String> {
        let formula = course.formula;
        let longest = (end - start).log2().floor().exp2();
        let (mut time, mut length) = (start, longest);
        while is_before(time, end) {
            let evaluations = fit::SAMPLES + NOISE_SAMPLES.len() * rounding::COST;
            self.spend(evaluations * formula.steps().len() + fit::COST, time)?;
            // The last window reaches back, so as not to pass the corner.
            let from = time.min(end - length);
            let is_shortest = length <= SHORTEST_WINDOW * course.stop;
            let fitter = self.fitter.get_or_insert_with(Fitter::new);
            let samples = fitter
                .times(from, length)
                .map(|time| formula.evaluate(time, &mut self.values));
            let piece = if is_shortest {
                let pole = || format!("it has no finite value, or a pole, near {}", moment(time));
                Some(course.bridge(&samples, from, length).ok_or_else(pole)?)
            } else if enclose(formula, from, from + length).may_hide_a_peak {
                None
            } else {
                let size = samples
                    .iter()
                    .fold(course.size(), |size, value| size.max(value.abs()));
                let noise = NOISE_SAMPLES
                    .map(|at| rounding::at(formula, from + at * length, &mut self.values));
                fitter
                    .fit(&samples, from, length, size, noise[0].min(noise[1]))
                    .map(|(piece, miss)| {
                        course.miss = course.miss.max(miss);
                        samples.iter().for_each(|&value| course.meet(value));
                        piece
                    })
            };
            match piece {
                Some(piece) => {
                    self.keep(piece.restarted(time), course)?;
                    (time, length) = (from + length, longest.min(2.0 * length));
                }
                None => length *= 0.5,
            }
        }
        Ok(())
    }
}

/// A notice if the sources' error could matter to a tolerance.
pub fn doubt(error: f64) -> Option<Diagnostic> {
    (error > NOTICED_ERROR).then(|| {
        Diagnostic::notice(format!(
            "rounding leaves a source that depends on time uncertain by about {error:.0e} of its \
             swing, so a tolerance near that may not be met"
        ))
    })
}

fn moment(time: f64) -> String {
    let rounded = format!("{time:.3e}").parse().unwrap_or(time);
    format!("t = {}s", format_number(rounded))
}
