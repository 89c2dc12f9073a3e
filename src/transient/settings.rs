//! The choices that define a fixed-step run.

use super::Rule;
use crate::krylov::{Phi, Variant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Method {
    Structured,
    Regularized,
    Plain,
    Trapezoidal,
    BackwardEuler,
}

impl Method {
    /// `None` for the Krylov methods.
    pub fn rule(self) -> Option<Rule> {
        match self {
            Self::Trapezoidal => Some(Rule::Trapezoidal),
            Self::BackwardEuler => Some(Rule::BackwardEuler),
            Self::Structured | Self::Regularized | Self::Plain => None,
        }
    }

    /// `None` for the θ-methods.
    pub fn variant(self) -> Option<Variant> {
        match self {
            Self::Structured => Some(Variant::Structured),
            Self::Regularized => Some(Variant::Regularized),
            Self::Plain => Some(Variant::Plain),
            Self::Trapezoidal | Self::BackwardEuler => None,
        }
    }
}

/// The θ-methods use only `h`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub method: Method,
    pub h: f64,
    pub gamma: f64,
    pub m: usize,
    pub phi: Phi,
    pub prune: bool,
}
