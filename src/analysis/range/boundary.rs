//! Tracing a numerical range, one supporting line at a time.

use super::polygon::{along, cross, symmetric_hull};
use crate::linalg::Complex;

/// An edge is final once the range bulges past it by less than this fraction of the local scale.
/// The point that shows so is kept, which leaves about a quarter of it.
const RELATIVE_GAP: f64 = 2e-3;

/// A point of the range that is furthest along `direction`.
#[derive(Clone, Debug)]
pub struct Support {
    pub direction: Complex,
    pub point: Complex,
    /// The vector whose Rayleigh quotient it is, for methods that start from their neighbours'.
    pub vector: Vec<f64>,
}

/// The corner where the supporting lines of two neighbours meet; they turn by at most 90°.
pub fn apex(first: &Support, second: &Support) -> Complex {
    let chord = second.point - first.point;
    let distance = along(second.direction, chord) / cross(first.direction, second.direction);
    // `min` also replaces the NaN of parallel lines.
    first.point + Complex::I * first.direction * distance.min(chord.norm()).max(0.0)
}

/// How finely to trace.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// Points near which the range has features on every scale: 0 for B, and 0 and 1 for S.
    pub foci: &'static [f64],
    /// Gaps below this fraction of the range's size are beyond the method's accuracy.
    pub noise: f64,
    pub most_supports: usize,
}

/// The upper half of a real operator's range; the lower is its mirror image.
#[derive(Clone, Debug)]
pub struct Boundary {
    detail: Detail,
    /// By rising angle from 0 to π.
    supports: Vec<Support>,
    /// For the edge after each support, the gap of the edge it came from over the tolerance.
    urgency: Vec<f64>,
}

impl Boundary {
    pub fn new(detail: Detail) -> Self {
        Self {
            detail,
            supports: Vec::new(),
            urgency: Vec::new(),
        }
    }

    pub fn supports(&self) -> usize {
        self.supports.len()
    }

    /// The largest modulus found.
    pub fn size(&self) -> f64 {
        self.points().map(Complex::norm).fold(0.0, f64::max)
    }

    /// Adds one support, which `find` computes from a direction and the supports beside it.
    /// Returns false, having done nothing, once the boundary is complete.
    pub fn refine(
        &mut self,
        find: impl FnOnce(Complex, &[Support]) -> (Complex, Vec<f64>),
    ) -> bool {
        let count = self.supports.len();
        if let Some(&direction) = [Complex::ONE, Complex::I, -Complex::ONE].get(count) {
            let (mut point, vector) = find(direction, &self.supports[count.saturating_sub(1)..]);
            // By symmetry and convexity, the extremes along the real axis are met on it.
            point.im = point.im.abs() * direction.im;
            self.insert(count, direction, point, vector);
            self.urgency[count] = if count < 2 { f64::INFINITY } else { 0.0 };
            return true;
        }
        let Some((edge, direction)) = self.next_edge() else {
            return false;
        };
        let (mut point, vector) = find(direction, &self.supports[edge..edge + 2]);
        point.im = point.im.abs();
        let gap = along(direction, point - self.supports[edge].point);
        let urgency = gap / self.tolerance(direction, point);
        self.insert(edge + 1, direction, point, vector);
        self.urgency[edge..edge + 2].fill(urgency);
        true
    }

    fn insert(&mut self, at: usize, direction: Complex, point: Complex, vector: Vec<f64>) {
        let support = Support {
            direction,
            point,
            vector,
        };
        self.supports.insert(at, support);
        self.urgency.insert(at, 0.0);
    }

    /// The most urgent edge and its outward normal, along which a support measures the gap exactly.
    fn next_edge(&mut self) -> Option<(usize, Complex)> {
        while self.supports.len() < self.detail.most_supports {
            let open = (0..self.urgency.len()).filter(|&edge| self.urgency[edge] > 1.0);
            let edge = open.max_by(|&a, &b| self.urgency[a].total_cmp(&self.urgency[b]))?;
            let (first, second) = (&self.supports[edge], &self.supports[edge + 1]);
            let chord = second.point - first.point;
            let normal = -Complex::I * chord / chord.norm();
            let between = cross(first.direction, normal).min(cross(normal, second.direction)) > 0.0;
            if between && chord.norm() > self.detail.noise * self.size() {
                return Some((edge, normal));
            }
            self.urgency[edge] = 0.0;
        }
        None
    }

    /// Scaled to the range's width, so that a sliver keeps its shape under a zoom, and to the
    /// distance from a focus. As `|g'(μ)| <= 1/(2|μ|)`, that serves g's image for every γ at once.
    fn tolerance(&self, direction: Complex, point: Complex) -> f64 {
        let least = |z: Complex| along(direction, z).min(along(direction, z.conj()));
        let width = along(direction, point) - self.points().map(least).fold(f64::MAX, f64::min);
        let distances = self.detail.foci.iter().map(|focus| (point - focus).norm());
        (RELATIVE_GAP * distances.fold(width, f64::min)).max(self.detail.noise * self.size())
    }

    pub fn points(&self) -> impl Iterator<Item = Complex> + '_ {
        self.supports.iter().map(|support| support.point)
    }

    /// A polygon that holds the range, if the supports are exact.
    pub fn outer(&self) -> Vec<Complex> {
        let corners = self
            .supports
            .windows(2)
            .map(|pair| apex(&pair[0], &pair[1]));
        symmetric_hull(self.points().chain(corners).collect())
    }
}
