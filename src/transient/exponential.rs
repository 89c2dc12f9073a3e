//! The Krylov methods, as steppers.

use super::Settings;
use super::fixed::{Recording, StepOutcome, Stepper};
use super::rounding::RoundingMonitor;
use super::{Envelope, Gains, Interval};
use crate::krylov::{Form, Phi, ShiftInvert, Step, Variant};
use crate::linalg::{axpy, max_abs};
use crate::netlist::Diagnostic;
use crate::system::System;
use crate::units::si;

/// The algebraic equations count as broken once half their digits are gone.
const BROKEN: f64 = 1e-8;
/// What a reading inside a step takes beside its arithmetic, in about nanoseconds.
const READING_COST: usize = 800;
/// An error in the null space that was magnified this much is no longer mere rounding.
pub const NULL_GROWTH_THRESHOLD: f64 = 1e4;

pub(super) struct Exponential {
    system: System,
    operator: ShiftInvert,
    variant: Variant,
    settings: Settings,
    /// The value of `state` at the start, and the input that holds it there. The textbook method
    /// steps `x` itself; the others step the deviation, for which both are zero.
    origin: Vec<f64>,
    origin_input: Vec<f64>,
    state: Vec<f64>,
    deviation: Vec<f64>,
    /// A form that had to stand in for the one asked for.
    substitute: Option<Form>,
    steps: usize,
    /// The step, and the time, by which `Plain` had broken the algebraic equations.
    broken_at: Option<(usize, f64)>,
    /// The factor by which the steps before `broken_at` have multiplied an error in the null space:
    /// at present, and at most.
    null_growth: [f64; 2],
    rounding: RoundingMonitor,
}

/// The input that would hold the circuit at its start.
pub fn holding_input(system: &System) -> Vec<f64> {
    let mut input = system.bias.clone();
    axpy(-1.0, &system.imbalance, &mut input);
    input
}

impl Exponential {
    pub(super) fn new(
        system: &System,
        operator: ShiftInvert,
        variant: Variant,
        settings: &Settings,
    ) -> Self {
        let deviation = vec![0.0; system.size()];
        let (state, origin_input) = match variant {
            Variant::Plain => (system.start.clone(), holding_input(system)),
            _ => (deviation.clone(), deviation.clone()),
        };
        Self {
            system: system.clone(),
            operator,
            variant,
            settings: *settings,
            origin: state.clone(),
            origin_input,
            state,
            deviation,
            substitute: None,
            steps: 0,
            broken_at: None,
            null_growth: [1.0; 2],
            rounding: RoundingMonitor::default(),
        }
    }

    /// Whether the state misses the algebraic equations by far more than rounding. The run can
    /// be ruined by that without ever overflowing.
    fn breaks_constraints(&self, input: &[f64]) -> bool {
        let system = &self.system;
        let mut missed = system.g.residual(input, &self.state);
        axpy(-1.0, &system.projector.project(missed.clone()), &mut missed);
        let terms = system
            .g
            .entries()
            .map(|(_, j, g)| (g * self.state[j]).abs());
        max_abs(&missed) > BROKEN * terms.fold(max_abs(input), f64::max)
    }

    fn drift_notice(&self) -> Option<Diagnostic> {
        self.broken_at.map(|(step, time)| {
            // One bad step breaks them too, and then the null space is not the cause.
            let how = match self.null_growth[1] > NULL_GROWTH_THRESHOLD {
                true => "its error in the null space of C grew until it broke",
                false => "its state no longer meets",
            };
            Diagnostic::notice(format!(
                "the plain method failed by step {step}, at {}: {how} the algebraic equations, so \
                 later values are wrong",
                si(time, "s", 3)
            ))
        })
    }
}

impl Stepper for Exponential {
    fn step(
        &mut self,
        interval: Interval,
        times: &[f64],
        recording: &Recording,
        envelope: Option<&mut Envelope>,
    ) -> Result<StepOutcome, Diagnostic> {
        let Settings { m, phi, prune, .. } = self.settings;
        let mut drive = self.system.drive(interval.start);
        axpy(1.0, &self.origin_input, &mut drive.level);
        let mut step = Step::new(&self.operator, self.variant, phi, &self.state, &drive);
        step.grow(m);
        if step.form() != Form::Phi(phi) {
            self.substitute = Some(step.form());
        }
        let approximation = step.approximate(m, prune);
        self.state = approximation.state(interval.length);
        self.steps += 1;
        self.rounding
            .record(&step, &approximation, interval.length, &self.state);
        if self.variant == Variant::Plain && self.broken_at.is_none() {
            if self.breaks_constraints(&drive.at(interval.length)) {
                self.broken_at = Some((self.steps, interval.end));
            } else if let Some(gain) = approximation.null_gain(interval.length) {
                let now = (self.null_growth[0] * gain).max(1.0);
                self.null_growth = [now, self.null_growth[1].max(now)];
            }
        }
        self.deviation.clone_from(&self.state);
        axpy(-1.0, &self.origin, &mut self.deviation);
        let origin = self.system.read(&self.origin);
        let readings = |&time: &f64| {
            let mut readings = approximation.readings((time - interval.start).min(interval.length));
            axpy(-1.0, &origin, &mut readings);
            readings
        };
        if let Some(envelope) = envelope {
            let m = step.arnoldi().len();
            let combined = self.whole().map_or(origin.len(), <[f64]>::len);
            let cost = READING_COST + m * (4 * m + combined);
            envelope.scan_step(interval, approximation.rates(), cost, &|it| readings(&it));
        }
        Ok(StepOutcome {
            readings: times.iter().map(readings).collect(),
            residual: if recording.residuals {
                approximation.residual(interval.length)
            } else {
                Vec::new()
            },
            spurious: approximation.spurious(),
            is_broken: self.broken_at.is_some(),
            gains: match recording.steps {
                true => Gains::of(&step, &approximation, interval.length, &self.state),
                false => Gains::default(),
            },
        })
    }

    fn deviation(&self) -> &[f64] {
        &self.deviation
    }

    fn whole(&self) -> Option<&[f64]> {
        (self.variant == Variant::Plain).then_some(&self.state)
    }

    fn notices(&self) -> Vec<Diagnostic> {
        let (system, asked) = (&self.system, self.settings.phi);
        let name = |phi: Phi| ["φ₀", "φ₁", "φ₂"][phi.order()];
        let notice = |form: Form| {
            let cause = match asked {
                Phi::One | Phi::Two if self.variant == Variant::Plain => {
                    "the plain method has only the φ₀ form"
                }
                Phi::One | Phi::Two if system.index_two => "the circuit has index 2",
                Phi::Zero | Phi::One if !system.has_dc_inverse => "G is singular",
                _ => "a source is at a natural frequency of the circuit",
            };
            let remedy = match form {
                Form::Phi(phi) => format!("use {}", name(phi)),
                Form::Driven => "build a Krylov space for each term of the input".to_owned(),
            };
            Diagnostic::notice(format!(
                "{} does not apply, since {cause}; the steps {remedy}",
                name(asked)
            ))
        };
        self.substitute
            .map(notice)
            .into_iter()
            .chain(self.drift_notice())
            .chain(
                self.rounding
                    .notice(self.substitute.unwrap_or(Form::Phi(asked))),
            )
            .collect()
    }
}
