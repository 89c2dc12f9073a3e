//! A polygon that holds `F_C(S)` of a passive circuit, for the range bound.
//!
//! The bound is decided near 0, where the range has a narrow tip, so the sides crowd there. Above
//! [`DENSE_ORDER`] states each side is found by shift and invert, and moved outwards by the
//! residual of its Lanczos vector. That assumes that Lanczos has found the outermost eigenvalue.

use super::{
    DENSE_ORDER, FULL_ITERATIONS, MAX_INVERTED_STATES, Random, along, dense, lanczos, maps,
};
use crate::krylov::{ShiftInvert, Variant};
use crate::linalg::{Complex, axpy, dot};
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// The normals first turn from 0 towards π in steps of π over this number.
const EVEN_SIDES: u32 = 16;
/// Then the angle that remains to π is halved this many times.
const HALVINGS: u32 = 14;
/// Room for rounding, in a range of size 1.
const ROUNDING: f64 = 1e-14;
/// The shift clears the disk by this factor, and 0 by this distance.
const CLEARANCE: (f64, f64) = (1.02, 1e-10);

pub struct OuterPolygon {
    operator: ShiftInvert,
    dense: Option<DMatrix<f64>>,
    random: Random,
    /// Outward normals by rising angle, each with an upper bound on the range's support function
    /// there.
    sides: Vec<(Complex, f64)>,
}

impl OuterPolygon {
    /// `None` if the circuit is too large.
    pub fn new(operator: &ShiftInvert) -> Option<Self> {
        let states = operator.pencil().projector.rank();
        (states <= MAX_INVERTED_STATES).then(|| Self {
            operator: operator.clone(),
            dense: (states <= DENSE_ORDER)
                .then(|| maps::shift_invert_matrix(operator, Variant::Structured)),
            random: Random::default(),
            sides: Vec::new(),
        })
    }

    /// Adds one side. Returns false once it has them all.
    pub fn extend(&mut self) -> bool {
        let count = self.sides.len() as u32;
        let left = match count.checked_sub(EVEN_SIDES) {
            None => f64::from(EVEN_SIDES - count),
            Some(halvings @ ..HALVINGS) => 0.5f64.powi(halvings as i32 + 1),
            Some(HALVINGS) => 0.0,
            Some(_) => return false,
        };
        let short = PI * left / f64::from(EVEN_SIDES);
        let (normal, rim) = (-Complex::cis(-short), (short / 2.0).sin().powi(2));
        let reach = match &self.dense {
            Some(matrix) => Some(along(normal, dense::support(matrix, normal))),
            None => self.iterated_support(normal, CLEARANCE.0 * rim + CLEARANCE.1),
        };
        // Where the iteration fails, the disk's own tangent serves.
        self.sides
            .push((normal, reach.map_or(rim, |reach| rim.min(reach + ROUNDING))));
        true
    }

    /// An upper bound on the support function along `normal`, from Lanczos on the resolvent at
    /// `shift`.
    fn iterated_support(&mut self, normal: Complex, shift: f64) -> Option<f64> {
        let (map, pencil, gamma) = (
            &self.operator,
            self.operator.pencil(),
            self.operator.gamma(),
        );
        let matrix = pencil.g.plus_scaled(1.0 / gamma, &pencil.c);
        let resolvent = maps::resolvent(pencil, &matrix, normal, shift * gamma)?;
        let vector = lanczos::top_vector(map, &resolvent, self.random.vector(map), FULL_ITERATIONS);
        let mut residual = resolvent(&vector);
        let top = dot(
            &lanczos::on_halves(&vector, |x| pencil.weight.mul(x)),
            &residual,
        );
        axpy(-top, &vector, &mut residual);
        let residual = lanczos::on_halves(&residual, |x| pencil.projector.project(x.to_vec()));
        let slack = dot(
            &lanczos::on_halves(&residual, |x| pencil.weight.mul(x)),
            &residual,
        )
        .sqrt();
        // The resolvent is a sum of two terms of size 1.
        (top > 0.0).then(|| shift * (1.0 - 1.0 / (top + slack + ROUNDING)))
    }

    /// The corners of the upper half, from right to left. It first adds any missing sides.
    pub fn corners(&mut self) -> Vec<Complex> {
        while self.extend() {}
        let meeting = |pair: &[(Complex, f64)]| {
            let [(a, near), (b, far)] = [pair[0], pair[1]];
            Complex::I * (far * a - near * b) / (a.conj() * b).im
        };
        let ends = [self.sides[0].1, -self.sides[self.sides.len() - 1].1].map(Complex::from);
        [ends[0]]
            .into_iter()
            .chain(self.sides.windows(2).map(meeting))
            .chain([ends[1]])
            .collect()
    }
}
