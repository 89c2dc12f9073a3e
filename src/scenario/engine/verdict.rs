//! One sentence on the run: stable or not, why, and the error reached.

use super::job::Job;
use super::runs::ending_of;
use super::{residuals, waveforms};
use crate::linalg::max_abs;
use crate::scenario::number::si;
use crate::scenario::results::{Content, Ending, OrWhyNot, Stability, Verdict};
use crate::scenario::{Method, Phi};
use crate::system::System;
use crate::transient::reference::Crossings;
use crate::transient::{Run, Settings, waveform_error};

/// A wave that is merely out of phase is off by about one swing. Ten is a run that has left.
const RUNAWAY_ERROR: f64 = 10.0;
/// With no reference, the trapezoidal rule stands in to tell a runaway: it is stable, but it can
/// miss much of the swing.
const RUNAWAY_FROM_RULE: f64 = 1e3;
/// Residuals run away if they grow by such a factor so many times in a row: from step to step, or
/// between the peaks of equal stretches of steps. Those that follow a source's ramp, or that merely
/// add up, grow ever more slowly.
const RUNAWAY_BY_STEP: [(f64, usize); 2] = [(1.15, 12), (30.0, 2)];
const RUNAWAY_BY_STRETCH: (f64, usize) = (2.0, 5);

const AT_REST: &str = "Nothing moves: the circuit starts at its operating point, and no source \
                       changes. Try a PULSE source, or add UIC to the .tran card.";

/// What the sentence rests on, besides the verdict's own figures.
struct Evidence<'a> {
    system: &'a System,
    settings: Settings,
    run: &'a Run,
    /// The plain method's algebraic residuals ran away.
    drifts: bool,
    /// The waveforms left the true ones far behind.
    ran_away: bool,
}

pub async fn serve(job: &Job) -> OrWhyNot<Content> {
    let (scenario, bench) = (job.scenario(), &job.bench);
    let (probed, settings) = (
        bench.probed(&scenario.probes),
        job.settings(scenario.method),
    );
    let is_fixed = !waveforms::is_adaptive(job);
    let samples = waveforms::samples(job, &probed, None).await;
    // A short run is judged at once. A long one takes turns with the pictures that still sharpen.
    if is_fixed
        && probed
            .runs
            .opening(job, settings, &samples.times)
            .await
            .is_some()
    {
        job.give_way().await;
    }
    let run = waveforms::own_run(job, &probed, &samples.times).await?;
    let error_of = |run: &Run| match ending_of(run) {
        Ending::Diverged(_) => Some(f64::INFINITY),
        _ => waveforms::error_of(run, &samples),
    };

    let (mut trapezoidal_error, mut drifts) = (None, false);
    let mut strays = false;
    if is_fixed {
        let rule = job.settings(Method::Trapezoidal);
        if let Ok(rule) = probed.runs.fixed(job, rule, &samples.times, false).await {
            trapezoidal_error = error_of(&rule);
            strays = waveform_error(&run.waveforms, &rule.waveforms) > RUNAWAY_FROM_RULE;
        }
    }
    if is_fixed && settings.method == Method::Plain {
        let run = residuals::run(job, Method::Plain).await?;
        drifts = runs_away(&residuals::worst(bench.system(), &run, true));
    }
    if let Ok(reference) = bench.study.reference() {
        job.prepare(&reference, settings.h, Crossings::One).await;
    }
    let mut verdict = Verdict {
        sentence: String::new(),
        stability: Stability::Stable,
        ending: ending_of(&run),
        steps: run.steps.len(),
        spurious_steps: run.steps.iter().filter(|step| step.spurious > 0).count(),
        solves: run.work.solves as usize,
        waveform_error: error_of(&run),
        trapezoidal_error,
        step_error: bench.study.measure(&settings).ok().map(|it| it.error),
    };
    let evidence = Evidence {
        system: bench.system(),
        settings,
        run: &run,
        drifts,
        ran_away: verdict
            .waveform_error
            .map_or(strays, |error| error > RUNAWAY_ERROR),
    };
    let (stability, finding) = evidence.judge(&verdict);
    verdict.stability = stability;
    verdict.sentence = match evidence.is_at_rest() {
        true => AT_REST.into(),
        false => format!("{finding}{}.", evidence.accuracy(&verdict)),
    };
    Ok(Content::Verdict(verdict))
}

fn runs_away(residuals: &[f64]) -> bool {
    let peaks = |doublings: u32| Vec::from_iter(residuals.chunks(1 << doublings).map(max_abs));
    let mut stretches = 0..=residuals.len().max(1).ilog2();
    RUNAWAY_BY_STEP
        .into_iter()
        .any(|rule| keeps_growing(residuals, rule))
        || stretches.any(|doublings| keeps_growing(&peaks(doublings), RUNAWAY_BY_STRETCH))
}

