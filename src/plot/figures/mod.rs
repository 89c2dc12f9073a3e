//! One figure for each kind of plot.

mod disk;
mod errors;
mod maps;
mod mu_plane;
mod residuals;
mod style;
mod waveforms;

use super::Figure;
use crate::scenario::{
    PlotKind,
    results::{Part, Results},
};

/// What a figure includes. The default is the explorer's first screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Errors are relative to the step's change.
    pub relative: bool,
    /// The bounds, the estimate, the rate and E(γ), on the error curves.
    pub bounds: bool,
    pub prior_disk: bool,
    /// The reference and the trapezoidal rule, beside the method's waveforms.
    pub reference: bool,
    pub trapezoidal: bool,
    /// The numerical ranges and the eigenvalues, in the disk.
    pub ranges: bool,
    pub eigenvalues: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            relative: true,
            bounds: false,
            prior_disk: false,
            reference: true,
            trapezoidal: true,
            ranges: true,
            eigenvalues: true,
        }
    }
}

impl PlotKind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Waveforms => "Waveforms",
            Self::ErrorVsM => "Error against m",
            Self::ErrorVsH => "Error against h",
            Self::ErrorVsGamma => "Error against γ",
            Self::Disk => "The disk D(½, ½)",
            Self::Residuals => "Residuals",
            Self::Energy => "Stored energy",
            Self::MuPlane => "The μ-plane",
            Self::Spectrum => "Spectrum of B",
            Self::ErrorMaps => "Error maps",
        }
    }
}

/// The figure of the latest results, or the reason that there is none.
pub fn figure(kind: PlotKind, results: &Results, options: &Options) -> Figure {
    let message = |text| Figure::message(kind.title(), text);
    if let Some(reason) = results.why_off(Part::of(kind)) {
        return message(reason);
    }
    match draft(kind, results, options) {
        Some(figure) => Figure {
            title: kind.title().into(),
            ..figure
        },
        None if results.errors.is_empty() => message("Computing…"),
        None => message("There is nothing to draw until the netlist is corrected."),
    }
}

fn draft(kind: PlotKind, results: &Results, options: &Options) -> Option<Figure> {
    let scenario = results.scenario.as_ref()?;
    let span = || results.circuit.as_ref().map(|circuit| circuit.span);
    Some(match kind {
        PlotKind::Waveforms => waveforms::figure(results.waveforms.as_ref()?, span(), options),
        PlotKind::ErrorVsM => errors::figure(results.error_vs_m.as_ref()?, options),
        PlotKind::ErrorVsH => errors::figure(results.error_vs_h.as_ref()?, options),
        PlotKind::ErrorVsGamma => errors::figure(results.error_vs_gamma.as_ref()?, options),
        PlotKind::Disk => disk::figure(results.disk.as_ref()?, options),
        PlotKind::Residuals => residuals::figure(results.residuals.as_ref()?, span()),
        PlotKind::Energy => residuals::energy(results.residuals.as_ref()?, span()),
        PlotKind::MuPlane => mu_plane::figure(results.mu_plane.as_ref()?),
        PlotKind::Spectrum => mu_plane::spectrum(results.spectrum.as_ref()?, scenario),
        PlotKind::ErrorMaps => maps::figure(results.error_maps.as_ref()?, scenario, options),
    })
}
