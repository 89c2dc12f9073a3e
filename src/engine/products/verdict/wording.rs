//! A finding as one sentence, with plain words first.

use super::{Cause, Failure, Finding, MAX_DRIFT, Risk, VISIBLE_ERROR};
use crate::engine::results::{Ending, Stability, Verdict};
use crate::engine::runs::{ending_of, has_rows, has_too_many_corners};
use crate::krylov::Ritz;
use crate::scenario::{Method, Phi, round_to_digits};
use crate::system::{Span, System};
use crate::transient::{Run, Settings};
use crate::units::{counted, resolved, si};

const AT_REST: &str = "Nothing moves: the circuit starts at its operating point, and no source \
                       changes. Try a PULSE source, or add UIC to the .tran card.";
const AC_ONLY: &str =
    "The deck asks for a frequency response alone. Nothing moves in time, since no source changes.";
/// The stop time on offer reaches this far past a failure.
const PAST_FAILURE: f64 = 2.5;

pub(super) struct RunSummary<'a> {
    pub(super) system: &'a System,
    pub(super) settings: Settings,
    pub(super) run: &'a Run,
    /// The waveform error as measured.
    pub(super) error: Option<f64>,
    /// The waveform error less the reference's rounding.
    pub(super) error_above_floor: f64,
    /// The reference's rounding, as a fraction of the swing.
    pub(super) floor: f64,
    /// With no reference: the waveform error against an adaptive run.
    pub(super) disagreement: Option<f64>,
    pub(super) trapezoidal_error: Option<f64>,
    pub(super) default_step: Option<usize>,
    /// The step in which the error first shows.
    pub(super) first_inaccurate_step: Option<usize>,
    pub(super) is_ac_only: bool,
}

/// Words for an error that is a fraction of the swing.
fn swing_phrase(error: f64) -> String {
    match error {
        1e-3..10.0 => format!("{}% of the swing", si(100.0 * error, "", 2)),
        10.0.. => format!("{} times the swing", si(error, "", 2)),
        _ => format!("{} of the swing", si(error, "", 2)),
    }
}

fn growth_phrase(gain: f64) -> String {
    match gain {
        ..2.0 => format!("by {}% a step", si(100.0 * (gain - 1.0), "", 2)),
        _ if gain.is_finite() => format!("{}-fold a step", si(gain, "", 2)),
        _ => "until it overflows".into(),
    }
}

fn ritz_phrase(ritz: Ritz) -> String {
    let distance = ritz.distance_outside();
    match distance > 0.0 {
        true => format!("lands {} outside the disk", si(distance, "", 2)),
        false => "lands on 0, where a step divides by zero".into(),
    }
}

