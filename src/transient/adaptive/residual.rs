//! The minimal residual `ρ(p)` of a basis at chosen exponents `p`, with no model and no solve.
//!
//! Each vector is a rational function of the circuit times the first, `w_{j+1} = q_j w₁`, and the
//! columns of `H` give the recurrence of the `q_j`. The vectors are orthonormal, so a mode `exp(pt)`
//! makes up at most `ρ(p)` of `w₁`:
//!
//! ```text
//! q₀ = 1,    h_{j+1,j} q_j = q_{j−1} / (1 − γ_j p) − Σ_{i≤j} h_ij q_{i−1}
//! ρ(p) = 1 / ‖(q₀(p), …, q_m(p))‖
//! ```
//!
//! That is the root of the Christoffel function, and the residual that GMRES would leave at `p`.

use crate::krylov::Arnoldi;
use crate::linalg::{Complex, axpy, eigenvalues};
use nalgebra::DMatrix;

/// Past this `‖q‖²` the residual counts as zero, and the recurrence stops before it overflows.
const HUGE: f64 = 1e200;

pub struct MinimalResidual {
    exponents: Vec<Complex>,
    /// For each `j` up to the size of the basis, `q_j` at each exponent.
    values: Vec<Vec<Complex>>,
    /// For each `m` up to the size of the basis, `ρ` at each exponent.
    norms: Vec<Vec<f64>>,
    /// `‖q‖²`.
    squares: Vec<f64>,
    /// The latest γ, and the eigenvalue of its `S` at each exponent.
    gamma: f64,
    eigenvalues: Vec<Complex>,
}

impl MinimalResidual {
    pub fn new(exponents: Vec<Complex>, basis: &Arnoldi) -> Self {
        let mut residual = Self {
            values: vec![vec![Complex::ONE; exponents.len()]],
            norms: vec![vec![1.0; exponents.len()]],
            squares: vec![1.0; exponents.len()],
            gamma: f64::NAN,
            eigenvalues: Vec::new(),
            exponents,
        };
        residual.update(basis);
        residual
    }

    /// Adds the exponents of another residual of the same basis.
    pub fn append(&mut self, other: Self) {
        self.exponents.extend(other.exponents);
        self.squares.extend(other.squares);
        self.eigenvalues.extend(other.eigenvalues);
        let values = self.values.iter_mut().zip(other.values);
        values.for_each(|(own, more)| own.extend(more));
        let norms = self.norms.iter_mut().zip(other.norms);
        norms.for_each(|(own, more)| own.extend(more));
    }

    /// Extends the recurrence by the vectors that the basis has gained.
    pub fn update(&mut self, basis: &Arnoldi) {
        for j in self.values.len() - 1..basis.len() {
            let (column, gamma) = (basis.column(j), basis.shift(j));
            if gamma != self.gamma {
                let eigenvalue = |p: &Complex| (1.0 - gamma * p).inv();
                (self.gamma, self.eigenvalues) =
                    (gamma, self.exponents.iter().map(eigenvalue).collect());
            }
            let solved = self.values[j].iter().zip(&self.eigenvalues);
            let mut next = Vec::from_iter(solved.map(|(q, eigenvalue)| q * eigenvalue));
            for (entry, values) in column.iter().zip(&self.values) {
                let values = bytemuck::cast_slice(values);
                axpy(-entry, values, bytemuck::cast_slice_mut(&mut next));
            }
            let scale = 1.0 / column[j + 1];
            for (q, square) in next.iter_mut().zip(&mut self.squares) {
                *q *= scale;
                *square += q.norm_sqr();
                if *square > HUGE || scale.is_infinite() {
                    (*q, *square) = (Complex::ZERO, f64::INFINITY);
                }
            }
            self.values.push(next);
            let norms = self.squares.iter().map(|square| 1.0 / square.sqrt());
            self.norms.push(norms.collect());
        }
    }

    /// `ρ` at each exponent, for the first `m` vectors. It is 1 for none, and never grows with `m`.
    pub fn norms(&self, m: usize) -> &[f64] {
        &self.norms[m]
    }
}

/// The zeros of the last `q_j`, which are the exponents of the modes that the basis has found.
/// There the residual has its peaks. They solve `(I − H) y = −p H diag(γ) y`.
pub fn ritz_exponents(basis: &Arnoldi) -> Option<Vec<Complex>> {
    let (m, hessenberg) = (basis.len(), basis.hessenberg(basis.len()));
    let weighted = DMatrix::from_fn(m, m, |i, j| hessenberg[(i, j)] * basis.shift(j));
    let time_constants = (DMatrix::identity(m, m) - hessenberg)
        .lu()
        .solve(&weighted)?;
    Some(
        eigenvalues(&time_constants)?
            .iter()
            .map(|it| -it.inv())
            .collect(),
    )
}
