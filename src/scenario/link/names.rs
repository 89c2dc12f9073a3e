//! The words that stand for choices in a link.

use super::{EmbedControl, Theme};
use crate::scenario::{Method, Parameter, Phi, PlotKind, Tab};

pub trait Named: Copy + PartialEq + 'static {
    /// Every value, with its name.
    const NAMES: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        let entry = Self::NAMES.iter().find(|entry| entry.1 == self);
        entry.map_or("", |entry| entry.0)
    }

    fn from_name(name: &str) -> Option<Self> {
        let entry = Self::NAMES.iter().find(|entry| entry.0 == name);
        entry.map(|entry| entry.1)
    }
}

impl Named for bool {
    const NAMES: &'static [(&'static str, Self)] =
        &[("1", true), ("0", false), ("true", true), ("false", false)];
}

impl Named for Method {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("structured", Self::Structured),
        ("regularized", Self::Regularized),
        ("plain", Self::Plain),
        ("trapezoidal", Self::Trapezoidal),
        ("backward-euler", Self::BackwardEuler),
    ];
}

impl Named for Phi {
    const NAMES: &'static [(&'static str, Self)] =
        &[("0", Self::Zero), ("1", Self::One), ("2", Self::Two)];
}

impl Named for Parameter {
    const NAMES: &'static [(&'static str, Self)] =
        &[("m", Self::M), ("h", Self::H), ("gamma", Self::Gamma)];
}

impl Named for Tab {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("overview", Self::Overview),
        ("residuals", Self::Residuals),
        ("mu-plane", Self::MuPlane),
        ("spectrum", Self::Spectrum),
        ("error-maps", Self::ErrorMaps),
    ];
}

impl Named for PlotKind {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("waveforms", Self::Waveforms),
        ("error-m", Self::ErrorVsM),
        ("error-h", Self::ErrorVsH),
        ("error-gamma", Self::ErrorVsGamma),
        ("disk", Self::Disk),
        ("residuals", Self::Residuals),
        ("energy", Self::Energy),
        ("mu-plane", Self::MuPlane),
        ("spectrum", Self::Spectrum),
        ("error-maps", Self::ErrorMaps),
    ];
}

impl Named for EmbedControl {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("gamma", Self::Gamma),
        ("h", Self::H),
        ("m", Self::M),
        ("method", Self::Method),
        ("phi", Self::Phi),
        ("prune", Self::Prune),
        ("verdict", Self::Verdict),
        ("schematic", Self::Schematic),
    ];
}

impl Named for Theme {
    const NAMES: &'static [(&'static str, Self)] = &[("light", Self::Light), ("dark", Self::Dark)];
}
