//! An adaptive run's outputs between its rows, from the reduced models that it accepted.

use super::Waveforms;
use crate::krylov::{DrivenModel, OutputModel, Piece, is_before};
use crate::linalg::Complex;
use crate::system::{Signal, System};
use std::fmt;

/// At most this many outputs are stored, evenly chosen.
const MAX_OUTPUTS: usize = 32;
/// The pieces of signal that one step keeps, and the size of all steps: some 40 MB each.
const MAX_PIECES: usize = 700_000;
const MAX_SIZE: usize = 2_500_000;
/// A piece takes about as much memory as this many complex numbers.
const PIECE_SIZE: usize = 3;

/// The steps from time 0 on, for as long as they fit in memory.
#[derive(Default)]
pub struct DenseOutput {
    steps: Vec<DenseStep>,
    size: usize,
    is_full: bool,
}

/// One step: the readings at its start, plus a response to each signal.
pub(super) struct DenseStep {
    pub start: f64,
    pub end: f64,
    /// `end` is before the step's true end, since a model or some pieces are missing.
    is_truncated: bool,
    stride: usize,
    pieces_each: usize,
    start_readings: Vec<f64>,
    responses: Vec<(OutputModel, Vec<Piece>)>,
}

/// The dense output holds every output whose index is a multiple of this, given their number.
pub(super) fn output_stride(outputs: usize) -> usize {
    outputs.div_ceil(MAX_OUTPUTS).max(1)
}

/// The values at time 0 of the outputs that the dense output holds.
pub(super) fn initial_outputs(system: &System) -> Vec<f64> {
    let all = system.read(&system.start).into_iter();
    all.step_by(output_stride(system.outputs.len())).collect()
}

impl DenseOutput {
    pub(super) fn push(&mut self, step: DenseStep) {
        if !self.is_full {
            let pieces = step.signals().map(<[Piece]>::len).sum::<usize>();
            self.size += step.work() + PIECE_SIZE * pieces;
            self.is_full = step.is_truncated || self.size > MAX_SIZE;
            self.steps.push(step);
        }
    }

    pub(super) fn steps(&self) -> &[DenseStep] {
        &self.steps
    }

    /// The stored outputs, at those of the ascending `times` that are not past [`Self::end`].
    pub fn waveforms(&self, system: &System, times: &[f64]) -> Waveforms {
        let times = &times[..times.partition_point(|&time| !is_before(self.end(), time))];
        let initial = initial_outputs(system);
        let mut columns = Vec::from_iter(initial.iter().map(|&value| vec![value; times.len()]));
        let (mut row, mut readings) = (times.partition_point(|&time| time <= 0.0), initial);
        for step in &self.steps {
            let mut read = None;
            while let Some(&time) = times.get(row).filter(|&&time| !is_before(step.end, time)) {
                read.get_or_insert_with(|| step.evaluator())(time, &mut readings);
                for (column, reading) in columns.iter_mut().zip(&readings) {
                    column[row] += reading;
                }
                row += 1;
            }
        }
        Waveforms {
            times: times.to_vec(),
            columns,
        }
    }

    /// The time up to which the outputs are known.
    pub fn end(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.end)
    }
}

impl fmt::Debug for DenseOutput {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "DenseOutput up to {:e}", self.end())
    }
}

impl DenseStep {
    /// `start_readings` are the outputs' readings of the deviation at the start.
    pub(super) fn new([start, end]: [f64; 2], start_readings: &[f64], responses: usize) -> Self {
        let stride = output_stride(start_readings.len());
        Self {
            start,
            end,
            is_truncated: false,
            stride,
            pieces_each: (MAX_PIECES / responses.max(1)).max(1),
            start_readings: start_readings.iter().step_by(stride).copied().collect(),
            responses: Vec::new(),
        }
    }

    /// Adds one response. With no `model` the numbers have overflowed, and nothing is known.
    pub(super) fn add(&mut self, model: Option<DrivenModel>, signal: &Signal) {
        let pieces = signal.pieces();
        let (kept, dropped) = pieces.split_at(pieces.len().min(self.pieces_each));
        let known_until = match model {
            Some(_) => dropped.first().map(|piece| piece.start),
            None => Some(self.start),
        };
        if let Some(time) = known_until {
            (self.end, self.is_truncated) = (self.end.min(time), true);
        }
        let output_model = model.map(|model| OutputModel::new(model, self.stride));
        self.responses
            .extend(output_model.map(|it| (it, kept.to_vec())));
    }

    /// Roughly the complex products in one reading.
    pub(super) fn work(&self) -> usize {
        self.responses.iter().map(|it| it.0.size()).sum()
    }

    pub(super) fn signals(&self) -> impl Iterator<Item = &[Piece]> {
        self.responses.iter().map(|it| &it.1[..])
    }

    /// The decay rates of the models' modes.
    pub(super) fn rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.responses.iter().flat_map(|it| it.0.rates())
    }

    /// A function that writes the outputs' readings of the deviation, at ascending times in the step.
    pub(super) fn evaluator(&self) -> impl FnMut(f64, &mut [f64]) + '_ {
        let responses = self.responses.iter();
        let mut evaluators =
            Vec::from_iter(responses.map(|(model, signal)| model.evaluator(signal)));
        move |time, readings| {
            readings.copy_from_slice(&self.start_readings);
            evaluators.iter_mut().for_each(|add| add(time, readings));
        }
    }
}
