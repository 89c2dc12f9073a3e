//! Steps of length `h` that also stop at the sources' corners, for any method.

use super::exponential::Exponential;
use super::stepping::{Rule, Stepping};
use super::{Ending, Method, Progress, Run, Settings, StepRecord, Waveforms};
use crate::krylov::Operator;
use crate::linalg::{Work, max_abs};
use crate::netlist::Diagnostic;
use crate::system::{System, is_before};

/// More steps than this would run for hours.
pub const MAX_STEPS: usize = 50_000_000;
/// The dense work of a step grows as the cube of `m`.
pub const MAX_M: usize = 1000;
/// A step this close to a corner, as a share of `h`, is stretched to reach it.
const SLIVER: f64 = 1e-9;
/// Progress is reported about once for this many unknowns stepped.
const WORK_PER_REPORT: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub struct Recording {
    /// Stop after this many steps. With `None`, a run of more than [`MAX_STEPS`] is refused.
    pub max_steps: Option<usize>,
    /// Keep a record of each step.
    pub steps: bool,
    /// Put the residual in each record.
    pub residuals: bool,
}

impl Recording {
    pub const WAVEFORMS: Self = Self {
        max_steps: None,
        steps: false,
        residuals: false,
    };
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
    /// Exactly `h` for a whole step, whatever the rounding of the two ends.
    pub length: f64,
    /// It starts at time 0 or at a corner.
    pub after_corner: bool,
}

#[derive(Clone, Debug, Default)]
pub struct StepOutcome {
    /// For each time asked for, the outputs' readings of the deviation.
    pub readings: Vec<Vec<f64>>,
    /// At the end; empty unless asked for.
    pub residual: Vec<f64>,
    pub spurious: usize,
}

/// A method that carries the deviation from one step to the next.
pub trait Stepper {
    /// `times` lie in `(start, end]`, up to rounding.
    fn step(
        &mut self,
        interval: Interval,
        times: &[f64],
        residual: bool,
    ) -> Result<StepOutcome, Diagnostic>;

    fn deviation(&self) -> &[f64];

