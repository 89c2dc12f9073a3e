//! Whether a run is stable: by a theorem, or as observed in a run a hundred times as long.
//! `wording` puts the finding into a sentence.
//!
//! For a method that is proved stable, the error of the longer run is projected from the slowest
//! decay. A run that held up is still "at risk" if it had spurious Ritz values, if it magnified the
//! null space by [`NULL_GROWTH_THRESHOLD`], or if a free transient grows. An error within the reference's
//! own estimated rounding is not counted against the method. With no reference, an adaptive run
//! stands in to detect a gross error.

mod wording;

use super::{default_step::default_step, waveforms};
use crate::analysis::growth::{
    GROWTH_TOLERANCE, GrowthPhase, free_growth, is_proved_stable, step_showing_growth,
};
use crate::engine::cache::{Samples, SamplingOptions};
use crate::engine::job::Job;
use crate::engine::results::{Content, Ending, OrWhyNot, Verdict};
use crate::engine::runs::{ending_of, has_rows};
use crate::engine::workspace::{PROLONGATION, ProbedCircuit};
use crate::scenario::Method;
use crate::transient::{
    self, NULL_GROWTH_THRESHOLD, Run, Settings, error_scales, errors_by_row, reference::Crossings,
    waveform_error,
};
use crate::{krylov::Ritz, linalg::max_abs};
use std::rc::Rc;

/// Errors are fractions of the swing. Up to this one a run is accurate, and from it on an error shows.
const VISIBLE_ERROR: f64 = 0.02;
/// A run whose error adds up to this in the longer run is inaccurate too.
const MAX_DRIFT: f64 = 0.2;
/// A wave that is merely out of phase is off by about one swing. A run that is off by ten has run
/// away.
const RUNAWAY_ERROR: f64 = 10.0;
/// With no reference, a run has run away once its steps have magnified the transient this much.
const RUNAWAY_GAIN: f64 = 1e6;
/// While the true waveforms stay below this, an overflow is the method's fault.
const SAFE_MAGNITUDE: f64 = 1e100;
/// The tolerance of the adaptive run that stands in for a missing reference.
const STAND_IN_TOLERANCE: f64 = 1e-4;
/// The longer run is compared with the reference at no fewer times than this.
const LATER_TIMES: f64 = 400.0;
/// The steps for which a free transient is followed, and the budget of work for them.
const FREE_STEPS: (usize, usize) = (200, 20_000_000);
/// A rate whose real part is this small beside the fastest's modulus is on the imaginary axis.
const RATE_ROUNDING: f64 = 1e-12;

enum Finding {
    AtRest,
    /// The circuit has a mode that grows at this rate. The method may fail as well.
    CircuitGrows(f64, Option<Failure>),
    /// No step can add energy. `later` is what the error may add up to in the longer run.
    Proved {
        later: f64,
    },
    /// Nothing grew in this many steps, at whose end the error was `later`.
    Observed {
        steps: usize,
        later: f64,
    },
    /// The longer run is under way.
    Observing,
    /// Nothing grew in this many steps, but the run was too short or had no reference.
    Unproved {
        steps: usize,
    },
    /// The run holds up, but something in it can grow.
    AtRisk(Risk),
    Unstable(Failure),
}

enum Risk {
    /// The number of steps with a spurious Ritz value, and of all steps.
    SpuriousSteps(usize, usize),
    /// The factor by which an error in the null space grew.
    NullMagnified(f64),
    /// The mean gain of a step on a free transient.
    FreeGrowth(f64),
}

struct Failure {
    cause: Cause,
    /// The step by which growth in the null space had broken the algebraic equations.
    null_breaks: Option<usize>,
    /// The step, and the time, at which the failure was seen.
    shows: Option<(usize, f64)>,
    /// The failure was seen in the probes, and not only in the algebraic equations.
    is_visible: bool,
    overflows: Option<usize>,
}

