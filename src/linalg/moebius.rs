//! The Möbius map g(μ) = μ/(μ + γ), which takes the right half plane onto the disk D(1/2,1/2).

use num_complex::Complex64 as Complex;

pub fn moebius(mu: Complex, gamma: f64) -> Complex {
    mu / (mu + gamma)
}

pub fn moebius_inverse(lambda: Complex, gamma: f64) -> Complex {
    gamma * lambda / (1.0 - lambda)
}

/// How far a drawn chord may stray from its arc, as a fraction of the reach of the view: a
/// quarter of a pixel on a plot 1,000 pixels wide.
const CHORD_TOLERANCE: f64 = 5e-4;
/// Halving an edge more often than this reaches rounding, or the pole of g.
const MAX_HALVINGS: usize = 48;

/// The image under g of a polygon's outline, whose edges become arcs. It is accurate to a
/// fraction of a pixel in a view that extends `reach` from `centre`, and coarser outside it.
pub fn map_outline(polygon: &[Complex], gamma: f64, centre: Complex, reach: f64) -> Vec<Complex> {
    let mut outline = Vec::new();
    for (i, &corner) in polygon.iter().enumerate() {
        let mut edges = vec![(corner, polygon[(i + 1) % polygon.len()], 0)];
        while let Some((from, to, halvings)) = edges.pop() {
            // This point of the edge lands on the middle of the arc.
            let (near, far) = ((from + gamma).norm(), (to + gamma).norm());
            let middle = (from * far + to * near) / (near + far);
            let [a, b, c] = [from, middle, to].map(|mu| moebius(mu, gamma));
            let sag = (b - (a + c) / 2.0).norm();
            let distance = (b - centre).norm() - (c - a).norm();
            if halvings < MAX_HALVINGS && sag > CHORD_TOLERANCE * reach.max(distance) {
                edges.push((middle, to, halvings + 1));
                edges.push((from, middle, halvings + 1));
            } else if a.is_finite() {
                outline.push(a);
            }
        }
    }
    outline
}
