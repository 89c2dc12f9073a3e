//! The note on a plot that rests on the settings for fixed steps while the run is adaptive. The
//! controls then show what the run chose, so the plot has to name its own values.

use super::style::method_style;
use crate::{
    engine::{Product, Results},
    scenario::{Method, Parameter, TRIAL_STEP},
    units::si,
};

/// The note for a product's plot, or `None` if it needs none.
pub(super) fn note(product: Product, results: &Results) -> Option<String> {
    use Parameter::*;
    use Product::*;
    let scenario = results.scenario.as_ref().filter(|it| it.adaptive)?;
    let circuit = results.circuit.as_ref();
    let (subject, parameters): (_, &[Parameter]) = match product {
        Waveforms if scenario.compare => ("The compared methods take", &[Gamma, H, M]),
        Disk | ErrorVsM | ErrorVsH | ErrorVsGamma if scenario.step == Some(TRIAL_STEP) => {
            ("The trial step takes", &[Gamma, H, M])
        }
        Residuals | StabilityMaps | ErrorMaps => ("This plot takes", &[Gamma, H, M]),
        Response if circuit.is_some_and(|it| it.frequency_keeps_controls()) => return None,
        Response => ("The model takes", &[Gamma, M]),
        Spectrum => ("The marks take", &[Gamma, H]),
        MuPlane => ("The mark takes", &[Gamma]),
        _ => return None,
    };
    let value = |parameter: &Parameter| match parameter {
        Gamma => format!("γ = {}", si(scenario.gamma, "s", 3)),
        H => format!("h = {}", si(scenario.h, "s", 3)),
        M => format!("m = {}", scenario.m),
    };
    let mut values = Vec::from_iter(parameters.iter().map(value));
    let reads_method = !matches!(product, Waveforms | ErrorMaps | Spectrum | MuPlane);
    if reads_method && scenario.method != Method::Structured {
        values.insert(0, method_style(scenario.method).name.into());
    }
    Some(format!(
        "{subject} the settings for fixed steps, not the adaptive run's: {}.",
        values.join(", ")
    ))
}