enum Cause {
    /// An error in the null space grows, with this typical gain in a step.
    Null(f64),
    /// The transient grows, with this typical gain in a step.
    Transient(f64),
    /// This one step failed, and had this Ritz value outside the disk.
    Ritz(usize, Option<Ritz>),
    Unknown,
}

/// A run with its errors against the reference, less the reference's rounding.
struct ComparedRun {
    run: Rc<Run>,
    times: Vec<f64>,
    /// The error at each time, as a fraction of the swing. Empty with no reference.
    errors: Vec<f64>,
    /// There is a reference, and it stays below [`SAFE_MAGNITUDE`].
    has_safe_reference: bool,
}

impl ComparedRun {
    fn new(probed: &ProbedCircuit, run: Rc<Run>, samples: &Samples, least_scales: &[f64]) -> Self {
        let mut scales = error_scales(&samples.columns);
        scales
            .iter_mut()
            .zip(least_scales)
            .for_each(|(scale, least)| *scale = scale.max(*least));
        let errors = match waveforms::can_compare(&run, samples) {
            true => errors_by_row(
                &run.waveforms.columns,
                &samples.columns,
                &scales,
                probed.floors(),
            ),
            false => Vec::new(),
        };
        Self {
            run,
            times: samples.times.clone(),
            errors,
            has_safe_reference: !samples.columns.is_empty()
                && samples
                    .columns
                    .iter()
                    .all(|it| max_abs(it) < SAFE_MAGNITUDE),
        }
    }

    /// The time at which the error first passes `level`.
    fn passes(&self, level: f64) -> Option<f64> {
        let row = self.errors.iter().position(|&error| error > level)?;
        Some(self.times[row])
    }

    fn step_at(&self, time: f64) -> usize {
        self.run.steps.partition_point(|step| step.end < time) + 1
    }

    fn error(&self) -> f64 {
        max_abs(&self.errors)
    }

    fn overflows(&self) -> Option<usize> {
        match self.run.ending {
            transient::Ending::Diverged { step, .. } => Some(step),
            _ => None,
        }
    }

    fn has_run_away(&self) -> bool {
        let has_gained = || GrowthPhase::of(&self.run.steps, false).total > RUNAWAY_GAIN.ln();
        self.overflows().is_some()
            || self.error() > RUNAWAY_ERROR
            || (self.errors.is_empty() && has_gained())
    }

    /// The index of the step that broke the algebraic equations, if growth in the null space did
    /// it. The plain method can fail so without running away: its ringing collapses instead.
    fn constraint_violation(&self) -> Option<usize> {
        let broken = self.run.steps.iter().position(|step| step.is_broken)?;
        // A source that jumps breaks them too, but then nothing has grown.
        (GrowthPhase::of(&self.run.steps, true).total > NULL_GROWTH_THRESHOLD.ln())
            .then_some(broken)
    }

    /// A failure that is known from steady growth in the null space, and has yet to show.
    fn steady_failure(&self) -> Option<Failure> {
        Some(Failure {
            cause: Cause::Null(self.null_grows_steadily()?),
            null_breaks: None,
            shows: None,
            is_visible: false,
            overflows: None,
        })
    }

    /// The mean null gain, if it is above 1 in each quarter of the run after its first fifth. The
    /// error in the null space, however small still, will then not stop growing.
    fn null_grows_steadily(&self) -> Option<f64> {
        let logs = Vec::from_iter(
            self.run
                .steps
                .iter()
                .filter(|it| it.gains.transient.is_some())
                .filter_map(|it| it.gains.null)
                .map(f64::ln),
        );
        let mean = |logs: &[f64]| logs.iter().sum::<f64>() / logs.len() as f64;
        let later = logs
            .get(logs.len() / 5..)
            .filter(|it| it.len() >= 8 && 2 * logs.len() > self.run.steps.len())?;
        let whole = mean(later);
        let is_steady = later
            .chunks_exact(later.len() / 4)
            .all(|quarter| mean(quarter) > whole / 2.0);
        (whole > GROWTH_TOLERANCE && is_steady).then(|| whole.exp())
    }

