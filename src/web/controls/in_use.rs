//! What the controls show while the run is adaptive: its own method and values. The state keeps the
//! settings for fixed steps, which return when that mode ends.

use crate::{
    scenario::{Method, Parameter},
    web::session::Snapshot,
};

pub fn method(now: &Snapshot) -> Method {
    match now.is_adaptive() {
        true => Method::Structured,
        false => now.state.scenario.method,
    }
}

/// What the adaptive run chose, once that is known. Where nothing moves it chooses nothing.
pub fn chosen(now: &Snapshot, parameter: Parameter) -> Option<f64> {
    let used = now
        .results
        .used
        .filter(|it| it.is_adaptive && now.is_adaptive())?;
    let m = used.m.filter(|&m| m > 0)?;
    match parameter {
        Parameter::Gamma => used.gamma,
        Parameter::H => Some(used.h),
        Parameter::M => Some(m as f64),
    }
}
