//! The disk bound and the range bound: the greatest `|E|` on a contour around `F_C(S)`.
//!
//! ```text
//! p(S)v − f(S)v = ‖v‖ E(S) w_{m+1},    E(λ) = h_{m+1,m} e_mᵀ (f(λ) − f(H_m)) (H_m − λ)⁻¹ e₁
//! ```
//!
//! The disk bound is `h^k ‖v‖ ‖w_{m+1}‖_C max |E|` over the rim of the disk, by von Neumann's
//! inequality. The range bound is `1 + √2` times that expression over a polygon around `F_C(S)`,
//! cut to the disk (Crouzeix and Palencia, SIAM J. Matrix Anal. Appl. 38, 2017). Both get the same
//! allowance for rounding as the paper's bounds.

use super::bounds::{NOT_KRYLOV, NOT_PASSIVE, finite, form_of, next_vector};
use super::peak::peak_along;
use super::range::OuterPolygon;
use super::{Exact, OrWhyNot, Study};
use crate::krylov::Phi;
use crate::linalg::Complex;
use crate::transient::{Method, Settings};
use std::{cell::RefCell, rc::Rc};

/// The upper half of the square around the disk. Cut to the disk, it is the rim.
const AROUND_THE_DISK: [Complex; 4] = [
    Complex::new(1.0, 0.0),
    Complex::new(1.0, 0.5),
    Complex::new(0.0, 0.5),
    Complex::ZERO,
];
/// Crouzeix and Palencia's constant; von Neumann's, for the disk, is 1.
const RANGE_CONSTANT: f64 = 1.0 + std::f64::consts::SQRT_2;
/// Without a reference, the step's change is bounded from below with this many vectors.
const SCALE_DIMENSION: usize = 30;

impl Study {
    /// The bound on the rim of the disk. It needs only `H_m`, so a circuit of any size has it.
    pub fn disk_bound(&self, settings: &Settings) -> OrWhyNot<f64> {
        self.bound_along(&AROUND_THE_DISK, 1.0, settings, &|| self.scale(settings))
    }

    /// The bound on the polygon around `F_C(S)`.
    pub fn range_bound(&self, settings: &Settings) -> OrWhyNot<f64> {
        let corners = self.outer_polygon(settings)?.borrow_mut().corners();
        self.bound_along(&corners, RANGE_CONSTANT, settings, &|| self.scale(settings))
    }

    /// The polygon around `F_C(S)`, as far as it has been built.
    pub fn outer_polygon(&self, settings: &Settings) -> OrWhyNot<Rc<RefCell<OuterPolygon>>> {
        self.require_sharp_bounds(settings)?;
        let operator = self.operators.at(settings.gamma)?;
        let build = || {
            OuterPolygon::new(&operator).map(|outer_polygon| Rc::new(RefCell::new(outer_polygon)))
        };
        let outer_polygon = self
            .shared
            .outer_polygons
            .borrow_mut()
            .get_or_insert(settings.gamma, build);
        outer_polygon
            .ok_or_else(|| "The circuit is too large to enclose F_C(S) for the range bound.".into())
    }

    fn require_sharp_bounds(&self, settings: &Settings) -> OrWhyNot<()> {
        match settings.method {
            _ if !self.system.passive => Err(NOT_PASSIVE.into()),
            Method::Structured | Method::Regularized => Ok(()),
            Method::Plain => {
                Err("The plain method fails by rounding, which no bound covers.".into())
            }
            _ => Err(NOT_KRYLOV.into()),
        }
    }

    /// The exact step, whose change `‖x(h) − x₀‖_C` errors are divided by. With no reference it
    /// holds a lower bound on that change, so that an error bound divided by it is still a bound.
    pub fn scale(&self, settings: &Settings) -> OrWhyNot<Rc<Exact>> {
        if self.reference().is_ok() {
            return self.exact(settings.h);
        }
        let accurate = Settings {
            method: Method::Structured,
            m: SCALE_DIMENSION,
            phi: Phi::Zero,
            gamma: settings.h / 2.0,
            ..*settings
        };
        let bounded = || {
            let increment = self
                .krylov_step(&accurate)?
                .borrow()
                .approximate(accurate.m, false)
                .increment(accurate.h);
            let size = self.system.state_norm(&increment);
            let with = |scale| {
                Rc::new(Exact {
                    increment: increment.clone(),
                    scale,
                    floor: 0.0,
                })
            };
            let slack = self.bound_along(&AROUND_THE_DISK, 1.0, &accurate, &|| Ok(with(size)))?;
            match size.is_normal() && slack < 1.0 {
                true => Ok(with(size * (1.0 - slack))),
                false => Err("With no reference, this step's change is not known well enough to scale a bound.".to_owned()),
            }
        };
        self.scales.borrow_mut().get_or_insert(settings.h, bounded)
    }

    fn bound_along(
        &self,
        corners: &[Complex],
        constant: f64,
        settings: &Settings,
        scale: &dyn Fn() -> OrWhyNot<Rc<Exact>>,
    ) -> OrWhyNot<f64> {
        self.require_sharp_bounds(settings)?;
        let (exact, step) = (scale()?, self.krylov_step(settings)?);
        let step = step.borrow();
        let (order, arnoldi) = (form_of(&step)?.order(), step.arnoldi());
        let approximation = step.approximate(settings.m, settings.prune);
        if approximation.ritz().iter().any(|ritz| ritz.pruned) {
            return Err("Pruning changed H_m, so no bound applies.".into());
        }
        let ritz = Vec::from_iter(approximation.ritz().iter().map(|ritz| ritz.value));
        let peak = match approximation.polynomial(settings.h) {
            Some(polynomial) if arnoldi.subdiagonal(settings.m) != 0.0 => {
                peak_along(corners, &polynomial, order, &ritz)
            }
            _ => 0.0,
        };
        let next = self.system.state_norm(next_vector(arnoldi, settings.m));
        let size = arnoldi.start_norm() * settings.h.powi(order as i32) * next;
        let bound = constant * size * peak / exact.scale
            + self.rounding_allowance(&step, settings, order, &exact);
        finite(bound, "The bounds overflow.")
    }
}
