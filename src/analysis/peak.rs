//! The greatest `|E|` along a contour in the disk, by branch and bound. `E` is the error function
//! of [`super::sharp_bounds`].
//!
//! `E = a − f b` contains `exp(z)`, whose phase turns without limit near 0, so samples alone would
//! miss the peak. Where the samples do not resolve the phase, an edge is bounded by the triangle
//! inequality.

use crate::krylov::StepPolynomial;
use crate::linalg::Complex;

/// An edge is resolved once the phase turns by less than this along it, and it is this short
/// beside its distance from 0.
const MAX_PHASE_STEP: f64 = 0.5;
const MAX_RELATIVE_LENGTH: f64 = 0.15;
/// A peak between the ends of a resolved edge tops them by less than this factor.
const SAMPLING_MARGIN: f64 = 1.1;
/// Below this real part of z, `exp(z)` is negligible.
const DECAYED_EXPONENT: f64 = -60.0;
/// `a` and `b` have poles at the Ritz values, which cancel in `E`. Samples keep this relative
/// distance from them, or digits would be lost.
const POLE_CLEARANCE: f64 = 1e-5;
/// Below this fraction of the least Ritz value, `a` and `b` have their values at 0.
const AT_ZERO: f64 = 1e-4;
const MAX_SAMPLES: usize = 1500;

#[derive(Clone, Copy)]
struct Sample {
    /// The point on the polygon.
    place: Complex,
    /// That point moved into the disk, and away from 0 and the Ritz values.
    lambda: Complex,
    z: Complex,
    /// `|E(λ)|`.
    value: f64,
    /// `|E|` if the exponential's phase were the worst.
    upper_bound: f64,
}

struct Search<'a> {
    polynomial: &'a StepPolynomial,
    order: usize,
    ritz: &'a [Complex],
    /// Points nearer to 0 than this are moved out to it.
    nearest: f64,
}

/// An upper estimate of `|E|` along `corners`: the upper half of a polygon, which is cut to the
/// disk here.
pub(super) fn peak_along(
    corners: &[Complex],
    polynomial: &StepPolynomial,
    order: usize,
    ritz: &[Complex],
) -> f64 {
    let least = ritz.iter().map(|it| it.norm()).fold(1.0, f64::min);
    // `|z|` is at least 1/AT_ZERO there, so a φ_k with k > 0 is at its limit too.
    let reach = polynomial.exponent(0.5.into()).norm();
    let search = Search {
        polynomial,
        order,
        ritz,
        nearest: AT_ZERO * least.min(reach),
    };
    let samples = Vec::from_iter(corners.iter().map(|&corner| search.sample(corner)));
    let mut peak = samples.iter().map(|it| it.value).fold(0.0, max_or_infinite);
    let edge = |ends: [Sample; 2]| (search.upper_bound(&ends), ends);
    let mut open = Vec::from_iter(samples.windows(2).map(|it| edge([it[0], it[1]])));
    for _ in 0..MAX_SAMPLES {
        open.retain(|edge| edge.0 > peak);
        let Some(worst) = (0..open.len()).max_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) else {
            break;
        };
        let (upper_bound, [from, to]) = open.swap_remove(worst);
        if (from.place - to.place).norm() <= search.nearest * AT_ZERO {
            peak = max_or_infinite(
                peak,
                upper_bound.min(max_or_infinite(from.upper_bound, to.upper_bound)),
            );
            continue;
        }
        let middle = search.sample((from.place + to.place) / 2.0);
        peak = max_or_infinite(peak, middle.value);
        open.extend([edge([from, middle]), edge([middle, to])]);
    }
    SAMPLING_MARGIN * open.iter().map(|edge| edge.0).fold(peak, max_or_infinite)
}

/// `max`, except that a NaN `b` counts as infinite.
fn max_or_infinite(a: f64, b: f64) -> f64 {
    if b.is_nan() { f64::INFINITY } else { a.max(b) }
}

impl Search<'_> {
    fn sample(&self, place: Complex) -> Sample {
        // The disk is the half plane Re(1/λ) >= 1.
        let clamped = Complex::new(place.re.max(0.0), place.im.abs());
        let is_at_zero = clamped.norm() < self.nearest;
        let mut inverse = match clamped.norm() {
            0.0 => -Complex::I / self.nearest,
            size => clamped.conj() / size / size.max(self.nearest),
        };
        inverse.re = inverse.re.max(1.0);
        let is_too_near = |inverse: Complex| {
            self.ritz
                .iter()
                .any(|ritz| (ritz * inverse - 1.0).norm() < POLE_CLEARANCE * self.scale_at(inverse))
        };
        for _ in 0..self.ritz.len() {
            if !is_too_near(inverse) {
                break;
            }
            inverse.im -= 3.0 * POLE_CLEARANCE * self.scale_at(inverse) * inverse.norm();
        }
        let lambda = inverse.finv();
        let z = self.polynomial.exponent(0.5.into()).re * (inverse - 1.0);
        let [a, b] = self.polynomial.error_terms(lambda);
        let tail = [Complex::ZERO, Complex::ONE, 1.0 + z][self.order];
        let over = b * z.powi(self.order as i32).finv();
        let upper_bound = (a + tail * over).norm() + z.re.exp() * over.norm();
        let value = (a - crate::linalg::phi(self.order, z) * b).norm();
        Sample {
            place,
            lambda,
            z,
            value: if is_at_zero { upper_bound } else { value },
            upper_bound,
        }
    }

    /// The distance over which `f` changes, as a fraction of the distance from 0.
    fn scale_at(&self, inverse: Complex) -> f64 {
        let spin = (self.polynomial.exponent(0.5.into()) * inverse).norm();
        (1.0 / spin).clamp(1e-6, 1.0)
    }

    /// An upper estimate of `|E|` between two samples; zero if they resolve the edge.
    fn upper_bound(&self, [from, to]: &[Sample; 2]) -> f64 {
        let length = (from.lambda - to.lambda)
            .norm()
            .max((from.place - to.place).norm().min(1.0) - self.nearest);
        let is_short_beside = |point: Complex| {
            length
                <= MAX_RELATIVE_LENGTH
                    * (from.lambda - point).norm().min((to.lambda - point).norm())
        };
        if !is_short_beside(Complex::ZERO) {
            return f64::INFINITY;
        }
        if (from.z - to.z).norm() <= MAX_PHASE_STEP || from.z.re.max(to.z.re) < DECAYED_EXPONENT {
            return 0.0;
        }
        let is_smooth = from.z.norm() > 1.0 && self.ritz.iter().all(|&ritz| is_short_beside(ritz));
        if is_smooth {
            max_or_infinite(max_or_infinite(0.0, from.upper_bound), to.upper_bound)
        } else {
            f64::INFINITY
        }
    }
}
