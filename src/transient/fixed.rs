//! Steps of length `h` that also stop at the sources' corners, for any method.

use super::exponential::Exponential;
use super::theta_method::ThetaMethod;
use super::{
    Ending, Envelope, Gains, Interval, Progress, Run, Schedule, Settings, StepRecord, Waveforms,
};
use crate::krylov::ShiftInvert;
use crate::linalg::{Work, max_abs};
use crate::netlist::Diagnostic;
use crate::{krylov::is_before, system::System};
use std::sync::Arc;

/// More steps than this would run for hours.
const MAX_STEPS: usize = 50_000_000;
/// The dense work of a step grows as the cube of `m`.
pub const MAX_M: usize = 1000;
/// Progress is reported about once for this many unknowns stepped.
const WORK_PER_REPORT: usize = 10_000;

/// How far a run goes, and what it records beside the waveforms.
#[derive(Clone, Copy, Debug)]
pub struct Recording {
    /// Stop after this many steps. With `None`, a run of more than `MAX_STEPS` is refused.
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

#[derive(Clone, Debug, Default)]
pub(super) struct StepOutcome {
    /// For each time asked for, the outputs' readings of the deviation.
    pub readings: Vec<Vec<f64>>,
    /// `C x' + G x − u` at the step's end; empty unless asked for.
    pub residual: Vec<f64>,
    pub spurious: usize,
    /// Measured only for a run that keeps its steps.
    pub gains: Gains,
    /// The plain method has broken the algebraic equations.
    pub is_broken: bool,
}

/// A step of a run, with the state that the run had reached before it.
#[derive(Clone, Debug, PartialEq)]
pub struct StepStart {
    /// Counted from 1.
    pub number: usize,
    pub interval: Interval,
    pub deviation: Vec<f64>,
    /// `x` itself, for the plain method, which steps that. Its last digits decide how it fails.
    pub whole: Option<Vec<f64>>,
}

/// A method that carries the deviation from one step to the next.
pub(super) trait Stepper {
    /// Takes one step, and reads the outputs at `times`, which lie in `(start, end]` up to rounding.
    fn step(
        &mut self,
        interval: Interval,
        times: &[f64],
        recording: &Recording,
        envelope: Option<&mut Envelope>,
    ) -> Result<StepOutcome, Diagnostic>;

    /// `x − x(0)`.
    fn deviation(&self) -> &[f64];

    /// `x` itself, if that is what the method steps.
    fn whole(&self) -> Option<&[f64]> {
        None
    }

    fn notices(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// A run that can be taken a few steps at a time.
pub struct FixedRun {
    system: System,
    stepper: Box<dyn Stepper>,
    recording: Recording,
    schedule: Schedule,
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
        operator: Option<&ShiftInvert>,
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
                    .map_or_else(|| system.operator(settings.gamma), Ok)?;
                Box::new(Exponential::new(system, operator, variant, settings))
            }
            None => Box::new(ThetaMethod::new(
                system,
                settings.method.rule().expect("it has no variant"),
            )),
        };
        Ok(Self {
            system: system.clone(),
            stepper,
            recording: *recording,
            schedule: Schedule::new(system, settings.h, end),
            steps_taken: 0,
            time: 0.0,
            rows_done: times.partition_point(|&time| time <= 0.0),
            run: Run {
                work: Work::since(before),
                ..Run::at_rest(system, times)?
            },
        })
    }

    /// Makes the run also find its envelope on the bins with these edges, in about `work`
    /// nanoseconds. Call it before the first step.
    pub fn find_envelope(&mut self, edges: Arc<[f64]>, work: f64) {
        self.run.envelope = Some(Envelope::new(&self.system, edges, work));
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
        Ok(self.schedule.is_over())
    }

    /// The fraction of the time, or of the allowed steps, that is behind.
    pub fn fraction_done(&self) -> f64 {
        let of_steps = self
            .recording
            .max_steps
            .map_or(0.0, |most| self.steps_taken as f64 / most as f64);
        self.schedule
            .end()
            .map_or(1.0, |end| (self.time / end).max(of_steps))
    }

    /// A copy of the run as far as it has come.
    pub fn so_far(&self) -> Run {
        let mut run = self.run.clone();
        run.waveforms.truncate(self.rows_done);
        run
    }

    pub fn finish(mut self) -> Run {
        if !self.schedule.is_over() {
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
        self.schedule.abandon();
    }

    fn next_interval(&mut self) -> Option<Interval> {
        let is_spent = self
            .recording
            .max_steps
            .is_some_and(|most| self.steps_taken >= most);
        if is_spent && !self.schedule.is_over() {
            self.end_with(Ending::StepLimit { time: self.time });
        }
        self.schedule.next()
    }

    /// Takes one step, and returns where it began. `None` once the run has ended.
    pub fn step(&mut self) -> Result<Option<StepStart>, Diagnostic> {
        let Some(interval) = self.next_interval() else {
            return Ok(None);
        };
        let start = StepStart {
            number: self.steps_taken + 1,
            interval,
            deviation: self.stepper.deviation().to_vec(),
            whole: self.stepper.whole().map(<[f64]>::to_vec),
        };
        self.take(interval).map(|()| Some(start))
    }

    fn take(&mut self, interval: Interval) -> Result<(), Diagnostic> {
        let Waveforms { times, columns } = &mut self.run.waveforms;
        let ahead = &times[self.rows_done..];
        let inside = &ahead[..ahead
            .iter()
            .take_while(|&&time| !is_before(interval.end, time))
            .count()];
        let outcome = self.stepper.step(
            interval,
            inside,
            &self.recording,
            self.run.envelope.as_mut(),
        )?;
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
                gains: outcome.gains,
                is_broken: outcome.is_broken,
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
