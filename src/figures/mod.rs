//! Turns the engine's results into charts, one file for each figure.
//!
//! To add a figure, write a file here that declares a `Plot`: its title, the product that it is
//! drawn from, and a function from the results to a [`Figure`]. `energy.rs` is a short example.
//! Then add its `mod` line here, and a row to the register in `scenario/plots.rs`. Zoom, the
//! readout, exports, links, embeds and a lesson's `@show` then work.

mod axes;
mod bands;
mod disk;
mod disk_map;
mod energy;
mod error_in_time;
mod errors;
mod fixed_settings;
mod frequency;
mod magnifier;
mod maps;
mod mu_plane;
mod phrases;
mod pick;
mod residuals;
mod spectrum;
mod stability_map;
mod style;
pub mod typed_limits;
mod waveforms;

pub use disk_map::disk_map;
pub use pick::Pick;
pub use style::ink_of;

use crate::{
    chart::{Figure, frame::Point},
    engine::{Product, Results},
    scenario::{PlotKind, with_plots},
};

type Picker = fn(&Results, usize, Point) -> Option<Pick>;

/// The definition of one kind of plot.
struct Plot {
    title: &'static str,
    /// The engine's product that the plot is drawn from.
    product: Product,
    /// Builds the figure, or returns `None` until the product has arrived.
    draw: fn(&Results, &Options) -> Option<Figure>,
    /// Converts a panel's index and its handle's position to settings, if the plot has a handle.
    pick: Option<Picker>,
}

macro_rules! find_plot {
    ($($kind:ident, $name:literal, $($plot:ident)::+, $tabs:tt;)*) => {
        fn plot(kind: PlotKind) -> &'static Plot {
            match kind {
                $(PlotKind::$kind => &$($plot)::+,)*
            }
        }
    };
}
with_plots!(find_plot);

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
    /// The error against time below the waveforms, and the step shown, which a click picks.
    pub error: bool,
    /// The numerical ranges and the eigenvalues, in the disk.
    pub ranges: bool,
    pub eigenvalues: bool,
    /// The largest m to show in the error against m, whatever the zoom.
    pub max_m: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            relative: true,
            bounds: false,
            prior_disk: false,
            reference: true,
            trapezoidal: true,
            error: true,
            ranges: true,
            eigenvalues: true,
            max_m: None,
        }
    }
}

impl PlotKind {
    pub fn title(self) -> &'static str {
        plot(self).title
    }

    pub fn product(self) -> Product {
        plot(self).product
    }
}

/// The figure of the latest results, or the reason that there is none.
pub fn figure(kind: PlotKind, results: &Results, options: &Options) -> Figure {
    let message = |text| Figure::message(kind.title(), text);
    if let Some(reason) = results.why_off(kind.product()) {
        return message(reason);
    }
    match (plot(kind).draw)(results, options) {
        Some(mut figure) => {
            figure.title = kind.title().into();
            figure
                .notes
                .extend(fixed_settings::note(kind.product(), results));
            figure
        }
        None if results.errors.is_empty() => message("Computing…"),
        None => message("There is nothing to draw until the netlist is corrected."),
    }
}

/// The settings that a click at `at`, in the data's units of a panel, asks for.
pub fn pick(kind: PlotKind, results: &Results, panel: usize, at: Point) -> Pick {
    let picked = plot(kind).pick.and_then(|pick| pick(results, panel, at));
    picked.unwrap_or_default()
}
