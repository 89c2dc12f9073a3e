//! The least residual that a basis leaves at chosen exponents, with no model and no solve.
//!
//! Each vector is a rational function of the circuit times the first, `w_{j+1} = q_j w₁`, and the
//! columns of `H` give the recurrence of the `q_j`. The vectors are orthonormal, so a mode with the
//! exponent `p` is at most `1/‖(q₀(p), …, q_m(p))‖` of `w₁`. That is the root of the Christoffel
//! function, and the residual that GMRES would leave at `p`.

use crate::krylov::Arnoldi;
use crate::linalg::{Complex, axpy, eigenvalues};
use nalgebra::DMatrix;

/// Past this `‖q‖²` the residual is nothing, and the recurrence is stopped before it overflows.
const HUGE: f64 = 1e200;

pub struct Residual {
    exponents: Vec<Complex>,
    /// For each `j` up to the size of the basis, `q_j` and the residual at each exponent.
    values: Vec<Vec<Complex>>,
    sizes: Vec<Vec<f64>>,
    /// `‖q‖²`.
    squares: Vec<f64>,
    /// The latest γ, and the eigenvalue of its `S` at each exponent.
    gamma: f64,
    eigenvalues: Vec<Complex>,
}

impl Residual {
    pub fn new(exponents: Vec<Complex>, basis: &Arnoldi) -> Self {
        let mut residual = Self {
            values: vec![vec![Complex::ONE; exponents.len()]],
            sizes: vec![vec![1.0; exponents.len()]],
            squares: vec![1.0; exponents.len()],
            gamma: f64::NAN,
            eigenvalues: Vec::new(),
            exponents,
        };
        residual.follow(basis);
        residual
    }

    /// Adds the exponents of another residual of the same basis.
    pub fn append(&mut self, other: Self) {
        self.exponents.extend(other.exponents);
        self.squares.extend(other.squares);
        self.eigenvalues.extend(other.eigenvalues);
        let values = self.values.iter_mut().zip(other.values);
        values.for_each(|(own, more)| own.extend(more));
        let sizes = self.sizes.iter_mut().zip(other.sizes);
        sizes.for_each(|(own, more)| own.extend(more));
    }

    /// Takes in the vectors that the basis has gained.
    pub fn follow(&mut self, basis: &Arnoldi) {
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
            let sizes = self.squares.iter().map(|square| 1.0 / square.sqrt());
            self.sizes.push(sizes.collect());
        }
    }

    /// At each exponent, for the first `m` vectors. It is 1 for none, and never grows with `m`.
    pub fn sizes(&self, m: usize) -> &[f64] {
        &self.sizes[m]
    }
}

/// The zeros of the last `q_j`, which are the exponents of the modes that the basis has found.
/// There the residual has its peaks. They solve `(I − H) y = −p H diag(γ) y`.
pub fn found_exponents(basis: &Arnoldi) -> Option<Vec<Complex>> {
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
