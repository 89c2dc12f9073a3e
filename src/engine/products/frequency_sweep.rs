//! Which frequencies the exact response needs, and what those that it has leave unknown.
//!
//! Each solve also gives the response's slope, and frequencies are added where neighbouring values
//! and slopes disagree. A circuit of up to [`CHEAP_STATES`] also gets frequencies around each
//! narrow mode. In a larger one that can ring, a pole and a zero that nearly cancel can lie unseen
//! between two frequencies, and a note says so. The reduced model is drawn at the same frequencies,
//! so a narrow peak that only the model has may be cut short.

use super::parameter_grid::{coarse_to_fine, log_grid};
use crate::analysis::Phasors;
use crate::analysis::frequency_interval::{CLOSEST_APPROACH, Interval, LOSSLESS_WIDTH, Sample};
use crate::engine::job::Job;
use crate::engine::workspace::{CHEAP_STATES, ProbedCircuit};
use crate::linalg::Complex;
use crate::netlist::{Diagnostic, ElementKind};
use crate::units::si;
use std::f64::consts::TAU;

/// The points of the first grid, for a circuit of the usual size and for a large one.
const POINTS: [usize; 2] = [200, 33];
/// Refinement may solve for this many unknowns in all, or add half as many points as the grid has.
const REFINED_UNKNOWNS: usize = 70_000;
const MAX_ADDED: usize = 1000;
/// Each pass has a tolerance on `ln |H|` and a share of the added points. It splits the intervals
/// that miss the tolerance until that share is spent. The first only unwraps the phase, and the
/// last reaches 0.02 dB.
const PASSES: [(f64, f64); 3] = [(f64::MAX, 0.9), (NOTICEABLE_GAIN, 1.0), (0.002, 1.0)];
/// An unresolved change of `ln |H|` above this, about half a decibel, gets a note.
const NOTICEABLE_GAIN: f64 = 0.06;
/// A resonance gets points at these multiples of its half width from its peak.
const AROUND_PEAK: [f64; 9] = [-30.0, -8.0, -2.5, -1.0, 0.0, 1.0, 2.5, 8.0, 30.0];

type Solved<'a> = (f64, &'a Phasors);

/// The frequencies to solve at: a grid, the known resonances, and then those that the results ask for.
pub(super) struct FrequencySweep {
    planned: std::vec::IntoIter<f64>,
    /// How many were planned, and how many more there may be.
    counts: [usize; 2],
    pass: usize,
    /// The interval that this pass has reached.
    place: usize,
    /// The circuit may ring, and its modes are not known.
    has_unknown_modes: bool,
}

impl FrequencySweep {
    pub(super) fn new(job: &Job, probed: &ProbedCircuit, band: [f64; 2]) -> Self {
        let grid = log_grid(band, POINTS[usize::from(job.workspace.is_large())]);
        let mut hertz = Vec::from_iter(coarse_to_fine(grid.len()).into_iter().map(|k| grid[k]));
        let is_cheap = probed.system.projector.rank() <= CHEAP_STATES;
        let rates = is_cheap.then(|| probed.study().rates().ok()).flatten();
        let gap = grid[1] / grid[0] - 1.0;
        let narrow = (rates.into_iter().flatten()).filter(|it| it.re.abs() < 2.0 * gap * it.im);
        let around = narrow.flat_map(|&rate| around_peak(rate));
        hertz.extend(around.filter(|it| (band[0]..band[1]).contains(it)));
        let added =
            (REFINED_UNKNOWNS / probed.system.size().max(1)).clamp(grid.len() / 2, MAX_ADDED);
        let cannot_ring = |kind: &ElementKind| {
            use ElementKind::*;
            matches!(
                kind,
                Resistor { .. } | Capacitor { .. } | VoltageSource(_) | CurrentSource(_)
            )
        };
        let elements = &probed.circuit.elements;
        Self {
            counts: [hertz.len(), added],
            planned: hertz.into_iter(),
            pass: 0,
            place: 0,
            has_unknown_modes: rates.is_none() && !elements.iter().all(|it| cannot_ring(&it.kind)),
        }
    }