    /// Finds why the run failed, and when that shows: once the error passes `usual`, which a run
    /// may have without failing.
    async fn failure(
        &self,
        job: &Job,
        probed: &ProbedCircuit,
        settings: Settings,
        usual: f64,
    ) -> Failure {
        let (steps, phase) = (&self.run.steps, GrowthPhase::worst(&self.run.steps));
        let step = step_showing_growth(&self.run);
        let gain = phase.gain(steps);
        let is_abrupt = step.is_some_and(|step| {
            Some(step) == self.overflows()
                || (phase.steps.len() <= 2 && steps[step - 1].spurious > 0)
        });
        let cause = match step {
            Some(step) if is_abrupt && settings.method.variant().is_some() => {
                Cause::Ritz(step, worst_ritz(job, probed, settings, step).await)
            }
            _ if gain <= 1.0 + GROWTH_TOLERANCE => Cause::Unknown,
            _ if phase.is_null => Cause::Null(gain),
            _ => Cause::Transient(gain),
        };
        let time = self.passes(usual).or(self
            .overflows()
            .map(|_| steps.last().map_or(0.0, |it| it.end)));
        let shows = time.map(|time| (self.step_at(time), time));
        let broken = self
            .constraint_violation()
            .map(|index| (index + 1, steps[index].end));
        let shows = broken.into_iter().chain(shows).min_by_key(|it| it.0);
        let has_emerged = |&index: &usize| {
            GrowthPhase::of(&steps[..index], true).total > NULL_GROWTH_THRESHOLD.ln()
        };
        Failure {
            cause,
            null_breaks: self
                .constraint_violation()
                .filter(has_emerged)
                .map(|index| index + 1),
            shows,
            is_visible: time.is_some(),
            overflows: self.overflows(),
        }
    }
}

/// The Ritz value whose mode grows fastest.
async fn worst_ritz(
    job: &Job,
    probed: &ProbedCircuit,
    settings: Settings,
    step: usize,
) -> Option<Ritz> {
    let start = probed.runs.start_of(job, settings, step).await.ok()?;
    let ritz = probed
        .cache
        .step(&probed.system, &start)
        .study
        .projected(&Settings {
            h: start.interval.length,
            ..settings
        })
        .ok()?
        .ritz;
    let growing = ritz.into_iter().filter(|it| it.grows());
    growing.min_by(|a, b| a.value.finv().re.total_cmp(&b.value.finv().re))
}

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let (probed, settings) = (job.probed(), job.settings(job.scenario().method));
    let is_fixed = !job.is_adaptive();
    let samples = waveforms::samples(job, &probed, None).await;
    let own = ComparedRun::new(
        &probed,
        waveforms::own_run(job, &probed, &samples.times).await?,
        &samples,
        &[],
    );
    let error_of = |run: &Run| match ending_of(run) {
        Ending::Diverged(_) => Some(f64::INFINITY),
        _ => waveforms::error_of(run, &samples),
    };
    let mut trapezoidal_error = None;
    if is_fixed {
        let rule = probed.runs.fixed(
            job,
            job.settings(Method::Trapezoidal),
            &samples.times,
            false,
        );
        trapezoidal_error = rule.await.ok().and_then(|run| error_of(&run));
    }
    // With no reference, an adaptive run still tells a gross error.
    let mut disagreement = None;
    if is_fixed && samples.columns.is_empty() && has_rows(&own.run) {
        job.lower_priority().await;
        let accurate = probed
            .runs
            .adaptive(job, STAND_IN_TOLERANCE, &samples.times)
            .await;
        disagreement = accurate
            .ok()
            .filter(|it| has_rows(it))
            .map(|it| waveform_error(&own.run.waveforms, &it.waveforms));
    }
    let scales = error_scales(&samples.columns);
    let floors = probed
        .floors()
        .iter()
        .zip(&scales)
        .map(|(floor, scale)| floor / scale);
    let summary = wording::RunSummary {
        system: &probed.system,
        settings,
        run: &own.run,
        error: error_of(&own.run),
        error_above_floor: own.error(),
        floor: floors.fold(0.0, f64::max),
        disagreement,
        trapezoidal_error,
        default_step: is_fixed.then(|| default_step(&probed, &settings, Some(&own.run))),
        first_inaccurate_step: own.passes(VISIBLE_ERROR).map(|time| own.step_at(time)),
        is_ac_only: probed.circuit.is_ac_only(),
    };
    let verdict = |finding: Finding| -> Verdict { summary.verdict(&finding) };
    let finding = match first_finding(job, &probed, &own).await {
        Some(finding) => finding,
        None => {
            let meanwhile = || {
                own.steady_failure()
                    .map_or(Finding::Observing, Finding::Unstable)
            };
            observe_longer_run(job, &probed, &own, &scales, &|| {
                Content::Verdict(verdict(meanwhile()))
            })
            .await
        }
    };
    Ok(Content::Verdict(verdict(match finding {
        Finding::Observed { .. } if probed.system.is_at_rest() => Finding::AtRest,
        other => other,
    })))
}

