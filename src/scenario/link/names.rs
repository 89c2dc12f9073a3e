//! The words that stand for choices in a link.

use crate::scenario::{
    Background, Control, MapAxes, MapMeasure, Method, Parameter, Phi, PlotKind, Tab,
};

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

impl Named for Background {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("stability", Self::Stability),
        ("error", Self::Error),
        ("pseudospectra", Self::Pseudospectra),
        ("ranges", Self::Ranges),
    ];
}

impl Named for MapAxes {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("h-gamma", Self::HGamma),
        ("h-m", Self::HM),
        ("gamma-m", Self::GammaM),
    ];
}

impl Named for MapMeasure {
    const NAMES: &'static [(&'static str, Self)] =
        &[("growth", Self::Growth), ("error", Self::Error)];
}

impl Named for Tab {
    const NAMES: &'static [(&'static str, Self)] = Tab::NAMES;
}

impl Named for PlotKind {
    const NAMES: &'static [(&'static str, Self)] = PlotKind::NAMES;
}

impl Named for Control {
    const NAMES: &'static [(&'static str, Self)] = Control::IN_LINKS;
}