impl RunSummary<'_> {
    pub(super) fn verdict(&self, finding: &Finding) -> Verdict {
        let (stability, sentence) = self.judge(finding);
        let steps = &self.run.steps;
        let failure = match finding {
            Finding::Unstable(failure) | Finding::CircuitGrows(_, Some(failure)) => Some(failure),
            _ => None,
        };
        let stop = self.system.span.stop;
        // A failure that comes later is not in this run's steps, unless it grows all along.
        let is_in_run = |it: &&Failure| match it.cause {
            Cause::Ritz(step, _) => {
                step <= steps.len() + 1 && it.shows.is_none_or(|(_, time)| time <= stop)
            }
            Cause::Null(_) | Cause::Transient(_) => true,
            Cause::Unknown => false,
        };
        let fails_at = failure
            .filter(|it| it.is_visible)
            .and_then(|it| it.shows)
            .map(|(_, time)| time);
        // The step that is shown may be sound, and the harm done in another, such as a short edge.
        let is_elsewhere = |step: &usize| {
            stability == Stability::Inaccurate && self.default_step.is_some_and(|it| it != *step)
        };
        Verdict {
            sentence,
            stability,
            cause: failure
                .filter(is_in_run)
                .and(self.default_step)
                .filter(|&step| step > 0)
                .or(self.first_inaccurate_step.filter(is_elsewhere)),
            growth: failure.and_then(|it| match it.cause {
                Cause::Null(gain) | Cause::Transient(gain) => Some(gain),
                _ => None,
            }),
            longer_stop: fails_at
                .filter(|&time| time > stop)
                .map(|time| round_to_digits(PAST_FAILURE * time, 2)),
            ending: ending_of(self.run),
            steps: steps.len(),
            solves: self.run.work.solves as usize,
            waveform_error: self.error,
            trapezoidal_error: self.trapezoidal_error,
        }
    }

    fn judge(&self, finding: &Finding) -> (Stability, String) {
        let accuracy = self.accuracy();
        let unproved = |text: String| (Stability::Unproved, format!("{text}. So far {accuracy}."));
        match finding {
            Finding::Proved { .. } | Finding::Observing | Finding::Unproved { .. }
                if self.ends_before_rows() =>
            {
                let start = self.system.span.start;
                let choices = match has_too_many_corners(self.system, self.run, start) {
                    true => "Adaptive",
                    false => "a larger h, Adaptive",
                };
                let sentence = format!(
                    "Nothing to show: {accuracy}. Choose {choices} or an earlier start in the .tran card."
                );
                (Stability::Unproved, sentence)
            }
            Finding::AtRest if self.is_ac_only => (Stability::Stable, AC_ONLY.into()),
            Finding::AtRest => (Stability::Stable, AT_REST.into()),
            Finding::CircuitGrows(rate, failure) => {
                let time = si(std::f64::consts::LN_2 / rate, "s", 2);
                let Some(failure) = failure else {
                    let sentence = format!(
                        "The circuit itself grows: a mode outside the disk doubles every {time}. In this run {accuracy}."
                    );
                    return (Stability::Growing, sentence);
                };
                let (stability, sentence) = self.unstable(failure);
                (
                    stability,
                    format!("{sentence} The circuit itself only doubles every {time}."),
                )
            }
            Finding::Proved { later } => self.stable(
                "Stable",
                &self.stability_reason(),
                *later,
                "could add up to",
            ),
            Finding::Observed { steps, later } => {
                let seen = format!(
                    "nothing grew in {}, a hundred times this run",
                    counted(*steps, "step")
                );
                self.stable("Stable as observed", &seen, *later, "adds up to")
            }
            Finding::Observing => {
                unproved("No theorem covers this run, so a longer one is being watched".into())
            }
            Finding::Unproved { steps } => unproved(format!(
                "Not proved stable: nothing grew in {}, but no theorem covers this run",
                counted(*steps, "step")
            )),
            Finding::AtRisk(risk) => unproved(match risk {
                Risk::SpuriousSteps(spurious, steps) => format!(
                    "At risk: a Ritz value left the disk in {spurious} of {} watched, though the run held",
                    counted(*steps, "step")
                ),
                Risk::NullMagnified(factor) => format!(
                    "At risk: errors in the algebraic unknowns grew {}-fold in the steps watched, though the run held",
                    si(*factor, "", 1)
                ),
                Risk::FreeGrowth(gain) => format!(
                    "At risk: with the sources off, these steps would make a transient grow {}",
                    growth_phrase(*gain)
                ),
            }),
            Finding::Unstable(failure) => self.unstable(failure),
        }
    }

    fn unstable(&self, failure: &Failure) -> (Stability, String) {
        let stability = match ending_of(self.run) {
            Ending::Diverged(_) => Stability::Overflowed,
            _ => Stability::Unstable,
        };
        // The note below the waveforms names the null space, so the verdict must take it in.
        let first = match (&failure.cause, failure.null_breaks) {
            (Cause::Null(_), _) | (_, None) => String::new(),
            (_, Some(step)) => {
                format!(
                    "errors in the algebraic unknowns grow until step {step} breaks their equations; also, "
                )
            }
        };
        (
            stability,
            format!("Unstable: {first}{}.", self.failure(failure)),
        )
    }

    fn stable(&self, word: &str, reason: &str, later: f64, adds_up: &str) -> (Stability, String) {
        let estimate = self
            .run
            .adaptation
            .map(|it| it.error_estimate)
            .filter(|_| self.error.is_none());
        let accuracy = self.accuracy();
        if estimate
            .or(self.disagreement)
            .unwrap_or(self.error_above_floor)
            > VISIBLE_ERROR
        {
            (
                Stability::Inaccurate,
                format!(
                    "Inaccurate, though not unstable: {accuracy}. {}.",
                    capitalized(reason)
                ),
            )
        } else if later > MAX_DRIFT {
            let later = if later < 1.0 {
                swing_phrase(later)
            } else {
                "all of it".into()
            };
            (
                Stability::Inaccurate,
                format!(
                    "Drifting, though not unstable: {accuracy}, and {adds_up} {later} in a run a hundred times as long."
                ),
            )
        } else {
            (Stability::Stable, format!("{word}: {reason}; {accuracy}."))
        }
    }

    fn failure(&self, failure: &Failure) -> String {
        let Settings { method, phi, .. } = self.settings;
        let steps = self.run.steps.len();
        let consequence = match (failure.overflows, failure.shows) {
            (Some(step), _) if step <= steps + 1 => format!("the run overflows in step {step}"),
            (_, Some((step, _))) if step <= steps && self.error_above_floor <= VISIBLE_ERROR => {
                format!("they break the algebraic equations by step {step}")
            }
            (_, Some((step, _))) if step <= steps => self.accuracy(),
            (_, Some((step, _))) if !failure.is_visible => format!(
                "will break the algebraic equations after about {} steps",
                si(step as f64, "", 2)
            ),
            (_, Some((step, _))) => {
                format!("will show after about {} steps", si(step as f64, "", 2))
            }
            _ => "have yet to show".into(),
        };
        let joint = |subject: &str| {
            if consequence.starts_with("will") || consequence.starts_with("have") {
                format!(", and {subject}{consequence}")
            } else {
                format!("; {consequence}")
            }
        };
        match failure.cause {
            Cause::Null(gain) => format!(
                "errors in the algebraic unknowns grow {}{}",
                growth_phrase(gain),
                joint("")
            ),
            Cause::Transient(gain) => {
                let is_spurious =
                    !self.settings.prune && self.run.steps.iter().any(|step| step.spurious > 0);
                let why = match (method.variant(), phi) {
                    _ if is_spurious => "Ritz values leave the disk",
                    (Some(_), Phi::One) if method != Method::Plain => {
                        "the φ₁ form amplifies modes that Arnoldi misses"
                    }
                    (Some(_), Phi::Two) if method != Method::Plain => {
                        "the φ₂ form amplifies modes that Arnoldi misses"
                    }
                    _ => "the steps add energy",
                };
                format!("{why}, so errors grow {}{}", growth_phrase(gain), joint(""))
            }
            Cause::Ritz(step, Some(ritz)) => {
                let effect = if failure.overflows == Some(step) {
                    ", and its mode overflows".into()
                } else {
                    format!(", which makes a mode grow{}", joint("it "))
                };
                format!("in step {step} a Ritz value {}{effect}", ritz_phrase(ritz))
            }
            Cause::Ritz(step, None) if failure.overflows == Some(step) => {
                format!("the run overflows in step {step}")
            }
            Cause::Ritz(..) | Cause::Unknown => format!("errors run away{}", joint("")),
        }
    }

    /// Why a run that is proved stable is so, or what an adaptive run chose.
    fn stability_reason(&self) -> String {
        if let Some(adaptation) = self.run.adaptation {
            return format!(
                "the adaptive run chose γ = {} and m up to {}, and took {}",
                si(adaptation.gamma, "s", 2),
                adaptation.m,
                counted(self.run.work.solves as usize, "solve")
            );
        }
        match self.settings.method {
            Method::Trapezoidal => {
                "the trapezoidal rule amplifies no transient, though it shifts phase"
            }
            Method::BackwardEuler => "backward Euler drains the transient's energy at every step",
            _ => "every Ritz value stays in the disk and no transient gains energy",
        }
        .into()
    }

    fn ends_before_rows(&self) -> bool {
        let is_capped = matches!(ending_of(self.run), Ending::Capped(_));
        is_capped && self.system.span.start > 0.0 && !has_rows(self.run)
    }

    /// A clause on the run's error, or on why that is not known.
    fn accuracy(&self) -> String {
        let steps = counted(self.run.steps.len(), "step");
        let extent = match (ending_of(self.run), self.run.adaptation) {
            (Ending::Diverged(time), _) => {
                return format!("the numbers overflow after {}", si(time, "s", 3));
            }
            (Ending::Capped(time), _) if self.ends_before_rows() => {
                let Span { start, stop, .. } = self.system.span;
                return format!(
                    "the limit of {steps} ends the run at {}, before the rows start at {}",
                    resolved(time, "s", start - time),
                    resolved(start, "s", (stop - start).min(start - time))
                );
            }
            (Ending::Capped(time), _) if !has_rows(self.run) => {
                return format!(
                    "the limit of {steps} ends the run at {}, too soon to measure its error",
                    si(time, "s", 3)
                );
            }
            (Ending::Capped(time), _) => {
                let start = self.system.span.start;
                let [from, to] = [start, time].map(|it| resolved(it, "s", (time - start) / 10.0));
                let span = match start > 0.0 {
                    true => format!("from {from} to {to}"),
                    false => format!("over the first {}", si(time, "s", 3)),
                };
                format!(" {span}, where the limit of {steps} ends the run")
            }
            (_, Some(_)) => String::new(),
            (_, None) => format!(" after {steps}"),
        };
        match (self.error, self.run.adaptation) {
            (Some(error), _) if self.error_above_floor < error / 2.0 => format!(
                "any error{extent} is hidden by the reference's rounding, about {}",
                swing_phrase(self.floor.max(error))
            ),
            (Some(error), _) if error.is_finite() => {
                format!("the error is {}{extent}", swing_phrase(error))
            }
            (None, Some(adaptation)) => format!(
                "it estimates its own error at {} of the swing",
                si(adaptation.error_estimate, "", 1)
            ),
            _ => match self.disagreement.filter(|it| it.is_finite()) {
                Some(gap) => format!(
                    "with no reference, it differs from an adaptive run by {}{extent}",
                    swing_phrase(gap)
                ),
                None => format!("there is no reference to measure the error{extent}"),
            },
        }
    }
}

fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}
