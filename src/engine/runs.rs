//! Runs over time, kept when finished and resumed when not.

use super::results::{Ending, OrWhyNot};
use super::task_context::TaskContext;
use crate::scenario::Phi;
use crate::system::System;
use crate::transient::{self, FixedRun, Recording, Run, Settings, StepStart, run_adaptive};
use crate::units::si;
use crate::{
    analysis::{Operators, sentence},
    linalg::Recent,
};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;
use std::sync::Arc;

/// Work is counted in rough floating-point operations, at about one a nanosecond.
pub const WORK_PER_PIECE: usize = 2_000_000;
/// A small circuit's steps cost more than their arithmetic.
const MOST_STEPS_PER_PIECE: usize = 50;
const WORK_PER_RUN: u64 = 5_000_000_000;
/// A run that needs more pieces than the first shows its start after the second.
const PIECES_OF_A_LONG_RUN: f64 = 30.0;
const PIECES_BEFORE_A_PICTURE: usize = 20;
/// For the envelope of a run with fixed steps, which each move of a slider repeats.
const WORK_PER_ENVELOPE: f64 = 5e7;
/// More steps than this cannot be told apart, even under a zoom.
const STEP_LIMITS: [u64; 2] = [200, 20_000];
/// Residuals are kept for every unknown at every step.
const MOST_RESIDUAL_VALUES: usize = 2_000_000;
/// The numbers that a walk keeps of its states.
const MOST_WALKED_VALUES: usize = 2_000_000;
/// Every method on three sets of times, and again with residuals.
const KEPT_RUNS: usize = 21;

#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Fixed { settings: Settings, residuals: bool },
    Adaptive { tolerance: f64 },
}

enum Stage {
    Running(Box<FixedRun>),
    Ended(OrWhyNot<Rc<Run>>),
}

/// A run taken again, for the states that its steps start from.
struct Walk {
    run: FixedRun,
    /// The latest.
    starts: VecDeque<StepStart>,
}

/// With the times of the rows, and the edges of the envelope's bins if there is one.
type Key = (Plan, Vec<f64>, Option<Arc<[f64]>>);
type SharedWalk = Rc<RefCell<Walk>>;
type SharedStage = Rc<RefCell<Stage>>;

pub struct Runs {
    system: System,
    pub operators: Rc<Operators>,
    pub most_steps: Cell<u64>,
    walks: RefCell<Recent<Settings, OrWhyNot<SharedWalk>>>,
    kept: RefCell<Recent<Key, SharedStage>>,
}

impl Runs {
    pub fn new(system: &System, operators: Rc<Operators>) -> Self {
        Self {
            system: system.clone(),
            operators,
            most_steps: Cell::new(STEP_LIMITS[1]),
            walks: RefCell::new(Recent::new(2)),
            kept: RefCell::new(Recent::new(KEPT_RUNS)),
        }
    }

    /// Has the next [`Self::fixed`] run of these settings and times find its envelope.
    pub fn scan(&self, settings: Settings, times: &[f64], edges: &Arc<[f64]>) {
        self.stage(settings, times, false, Some(edges));
    }

    pub async fn fixed(
        &self,
        context: &TaskContext,
        settings: Settings,
        times: &[f64],
        residuals: bool,
    ) -> OrWhyNot<Rc<Run>> {
        let stage = self.stage(settings, times, residuals, None);
        loop {
            let outcome = stage.borrow_mut().advance(self.steps_per_piece(&settings));
            match outcome {
                Ok(ended) => return ended,
                Err(fraction) => context.progress(fraction).await,
            }
        }
    }

    /// The start of a run too long for a hand on a slider to wait for; `None` of any other.
    pub async fn opening(
        &self,
        context: &TaskContext,
        settings: Settings,
        times: &[f64],
    ) -> Option<Run> {
        let signals = self.system.inputs.iter().map(|it| it.signal.pieces().len());
        let steps = self.system.span.stop / settings.h + signals.sum::<usize>() as f64;
        let pieces = steps / self.steps_per_piece(&settings) as f64;
        (pieces > PIECES_OF_A_LONG_RUN).then_some(())?;
        let stage = self.stage(settings, times, false, None);
        for _ in 0..PIECES_BEFORE_A_PICTURE {
            stage
                .borrow_mut()
                .advance(self.steps_per_piece(&settings))
                .err()?;
            context.pause().await;
        }
        match &*stage.borrow() {
            Stage::Running(run) => Some(run.so_far()),
            Stage::Ended(_) => None,
        }
    }