/// Values are compared two apart, since an error that alternates in sign can grow unevenly. One
/// jump, as when a source starts, then shows in two comparisons, so there must be more.
fn keeps_growing(values: &[f64], (factor, times): (f64, usize)) -> bool {
    let grows = |it: &[f64]| it[0] > 0.0 && it[2] > factor * factor * it[0];
    let growing: Vec<bool> = values.windows(3).map(grows).collect();
    growing
        .split(|grows| !grows)
        .any(|streak| streak.len() > times)
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Evidence<'_> {
    fn is_at_rest(&self) -> bool {
        let mut inputs = self.system.inputs.iter();
        let is_still = inputs.all(|input| input.signal.onset().is_none());
        // The plain method steps the operating point itself, and can go wrong even there.
        is_still && max_abs(&self.system.imbalance) == 0.0 && !self.drifts && !self.ran_away
    }

    fn judge(&self, verdict: &Verdict) -> (Stability, String) {
        if let Ending::Diverged(time) = verdict.ending {
            let when = match verdict.steps {
                0 => "its first step".to_owned(),
                steps => format!("step {}, after {}", steps + 1, si(time, "s", 3)),
            };
            let finding = format!(
                "Unstable: {}, and the run overflows in {when}",
                self.cause(verdict)
            );
            return (Stability::Overflowed, finding);
        }
        let grows =
            verdict.spurious_steps > 0 && !self.settings.prune && self.run.adaptation.is_none();
        if self.ran_away || (self.system.passive && self.drifts) {
            return (
                Stability::Unstable,
                format!("Unstable: {}", self.cause(verdict)),
            );
        }
        if !self.system.passive {
            let finding = "No promise of stability, as the circuit is not passive";
            return (Stability::NotPromised, finding.into());
        }
        if grows {
            return (
                Stability::Unstable,
                format!("At risk: {}", self.cause(verdict)),
            );
        }
        (
            Stability::Stable,
            format!("Stable: {}", self.safeguard(verdict)),
        )
    }

    /// The likeliest reason that a run went wrong.
    fn cause(&self, verdict: &Verdict) -> String {
        let Settings {
            method, phi, prune, ..
        } = self.settings;
        let has_null_space = self.system.projector.rank() < self.system.size();
        let is_fixed_krylov = self.run.adaptation.is_none() && method.variant().is_some();
        let is_plain = is_fixed_krylov && method == Method::Plain && has_null_space;
        let is_spurious = verdict.spurious_steps > 0 && !prune;
        // The step that overflows leaves no record, but only a growing mode can do it at one go.
        let explodes = matches!(verdict.ending, Ending::Diverged(_))
            && is_fixed_krylov
            && self.system.passive
            && method != Method::Structured
            && !prune;
        if is_plain && self.drifts && self.system.passive {
            "with no projection, each step feeds back and magnifies the error in the algebraic \
             unknowns"
                .into()
        } else if explodes && is_plain {
            "with no projection, the algebraic unknowns bring a Ritz value to 0, where rounding \
             tips it out of the disk"
                .into()
        } else if explodes && !is_spurious {
            "a Ritz value leaves the disk, which makes a mode grow".into()
        } else if is_spurious {
            format!(
                "a Ritz value leaves the disk in {} of {}, which makes a mode grow",
                verdict.spurious_steps,
                count(verdict.steps, "step")
            )
        } else if !self.system.passive {
            "the circuit is not passive, so nothing keeps a mode from growing".into()
        } else if !is_fixed_krylov {
            "the steps do not follow this circuit".into()
        } else if phi != Phi::Zero {
            let form = if phi == Phi::One { "φ₁" } else { "φ₂" };
            format!(
                "the {form} form adds a term that grows with h, and m is too small to cancel it"
            )
        } else {
            "m is too small for this h and γ, and each step adds to the error".into()
        }
    }

    /// What keeps a run that went well from growing.
    fn safeguard(&self, verdict: &Verdict) -> String {
        if let Some(adaptation) = self.run.adaptation {
            return format!(
                "the adaptive run chose γ = {} and m up to {}, and took {}",
                si(adaptation.gamma, "s", 2),
                adaptation.m,
                count(verdict.solves, "solve")
            );
        }
        match self.settings.method {
            Method::Structured => {
                "the energy inner product keeps every Ritz value in the disk".into()
            }
            Method::Trapezoidal => {
                "the trapezoidal rule adds no energy, though it shifts phase".into()
            }
            Method::BackwardEuler => "backward Euler drains energy at every step".into(),
            _ if verdict.spurious_steps > 0 => format!(
                "pruning repaired the Ritz values in {} of {}",
                verdict.spurious_steps,
                count(verdict.steps, "step")
            ),
            _ => "no Ritz value left the disk, though this method does not promise so".into(),
        }
    }

    fn accuracy(&self, verdict: &Verdict) -> String {
        let steps = count(verdict.steps, "step");
        let extent = match (verdict.ending, self.run.adaptation) {
            (Ending::Diverged(_), _) => return String::new(),
            (Ending::Capped(time), _) => {
                format!(
                    " over the first {}, where the limit of {steps} ends the run",
                    si(time, "s", 3)
                )
            }
            (Ending::Finished | Ending::Underway, Some(_)) => String::new(),
            (Ending::Finished | Ending::Underway, None) => format!(" after {steps}"),
        };
        match (verdict.waveform_error, self.run.adaptation) {
            (Some(error), _) => format!("; the error is {} of the swing{extent}", si(error, "", 2)),
            (None, Some(adaptation)) => format!(
                "; it estimates its own error at {} of the swing",
                si(adaptation.error_estimate, "", 1)
            ),
            (None, None) => format!("; there is no reference to measure the error{extent}"),
        }
    }
}
