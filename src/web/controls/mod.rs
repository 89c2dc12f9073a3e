//! Widgets bound to a session, for the explorer, embeds and lessons alike.

mod choices;
mod element_value;
mod field;
mod parameters;
mod schematic;
mod slider;
mod verdict;

pub use choices::{checkbox, segments};
pub use element_value::{Values, element_slider};
pub use field::Field;
pub use parameters::{name_sliders, tolerance};
pub use slider::Slider;
pub use verdict::progress;

use super::{dom, session::Session};
use crate::scenario::{Method, Parameter, Phi};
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
    /// The value of the element with this name, in lower case.
    Element(String),
    Verdict,
    /// The schematic, or the voltage map of a mesh.
    Circuit,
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
                |state| state.scenario.phi,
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
                ["Compare", "Overlay the other methods in every plot"],
                |state| &mut state.scenario.compare,
            ),
            Control::Lock => checkbox(
                self,
                parent,
                ["Hold h/γ", "Move γ and h together"],
                |state| &mut state.view.lock,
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
            |state| state.scenario.method,
            |state, method| (state.scenario.method, state.scenario.adaptive) = (method, false),
        );
        group.set_class_name("segments methods");
        group
    }

    /// The widget stays usable: it may still act on compared methods.
    fn dim_unless_krylov(&self, widget: Element) -> Element {
        let dimmed = widget.clone();
        self.bind(
            |state| state.scenario.method,
            move |method| {
                let is_classical = matches!(method, Method::Trapezoidal | Method::BackwardEuler);
                dom::flag(&dimmed, "data-idle", is_classical);
            },
        );
        widget
    }
}
