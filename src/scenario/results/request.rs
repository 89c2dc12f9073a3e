//! What the engine is asked for.

use crate::scenario::{PlotKind, Scenario};
use serde::{Deserialize, Serialize};

/// One field of [`Results`](super::Results).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Part {
    Circuit,
    Waveforms,
    ErrorVsM,
    ErrorVsH,
    ErrorVsGamma,
    Disk,
    Verdict,
    Hessenberg,
    /// The residuals and the stored energy.
    Residuals,
    MuPlane,
    Spectrum,
    ErrorMaps,
    Matrices,
    Voltages,
}

impl Part {
    /// In the order in which the engine serves them for a new circuit.
    pub const ALL: [Self; 14] = [
        Self::Circuit,
        Self::Waveforms,
        Self::ErrorVsM,
        Self::ErrorVsH,
        Self::ErrorVsGamma,
        Self::Disk,
        Self::Hessenberg,
        Self::Residuals,
        Self::MuPlane,
        Self::Spectrum,
        Self::ErrorMaps,
        Self::Matrices,
        Self::Verdict,
        Self::Voltages,
    ];

    /// The part that a plot is drawn from.
    pub fn of(kind: PlotKind) -> Self {
        match kind {
            PlotKind::Waveforms => Self::Waveforms,
            PlotKind::ErrorVsM => Self::ErrorVsM,
            PlotKind::ErrorVsH => Self::ErrorVsH,
            PlotKind::ErrorVsGamma => Self::ErrorVsGamma,
            PlotKind::Disk => Self::Disk,
            PlotKind::Residuals | PlotKind::Energy => Self::Residuals,
            PlotKind::MuPlane => Self::MuPlane,
            PlotKind::Spectrum => Self::Spectrum,
            PlotKind::ErrorMaps => Self::ErrorMaps,
        }
    }

    /// Whether it is drawn from a whole run over time, and not from one step.
    pub fn needs_run(self) -> bool {
        matches!(
            self,
            Self::Waveforms | Self::Residuals | Self::Verdict | Self::Voltages
        )
    }

    /// Whether several workers can each take a [`Share`] of this part.
    pub fn can_be_shared(self) -> bool {
        matches!(self, Self::ErrorVsH | Self::ErrorVsGamma | Self::ErrorMaps)
    }

    /// Whether this part can differ between two requests. If not, there is no need to ask again.
    pub fn differs(self, old: &Request, new: &Request) -> bool {
        let (a, b) = (&old.scenario, &new.scenario);
        // The stop time can change the sources, whose default edges and widths follow it.
        if a.deck != b.deck || a.stop != b.stop {
            return true;
        }
        let probes = a.probes != b.probes;
        let step = (a.method, a.gamma, a.h, a.m, a.phi, a.prune, a.compare)
            != (b.method, b.gamma, b.h, b.m, b.phi, b.prune, b.compare);
        let run = step || (a.adaptive, a.tolerance) != (b.adaptive, b.tolerance);
        let curve = step || old.bounds != new.bounds;
        match self {
            Self::Matrices | Self::Voltages | Self::Spectrum => false,
            Self::Circuit => probes,
            Self::MuPlane => a.gamma != b.gamma,
            Self::ErrorMaps => !same_ratio(a.h / a.gamma, b.h / b.gamma),
            Self::ErrorVsM => curve,
            Self::ErrorVsH | Self::ErrorVsGamma => curve || old.lock != new.lock,
            Self::Disk | Self::Hessenberg => step,
            Self::Residuals => run,
            Self::Verdict => run || probes,
            Self::Waveforms => run || probes || old.window != new.window,
        }
    }
}

/// Whether two values of h/γ differ by no more than the rounding of sliders that move together.
pub fn same_ratio(a: f64, b: f64) -> bool {
    const SLIDER_ROUNDING: f64 = 1e-9;
    (a / b - 1.0).abs() < SLIDER_ROUNDING
}

/// One worker's share of the parts that [can be shared](Part::can_be_shared).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Share {
    pub index: usize,
    pub count: usize,
}

impl Share {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub scenario: Scenario,
    pub parts: Vec<Part>,
    /// The curves against h and γ hold h/γ, as the locked sliders do.
    pub lock: bool,
    /// The error curves carry the bounds, the estimate and E(γ).
    pub bounds: bool,
    /// The times that the waveform plot is zoomed to, which get samples of their own.
    pub window: Option<[f64; 2]>,
    pub share: Share,
}

impl Request {
    pub fn new(scenario: Scenario, parts: &[Part]) -> Self {
        Self {
            scenario,
            parts: parts.to_vec(),
            lock: false,
            bounds: true,
            window: None,
            share: Share::WHOLE,
        }
    }
}
