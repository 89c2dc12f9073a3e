//! What is computed ([`Scenario`]) and how it is shown ([`View`]).

use super::{
    Deck,
    presets::{DEFAULT_GRID_SIZE, PRESETS, Preset},
};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, ops::RangeInclusive, sync::Arc};

pub use crate::krylov::Phi;
pub use crate::transient::Method;

/// Everything that decides the numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    /// Shared, so that cloning and comparing a scenario stay cheap however long the deck is.
    pub deck: Arc<Deck>,
    /// Labels such as `v(a)`; empty for the deck's own.
    pub probes: Vec<String>,
    /// Replaces the deck's stop time.
    pub stop: Option<f64>,
    pub method: Method,
    pub gamma: f64,
    pub h: f64,
    pub m: usize,
    pub phi: Phi,
    pub prune: bool,
    /// Overlay the other methods in every plot.
    pub compare: bool,
    /// The waveforms come from an adaptive run that aims at `tolerance`. The single-step views
    /// keep to `gamma`, `h` and `m`.
    pub adaptive: bool,
    pub tolerance: f64,
}

/// The largest Krylov dimension that can be typed or linked.
pub const MAX_DIMENSION: usize = 200;
/// The values of γ, h and the stop time that can be typed or linked, in seconds. They leave room
/// for any circuit, and their squares and ratios stay far from overflow.
pub const TIMES: RangeInclusive<f64> = 1e-24..=1e12;
/// Below the first, rounding outweighs the tolerance.
pub const TOLERANCES: RangeInclusive<f64> = 1e-13..=0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum PlotKind {
    Waveforms,
    ErrorVsM,
    ErrorVsH,
    ErrorVsGamma,
    Disk,
    Residuals,
    Energy,
    MuPlane,
    Spectrum,
    ErrorMaps,
}

/// A set of plots shown together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Overview,
    Residuals,
    MuPlane,
    Spectrum,
    ErrorMaps,
}

/// One of the three sliders, and so an axis of the error curves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Parameter {
    #[default]
    M,
    H,
    Gamma,
}

/// Axis limits in the data's own units, low then high. `None` follows the data.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Limits {
    pub x: Option<[f64; 2]>,
    /// One for each stacked panel.
    pub y: Vec<Option<[f64; 2]>>,
}

/// Everything that decides the picture but not the numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub tab: Tab,
    /// The horizontal axis of the error curves.
    pub against: Parameter,
    /// Errors are absolute, not relative to the step's change.
    pub absolute: bool,
    /// The bounds and E(γ) overlay the error curves.
    pub bounds: bool,
    /// The disk shows the a-priori disk and its contour.
    pub prior_disk: bool,
    /// Moving h or γ moves the other too.
    pub lock: bool,
    /// The element whose value has a slider.
    pub element: Option<String>,
    /// Only the plots that are zoomed or held.
    pub limits: BTreeMap<PlotKind, Limits>,
}

impl View {
    /// The plots of the open tab.
    pub fn plots(&self) -> Vec<PlotKind> {
        use PlotKind::*;
        let errors = match self.against {
            Parameter::M => ErrorVsM,
            Parameter::H => ErrorVsH,
            Parameter::Gamma => ErrorVsGamma,
        };
        match self.tab {
            Tab::Overview => vec![Waveforms, errors, Disk],
            Tab::Residuals => vec![Waveforms, Energy, Residuals],
            Tab::MuPlane => vec![MuPlane, Disk],
            Tab::Spectrum => vec![Spectrum, errors],
            Tab::ErrorMaps => vec![ErrorMaps],
        }
    }
}

/// All that a link holds.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// Where the deck and the settings started from.
    pub preset: &'static Preset,
    /// Of the adjustable mesh.
    pub size: usize,
    pub scenario: Scenario,
    pub view: View,
}

impl State {
    pub fn of(preset: &'static Preset) -> Self {
        Self::of_size(preset, DEFAULT_GRID_SIZE)
    }

    pub fn of_size(preset: &'static Preset, size: usize) -> Self {
        Self {
            preset,
            size,
            scenario: preset.scenario_of_size(size),
            view: View::default(),
        }
    }
}

impl Default for State {
    fn default() -> Self {
        Self::of(&PRESETS[0])
    }
}
