//! Transient runs, cached when finished and resumed when not.

use super::results::{Ending, OrWhyNot};
use super::task_context::TaskContext;
use crate::scenario::Phi;
use crate::system::System;
use crate::transient::{self, FixedRun, Recording, Run, Settings, StepStart, run_adaptive};
use crate::units::si;
use crate::{
    analysis::{Operators, sentence},
    linalg::LruCache,
};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;
use std::sync::Arc;

/// Work is counted in rough floating-point operations, at about one a nanosecond.
pub(super) const WORK_PER_PIECE: usize = 2_000_000;
/// A small circuit's steps cost more than their arithmetic.
const MAX_STEPS_PER_PIECE: usize = 50;
const WORK_PER_RUN: u64 = 5_000_000_000;
/// A run of more pieces than this is long, and shows its start before it has finished.
const PIECES_OF_A_LONG_RUN: f64 = 30.0;
/// A long run shows its start after this many pieces.
const PIECES_BEFORE_A_PICTURE: usize = 20;
/// The budget for the envelope of a run with fixed steps, which each move of a slider repeats.
const WORK_PER_ENVELOPE: f64 = 5e7;
/// The range of the limit on a run's steps. More than the second cannot be told apart, even under a
/// zoom.
const STEP_LIMITS: [u64; 2] = [200, 20_000];
/// Residuals are kept for every unknown at every step.
const MAX_RESIDUAL_VALUES: usize = 2_000_000;
/// The limit on the numbers in the states that a [`Replay`] holds.
const MAX_REPLAYED_VALUES: usize = 2_000_000;
/// Room for every method on three sets of times, and again with residuals.
const CACHED_RUNS: usize = 21;

#[derive(Clone, Copy, PartialEq)]
enum RunKind {
    Fixed { settings: Settings, residuals: bool },
    Adaptive { tolerance: f64 },
}

enum RunState {
    Running(Box<FixedRun>),
    Ended(OrWhyNot<Rc<Run>>),
}

/// A run taken again, for the states that its steps start from.
struct Replay {
    run: FixedRun,
    /// The starts of the latest steps.
    starts: VecDeque<StepStart>,
}

/// The kind of run, the times of its rows, and the edges of its envelope's bins if it has one.
type Key = (RunKind, Vec<f64>, Option<Arc<[f64]>>);
type SharedReplay = Rc<RefCell<Replay>>;
type SharedState = Rc<RefCell<RunState>>;

pub(super) struct Runs {
    system: System,
    pub(super) operators: Rc<Operators>,
    pub(super) max_steps: Cell<u64>,
    replays: RefCell<LruCache<Settings, OrWhyNot<SharedReplay>>>,
    cache: RefCell<LruCache<Key, SharedState>>,
}

impl Runs {
    pub(super) fn new(system: &System, operators: Rc<Operators>) -> Self {
        Self {
            system: system.clone(),
            operators,
            max_steps: Cell::new(STEP_LIMITS[1]),
            replays: RefCell::new(LruCache::new(2)),
            cache: RefCell::new(LruCache::new(CACHED_RUNS)),
        }
    }

    /// Makes the next [`Self::fixed`] run of these settings and times find its envelope in these
    /// bins.
    pub(super) fn request_envelope(&self, settings: Settings, times: &[f64], edges: &Arc<[f64]>) {
        self.state(settings, times, false, Some(edges));
    }

    /// The run with fixed steps, from the cache or computed in pieces.
    pub(super) async fn fixed(
        &self,
        context: &TaskContext,
        settings: Settings,
        times: &[f64],
        residuals: bool,
    ) -> OrWhyNot<Rc<Run>> {
        let state = self.state(settings, times, residuals, None);
        loop {
            let outcome = state.borrow_mut().advance(self.steps_per_piece(&settings));
            match outcome {
                Ok(ended) => return ended,
                Err(fraction) => context.progress(fraction).await,
            }
        }
    }

    /// The first part of a run that is too long to wait for while a slider moves. `None` for a
    /// short or finished run.
    pub(super) async fn partial_run(
        &self,
        context: &TaskContext,
        settings: Settings,
        times: &[f64],
    ) -> Option<Run> {
        let signals = self.system.inputs.iter().map(|it| it.signal.pieces().len());
        let steps = self.system.span.stop / settings.h + signals.sum::<usize>() as f64;
        let pieces = steps / self.steps_per_piece(&settings) as f64;
        (pieces > PIECES_OF_A_LONG_RUN).then_some(())?;
        let state = self.state(settings, times, false, None);
        for _ in 0..PIECES_BEFORE_A_PICTURE {
            state
                .borrow_mut()
                .advance(self.steps_per_piece(&settings))
                .err()?;
            context.pause().await;
        }
        match &*state.borrow() {
            RunState::Running(run) => Some(run.so_far()),
            RunState::Ended(_) => None,
        }
    }

