//! The Krylov methods, as steppers.

use super::Settings;
use super::fixed::{Interval, StepOutcome, Stepper};
use crate::krylov::{Form, Operator, Phi, Step, Variant};
use crate::netlist::Diagnostic;

pub struct Exponential {
    operator: Operator,
    variant: Variant,
    settings: Settings,
    state: Vec<f64>,
    /// A form that had to stand in for the one asked for.
    substitute: Option<Form>,
}

impl Exponential {
    pub fn new(operator: Operator, variant: Variant, settings: &Settings) -> Self {
        let state = vec![0.0; operator.system().size()];
        Self {
            operator,
            variant,
            settings: *settings,
            state,
            substitute: None,
        }
    }
}

impl Stepper for Exponential {
    fn step(
        &mut self,
        interval: Interval,
        times: &[f64],
        residual: bool,
    ) -> Result<StepOutcome, Diagnostic> {
        let Settings { m, phi, prune, .. } = self.settings;
        let drive = self.operator.system().drive(interval.start);
        let mut step = Step::new(&self.operator, self.variant, phi, &self.state, &drive);
        step.grow(m);
        if step.form() != Form::Phi(phi) {
            self.substitute = Some(step.form());
        }
        let approximation = step.approximate(m, prune);
        self.state = approximation.state(interval.length);
        let readings =
            |&time: &f64| approximation.readings((time - interval.start).min(interval.length));
        Ok(StepOutcome {
            readings: times.iter().map(readings).collect(),
            residual: if residual {
                approximation.residual(interval.length)
            } else {
                Vec::new()
            },
            spurious: approximation.spurious(),
        })
    }

    fn deviation(&self) -> &[f64] {
        &self.state
    }

    fn notices(&self) -> Vec<Diagnostic> {
        let (system, asked) = (self.operator.system(), self.settings.phi);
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
        self.substitute.map(notice).into_iter().collect()
    }
}
