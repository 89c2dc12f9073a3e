//! What the engine is asked for.

use super::{ModeChoice, Product};
use crate::scenario::{Background, MapAxes, MapMeasure, PlotKind, Scenario, State};

use serde::{Deserialize, Serialize};

/// What a product can depend on, as bits. All depend on the deck and the stop time.
pub(super) mod reads {
    pub(crate) const NOTHING: u32 = 0;
    pub(crate) const PROBES: u32 = 1;
    pub(crate) const GAMMA: u32 = 1 << 1;
    /// h/γ.
    pub(crate) const RATIO: u32 = 1 << 2;
    /// The method, the sliders and the switches beside them.
    pub(crate) const SETTINGS: u32 = 1 << 3;
    pub(crate) const ADAPTIVE: u32 = 1 << 4;
    pub(crate) const BOUNDS: u32 = 1 << 5;
    pub(crate) const LOCK: u32 = 1 << 6;
    pub(crate) const ZOOM: u32 = 1 << 7;
    pub(crate) const STEP: u32 = 1 << 8;
    /// The disk's background, and the zoom that it is traced for.
    pub(crate) const BACKGROUND: u32 = 1 << 9;
    pub(crate) const MAP: u32 = 1 << 10;
    /// The input of the frequency response, and the band that is zoomed to.
    pub(crate) const INPUT: u32 = 1 << 11;
    /// The mode that is pointed at.
    pub(crate) const MODE: u32 = 1 << 12;
    pub(crate) const RUN: u32 = SETTINGS | ADAPTIVE | PROBES;
}

impl Product {
    /// Whether the product needs a whole run over time, and not only one step.
    pub(crate) fn needs_run(self) -> bool {
        matches!(
            self,
            Self::Waveforms | Self::Residuals | Self::Verdict | Self::Voltages
        )
    }

    /// Whether several workers can each compute a [`Slice`] of the product.
    pub fn can_be_sliced(self) -> bool {
        matches!(self, Self::ErrorVsH | Self::ErrorVsGamma | Self::ErrorMaps)
    }

    /// Whether the product can differ between two requests. If not, there is no need to ask again.
    pub fn differs(self, old: &Request, new: &Request) -> bool {
        use reads::*;
        let (a, b) = (&old.scenario, &new.scenario);
        let settings = |it: &Scenario| {
            (
                it.method, it.gamma, it.h, it.m, it.phi, it.prune, it.compare,
            )
        };
        let changes = [
            (PROBES, a.probes != b.probes),
            (GAMMA, a.gamma != b.gamma),
            (RATIO, !same_ratio(a.h / a.gamma, b.h / b.gamma)),
            (SETTINGS, settings(a) != settings(b)),
            (
                ADAPTIVE,
                (a.adaptive, a.tolerance) != (b.adaptive, b.tolerance),
            ),
            (BOUNDS, old.bounds != new.bounds),
            (LOCK, old.lock != new.lock),
            (ZOOM, old.zoomed != new.zoomed),
            (INPUT, (&old.input, old.band) != (&new.input, new.band)),
            (MODE, old.mode != new.mode),
            (STEP, a.step != b.step),
            (
                BACKGROUND,
                (old.background, old.disk_zoom) != (new.background, new.disk_zoom),
            ),
            (
                MAP,
                (old.map_axes, old.map_measure, old.map_ranges)
                    != (new.map_axes, new.map_measure, new.map_ranges),
            ),
        ];
        // The stop time can change the sources, whose default edges and widths follow it.
        a.deck != b.deck
            || a.stop != b.stop
            || changes
                .iter()
                .any(|&(bit, changed)| changed && self.reads() & bit != 0)
    }
}

/// Whether two values of h/γ differ by no more than the rounding of sliders that move together.
pub(crate) fn same_ratio(a: f64, b: f64) -> bool {
    const SLIDER_ROUNDING: f64 = 1e-9;
    (a / b - 1.0).abs() < SLIDER_ROUNDING
}

/// One worker's slice of the products that [can be sliced](Product::can_be_sliced).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slice {
    pub index: usize,
    pub count: usize,
}

impl Slice {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub scenario: Scenario,
    pub products: Vec<Product>,
    /// The curves against h and γ hold h/γ, as the locked sliders do.
    pub lock: bool,
    /// The error curves carry the bounds, the estimate and E(γ).
    pub bounds: bool,
    /// The times that the waveform plot is zoomed to, which get samples of their own.
    pub zoomed: Option<[f64; 2]>,
    /// What is drawn behind the modes in the disk.
    pub background: Background,
    /// The limits of the disk's axes, if they are held.
    pub disk_zoom: Option<[[f64; 2]; 2]>,
    pub map_axes: MapAxes,
    pub map_measure: MapMeasure,
    /// What the stability map covers, across and up; else a range that suits the run.
    pub map_ranges: [Option<[f64; 2]>; 2],
    /// What drives the frequency response.
    pub input: Option<String>,
    /// The frequencies that the response is zoomed to.
    pub band: Option<[f64; 2]>,
    /// The mode that is pointed at in the disk.
    pub mode: Option<ModeChoice>,
    pub slice: Slice,
}

impl Request {
    pub fn new(scenario: Scenario, products: &[Product]) -> Self {
        Self {
            scenario,
            products: products.to_vec(),
            lock: false,
            bounds: true,
            zoomed: None,
            background: Background::default(),
            disk_zoom: None,
            map_axes: MapAxes::default(),
            map_measure: MapMeasure::default(),
            map_ranges: [None; 2],
            input: None,
            band: None,
            mode: None,
            slice: Slice::WHOLE,
        }
    }

    /// The request for a page's state: its scenario, and those parts of its view that change the
    /// numbers.
    pub fn of_state(state: &State, products: &[Product]) -> Self {
        let view = &state.view;
        let held = |kind: PlotKind| {
            let limits = view.limits.get(&kind);
            limits.map_or([None; 2], |it| [it.x, it.y.first().copied().flatten()])
        };
        let [x, y] = held(PlotKind::Disk);
        // A round frame is about as high as it is wide.
        let like = |[low, high]: [f64; 2], middle: f64| {
            [-0.5, 0.5].map(|side| middle + side * (high - low))
        };
        Self {
            lock: view.lock,
            bounds: view.bounds,
            zoomed: held(PlotKind::Waveforms)[0],
            background: view.background,
            disk_zoom: x
                .or(y.map(|y| like(y, 0.5)))
                .zip(y.or(x.map(|x| like(x, 0.0))))
                .map(Into::into),
            map_axes: view.map_axes,
            map_measure: view.map_measure,
            map_ranges: held(PlotKind::StabilityMap),
            input: view.input.clone(),
            band: held(PlotKind::Frequency)[0],
            ..Self::new(state.scenario.clone(), products)
        }
    }
}
