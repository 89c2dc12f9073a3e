//! A map of the complex plane, such as a Möbius transformation, that a figure hands to the chart.

use num_complex::Complex64;

/// A family of invertible maps `w = f(z; p)`, each with one pole. Each function takes `p`.
#[derive(Debug)]
pub struct MapFamily {
    pub forward: fn(Complex64, f64) -> Complex64,
    pub inverse: fn(Complex64, f64) -> Complex64,
    /// The `z` that maps to infinity.
    pub pole: fn(f64) -> Complex64,
    /// `outline(polygon, p, centre, radius)` is the image of a polygon's boundary, sampled finely
    /// enough for a view that extends `radius` from `centre`.
    pub outline: fn(&[Complex64], f64, Complex64, f64) -> Vec<Complex64>,
    /// The centre and radius of the view that outlines are sampled for in CSV.
    pub export_view: (Complex64, f64),
    /// The readout's markup for `z` and for `w`, and the unit of `z`.
    pub source_symbol: &'static str,
    pub image_symbol: &'static str,
    pub source_unit: &'static str,
}

/// The member of a family that has this parameter.
#[derive(Clone, Copy, Debug)]
pub struct PlaneMap {
    pub family: &'static MapFamily,
    pub parameter: f64,
}

impl PlaneMap {
    pub(super) fn forward(self, z: Complex64) -> Complex64 {
        (self.family.forward)(z, self.parameter)
    }

    pub(super) fn inverse(self, w: Complex64) -> Complex64 {
        (self.family.inverse)(w, self.parameter)
    }

    pub(super) fn pole(self) -> Complex64 {
        (self.family.pole)(self.parameter)
    }

    pub(super) fn outline(
        self,
        polygon: &[Complex64],
        (centre, radius): (Complex64, f64),
    ) -> Vec<Complex64> {
        (self.family.outline)(polygon, self.parameter, centre, radius)
    }
}

/// Families are compared by address, because function pointers cannot be compared reliably.
impl PartialEq for PlaneMap {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.family, other.family) && self.parameter == other.parameter
    }
}
