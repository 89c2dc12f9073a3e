//! A factored matrix whose solves use iterative refinement where elimination cancelled digits.

use super::{DoubleDouble, Lu, Ordering, Singular, Sparse, axpy, irregular_vector, max_abs};

/// Up to this much cancellation an unrefined solve keeps twelve digits, and is left alone.
const HARMLESS_CANCELLATION: f64 = 1e4;
/// Each round gains the digits that an unrefined solve keeps: at least two, so eight rounds serve.
const REFINABLE_ERROR: f64 = 0.01;
const MAX_REFINEMENTS: usize = 8;

#[derive(Clone, Debug)]
pub struct Solver {
    matrix: Sparse,
    lu: Lu,
    /// About how many roundings an unrefined solve loses.
    loss: f64,
    always_refines: bool,
}

impl Solver {
    pub fn new(matrix: Sparse) -> Result<Self, Singular> {
        let ordering = Ordering::new(&matrix);
        Self::with_ordering(matrix, &ordering)
    }

    pub fn with_ordering(matrix: Sparse, ordering: &Ordering) -> Result<Self, Singular> {
        let lu = Lu::with_ordering(&matrix, ordering)?;
        Ok(Self {
            loss: lu.cancellation(),
            always_refines: false,
            lu,
            matrix,
        })
    }

    /// Measures the loss on an irregular right side, for two solves. This catches a matrix
    /// that is singular although rounding left it a pivot in every column.
    pub fn verified(mut self) -> Result<Self, Singular> {
        let mut b = vec![0.0f64; self.matrix.size()];
        self.matrix
            .entries()
            .for_each(|(row, _, value)| b[row] = b[row].max(value.abs()));
        let scales = irregular_vector(b.len());
        b.iter_mut().zip(scales).for_each(|(b, scale)| *b *= scale);
        let mut x = b.clone();
        self.lu.solve(&mut x);
        let mut correction = self.matrix.residual(&b, &x);
        self.lu.solve(&mut correction);
        let error = max_abs(&correction) / max_abs(&x).max(f64::MIN_POSITIVE);
        if error <= REFINABLE_ERROR {
            self.loss = self.loss.max(error / f64::EPSILON);
            return Ok(self);
        }
        let worst =
            (0..x.len()).max_by(|&i, &j| correction[i].abs().total_cmp(&correction[j].abs()));
        Err(Singular {
            column: worst.unwrap_or(0),
        })
    }

    /// Makes every solve refine, at the cost of twice the solves and a double-double product.
    pub fn always_refining(self) -> Self {
        Self {
            always_refines: true,
            ..self
        }
    }

    pub fn lu(&self) -> &Lu {
        &self.lu
    }

    pub(crate) fn needs_refinement(&self) -> bool {
        self.always_refines || self.loss > HARMLESS_CANCELLATION
    }

    pub fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        if self.needs_refinement() {
            return self.solve_refined(&b);
        }
        self.lu.solve(&mut b);
        b
    }

    /// The solution, and what rounding it to doubles leaves out.
    pub fn solve_dd(&self, b: &[DoubleDouble]) -> [Vec<f64>; 2] {
        let high = self.solve_refined(b);
        let low = self.solve_refined(&self.matrix.residual(b, &high));
        [high, low]
    }

    /// Iterative refinement on double-double residuals.
    pub fn solve_refined<T: Into<DoubleDouble> + Copy>(&self, b: &[T]) -> Vec<f64> {
        let mut x: Vec<f64> = b.iter().map(|&b| b.into().high).collect();
        self.lu.solve(&mut x);
        let first_size = max_abs(&x).min(f64::MAX);
        let mut previous = first_size;
        for _ in 0..MAX_REFINEMENTS {
            let mut correction = self.matrix.residual(b, &x);
            self.lu.solve(&mut correction);
            let size = max_abs(&correction);
            // Past the reach of refinement the corrections grow, and would swamp the solution.
            if size.is_nan() || size > first_size {
                break;
            }
            axpy(1.0, &correction, &mut x);
            // Corrections shrink geometrically; stop when the next would be below rounding.
            let shrinkage = (size / previous).max(f64::EPSILON * self.loss);
            if size == 0.0 || size * shrinkage <= f64::EPSILON * max_abs(&x) {
                break;
            }
            previous = size;
        }
        x
    }
}