    /// The start of the step with this number, or of the last if the run has fewer.
    pub async fn start_of(
        &self,
        context: &TaskContext,
        settings: Settings,
        number: usize,
    ) -> OrWhyNot<StepStart> {
        let begin = || {
            let run = self.begin(&settings, &[self.system.span.stop], Recording::WAVEFORMS)?;
            Ok(Walk {
                run,
                starts: VecDeque::new(),
            })
        };
        let walk = self
            .walks
            .borrow_mut()
            .get_or(settings, || begin().map(|it| Rc::new(RefCell::new(it))))?;
        let is_forgotten = walk
            .borrow()
            .starts
            .front()
            .is_some_and(|it| it.number > number);
        if is_forgotten {
            walk.replace(begin()?);
        }
        loop {
            for _ in 0..self.steps_per_piece(&settings) {
                let Walk { run, starts } = &mut *walk.borrow_mut();
                if let Some(start) = starts
                    .front()
                    .and_then(|first| starts.get(number - first.number))
                {
                    return Ok(start.clone());
                }
                match run.step().map_err(|error| sentence(&error))? {
                    Some(start) => starts.push_back(start),
                    None => {
                        return starts
                            .back()
                            .cloned()
                            .ok_or_else(|| "The run has no steps.".into());
                    }
                }
                if starts.len() * self.system.size() > MOST_WALKED_VALUES {
                    starts.pop_front();
                }
            }
            context.pause().await;
        }
    }

    /// The most steps that a run takes on the page.
    pub fn step_limit(&self, settings: &Settings) -> usize {
        let affordable = WORK_PER_RUN / self.work_per_step(settings) as u64;
        affordable.clamp(STEP_LIMITS[0], self.most_steps.get()) as usize
    }

    fn steps_per_piece(&self, settings: &Settings) -> usize {
        (WORK_PER_PIECE / self.work_per_step(settings)).clamp(1, MOST_STEPS_PER_PIECE)
    }

    /// With no `edges`, a run that has an envelope serves too.
    fn stage(
        &self,
        mut settings: Settings,
        times: &[f64],
        residuals: bool,
        edges: Option<&Arc<[f64]>>,
    ) -> SharedStage {
        if settings.method.variant().is_none() {
            // These do not matter to a time-stepping rule, and must not keep it out of the cache.
            (settings.gamma, settings.m) = (settings.h, 1);
            (settings.phi, settings.prune) = (Phi::Zero, false);
        }
        let plan = Plan::Fixed {
            settings,
            residuals,
        };
        let recording = Recording {
            max_steps: None,
            steps: true,
            residuals,
        };
        let fits = |key: &Key| {
            key.0 == plan && key.1 == times && (edges.is_none() || key.2.as_ref() == edges)
        };
        let fresh = || {
            let stage = match self.begin(&settings, times, recording) {
                Ok(mut run) => {
                    if let Some(edges) = edges {
                        run.find_envelope(Arc::clone(edges), WORK_PER_ENVELOPE);
                    }
                    Stage::Running(Box::new(run))
                }
                Err(reason) => Stage::Ended(Err(reason)),
            };
            let key = (plan, times.to_vec(), edges.cloned());
            Ok::<_, Infallible>((key, Rc::new(RefCell::new(stage))))
        };
        let mut kept = self.kept.borrow_mut();
        let Ok((_, stage)) = kept.find_or(fits, fresh);
        Rc::clone(stage)
    }

    /// It sets the recording's limit on steps.
    fn begin(
        &self,
        settings: &Settings,
        times: &[f64],
        mut recording: Recording,
    ) -> OrWhyNot<FixedRun> {
        let operator = settings
            .method
            .variant()
            .map(|_| self.operators.at(settings.gamma));
        let mut most = self.step_limit(settings);
        if recording.residuals {
            most = most.min(MOST_RESIDUAL_VALUES / self.system.size().max(1));
        }
        recording.max_steps = Some(most);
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
    pub fn work_per_step(&self, settings: &Settings) -> usize {
        let size = self.system.size();
        let m = settings
            .method
            .variant()
            .map_or(1, |_| settings.m.min(size));
        2000 + (m + 2) * size * (40 + 2 * m) + 20 * m.pow(3)
    }

    pub async fn adaptive(
        &self,
        context: &TaskContext,
        tolerance: f64,
        times: &[f64],
    ) -> OrWhyNot<Rc<Run>> {
        let key = (Plan::Adaptive { tolerance }, times.to_vec(), None);
        let known = self.kept.borrow_mut().get(&key);
        if let Some(Ok(ended)) = known.map(|stage| stage.borrow_mut().advance(0)) {
            return ended;
        }
        let (system, times) = (self.system.clone(), times.to_vec());
        let run =
            context.long_call(move |progress| run_adaptive(&system, tolerance, &times, progress));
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
pub fn notes_on(system: &System, run: &Run) -> Vec<String> {
    let mut notes: Vec<String> = run.notices.iter().map(sentence).collect();
    if let Ending::Capped(time) = ending_of(run) {
        let limit = format!(
            "limit of {} steps covers only the first {}",
            run.steps.len(),
            si(time, "s", 3)
        );
        notes.push(match has_too_many_corners(system, run, system.span.stop) {
            true => format!(
                "The {limit}. No h reaches the stop time, since each corner of the sources ends a \
                 fixed step."
            ),
            false => format!("At this h the {limit}."),
        });
    }
    notes
}

/// Whether the limit that ended this run would end it before `time` at any h.
pub fn has_too_many_corners(system: &System, run: &Run, time: f64) -> bool {
    system.corners().partition_point(|&corner| corner < time) >= run.steps.len()
}

/// Whether enough of it lies after the `.tran` card's start time to draw or to compare.
pub fn has_rows(run: &Run) -> bool {
    run.waveforms.times.len() > 1
}