    /// The next frequency that is not yet `known`, and its place among those.
    pub(super) fn next(
        &mut self,
        known: &[(f64, Result<Phasors, Diagnostic>)],
    ) -> Option<(usize, f64)> {
        let if_new = |hertz: f64| {
            let place = known.binary_search_by(|it| it.0.total_cmp(&hertz)).err()?;
            Some((place, hertz))
        };
        if let Some(planned) = self.planned.find_map(if_new) {
            return Some(planned);
        }
        loop {
            let (tolerance, share) = *PASSES.get(self.pass)?;
            let limit = self.counts[0] + (share * self.counts[1] as f64) as usize;
            let ends = known.get(self.place..self.place + 2);
            let Some(ends) = ends.filter(|_| known.len() < limit) else {
                (self.pass, self.place) = (self.pass + 1, 0);
                continue;
            };
            if let [(low, Ok(a)), (high, Ok(b))] = ends {
                let intervals = (0..a.values.len()).map(|k| interval(&[(*low, a), (*high, b)], k));
                let mut open = intervals.filter(|it| it.unresolved_gain() > tolerance);
                if let Some(found) = open.find_map(|it| if_new(it.split()?)) {
                    return Some(found);
                }
            }
            self.place += 1;
        }
    }

    /// Notes on what the finished curves do not show.
    pub(super) fn notes(&self, solved: &[Solved], outputs: usize) -> Vec<String> {
        let of_ends = |ends| (0..outputs).map(move |k| interval(ends, k));
        let intervals = Vec::from_iter(solved.windows(2).flat_map(of_ends));
        let span = |is_chosen: fn(&&Interval) -> bool| {
            let mut chosen = intervals.iter().filter(is_chosen);
            let first = chosen.next()?;
            let ends = [first.0.hertz, chosen.next_back().unwrap_or(first).1.hertz];
            Some(match ends.map(|it| si(it, "Hz", 3)) {
                [low, high] if low == high => format!("Near {low}"),
                [low, high] => format!("Between {low} and {high}"),
            })
        };
        let mut notes = Vec::new();
        if let Some(span) = span(|it| it.unresolved_gain() > NOTICEABLE_GAIN) {
            let phase = match intervals
                .iter()
                .any(|it| it.unresolved_gain().is_infinite())
            {
                true => ", and the phase starts again within ±180° after each gap",
                false => "",
            };
            notes.push(format!(
                "{span} the frequencies are too few: peaks and notches may be cut short{phase}. Zoom in for more."
            ));
        } else if self.has_unknown_modes {
            notes.push("A weak, narrow resonance could lie unseen between the frequencies.".into());
        }
        if intervals.iter().any(|it| it.lossless_order().is_some()) {
            notes.push("Peaks and notches without loss go further than they are drawn.".into());
        }
        notes
    }
}

/// Frequencies in hertz across the resonance of the mode with this decay rate.
fn around_peak(rate: Complex) -> impl Iterator<Item = f64> {
    let is_lossless = rate.re.abs() < LOSSLESS_WIDTH * rate.im;
    let width = match is_lossless {
        true => CLOSEST_APPROACH * rate.im,
        false => rate.re.abs(),
    };
    let around = AROUND_PEAK.into_iter();
    let around = around.filter(move |&k| k != 0.0 || !is_lossless);
    around.map(move |k| (rate.im + k * width) / TAU)
}

fn interval(ends: &[Solved], output: usize) -> Interval {
    let sample = |(hertz, phasors): Solved| Sample {
        hertz,
        value: phasors.values[output],
        slope: phasors.slopes[output],
    };
    Interval(sample(ends[0]), sample(ends[1]))
}

/// The unwrapped phases in degrees, frequency by frequency. Where a phase cannot be unwrapped it is
/// NaN, and the next starts within ±180°.
pub(super) fn phases(solved: &[Solved], outputs: usize) -> Vec<f64> {
    let mut phases: Vec<f64> = Vec::new();
    for (row, (_, phasors)) in solved.iter().enumerate() {
        for (k, value) in phasors.values.iter().enumerate() {
            let wrapped = value.arg().to_degrees();
            let step = (row.checked_sub(1)).map(|before| {
                let phase_change = interval(&solved[before..], k).phase_change();
                (phases[before * outputs + k], phase_change)
            });
            phases.push(match step {
                _ if !phasors.slopes[k].is_finite() => f64::NAN,
                Some((_, None)) => f64::NAN,
                Some((before, Some(phase_change))) if !before.is_nan() => {
                    wrapped
                        + 360.0 * ((before + phase_change.to_degrees() - wrapped) / 360.0).round()
                }
                _ => wrapped,
            });
        }
    }
    phases
}