    fn notices(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// A run that can be taken a few steps at a time.
pub struct FixedRun {
    system: System,
    stepper: Box<dyn Stepper>,
    recording: Recording,
    h: f64,
    /// The corners still ahead and the end of the run, latest first.
    stops: Vec<f64>,
    last_corner: f64,
    steps_since_corner: usize,
    steps_taken: usize,
    time: f64,
    rows_done: usize,
    run: Run,
}

impl FixedRun {
    /// Runs to the last of the ascending `times`. An `operator` for this system and γ is reused.
    pub fn new(
        system: &System,
        settings: &Settings,
        operator: Option<&Operator>,
        times: &[f64],
        recording: &Recording,
    ) -> Result<Self, Diagnostic> {
        let before = Work::so_far();
        let end = times.last().copied().unwrap_or(0.0);
        check(settings, end, recording)?;
        let stepper: Box<dyn Stepper> = match settings.method.variant() {
            Some(variant) => {
                let reused = operator.filter(|operator| operator.gamma() == settings.gamma);
                let operator = reused
                    .cloned()
                    .map_or_else(|| Operator::new(system, settings.gamma), Ok)?;
                Box::new(Exponential::new(operator, variant, settings))
            }
            None if settings.method == Method::Trapezoidal => {
                Box::new(Stepping::new(system, Rule::Trapezoidal))
            }
            None => Box::new(Stepping::new(system, Rule::BackwardEuler)),
        };
        let corners = system
            .corners()
            .into_iter()
            .filter(|&corner| is_before(corner, end));
        Ok(Self {
            system: system.clone(),
            stepper,
            recording: *recording,
            h: settings.h,
            stops: corners.chain((end > 0.0).then_some(end)).rev().collect(),
            last_corner: 0.0,
            steps_since_corner: 0,
            steps_taken: 0,
            time: 0.0,
            rows_done: times.partition_point(|&time| time <= 0.0),
            run: Run {
                waveforms: Waveforms::at_rest(system, times)?,
                steps: Vec::new(),
                ending: Ending::Finished,
                adaptation: None,
                work: Work::since(before),
                notices: Vec::new(),
            },
        })
    }

    /// Takes up to `steps` more steps. True once the run has ended.
    pub fn advance(&mut self, steps: usize) -> Result<bool, Diagnostic> {
        let before = Work::so_far();
        for _ in 0..steps {
            let Some(interval) = self.next_interval() else {
                break;
            };
            self.take(interval)?;
        }
        self.run.work += Work::since(before);
        Ok(self.stops.is_empty())
    }

    /// The share of the time, or of the allowed steps, that is behind.
    pub fn fraction_done(&self) -> f64 {
        let of_steps = self
            .recording
            .max_steps
            .map_or(0.0, |most| self.steps_taken as f64 / most as f64);
        self.stops
            .first()
            .map_or(1.0, |end| (self.time / end).max(of_steps))
    }

    /// A copy of the run as far as it has come.
    pub fn so_far(&self) -> Run {
        let mut run = self.run.clone();
        run.waveforms.truncate(self.rows_done);
        run
    }

    pub fn finish(mut self) -> Run {
        if !self.stops.is_empty() {
            self.run.ending = Ending::Cancelled { time: self.time };
        }
        self.run.waveforms.truncate(self.rows_done);
        Run {
            notices: self.stepper.notices(),
            ..self.run
        }
    }

    fn end_with(&mut self, ending: Ending) {
        self.run.ending = ending;
        self.stops.clear();
    }

    fn next_interval(&mut self) -> Option<Interval> {
        let (&stop, start) = (self.stops.last()?, self.time);
        if self
            .recording
            .max_steps
            .is_some_and(|most| self.steps_taken >= most)
        {
            self.end_with(Ending::StepLimit { time: start });
            return None;
        }
        let after_corner = self.steps_since_corner == 0;
        self.steps_since_corner += 1;
        let end = self.last_corner + self.steps_since_corner as f64 * self.h;
        if is_before(end + SLIVER * self.h, stop) {
            return Some(Interval {
                start,
                end,
                length: self.h,
                after_corner,
            });
        }
        self.stops.pop();
        (self.last_corner, self.steps_since_corner) = (stop, 0);
        let is_whole = !is_before(stop, end) && !is_before(end, stop);
        Some(Interval {
            start,
            end: stop,
            length: if is_whole { self.h } else { stop - start },
            after_corner,
        })
    }

    fn take(&mut self, interval: Interval) -> Result<(), Diagnostic> {
        let Waveforms { times, columns } = &mut self.run.waveforms;
        let ahead = &times[self.rows_done..];
        let inside = &ahead[..ahead
            .iter()
            .take_while(|&&time| !is_before(interval.end, time))
            .count()];
        let outcome = self
            .stepper
            .step(interval, inside, self.recording.residuals)?;
        (self.time, self.steps_taken) = (interval.end, self.steps_taken + 1);

        let mut overflow = (!max_abs(self.stepper.deviation()).is_finite()).then_some(interval.end);
        for (readings, &time) in outcome.readings.iter().zip(inside) {
            if !max_abs(readings).is_finite() {
                overflow = Some(time);
                break;
            }
            columns
                .iter_mut()
                .zip(readings)
                .for_each(|(column, change)| column[self.rows_done] += change);
            self.rows_done += 1;
        }
        if let Some(time) = overflow {
            self.end_with(Ending::Diverged {
                step: self.steps_taken,
                time,
            });
        } else if self.recording.steps || self.recording.residuals {
            self.run.steps.push(StepRecord {
                end: interval.end,
                energy: self.system.energy(self.stepper.deviation()),
                residual: outcome.residual,
                spurious: outcome.spurious,
            });
        }
        Ok(())
    }
}

fn check(settings: &Settings, end: f64, recording: &Recording) -> Result<(), Diagnostic> {
    let Settings { h, m, .. } = *settings;
    let problem = if !(h.is_normal() && h > 0.0) {
        format!("h must be a positive time, not {h:e}")
    } else if settings.method.variant().is_some() && !(1..=MAX_M).contains(&m) {
        format!("m must lie between 1 and {MAX_M}, not {m}")
    } else if recording.max_steps.is_none() && end / h > MAX_STEPS as f64 {
        format!("steps of {h:e} s up to {end:e} s pass the limit of {MAX_STEPS} steps; lengthen h")
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(problem))
}

pub fn run_fixed(
    system: &System,
    settings: &Settings,
    times: &[f64],
    recording: &Recording,
    progress: Progress,
) -> Result<Run, Diagnostic> {
    let mut run = FixedRun::new(system, settings, None, times, recording)?;
    let steps = (WORK_PER_REPORT / system.size().max(1)).max(1);
    while !run.advance(steps)? && progress(run.fraction_done()) {}
    Ok(run.finish())
}
