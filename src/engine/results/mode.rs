//! The mode that is pointed at in the disk.

use super::{Disk, ShownStep};
use crate::netlist::ElementId;
use crate::scenario::Method;
use num_complex::Complex64 as Complex;
use serde::{Deserialize, Serialize};

/// A point of the disk this near to an eigenvalue or a Ritz value is taken to be that value.
const SAME_PLACE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModeChoice {
    pub value: Complex,
    /// The method whose Ritz value it is; `None` for an eigenvalue of S.
    pub method: Option<Method>,
    pub gamma: f64,
    /// It is the eigenvalue nearest to a Ritz value of an adaptive step, which stores no basis.
    pub is_stand_in: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModeEnergy {
    pub is_stand_in: bool,
    /// The fraction of the mode's energy in each capacitor and inductor. Empty if it has no energy.
    pub fractions: Vec<(ElementId, f64)>,
}

impl Disk {
    /// The Ritz value or eigenvalue at a place, if there is one.
    pub fn mode_at(&self, place: Complex) -> Option<ModeChoice> {
        let gap = |value: &Complex| (value - place).norm();
        let choice = |value, method, is_stand_in| ModeChoice {
            value,
            method,
            gamma: self.gamma,
            is_stand_in,
        };
        let mut projections = self.projections.iter();
        let ritz = projections.find(|it| it.ritz.iter().any(|it| gap(&it.value) <= SAME_PLACE));
        if ritz.is_some() && !matches!(self.step, ShownStep::Adaptive { .. }) {
            return Some(choice(place, ritz.map(|it| it.method), false));
        }
        let nearest = *(self.eigenvalues.iter()).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let is_there = gap(&nearest) <= SAME_PLACE;
        (is_there || ritz.is_some()).then(|| choice(nearest, None, !is_there))
    }
}