/// What can be said without a longer run.
async fn first_finding(job: &Job, probed: &ProbedCircuit, own: &ComparedRun) -> Option<Finding> {
    let (system, settings) = (&probed.system, job.settings(job.scenario().method));
    let rates = || probed.study().rates().unwrap_or_default();
    let slowest_decay = || rates().iter().map(|rate| rate.re).reduce(f64::min);

    let is_plain = settings.method == Method::Plain && !job.is_adaptive();
    // The plain method steps the operating point itself, and can go wrong even there.
    if system.is_at_rest() && !is_plain {
        return Some(Finding::AtRest);
    }
    if !system.passive {
        let fastest = rates().iter().map(|rate| rate.norm()).fold(0.0, f64::max);
        if let Some(rate) = slowest_decay().filter(|&rate| rate < -RATE_ROUNDING * fastest) {
            let mut failure = None;
            if !job.is_adaptive() && own.has_safe_reference && own.has_run_away() {
                failure = Some(own.failure(job, probed, settings, VISIBLE_ERROR).await);
            }
            return Some(Finding::CircuitGrows(-rate, failure));
        }
    }
    // A notice says that another form stood in, or that rounding took over, and the theorem covers neither.
    let is_proved = !job.is_adaptive()
        && is_proved_stable(system, &settings)
        && own.run.notices.is_empty()
        && own.overflows().is_none();
    if !is_proved && (own.has_run_away() || own.constraint_violation().is_some()) {
        return Some(Finding::Unstable(
            own.failure(job, probed, settings, VISIBLE_ERROR).await,
        ));
    }
    if job.is_adaptive() {
        return Some(match system.passive || slowest_decay().is_some() {
            true => Finding::Proved { later: 0.0 },
            false => Finding::Unproved {
                steps: own.run.steps.len(),
            },
        });
    }
    is_proved.then(|| {
        // Errors add up for as long as the circuit remembers them.
        let (error, length) = (
            own.error(),
            own.run.steps.last().map_or(0.0, |step| step.end),
        );
        let longest = PROLONGATION * system.span.stop;
        let may_matter = error <= VISIBLE_ERROR && error * longest > MAX_DRIFT * length;
        let memory = may_matter
            .then(slowest_decay)
            .flatten()
            .map_or(0.0, |rate| longest.min(2.0 / rate.max(0.0)));
        Finding::Proved {
            later: error * (memory / length).max(1.0),
        }
    })
}