    /// The start of the step with this number, or of the last if the run has fewer.
    pub(super) async fn start_of(
        &self,
        context: &TaskContext,
        settings: Settings,
        number: usize,
    ) -> OrWhyNot<StepStart> {
        let begin = || {
            let run = self.begin(&settings, &[self.system.span.stop], Recording::WAVEFORMS)?;
            Ok(Replay {
                run,
                starts: VecDeque::new(),
            })
        };
        let replay = self
            .replays
            .borrow_mut()
            .get_or_insert(settings, || begin().map(|it| Rc::new(RefCell::new(it))))?;
        let is_discarded = replay
            .borrow()
            .starts
            .front()
            .is_some_and(|it| it.number > number);
        if is_discarded {
            replay.replace(begin()?);
        }
        loop {
            for _ in 0..self.steps_per_piece(&settings) {
                let Replay { run, starts } = &mut *replay.borrow_mut();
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
                if starts.len() * self.system.size() > MAX_REPLAYED_VALUES {
                    starts.pop_front();
                }
            }
            context.pause().await;
        }
    }

    /// The most steps that a run takes on the page.
    pub(super) fn step_limit(&self, settings: &Settings) -> usize {
        let affordable = WORK_PER_RUN / self.work_per_step(settings) as u64;
        affordable.clamp(STEP_LIMITS[0], self.max_steps.get()) as usize
    }

    fn steps_per_piece(&self, settings: &Settings) -> usize {
        (WORK_PER_PIECE / self.work_per_step(settings)).clamp(1, MAX_STEPS_PER_PIECE)
    }

    /// The cached state of a run, or a new one. With no `edges`, a run that has an envelope serves
    /// too.
    fn state(
        &self,
        mut settings: Settings,
        times: &[f64],
        residuals: bool,
        edges: Option<&Arc<[f64]>>,
    ) -> SharedState {
        if settings.method.variant().is_none() {
            // These do not matter to a time-stepping rule, and must not keep it out of the cache.
            (settings.gamma, settings.m) = (settings.h, 1);
            (settings.phi, settings.prune) = (Phi::Zero, false);
        }
        let kind = RunKind::Fixed {
            settings,
            residuals,
        };
        let recording = Recording {
            max_steps: None,
            steps: true,
            residuals,
        };
        let fits = |key: &Key| {
            key.0 == kind && key.1 == times && (edges.is_none() || key.2.as_ref() == edges)
        };
        let fresh = || {
            let state = match self.begin(&settings, times, recording) {
                Ok(mut run) => {
                    if let Some(edges) = edges {
                        run.find_envelope(Arc::clone(edges), WORK_PER_ENVELOPE);
                    }
                    RunState::Running(Box::new(run))
                }
                Err(reason) => RunState::Ended(Err(reason)),
            };
            let key = (kind, times.to_vec(), edges.cloned());
            Ok::<_, Infallible>((key, Rc::new(RefCell::new(state))))
        };
        let mut cache = self.cache.borrow_mut();
        let Ok((_, state)) = cache.find_or_insert(fits, fresh);
        Rc::clone(state)
    }

    /// Starts a run, with the page's limit on steps in place of the `recording`'s.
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
        let mut limit = self.step_limit(settings);
        if recording.residuals {
            limit = limit.min(MAX_RESIDUAL_VALUES / self.system.size().max(1));
        }
        recording.max_steps = Some(limit);
        FixedRun::new(
            &self.system,
            settings,
            operator.transpose()?.as_ref(),
            times,
            &recording,
        )
        .map_err(|error| sentence(&error))
    }

    /// The cost of a step: a solve and the orthogonalization for each vector, and the decomposition
    /// of H_m.
    pub(super) fn work_per_step(&self, settings: &Settings) -> usize {
        let size = self.system.size();
        let m = settings
            .method
            .variant()
            .map_or(1, |_| settings.m.min(size));
        2000 + (m + 2) * size * (40 + 2 * m) + 20 * m.pow(3)
    }

    pub(super) async fn adaptive(
        &self,
        context: &TaskContext,
        tolerance: f64,
        times: &[f64],
    ) -> OrWhyNot<Rc<Run>> {
        let key = (RunKind::Adaptive { tolerance }, times.to_vec(), None);
        let known = self.cache.borrow_mut().get(&key);
        if let Some(Ok(ended)) = known.map(|state| state.borrow_mut().advance(0)) {
            return ended;
        }
        let (system, times) = (self.system.clone(), times.to_vec());
        let run = context
            .blocking_call(move |progress| run_adaptive(&system, tolerance, &times, progress));
        let run = run.await.map(Rc::new).map_err(|error| sentence(&error));
        self.cache
            .borrow_mut()
            .insert(key, Rc::new(RefCell::new(RunState::Ended(run.clone()))));
        run
    }
}

impl RunState {
    /// Takes up to `steps` steps. Returns the run's outcome once it has one, and until then the
    /// fraction done.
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

pub(super) fn ending_of(run: &Run) -> Ending {
    use transient::Ending::{Cancelled, Diverged, Finished, StepLimit};
    match run.ending {
        Finished => Ending::Finished,
        StepLimit { time } | Cancelled { time } => Ending::Capped(time),
        Diverged { .. } => Ending::Diverged(run.steps.last().map_or(0.0, |step| step.end)),
    }
}

/// What the reader should know about how a run went.
pub(super) fn notes_on(system: &System, run: &Run) -> Vec<String> {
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
pub(super) fn has_too_many_corners(system: &System, run: &Run, time: f64) -> bool {
    system.corners().partition_point(|&corner| corner < time) >= run.steps.len()
}

/// Whether enough of the run lies after the `.tran` card's start time to draw or to compare.
pub(super) fn has_rows(run: &Run) -> bool {
    run.waveforms.times.len() > 1
}
