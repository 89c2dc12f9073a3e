//! A factored matrix whose solves win back the digits that elimination cancelled.

use super::{Lu, Ordering, Singular, Sparse, Wide, axpy, max_abs};

/// Up to this much cancellation a bare solve keeps twelve digits, and is left alone.
const HARMLESS_CANCELLATION: f64 = 1e4;
/// Each round gains what the bare solve keeps, so this many serve down to two digits.
const MOST_REFINEMENTS: usize = 8;

#[derive(Clone, Debug)]
pub struct Solver {
    matrix: Sparse,
    lu: Lu,
}

impl Solver {
    pub fn new(matrix: Sparse) -> Result<Self, Singular> {
        let ordering = Ordering::new(&matrix);
        Self::with_ordering(matrix, &ordering)
    }

    pub fn with_ordering(matrix: Sparse, ordering: &Ordering) -> Result<Self, Singular> {
        Ok(Self {
            lu: Lu::with_ordering(&matrix, ordering)?,
            matrix,
        })
    }

    pub fn lu(&self) -> &Lu {
        &self.lu
    }

    pub fn needs_refinement(&self) -> bool {
        self.lu.cancellation() > HARMLESS_CANCELLATION
    }

    pub fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        if self.needs_refinement() {
            return self.solve_refined(&b);
        }
        self.lu.solve(&mut b);
        b
    }

    /// Iterative refinement on double-double residuals.
    pub fn solve_refined<T: Into<Wide> + Copy>(&self, b: &[T]) -> Vec<f64> {
        let mut x: Vec<f64> = b.iter().map(|&b| b.into().high).collect();
        self.lu.solve(&mut x);
        let mut previous = max_abs(&x);
        for _ in 0..MOST_REFINEMENTS {
            let mut correction = self.matrix.residual(b, &x);
            self.lu.solve(&mut correction);
            let size = max_abs(&correction);
            if !size.is_finite() {
                break;
            }
            axpy(1.0, &correction, &mut x);
            // Corrections shrink geometrically; stop when the next would be below rounding.
            let shrinkage = (size / previous).max(f64::EPSILON * self.lu.cancellation());
            if size == 0.0 || size * shrinkage <= f64::EPSILON * max_abs(&x) {
                break;
            }
            previous = size;
        }
        x
    }
}