/// Runs on for a hundred times as long, showing `meanwhile` if that takes a noticeable time.
async fn observe_longer_run(
    job: &Job,
    probed: &ProbedCircuit,
    own: &ComparedRun,
    scales: &[f64],
    meanwhile: &dyn Fn() -> Content,
) -> Finding {
    let settings = job.settings(job.scenario().method);
    job.lower_priority().await;
    let mut longer = None;
    if own.run.ending == transient::Ending::Finished
        && let Some(prolonged) = probed.prolonged()
    {
        let samples = later_samples(job, &prolonged).await;
        if prolonged
            .runs
            .partial_run(job, settings, &samples.times)
            .await
            .is_some()
        {
            job.show(meanwhile()).await;
        }
        let run = prolonged
            .runs
            .fixed(job, settings, &samples.times, false)
            .await;
        longer = run.ok().map(|run| {
            (
                ComparedRun::new(&prolonged, run, &samples, scales),
                prolonged,
            )
        });
    }
    let (seen, source) = longer
        .as_ref()
        .map_or((own, probed), |(run, probed)| (run, &**probed));
    if seen.has_run_away() || seen.constraint_violation().is_some() {
        return Finding::Unstable(
            seen.failure(job, source, settings, VISIBLE_ERROR.max(3.0 * own.error()))
                .await,
        );
    }
    if let Some(failure) = seen.steady_failure() {
        return Finding::Unstable(failure);
    }
    let (steps, runs) = (&seen.run.steps, &probed.runs);
    let free_steps =
        (FREE_STEPS.1 / runs.work_per_step(&settings)).clamp(FREE_STEPS.0 / 10, FREE_STEPS.0);
    let free = probed
        .free_transient()
        .and_then(|it| free_growth(&runs.operators, &settings, it, free_steps));
    // Without passivity the exact transient may gain energy for a while too.
    let free = free
        .ok()
        .map(|it| it.transient)
        .filter(|&gain| gain > 1.0 + GROWTH_TOLERANCE && probed.system.passive);
    let (spurious, null) = (
        steps.iter().filter(|it| it.spurious > 0).count(),
        GrowthPhase::of(steps, true).total,
    );
    if spurious > 0 && !settings.prune {
        Finding::AtRisk(Risk::SpuriousSteps(spurious, steps.len()))
    } else if null > NULL_GROWTH_THRESHOLD.ln() && !settings.prune {
        Finding::AtRisk(Risk::NullMagnified(null.exp()))
    } else if let Some(gain) = free {
        Finding::AtRisk(Risk::FreeGrowth(gain))
    } else if longer.is_some()
        && seen.run.ending == transient::Ending::Finished
        && !seen.errors.is_empty()
    {
        Finding::Observed {
            steps: steps.len(),
            later: seen.error(),
        }
    } else {
        Finding::Unproved { steps: steps.len() }
    }
}

/// The reference over the longer run, on a grid that is cheap for it.
async fn later_samples(job: &Job, prolonged: &ProbedCircuit) -> Rc<Samples> {
    let (system, unit) = (&prolonged.system, prolonged.study().system.span.step);
    // Slightly off a power of two, so that the grid does not keep step with round periods.
    let gap = (system.span.stop / LATER_TIMES / unit)
        .log2()
        .floor()
        .exp2()
        * unit
        * (1.0 + 3.0 / 64.0);
    let times = (1..)
        .map(|k| f64::from(k) * gap)
        .take_while(|&time| time < system.span.stop);
    let times = Vec::from_iter(times.chain([system.span.stop]));
    let reference = prolonged.reference();
    if let Ok(reference) = &reference {
        job.prepare(reference, gap, Crossings::Many).await;
    }
    prolonged.samples.borrow_mut().get_or_insert(
        SamplingOptions {
            adaptive: false,
            zoomed: None,
        },
        || {
            Rc::new(match reference {
                Ok(reference) => reference.waveforms(system, &times),
                Err(_) => Samples {
                    times,
                    columns: Vec::new(),
                },
            })
        },
    )
}
