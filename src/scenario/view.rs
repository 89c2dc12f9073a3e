//! How the results are shown.

use super::{Parameter, PlotKind, Scenario, Tab};
use crate::units::Limits;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What is drawn behind the modes in the disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Background {
    /// Where the step amplifies nothing.
    #[default]
    Stability,
    /// The error that each mode suffers.
    Error,
    Pseudospectra,
    /// The three numerical ranges.
    Ranges,
}

/// The two sliders that the stability map varies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapAxes {
    #[default]
    HGamma,
    HM,
    GammaM,
}

impl MapAxes {
    /// The horizontal axis, then the vertical one.
    pub fn parameters(self) -> [Parameter; 2] {
        match self {
            Self::HGamma => [Parameter::H, Parameter::Gamma],
            Self::HM => [Parameter::H, Parameter::M],
            Self::GammaM => [Parameter::Gamma, Parameter::M],
        }
    }
}

/// What colours the stability map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapMeasure {
    #[default]
    Growth,
    Error,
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
    pub background: Background,
    pub map_axes: MapAxes,
    pub map_measure: MapMeasure,
    /// What drives the frequency response: a source's name, or `z(a)` for the impedance at a node.
    pub input: Option<String>,
    /// Moving h or γ moves the other too.
    pub lock: bool,
    /// The element whose value has a slider.
    pub element: Option<String>,
    /// The axis limits of those plots that are zoomed or held.
    pub limits: BTreeMap<PlotKind, Limits>,
    /// The legend entries that are switched off, by their text.
    pub hidden: Vec<(PlotKind, String)>,
    /// The plot that fills the window.
    pub full: Option<PlotKind>,
    /// Settings whose curves stay in every plot. It has no probes of its own: see `State::pinned`.
    pub pin: Option<Scenario>,
}

impl View {
    /// The plots of the open tab.
    pub fn plots(&self) -> Vec<PlotKind> {
        let is_shown = |kind: &PlotKind| {
            kind.tabs().contains(&self.tab) && kind.against().is_none_or(|it| it == self.against)
        };
        PlotKind::NAMES
            .iter()
            .map(|entry| entry.1)
            .filter(is_shown)
            .collect()
    }

    pub fn hidden_in(&self, plot: PlotKind) -> Vec<String> {
        let entries = self.hidden.iter().filter(|entry| entry.0 == plot);
        entries.map(|entry| entry.1.clone()).collect()
    }

    pub fn set_hidden(&mut self, plot: PlotKind, entries: Vec<String>) {
        self.hidden.retain(|entry| entry.0 != plot);
        (self.hidden).extend(entries.into_iter().map(|entry| (plot, entry)));
    }

    pub fn set_limits(&mut self, plot: PlotKind, limits: Limits) {
        if limits.x.is_none() && limits.y.iter().all(Option::is_none) {
            self.limits.remove(&plot);
        } else {
            self.limits.insert(plot, limits);
        }
    }
}

impl PlotKind {
    /// The horizontal axis of an error curve. The three curves share one box, which shows one at a
    /// time.
    pub fn against(self) -> Option<Parameter> {
        match self {
            Self::ErrorVsM => Some(Parameter::M),
            Self::ErrorVsH => Some(Parameter::H),
            Self::ErrorVsGamma => Some(Parameter::Gamma),
            _ => None,
        }
    }
}
