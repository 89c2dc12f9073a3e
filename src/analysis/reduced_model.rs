//! The m-vector model of a circuit's frequency response. Built from `(C + γG)⁻¹b`, it matches the
//! exact response and its next derivatives at the real point s = 1/γ.

use crate::krylov::{Arnoldi, Output, ShiftInvert, Variant};
use crate::linalg::{Complex, eigenvalues};
use nalgebra::DMatrix;

pub struct ReducedModel {
    gamma: f64,
    hessenberg: DMatrix<f64>,
    /// For each output `c`: `cᵀv`, and the row `‖v‖ cᵀ S W_m`, where `v = (C + γG)⁻¹b`.
    rows: Vec<(f64, Vec<f64>)>,
}

impl ReducedModel {
    pub fn new(
        operator: &ShiftInvert,
        variant: Variant,
        m: usize,
        input: &[f64],
        outputs: &[Output],
    ) -> Self {
        let first = operator.solve(&vec![0.0; input.len()], Some(input));
        let mut rows = Vec::from_iter(outputs.iter().map(|it| (it.read(&first), Vec::new())));
        let mut arnoldi = Arnoldi::new(variant, first, operator);
        arnoldi.grow(operator, m);
        for j in 0..arnoldi.len() {
            let solved = operator.solve(arnoldi.vector(j), None);
            for (row, output) in rows.iter_mut().zip(outputs) {
                row.1.push(arnoldi.start_norm() * output.read(&solved));
            }
        }
        Self {
            gamma: operator.gamma(),
            hessenberg: arnoldi.hessenberg(m),
            rows,
        }
    }

    /// `s = (1 − 1/λ)/γ` for each Ritz value λ.
    pub fn poles(&self) -> Vec<Complex> {
        let ritz = eigenvalues(&self.hessenberg).unwrap_or_default();
        let poles = ritz.iter().map(|lambda| (1.0 - lambda.finv()) / self.gamma);
        poles.filter(|pole| pole.is_finite()).collect()
    }

    /// Each output at `s = iω`, which is the point `1/(1 − iωγ)` of the disk's rim.
    pub fn respond(&self, omega: f64) -> Vec<Complex> {
        let w = self.solve_shifted(Complex::new(1.0, -omega * self.gamma).finv());
        let read = |(direct, row): &(f64, Vec<f64>)| {
            direct
                + w.iter()
                    .zip(row)
                    .map(|(w, entry)| w * entry)
                    .sum::<Complex>()
        };
        self.rows.iter().map(read).collect()
    }

    /// `(λ − H_m)⁻¹ e₁`, by elimination with pivoting.
    fn solve_shifted(&self, lambda: Complex) -> Vec<Complex> {
        let m = self.hessenberg.nrows();
        let entry = |i: usize, j: usize| match j == m {
            true => Complex::from(f64::from(i == 0)),
            false => lambda * f64::from(i == j) - self.hessenberg[(i, j)],
        };
        let mut rows = Vec::from_iter((0..m).map(|i| Vec::from_iter((0..=m).map(|j| entry(i, j)))));
        for k in 1..m {
            if rows[k][k - 1].l1_norm() > rows[k - 1][k - 1].l1_norm() {
                rows.swap(k - 1, k);
            }
            let (above, below) = rows.split_at_mut(k);
            let factor = below[0][k - 1] / above[k - 1][k - 1];
            below[0]
                .iter_mut()
                .zip(&above[k - 1])
                .skip(k)
                .for_each(|(x, pivot)| *x -= factor * pivot);
        }
        let mut w = vec![Complex::ZERO; m];
        for (k, row) in rows.iter().enumerate().rev() {
            let known: Complex = w
                .iter()
                .zip(row)
                .skip(k + 1)
                .map(|(w, entry)| w * entry)
                .sum();
            w[k] = (row[m] - known) / row[k];
        }
        w
    }
}
