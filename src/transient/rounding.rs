//! Watches a run of fixed steps for digits that the chosen form or shift costs it.
//!
//! The estimate is in the C-norm, so it can miss a loss of digits on a very small capacitor.

use crate::krylov::{Approximation, Form, Phi, Step};
use crate::netlist::Diagnostic;

/// A relative rounding error above this gets a notice.
const NOTICEABLE: f64 = 1e-6;

/// Each field is a maximum over the steps so far.
#[derive(Default)]
pub(super) struct RoundingMonitor {
    /// The C-norms of the state, and of the term that the form cancels to reach it.
    state: f64,
    term: f64,
    /// The C-norm of the particular solution for a sine or an exponential.
    oscillation: f64,
    /// The modulus of a Ritz value, if the circuit is not passive.
    ritz: f64,
}

impl RoundingMonitor {
    pub(super) fn record(
        &mut self,
        step: &Step,
        approximation: &Approximation,
        length: f64,
        state: &[f64],
    ) {
        let system = step.operator().pencil();
        self.state = self.state.max(system.norm(state));
        if let Form::Phi(phi) = step.form() {
            // Arnoldi rounds at the size of its starting vector, which the step multiplies by h^k.
            let start = step.arnoldi().start_norm() * system.norm(step.arnoldi().vector(0));
            self.term = self.term.max(length.powi(phi.order() as i32) * start);
        }
        for (part, _) in step.oscillations(length) {
            self.oscillation = self.oscillation.max(system.norm(part));
        }
        // Without a growing mode no eigenvalue of S lies beyond 1.
        if !system.passive {
            self.ritz = self.ritz.max(approximation.largest_ritz());
        }
    }

    pub(super) fn notice(&self, form: Form) -> Option<Diagnostic> {
        let (cause, remedy) = if f64::EPSILON * self.ritz > NOTICEABLE {
            (
                "γ is almost exactly the time constant of a growing mode",
                "choose another γ",
            )
        } else if f64::EPSILON * self.oscillation > NOTICEABLE * self.state {
            (
                "it is so short that the state stays far below its steady response to a sine or an \
                 exponential, which each step cancels",
                "try the adaptive mode",
            )
        } else if f64::EPSILON * self.term <= NOTICEABLE * self.state {
            return None;
        } else if form == Form::Phi(Phi::Two) {
            (
                "h is so far above the circuit's fastest time constant that the form's terms cancel",
                "try φ₀ or the adaptive mode",
            )
        } else {
            (
                "h is so far below the circuit's slowest time constant that the form's terms cancel",
                "try φ₂ or the adaptive mode",
            )
        };
        Some(Diagnostic::notice(format!(
            "rounding may have spoilt this run, since {cause}; {remedy}"
        )))
    }
}
