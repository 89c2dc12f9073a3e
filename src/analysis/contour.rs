//! Level sets of a function of the disk's plane that is symmetric about the real axis.

use crate::linalg::Complex;

/// The unzoomed view: its left and right edges, and half its height.
const UNZOOMED_VIEW: [f64; 3] = [-0.3, 1.3, 0.8];
/// Grid lines at these distances outside the unzoomed view reach far enough for the widest frame.
const OUTER_LINES: [f64; 5] = [0.1, 0.3, 0.7, 1.5, 5.0];
/// Stiff modes crowd at 0, where `f` changes on every scale.
const LINES_NEAR_ZERO: [f64; 4] = [2e-4, 1e-3, 4e-3, 1e-2];
/// Values are clamped to this distance from the level, so that an infinite one puts no crossing on
/// a node.
const MAX_EXCESS: f64 = 30.0;

/// A function's values on the upper half of a grid, row by row.
pub struct ScalarField {
    xs: Vec<f64>,
    ys: Vec<f64>,
    values: Vec<f64>,
}

impl ScalarField {
    /// About `lines` grid lines cross the unzoomed view, and as many a `zoomed` one. Others pass
    /// through the `marks`, so that the narrow minima there are found.
    pub fn new(lines: usize, zoomed: Option<[[f64; 2]; 2]>, marks: &[Complex]) -> Self {
        let even = |low: f64, high: f64, count: usize| {
            (0..=count).map(move |k| low + (high - low) * k as f64 / count as f64)
        };
        let [left, right, top] = UNZOOMED_VIEW;
        let mut xs = Vec::from_iter(even(left, right, lines));
        let mut ys = Vec::from_iter(even(0.0, top, lines / 2));
        xs.extend(OUTER_LINES.iter().flat_map(|far| [left - far, right + far]));
        ys.extend(OUTER_LINES.map(|far| top + far));
        xs.extend(LINES_NEAR_ZERO.iter().flat_map(|&near| [-near, near]));
        ys.extend(LINES_NEAR_ZERO);
        if let Some([x, y]) = zoomed {
            // A round frame shows more than its limits along one axis.
            let spare = 0.3 * (x[1] - x[0]).max(y[1] - y[0]);
            xs.extend(even(x[0] - spare, x[1] + spare, lines));
            ys.extend(even(y[0] - spare, y[1] + spare, lines).map(f64::abs));
        }
        let marks = marks.iter().filter(|mark| (*mark - 0.5).norm() < 1.0);
        xs.extend(marks.clone().map(|mark| mark.re));
        ys.extend(marks.map(|mark| mark.im.abs()));
        for axis in [&mut xs, &mut ys] {
            axis.sort_unstable_by(f64::total_cmp);
            axis.dedup();
        }
        Self {
            xs,
            ys,
            values: Vec::new(),
        }
    }

    /// Computes one more row. Returns false once there are none left.
    pub fn fill_row(&mut self, value: &mut dyn FnMut(Complex) -> f64) -> bool {
        let Some(&y) = self.ys.get(self.values.len() / self.xs.len()) else {
            return false;
        };
        self.values
            .extend(self.xs.iter().map(|&x| value(Complex::new(x, y))));
        true
    }

    /// The contours around where the value is at most `level`, by marching squares. That region is
    /// on their left. Each is closed, and followed by a NaN point.
    pub fn loops(&self, level: f64) -> Vec<Complex> {
        let (width, half) = (self.xs.len(), self.ys.len() - 1);
        let height = 2 * half + 1;
        let excess = Vec::from_iter((0..height).flat_map(|row| {
            let values = &self.values[row.abs_diff(half) * width..][..width];
            values.iter().enumerate().map(move |(column, value)| {
                let is_border = row % (height - 1) == 0 || column % (width - 1) == 0;
                if is_border || value.is_nan() {
                    MAX_EXCESS
                } else {
                    (value - level).clamp(-MAX_EXCESS, MAX_EXCESS)
                }
            })
        }));
        let place = |node: usize| {
            let (row, x) = (node / width, self.xs[node % width]);
            Complex::new(
                x,
                self.ys[row.abs_diff(half)] * if row < half { -1.0 } else { 1.0 },
            )
        };
        // Edge 2n runs right from node n, and edge 2n + 1 up.
        let mut next = vec![usize::MAX; 2 * excess.len()];
        for node in (0..excess.len() - width).filter(|node| node % width != width - 1) {
            let inside =
                [node, node + 1, node + 1 + width, node + width].map(|it| excess[it] <= 0.0);
            let edges = [2 * node, 2 * node + 3, 2 * (node + width), 2 * node + 1];
            for exit in (0..4).filter(|&k| inside[k] && !inside[(k + 1) % 4]) {
                let entry = (exit + 1..exit + 4).find(|k| inside[(k + 1) % 4]);
                next[edges[exit]] = edges[entry.unwrap_or(exit) % 4];
            }
        }
        let crossing = |edge: usize| {
            let (from, to) = (
                edge / 2,
                edge / 2 + if edge.is_multiple_of(2) { 1 } else { width },
            );
            place(from) + (place(to) - place(from)) * (excess[from] / (excess[from] - excess[to]))
        };
        let mut points = Vec::new();
        for first in 0..next.len() {
            let (mut edge, begun) = (first, points.len());
            while next[edge] != usize::MAX {
                points.push(crossing(edge));
                edge = std::mem::replace(&mut next[edge], usize::MAX);
            }
            if points.len() > begun {
                points.extend([points[begun], Complex::new(f64::NAN, f64::NAN)]);
            }
        }
        points
    }
}
