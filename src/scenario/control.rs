//! The register of controls. The explorer, embeds, slides and lessons all choose from it.
//!
//! The build script includes this file to check the lessons, so it imports nothing of the crate.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Gamma,
    H,
    M,
    Method,
    Phi,
    Prune,
    Compare,
    /// Holds h/γ while either slider moves.
    Lock,
    Stop,
    /// The step of the run that is shown.
    Step,
    /// The disk's background.
    Background,
    /// The stability map's axes.
    MapAxes,
    /// What the stability map's colours measure.
    MapMeasure,
    /// The source that drives the frequency response.
    Input,
    /// The slider for one element's value.
    Element,
    Verdict,
    /// The schematic, or the voltage map of a mesh.
    Schematic,
}

impl Control {
    /// Those that an embed or a slide may show, by their names in a link.
    pub const IN_LINKS: &[(&str, Self)] = &[
        ("gamma", Self::Gamma),
        ("h", Self::H),
        ("m", Self::M),
        ("method", Self::Method),
        ("phi", Self::Phi),
        ("prune", Self::Prune),
        ("compare", Self::Compare),
        ("step", Self::Step),
        ("background", Self::Background),
        ("element", Self::Element),
        ("verdict", Self::Verdict),
        ("schematic", Self::Schematic),
    ];

    /// Those that a lesson's figure may show, by their names in its directive.
    pub const IN_LESSONS: &[(&str, Self)] = &[
        ("gamma", Self::Gamma),
        ("h", Self::H),
        ("m", Self::M),
        ("phi", Self::Phi),
        ("prune", Self::Prune),
        ("lock", Self::Lock),
        ("stop", Self::Stop),
        ("step", Self::Step),
        ("background", Self::Background),
        ("axes", Self::MapAxes),
        ("map", Self::MapMeasure),
        ("method", Self::Method),
        ("element", Self::Element),
    ];

    pub fn is_slider(self) -> bool {
        matches!(
            self,
            Self::Gamma | Self::H | Self::M | Self::Step | Self::Element
        )
    }
}
