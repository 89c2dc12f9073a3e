//! When a goal may trust a quantity's value, and what its reader must be told about that value.

use super::{Quantity, measure::late_swing};
use crate::{
    engine::{
        Product, Results,
        results::{Ending, ShownStep, Stability},
    },
    scenario::State,
};

impl Quantity {
    /// The quantity's value, or a sentence that says why it has none. Its [product](Self::product)
    /// must be current.
    pub fn read(self, state: &State, results: &Results) -> Result<f64, String> {
        if let Some(reason) = self.obstacle(state, results) {
            return Err(format!("It cannot be measured. {reason}"));
        }
        let none = match self {
            Self::M | Self::Gamma => "A time-stepping rule builds no Krylov space.",
            _ => "It does not apply to this circuit with these settings.",
        };
        match self.ending(results) {
            // The step that overflowed leaves no residual.
            Some(Ending::Diverged(_)) if self == Self::Residual => Ok(f64::INFINITY),
            _ => self.measure(state, results).ok_or(none.into()),
        }
    }

    /// Why a goal may not trust the value, if it may not.
    fn obstacle(self, state: &State, results: &Results) -> Option<String> {
        use Quantity::*;
        if let Some(reason) = results.why_off(self.product()) {
            return Some(reason.into());
        }
        if let Some(ShownStep::Fixed { number, .. }) = self.step(results)
            && let Some(wanted) = state.scenario.step.filter(|&it| it != number)
        {
            return Some(format!("The run ends before step {wanted}."));
        }
        let has_failed = (results.verdict.as_ref())
            .is_some_and(|it| matches!(it.stability, Stability::Unstable | Stability::Overflowed));
        // Otherwise a tiny step would meet any goal on the error, and an overflow any on the steps.
        let reason = match (self.ending(results)?, self) {
            (Ending::Capped(_), Stable | Unstable | ErrorGrowth) if has_failed => return None,
            (Ending::Capped(_), _) => "The run stops early, at the limit on steps.",
            (Ending::Diverged(_), Steps | LateSwing | Reversals) => "The run overflows.",
            (_, LateSwing) => late_swing(results.waveforms.as_ref()?).err()?,
            _ => return None,
        };
        Some(reason.into())
    }

    /// Whether the quantity is computed from the sliders' γ, h and m, which an adaptive run has not
    /// used.
    pub(super) fn needs_sliders(self) -> bool {
        use Product::*;
        self == Self::Outermost
            || matches!(
                self.product(),
                StepError | ErrorVsM | Hessenberg | Disk | Residuals | Response
            )
    }

    /// How the run ended that this quantity is read from.
    fn ending(self, results: &Results) -> Option<Ending> {
        Some(match self.product() {
            Product::Verdict => results.verdict.as_ref()?.ending,
            Product::Waveforms => results.waveforms.as_ref()?.traces.first()?.ending,
            Product::Residuals => results.residuals.as_ref()?.traces.first()?.ending,
            _ => return None,
        })
    }

    fn step(self, results: &Results) -> Option<ShownStep> {
        Some(match self.product() {
            Product::StepError => results.step_error?.step,
            Product::ErrorVsM => results.error_vs_m.as_ref()?.step,
            Product::Disk => results.disk.as_ref()?.step,
            _ => return None,
        })
    }

    /// Where the value comes from, if the sliders and the plots may show another.
    pub(super) fn remark(self, state: &State, results: &Results) -> Option<String> {
        let (scenario, used) = (&state.scenario, results.used);
        Some(match (self, self.step(results)) {
            (Self::StepError, Some(ShownStep::Fixed { number, .. })) if scenario.step.is_none() => {
                format!("The worst step is step {number}.")
            }
            (Self::LateSwing, _) => {
                "That is for the first probe in the last quarter of the run. An exact run has 100%."
                    .into()
            }
            (Self::M, _) if used?.is_adaptive => "That is the adaptive run’s largest basis.".into(),
            (Self::H, _) if used?.is_adaptive => "That is the adaptive run’s longest step.".into(),
            (Self::Gamma, _) if used?.is_adaptive => {
                "That is the shift of the adaptive run’s longest step.".into()
            }
            (Self::H, _) if used?.h != scenario.h => {
                "The sources’ corners and the stop time allow no longer step.".into()
            }
            _ => return None,
        })
    }
}
