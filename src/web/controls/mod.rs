//! Widgets bound to a session, for the explorer, embeds and lessons alike.

mod check;
mod choices;
mod element_value;
mod field;
mod in_use;
mod input;
mod judge;
mod parameters;
mod schematic;
mod slider;
mod step;
mod verdict;

pub use check::Check;
pub use choices::{checkbox, segments};
pub use element_value::{Values, element_slider};
pub use field::Field;
pub use parameters::{name_sliders, read_count, tolerance};
pub use slider::Slider;
pub use verdict::{progress, quoted};

use super::{dom, session::Session};
use crate::scenario::{Background, MapAxes, MapMeasure, Method, Parameter, Phi, PlotKind};
use web_sys::Element;

/// From the least to the most careful, then the classical rules.
pub const METHODS: [Method; 5] = [
    Method::Plain,
    Method::Regularized,
    Method::Structured,
    Method::Trapezoidal,
    Method::BackwardEuler,
];

#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Gamma,
    H,
    M,
    /// A choice among these.
    Method(Vec<Method>),
    Phi,
    Prune,
    Compare,
    Lock,
    Stop,
    /// The step of the run that is shown.
    Step,
    /// Of the disk.
    Background,
    /// The stability map's axes, and its colours.
    MapAxes,
    MapMeasure,
    /// Of the frequency response.
    Input,
    /// The value of the element with this name, in lower case.
    Element(String),
    Verdict,
    /// The schematic, or the voltage map of a mesh.
    Circuit,
}

impl Control {
    /// Those that stand below a plot.
    pub fn below(kind: PlotKind) -> &'static [Self] {
        match kind {
            PlotKind::Waveforms => &[Self::Step],
            PlotKind::Frequency => &[Self::Input],
            PlotKind::Disk => &[Self::Background],
            PlotKind::StabilityMap => &[Self::MapAxes, Self::MapMeasure],
            _ => &[],
        }
    }
}

impl Session {
    /// Appends a labelled widget to `parent`, and returns it.
    pub fn add_control(&self, parent: &Element, control: Control) -> Element {
        match control {
            Control::Gamma => parameters::slider(self, parent, Parameter::Gamma),
            Control::H => parameters::slider(self, parent, Parameter::H),
            Control::M => parameters::slider(self, parent, Parameter::M),
            Control::Method(methods) => self.add_methods(parent, &methods),
            Control::Phi => self.dim_unless_krylov(segments(
                self,
                parent,
                "Form",
                &[(Phi::Zero, "φ₀"), (Phi::One, "φ₁"), (Phi::Two, "φ₂")],
                // An adaptive step has none of the three forms.
                |now| (!in_use::is_adaptive(now)).then_some(now.state.scenario.phi),
                |state, phi| (state.scenario.phi, state.scenario.adaptive) = (phi, false),
            )),
            Control::Prune => self.dim_unless_krylov(checkbox(
                self,
                parent,
                ["Prune", "Tame the Ritz values that lie outside the disk"],
                |state| &mut state.scenario.prune,
            )),
            Control::Compare => checkbox(
                self,
                parent,
                ["Compare", "Overlay the other methods"],
                |state| &mut state.scenario.compare,
            ),
            Control::Lock => checkbox(
                self,
                parent,
                ["Hold h/γ", "Move γ and h together"],
                |state| &mut state.view.lock,
            ),
            Control::Input => input::mount(self, parent),
            Control::Step => step::mount(self, parent),
            Control::Background => segments(
                self,
                parent,
                "Behind the modes",
                &[
                    (Background::Stability, "Stability"),
                    (Background::Error, "Error"),
                    (Background::Pseudospectra, "Pseudospectra"),
                    (Background::Ranges, "Ranges"),
                ],
                |now| Some(now.state.view.background),
                |state, background| state.view.background = background,
            ),
            Control::MapAxes => segments(
                self,
                parent,
                "Axes of the map",
                &[
                    (MapAxes::HGamma, "h, γ"),
                    (MapAxes::HM, "h, m"),
                    (MapAxes::GammaM, "γ, m"),
                ],
                |now| Some(now.state.view.map_axes),
                |state, axes| {
                    state.view.map_axes = axes;
                    state.view.limits.remove(&PlotKind::StabilityMap);
                },
            ),
            Control::MapMeasure => segments(
                self,
                parent,
                "Colours of the map",
                &[(MapMeasure::Growth, "Growth"), (MapMeasure::Error, "Error")],
                |now| Some(now.state.view.map_measure),
                |state, measure| state.view.map_measure = measure,
            ),
            Control::Stop => parameters::stop_time(self, parent),
            Control::Element(name) => {
                element_slider(self, parent, Values::default(), move |_| Some(name.clone()))
            }
            Control::Verdict => verdict::sentence(self, parent),
            Control::Circuit => schematic::mount(self, parent),
        }
    }

    fn add_methods(&self, parent: &Element, methods: &[Method]) -> Element {
        let label = |method| match method {
            Method::Structured => "Structured",
            Method::Regularized => "Regularized",
            Method::Plain => "Plain",
            Method::Trapezoidal => "Trapezoidal",
            Method::BackwardEuler => "Backward Euler",
        };
        let options: Vec<_> = methods.iter().map(|&it| (it, label(it))).collect();
        let group = segments(
            self,
            parent,
            "Method",
            &options,
            |now| Some(in_use::method(now)),
            |state, method| (state.scenario.method, state.scenario.adaptive) = (method, false),
        );
        group.set_class_name("segments methods");
        group
    }

    /// The widget stays usable: it may still act on compared methods.
    fn dim_unless_krylov(&self, widget: Element) -> Element {
        let (dimmed, shown) = (widget.clone(), dom::Memo::default());
        self.watch(move |now| {
            let is_idle = in_use::is_adaptive(now) || now.state.scenario.method.rule().is_some();
            if shown.changed(&is_idle) {
                dom::flag(&dimmed, "data-idle", is_idle);
            }
        });
        widget
    }
}
