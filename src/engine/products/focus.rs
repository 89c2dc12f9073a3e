//! The step that the disk and the error curves show, from the state that the run reached.

use super::default_step::{default_step, rests_until};
use super::waveforms;
use crate::analysis::{Study, growth::is_proved_stable};
use crate::engine::cache::StudyCache;
use crate::engine::job::Job;
use crate::engine::results::{OrWhyNot, ShownStep};
use crate::engine::workspace::ProbedCircuit;
use crate::krylov::is_before;
use crate::scenario::{MAX_DIMENSION, Method, Phi, TRIAL_STEP};
use crate::transient::{AdaptiveStepRecord, Run, Schedule, Settings, StepStart};
use std::rc::Rc;

/// The step in focus, with its study.
pub(super) struct Focus {
    pub(super) probed: Rc<ProbedCircuit>,
    pub(super) study_cache: Rc<StudyCache>,
    pub(super) step: ShownStep,
    /// The sliders' settings, with the step's own length for h.
    pub(super) settings: Settings,
    /// The adaptive step, whose basis no study can build again. `study_cache` is then of a trial
    /// step with its γ and m.
    pub(super) adaptive_step: Option<AdaptiveStepRecord>,
}

impl Focus {
    pub(super) async fn of(job: &Job) -> OrWhyNot<Self> {
        let (probed, scenario) = (job.probed(), job.scenario());
        let mut focus = Self {
            study_cache: Rc::clone(&probed.cache.trial),
            probed,
            step: ShownStep::Trial,
            settings: job.settings(scenario.method),
            adaptive_step: None,
        };
        if scenario.step == Some(TRIAL_STEP) {
            return Ok(focus);
        }
        if job.is_adaptive() {
            let run = focus.run(job).await?;
            focus.select_adaptive_step(&run, scenario.step.unwrap_or(1));
            return Ok(focus);
        }
        let (probed, settings) = (&*focus.probed, focus.settings);
        let number = match scenario.step {
            Some(number) => number,
            None if is_proved_stable(&probed.system, &settings) => {
                default_step(probed, &settings, None)
            }
            None => default_step(probed, &settings, Some(&*focus.run(job).await?)),
        };
        if number != TRIAL_STEP {
            let start = match at_rest(probed, &settings, number) {
                Some(start) => start,
                None => probed.runs.start_of(job, settings, number).await?,
            };
            let length = start.interval.length;
            focus.step = ShownStep::Fixed {
                number: start.number,
                length,
                is_cut: length != settings.h,
            };
            (focus.study_cache, focus.settings.h) =
                (probed.cache.step(&probed.system, &start), length);
        }
        Ok(focus)
    }

    pub(super) fn study(&self) -> &Study {
        &self.study_cache.study
    }

    /// The settings of this step with another method.
    pub(super) fn settings_for(&self, method: Method) -> Settings {
        Settings {
            method,
            ..self.settings
        }
    }

    /// The method of the run, then any compared ones.
    pub(super) fn methods(&self, job: &Job) -> Vec<Method> {
        let mut methods = job.methods();
        if self.adaptive_step.is_some() {
            methods.retain(|&method| job.scenario().compare && method != Method::Structured);
            methods.insert(0, Method::Structured);
        }
        methods
    }

    async fn run(&self, job: &Job) -> OrWhyNot<Rc<Run>> {
        let samples = waveforms::samples(job, &self.probed, None).await;
        waveforms::own_run(job, &self.probed, &samples.times).await
    }

    /// Focuses on the adaptive step nearest to `wanted` that has an H_m. Where nothing moves there
    /// is none.
    fn select_adaptive_step(&mut self, run: &Run, wanted: usize) {
        let with_hessenberg = (1..)
            .zip(&run.adaptive_steps)
            .filter(|(_, it)| it.hessenberg.is_some() && it.m > 0);
        if let Some((number, adaptive_step)) =
            with_hessenberg.min_by_key(|(number, _)| wanted.abs_diff(*number))
        {
            self.step = ShownStep::Adaptive { number };
            self.settings = Settings {
                method: Method::Structured,
                h: 2.0 * adaptive_step.gamma,
                gamma: adaptive_step.gamma,
                m: adaptive_step.m.min(MAX_DIMENSION),
                phi: Phi::Zero,
                prune: true,
            };
            self.adaptive_step = Some(adaptive_step.clone());
        } else if let Some(adaptation) = run.adaptation.filter(|it| it.gamma > 0.0) {
            (self.settings.gamma, self.settings.h) = (adaptation.gamma, 2.0 * adaptation.gamma);
        }
    }
}

/// The start of a step that begins before anything has moved. It needs no run, except by the plain
/// method.
fn at_rest(probed: &ProbedCircuit, settings: &Settings, number: usize) -> Option<StepStart> {
    let (system, rest) = (&probed.system, rests_until(&probed.system));
    let steps =
        Schedule::new(system, settings.h, system.span.stop).take(probed.runs.step_limit(settings));
    let interval = steps
        .take_while(|step| !is_before(rest, step.start))
        .nth(number - 1)?;
    (settings.method != Method::Plain).then(|| StepStart {
        number,
        interval,
        deviation: vec![0.0; system.size()],
        whole: None,
    })
}
