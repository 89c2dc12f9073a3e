//! What the controls show while the run is adaptive: its own method and values. The state keeps the
//! settings for fixed steps, which return when that mode ends.

use crate::{
    engine::results::CircuitInfo,
    scenario::{Method, Parameter, PlotKind},
    web::session::Snapshot,
};

pub fn is_adaptive(now: &Snapshot) -> bool {
    let circuit = now.results.circuit.as_ref();
    let serves_model = circuit.is_some_and(CircuitInfo::frequency_keeps_controls)
        && now.state.view.plots().contains(&PlotKind::Frequency);
    !serves_model && (now.state.scenario.adaptive || circuit.is_some_and(|it| it.always_adaptive))
}

pub fn method(now: &Snapshot) -> Method {
    match is_adaptive(now) {
        true => Method::Structured,
        false => now.state.scenario.method,
    }
}

/// What the adaptive run chose, once that is known. Where nothing moves it chooses nothing.
pub fn chosen(now: &Snapshot, parameter: Parameter) -> Option<f64> {
    let used = now
        .results
        .used
        .filter(|it| it.is_adaptive && is_adaptive(now))?;
    let m = used.m.filter(|&m| m > 0)?;
    match parameter {
        Parameter::Gamma => used.gamma,
        Parameter::H => Some(used.h),
        Parameter::M => Some(m as f64),
    }
}
