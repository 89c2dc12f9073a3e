//! The settings that a click on a figure selects.

use crate::scenario::{Method, Parameter, Phi, State, round_to_digits};

/// A picked h or γ is rounded to this many digits, like one from a slider.
const PICKED_DIGITS: usize = 3;

/// The settings at a point of a figure. `None` leaves a setting as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pick {
    pub h: Option<f64>,
    pub gamma: Option<f64>,
    pub m: Option<usize>,
    pub step: Option<usize>,
    /// A stability map's method.
    pub method: Option<Method>,
    /// An error map's method, φ form and pruning.
    pub cell: Option<(Method, Phi, bool)>,
}

impl Pick {
    pub fn of(parameter: Parameter, value: f64) -> Self {
        Self::default().and(parameter, value)
    }

    pub fn and(mut self, parameter: Parameter, value: f64) -> Self {
        match parameter {
            Parameter::M => self.m = Some(value.round().max(1.0) as usize),
            Parameter::H => self.h = Some(value),
            Parameter::Gamma => self.gamma = Some(value),
        }
        self
    }

    pub fn apply(self, state: &mut State) {
        let Self {
            h,
            gamma,
            m,
            cell,
            step,
            method,
        } = self;
        state.scenario.step = step.or(state.scenario.step);
        state.scenario.method = method.unwrap_or(state.scenario.method);
        let round = |time| round_to_digits(time, PICKED_DIGITS);
        let ratio = state.scenario.h / state.scenario.gamma;
        match (h, gamma) {
            (Some(h), _) if cell.is_some() => state.set_step(round(h), ratio),
            (Some(h), Some(gamma)) => {
                state.set_step(round(h), round(h) / round(gamma));
                state.scenario.adaptive = false;
            }
            (Some(h), None) => state.set_parameter(Parameter::H, round(h)),
            (None, Some(gamma)) => state.set_parameter(Parameter::Gamma, round(gamma)),
            (None, None) => {}
        }
        if let Some(m) = m {
            state.set_parameter(Parameter::M, m as f64);
        }
        if let Some(cell) = cell {
            let scenario = &mut state.scenario;
            (scenario.method, scenario.phi, scenario.prune) = cell;
        }
    }
}
