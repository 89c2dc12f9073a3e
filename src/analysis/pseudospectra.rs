//! The least singular value of `λ − S`. Where it is at most ε, a change of size ε in the method's
//! own norm can give `S` an eigenvalue, and Arnoldi can put a Ritz value.

use super::{OrWhyNot, range::shift_invert_matrix};
use crate::krylov::{ShiftInvert, Variant};
use crate::linalg::{Complex, irregular_vector};

/// Each point costs O(n²) in the number of states.
const MAX_STATES: usize = 200;
/// Inverse iteration starts from the previous point's vector, and stops at this relative change.
const TOLERANCE: f64 = 2e-3;
const MAX_ITERATIONS: usize = 30;

pub struct Pseudospectra {
    /// The rows of a Hessenberg form of S.
    rows: Vec<Vec<Complex>>,
    vector: Vec<Complex>,
}

impl Pseudospectra {
    pub fn new(operator: &ShiftInvert, variant: Variant) -> OrWhyNot<Self> {
        let pencil = operator.pencil();
        let states = pencil.projector.rank();
        if !(1..=MAX_STATES).contains(&states) || pencil.size() > 5 * MAX_STATES {
            return Err(format!(
                "Pseudospectra are drawn for 1 to {MAX_STATES} states and {} unknowns; the circuit has {states} and {}.",
                5 * MAX_STATES,
                pencil.size()
            ));
        }
        let hessenberg = shift_invert_matrix(operator, variant)
            .hessenberg()
            .unpack_h();
        let rows = hessenberg
            .row_iter()
            .map(|row| row.iter().map(Complex::from).collect());
        Ok(Self {
            rows: rows.collect(),
            vector: vec![Complex::ZERO; hessenberg.nrows()],
        })
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn least_singular_value(&mut self, lambda: Complex) -> f64 {
        let (triangular_factor, x) = (self.triangular_factor(lambda), &mut self.vector);
        // The previous vector can be orthogonal to the one sought.
        let noise = 0.3 / (x.len() as f64).sqrt();
        x.iter_mut()
            .zip(irregular_vector(triangular_factor.len()))
            .for_each(|(x, uneven)| *x += noise * uneven);
        let mut least = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            for (k, row) in triangular_factor.iter().enumerate() {
                x[k] /= row[k].conj();
                let solved = x[k];
                x.iter_mut()
                    .zip(row)
                    .skip(k + 1)
                    .for_each(|(x, r)| *x -= r.conj() * solved);
            }
            normalize(x);
            for (k, row) in triangular_factor.iter().enumerate().rev() {
                let known: Complex = x.iter().zip(row).skip(k + 1).map(|(x, r)| x * r).sum();
                x[k] = (x[k] - known) / row[k];
            }
            let before = std::mem::replace(&mut least, 1.0 / normalize(x));
            if !least.is_normal() {
                x.fill(Complex::ZERO);
                return 0.0;
            }
            if before - least <= TOLERANCE * least {
                break;
            }
        }
        least
    }

    /// `R` of `H − λ = QR`, by Givens rotations. It has the same singular values.
    fn triangular_factor(&self, lambda: Complex) -> Vec<Vec<Complex>> {
        let mut rows = self.rows.clone();
        rows.iter_mut()
            .enumerate()
            .for_each(|(k, row)| row[k] -= lambda);
        for k in 1..rows.len() {
            let (above, below) = rows.split_at_mut(k);
            let (upper, lower) = (&mut above[k - 1][k - 1..], &mut below[0][k - 1..]);
            let length = (upper[0].norm_sqr() + lower[0].norm_sqr()).sqrt();
            if length > 0.0 {
                let (cos, sin) = (upper[0] / length, lower[0] / length);
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = (cos.conj() * *a + sin.conj() * *b, cos * *b - sin * *a);
                }
            }
        }
        rows
    }
}

/// Scales `x` to unit length, and returns the length that it had.
fn normalize(x: &mut [Complex]) -> f64 {
    let length = x.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
    x.iter_mut().for_each(|x| *x /= length);
    length
}
