//! Tracing a numerical range, one supporting line at a time.

use super::polygon::{along, cross, symmetric_hull};
use crate::linalg::Complex;

/// An edge is final once the range bulges past it by less than this fraction of the local scale.
/// The support that measures the gap is added too, which leaves about a quarter of the gap.
const RELATIVE_GAP: f64 = 2e-3;

/// A point of the range that is furthest along `direction`.
#[derive(Clone, Debug)]
pub(super) struct Support {
    pub(super) direction: Complex,
    pub(super) point: Complex,
    /// The vector whose Rayleigh quotient it is, for methods that start from their neighbours'.
    pub(super) vector: Vec<f64>,
}

/// The corner where the supporting lines of two neighbours meet; they turn by at most 90°.
pub(super) fn tangent_intersection(first: &Support, second: &Support) -> Complex {
    let chord = second.point - first.point;
    let distance = along(second.direction, chord) / cross(first.direction, second.direction);
    // `min` also replaces the NaN of parallel lines.
    first.point + Complex::I * first.direction * distance.min(chord.norm()).max(0.0)
}

/// How finely to trace.
#[derive(Clone, Copy, Debug)]
pub(super) struct Detail {
    /// Points near which the range has features on every scale: 0 for B, and 0 and 1 for S.
    pub(super) foci: &'static [f64],
    /// Gaps below this fraction of the range's size are beyond the method's accuracy.
    pub(super) noise: f64,
    pub(super) max_supports: usize,
}

/// The upper half of a real operator's range; the lower is its mirror image.
#[derive(Clone, Debug)]
pub(super) struct Boundary {
    detail: Detail,
    /// By rising angle from 0 to π.
    supports: Vec<Support>,
    /// For the edge after each support: the gap of the edge that it was split from, over the
    /// tolerance.
    priority: Vec<f64>,
}

impl Boundary {
    pub(super) fn new(detail: Detail) -> Self {
        Self {
            detail,
            supports: Vec::new(),
            priority: Vec::new(),
        }
    }

    pub(super) fn supports(&self) -> usize {
        self.supports.len()
    }

    /// The largest modulus found.
    pub(super) fn size(&self) -> f64 {
        self.points().map(Complex::norm).fold(0.0, f64::max)
    }

    /// Adds one support, which `find` computes from a direction and the supports beside it.
    /// Returns false, having done nothing, once the boundary is complete.
    pub(super) fn refine(
        &mut self,
        find: impl FnOnce(Complex, &[Support]) -> (Complex, Vec<f64>),
    ) -> bool {
        let count = self.supports.len();
        if let Some(&direction) = [Complex::ONE, Complex::I, -Complex::ONE].get(count) {
            let (mut point, vector) = find(direction, &self.supports[count.saturating_sub(1)..]);
            // By symmetry and convexity, the extremes along the real axis are met on it.
            point.im = point.im.abs() * direction.im;
            self.insert(count, direction, point, vector);
            self.priority[count] = if count < 2 { f64::INFINITY } else { 0.0 };
            return true;
        }
        let Some((edge, direction)) = self.next_edge() else {
            return false;
        };
        let (mut point, vector) = find(direction, &self.supports[edge..edge + 2]);
        point.im = point.im.abs();
        let gap = along(direction, point - self.supports[edge].point);
        let priority = gap / self.tolerance(direction, point);
        self.insert(edge + 1, direction, point, vector);
        self.priority[edge..edge + 2].fill(priority);
        true
    }

    fn insert(&mut self, at: usize, direction: Complex, point: Complex, vector: Vec<f64>) {
        let support = Support {
            direction,
            point,
            vector,
        };
        self.supports.insert(at, support);
        self.priority.insert(at, 0.0);
    }

    /// The edge to split next and its outward normal, along which a support measures the gap
    /// exactly.
    fn next_edge(&mut self) -> Option<(usize, Complex)> {
        while self.supports.len() < self.detail.max_supports {
            let open = (0..self.priority.len()).filter(|&edge| self.priority[edge] > 1.0);
            let edge = open.max_by(|&a, &b| self.priority[a].total_cmp(&self.priority[b]))?;
            let (first, second) = (&self.supports[edge], &self.supports[edge + 1]);
            let chord = second.point - first.point;
            let normal = -Complex::I * chord / chord.norm();
            let between = cross(first.direction, normal).min(cross(normal, second.direction)) > 0.0;
            if between && chord.norm() > self.detail.noise * self.size() {
                return Some((edge, normal));
            }
            self.priority[edge] = 0.0;
        }
        None
    }

    /// The gap allowed at `point`. It is scaled to the range's width, so that a sliver keeps its
    /// shape under a zoom, and to the distance from a focus. As `|g'(μ)| <= 1/(2|μ|)`, that serves
    /// g's image for every γ at once.
    fn tolerance(&self, direction: Complex, point: Complex) -> f64 {
        let least = |z: Complex| along(direction, z).min(along(direction, z.conj()));
        let width = along(direction, point) - self.points().map(least).fold(f64::MAX, f64::min);
        let distances = self.detail.foci.iter().map(|focus| (point - focus).norm());
        (RELATIVE_GAP * distances.fold(width, f64::min)).max(self.detail.noise * self.size())
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Complex> + '_ {
        self.supports.iter().map(|support| support.point)
    }

    /// A polygon that holds the range, if the supports are exact.
    pub(super) fn outer(&self) -> Vec<Complex> {
        let corners = self
            .supports
            .windows(2)
            .map(|pair| tangent_intersection(&pair[0], &pair[1]));
        symmetric_hull(self.points().chain(corners).collect())
    }
}
