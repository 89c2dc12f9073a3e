//! Widgets bound to a session, for the explorer, embeds and lessons alike.

mod check;
mod choices;
mod element_value;
mod field;
mod in_use;
mod input;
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
use crate::scenario::{
    Background, Control, MapAxes, MapMeasure, Method, Parameter, Phi, PlotKind, link::Named,
};
use web_sys::Element;

/// From the least to the most careful, then the classical rules.
const METHODS: [Method; 5] = [
    Method::Plain,
    Method::Regularized,
    Method::Structured,
    Method::Trapezoidal,
    Method::BackwardEuler,
];

/// The controls that stand below a plot.
pub fn below(kind: PlotKind) -> &'static [Control] {
    match kind {
        PlotKind::Waveforms => &[Control::Step],
        PlotKind::Frequency => &[Control::Input],
        PlotKind::Disk => &[Control::Background],
        PlotKind::StabilityMap => &[Control::MapAxes, Control::MapMeasure],
        _ => &[],
    }
}

impl Session {
    /// Appends a labelled widget to `parent`, and returns it.
    pub fn add_control(&self, parent: &Element, control: Control) -> Element {
        self.add_control_with(parent, control, None)
    }

    /// [`Self::add_control`] with an argument: the methods to choose from, or the name of the element.
    /// Without one it offers all methods, or the element that the view has chosen.
    pub fn add_control_with(
        &self,
        parent: &Element,
        control: Control,
        argument: Option<&str>,
    ) -> Element {
        match control {
            Control::Gamma => parameters::slider(self, parent, Parameter::Gamma),
            Control::H => parameters::slider(self, parent, Parameter::H),
            Control::M => parameters::slider(self, parent, Parameter::M),
            Control::Method => self.add_methods(parent, argument),
            Control::Phi => self.dim_unless_krylov(segments(
                self,
                parent,
                "Form",
                &[(Phi::Zero, "φ₀"), (Phi::One, "φ₁"), (Phi::Two, "φ₂")],
                // An adaptive step has none of the three forms.
                |now| (!now.is_adaptive()).then_some(now.state.scenario.phi),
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
            Control::Element => {
                let name = argument.map(String::from);
                element_slider(self, parent, Values::default(), move |state| {
                    name.clone().or_else(|| state.view.element.clone())
                })
            }
            Control::Verdict => verdict::sentence(self, parent),
            Control::Schematic => schematic::mount(self, parent),
        }
    }

    fn add_methods(&self, parent: &Element, names: Option<&str>) -> Element {
        let methods = match names {
            Some(names) => names.split(',').filter_map(Method::from_name).collect(),
            None => METHODS.to_vec(),
        };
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
        self.on_paint(move |now| {
            let is_idle = now.is_adaptive() || now.state.scenario.method.rule().is_some();
            if shown.changed(&is_idle) {
                dom::flag(&dimmed, "data-idle", is_idle);
            }
        });
        widget
    }
}
