//! Convex polygons in the complex plane.

use crate::linalg::Complex;

/// How far `point` lies along the unit vector `direction`.
pub fn along(direction: Complex, point: Complex) -> f64 {
    direction.re * point.re + direction.im * point.im
}

pub(super) fn cross(a: Complex, b: Complex) -> f64 {
    a.re * b.im - a.im * b.re
}

/// The convex hull of the finite points and their conjugates, anticlockwise (Andrew's monotone
/// chain).
pub(super) fn symmetric_hull(mut upper: Vec<Complex>) -> Vec<Complex> {
    upper.retain(|point| point.is_finite());
    upper.iter_mut().for_each(|point| point.im = point.im.abs());
    upper.sort_unstable_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    upper.dedup_by_key(|point| point.re);

    let mut hull: Vec<Complex> = Vec::new();
    for point in upper {
        while matches!(hull[..], [.., a, b] if cross(b - a, point - b) <= 0.0) {
            hull.pop();
        }
        hull.push(point);
    }
    let lower = hull.iter().rev().filter(|point| point.im > 0.0);
    let lower: Vec<_> = lower.map(Complex::conj).collect();
    hull.extend(lower);
    hull
}

/// A disk centred on the real axis that keeps clear of zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// Where the disk crosses the axis, with `0 < left <= right`. The ends are kept, since the
    /// centre less the radius cancels when they lie decades apart.
    pub left: f64,
    pub right: f64,
}

impl Enclosure {
    /// The disk around `points` with the least ratio of radius to centre, which is the rate at
    /// which the bounds fall with m. `None` unless all lie right of the imaginary axis.
    pub fn around(points: &[Complex]) -> Option<Self> {
        if points.is_empty() || !points.iter().all(|point| point.re > 0.0) {
            return None;
        }
        // (ρ/c)² − 1 as a function of u = 1/c, in which it is convex.
        let excess = |u: f64| {
            let each = points.iter().map(|p| u * (p.norm_sqr() * u - 2.0 * p.re));
            each.fold(-1.0, f64::max)
        };
        let limits = points.iter().map(|p| 2.0 * p.re / p.norm_sqr());
        let u = minimize(excess, 0.0, limits.fold(f64::INFINITY, f64::min), 90);
        let (excess, ratio) = (excess(u), (1.0 + excess(u)).sqrt());
        let disk = Self {
            left: -excess / (1.0 + ratio) / u,
            right: (1.0 + ratio) / u,
        };
        (disk.left > 0.0 && disk.right.is_finite()).then_some(disk)
    }

    pub fn centre(self) -> f64 {
        (self.right + self.left) / 2.0
    }

    pub fn radius(self) -> f64 {
        ((self.right - self.left) / 2.0).max(0.0)
    }
}

/// Golden-section search for a minimum of `f`. Each round shrinks the interval by 0.62.
pub fn minimize(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64, rounds: usize) -> f64 {
    const SHORT_PART: f64 = 0.381_966_011_250_105_1;
    let mut best = low + SHORT_PART * (high - low);
    let mut least = f(best);
    for _ in 0..rounds {
        let far_end = if high - best > best - low { high } else { low };
        let trial = best + SHORT_PART * (far_end - best);
        let value = f(trial);
        let dropped = if value < least {
            least = value;
            std::mem::replace(&mut best, trial)
        } else {
            trial
        };
        *(if dropped < best { &mut low } else { &mut high }) = dropped;
    }
    best
}
