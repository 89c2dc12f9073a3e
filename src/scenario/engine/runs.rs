//! Runs over time, kept when finished and resumed when not.

use super::job::Job;
use crate::analysis::{Operators, Recent, sentence};
use crate::scenario::Phi;
use crate::scenario::number::si;
use crate::scenario::results::{Ending, OrWhyNot};
use crate::system::System;
use crate::transient::{self, FixedRun, Recording, Run, Settings, run_adaptive};
use std::cell::RefCell;
use std::rc::Rc;

/// Work is counted in rough floating-point operations, at about one a nanosecond.
const WORK_PER_PIECE: usize = 2_000_000;
const WORK_PER_RUN: u64 = 5_000_000_000;
/// A run that needs more pieces shows its start first.
const PIECES_BEFORE_A_PICTURE: usize = 30;
/// More steps than this cannot be told apart, even under a zoom.
const STEP_LIMITS: [u64; 2] = [200, 20_000];
/// Residuals are kept for every unknown at every step.
const MOST_RESIDUAL_VALUES: usize = 2_000_000;
/// Every method on two sets of times, and again with residuals.
const KEPT_RUNS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Fixed { settings: Settings, residuals: bool },
    Adaptive { tolerance: f64 },
}

enum Stage {
    Running(Box<FixedRun>),
    Ended(OrWhyNot<Rc<Run>>),
}

type SharedStage = Rc<RefCell<Stage>>;

pub struct Runs {
    system: System,
    operators: Rc<Operators>,
    kept: RefCell<Recent<(Plan, Vec<f64>), SharedStage>>,
}

impl Runs {
    pub fn new(system: &System, operators: Rc<Operators>) -> Self {
        Self {
            system: system.clone(),
            operators,
            kept: RefCell::new(Recent::new(KEPT_RUNS)),
        }
    }

    pub async fn fixed(
        &self,
        job: &Job,
        settings: Settings,
        times: &[f64],
        residuals: bool,
    ) -> OrWhyNot<Rc<Run>> {
        let stage = self.stage(settings, times, residuals);
        loop {
            let outcome = stage.borrow_mut().advance(self.steps_per_piece(&settings));
            match outcome {
                Ok(ended) => return ended,
                Err(fraction) => job.progress(fraction).await,
            }
        }
    }

    /// The start of a run too long for a hand on a slider to wait for; `None` if it has ended.
    pub async fn opening(&self, job: &Job, settings: Settings, times: &[f64]) -> Option<Run> {
        let stage = self.stage(settings, times, false);
        for _ in 0..PIECES_BEFORE_A_PICTURE {
            stage
                .borrow_mut()
                .advance(self.steps_per_piece(&settings))
                .err()?;
            job.pause().await;
        }
        match &*stage.borrow() {
            Stage::Running(run) => Some(run.so_far()),
            Stage::Ended(_) => None,
        }
    }

    fn steps_per_piece(&self, settings: &Settings) -> usize {
        (WORK_PER_PIECE / self.work_per_step(settings)).max(1)
    }

    fn stage(&self, mut settings: Settings, times: &[f64], residuals: bool) -> SharedStage {
        if settings.method.variant().is_none() {
            // These do not matter to a time-stepping rule, and must not keep it out of the cache.
            (settings.gamma, settings.m) = (settings.h, 1);
            (settings.phi, settings.prune) = (Phi::Zero, false);
        }
        let key = (
            Plan::Fixed {
                settings,
                residuals,
            },
            times.to_vec(),
        );
        self.kept.borrow_mut().get_or(key, || {
            Rc::new(RefCell::new(
                match self.begin(&settings, times, residuals) {
                    Ok(run) => Stage::Running(Box::new(run)),
                    Err(reason) => Stage::Ended(Err(reason)),
                },
            ))
        })
    }

    fn begin(&self, settings: &Settings, times: &[f64], residuals: bool) -> OrWhyNot<FixedRun> {
        let operator = settings
            .method
            .variant()
            .map(|_| self.operators.at(settings.gamma));
        let affordable = WORK_PER_RUN / self.work_per_step(settings) as u64;
        let mut most = affordable.clamp(STEP_LIMITS[0], STEP_LIMITS[1]) as usize;
        if residuals {
            most = most.min(MOST_RESIDUAL_VALUES / self.system.size().max(1));
        }
        let recording = Recording {
            max_steps: Some(most),
            steps: true,
            residuals,
        };
        FixedRun::new(
            &self.system,
            settings,
            operator.transpose()?.as_ref(),
            times,
            &recording,
        )
        .map_err(|error| sentence(&error))
    }

    /// A solve and the orthogonalization for each vector, and the decomposition of H_m.
    fn work_per_step(&self, settings: &Settings) -> usize {
        let size = self.system.size();
        let m = settings.m.min(size);
        2000 + (m + 2) * size * (40 + 2 * m) + 20 * m.pow(3)
    }

    pub async fn adaptive(&self, job: &Job, tolerance: f64, times: &[f64]) -> OrWhyNot<Rc<Run>> {
        let key = (Plan::Adaptive { tolerance }, times.to_vec());
        let known = self.kept.borrow_mut().get(&key);
        if let Some(Ok(ended)) = known.map(|stage| stage.borrow_mut().advance(0)) {
            return ended;
        }
        let (system, times) = (self.system.clone(), times.to_vec());
        let run = job.long_call(move |progress| run_adaptive(&system, tolerance, &times, progress));
        let run = run.await.map(Rc::new).map_err(|error| sentence(&error));
        self.kept
            .borrow_mut()
            .insert(key, Rc::new(RefCell::new(Stage::Ended(run.clone()))));
        run
    }
}

impl Stage {
    /// The outcome once there is one, and until then the fraction done.
    fn advance(&mut self, steps: usize) -> Result<OrWhyNot<Rc<Run>>, f64> {
        let ended = match std::mem::replace(self, Self::Ended(Err(String::new()))) {
            Self::Ended(ended) => ended,
            Self::Running(mut run) => match run.advance(steps) {
                Ok(true) => Ok(Rc::new(run.finish())),
                Err(error) => Err(sentence(&error)),
                Ok(false) => {
                    let fraction = run.fraction_done();
                    *self = Self::Running(run);
                    return Err(fraction);
                }
            },
        };
        *self = Self::Ended(ended.clone());
        Ok(ended)
    }
}

pub fn ending_of(run: &Run) -> Ending {
    use transient::Ending::{Cancelled, Diverged, Finished, StepLimit};
    match run.ending {
        Finished => Ending::Finished,
        StepLimit { time } | Cancelled { time } => Ending::Capped(time),
        Diverged { .. } => Ending::Diverged(run.steps.last().map_or(0.0, |step| step.end)),
    }
}

/// What the reader should know about how a run went.
pub fn notes_on(run: &Run) -> Vec<String> {
    let mut notes: Vec<String> = run.notices.iter().map(sentence).collect();
    if let Ending::Capped(time) = ending_of(run) {
        notes.push(format!(
            "At this h the limit of {} steps covers only the first {}.",
            run.steps.len(),
            si(time, "s", 3)
        ));
    }
    notes
}
