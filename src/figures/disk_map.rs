//! The paper's Möbius map `λ = g(μ) = μ/(μ + γ)`, in the form that charts take.

use crate::{
    chart::plane_map::{MapFamily, PlaneMap},
    linalg::{Complex, map_outline, moebius, moebius_inverse},
};

static MOEBIUS: MapFamily = MapFamily {
    forward: moebius,
    inverse: moebius_inverse,
    pole: |gamma| (-gamma).into(),
    outline: map_outline,
    export_view: (Complex::new(0.5, 0.0), 0.5),
    source_symbol: "$μ$",
    image_symbol: "$λ$",
    source_unit: "s",
};

/// The map g for the shift γ. It takes the right half plane to the disk D(1/2,1/2).
pub fn disk_map(gamma: f64) -> PlaneMap {
    PlaneMap {
        family: &MOEBIUS,
        parameter: gamma,
    }
}
