//! What is computed ([`Scenario`]) and how it is shown ([`View`]).

use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, sync::Arc};

pub use crate::krylov::Phi;
pub use crate::transient::Method;

/// A netlist with the files that it includes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deck {
    pub text: String,
    /// By file name, as the files were dropped.
    pub files: BTreeMap<String, String>,
}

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
