//! `H = V D V⁻¹` with a well-conditioned `V`: eigenvalues that cannot be told apart safely share a block.
//!
//! Diagonalizing fails on a defective matrix, and scaling and squaring the whole matrix fails on a
//! stiff one. After this split a function of `H` is scalar on most modes, and needs a matrix
//! method only on clusters of close eigenvalues (Bavely and Stewart's idea).

use super::{Complex, dot, schur::RealSchur};
use nalgebra::DMatrix;

/// The largest entry allowed in the triangular part of `V`: about four digits are put at risk.
const MAX_COUPLING: f64 = 1e4;

/// One diagonal block of `D`.
#[derive(Clone, Debug)]
pub struct Cluster {
    /// The modal coordinates that it acts on, ascending.
    pub members: Vec<usize>,
    /// Upper triangular.
    pub block: DMatrix<Complex>,
}

/// `V = Q U X`: real orthogonal, plane rotations, and unit upper triangular.
#[derive(Clone, Debug, Default)]
pub struct BlockDiagonal {
    q: Vec<f64>,
    rotations: Vec<Rotation>,
    x: Vec<Complex>,
    pub eigenvalues: Vec<Complex>,
    /// The blocks of more than one row. Every other coordinate stands alone.
    pub clusters: Vec<Cluster>,
}

impl BlockDiagonal {
    /// `None` if the matrix is not finite, or its Schur form does not converge.
    pub fn of_hessenberg(hessenberg: &DMatrix<f64>) -> Option<Self> {
        let schur = RealSchur::of_hessenberg(hessenberg)?;
        let (t, rotations) = triangularize(&schur);
        let eigenvalues: Vec<_> = (0..schur.size).map(|k| t[k * schur.size + k]).collect();
        eigenvalues
            .iter()
            .all(|value| value.is_finite())
            .then_some(())?;
        let mut decoupling = Decoupling::new(t, &eigenvalues);
        decoupling.decouple();
        let clusters = decoupling.clusters();
        Some(Self {
            q: schur.q,
            rotations,
            x: decoupling.x,
            eigenvalues,
            clusters,
        })
    }

    fn size(&self) -> usize {
        self.eigenvalues.len()
    }

    fn x_above_diagonal(&self, column: usize) -> &[Complex] {
        &self.x[column * self.size()..][..column]
    }

    /// `V⁻¹ e₁`.
    pub fn modal_e1(&self) -> Vec<Complex> {
        let size = self.size();
        let mut modal: Vec<Complex> = (0..size).map(|k| self.q[k * size].into()).collect();
        self.rotations
            .iter()
            .for_each(|rotation| rotation.adjoint_times(&mut modal));
        for column in (0..size).rev() {
            let value = modal[column];
            subtract(value, self.x_above_diagonal(column), &mut modal);
        }
        modal
    }

    /// The real part of `V modal`.
    pub fn expand(&self, modal: &[Complex]) -> Vec<f64> {
        let mut mixed = modal.to_vec();
        for (column, &value) in modal.iter().enumerate() {
            subtract(-value, self.x_above_diagonal(column), &mut mixed);
        }
        self.rotations
            .iter()
            .for_each(|rotation| rotation.times(&mut mixed));
        let mut real = vec![0.0; self.size()];
        for (value, column) in mixed.iter().zip(self.q.chunks_exact(self.size().max(1))) {
            super::axpy(value.re, column, &mut real);
        }
        real
    }

    /// `row V`.
    pub(crate) fn modal_row(&self, row: &[f64]) -> Vec<Complex> {
        let columns = self.q.chunks_exact(self.size().max(1));
        let mut modal: Vec<Complex> = columns.map(|column| dot(row, column).into()).collect();
        for rotation in &self.rotations {
            (modal[rotation.k], modal[rotation.k + 1]) =
                rotation.after(modal[rotation.k], modal[rotation.k + 1]);
        }
        for column in (0..modal.len()).rev() {
            let terms = self.x_above_diagonal(column).iter().zip(&modal);
            let sum: Complex = terms.map(|(x, value)| x * value).sum();
            modal[column] += sum;
        }
        modal
    }
}

/// `target −= scale · source`, over the length of `source`.
fn subtract(scale: Complex, source: &[Complex], target: &mut [Complex]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target -= scale * source;
    }
}

/// The unitary `[[c, −s], [s, c̄]]` on coordinates `k` and `k + 1`.
#[derive(Clone, Debug)]
struct Rotation {
    k: usize,
    c: Complex,
    s: f64,
}

impl Rotation {
    fn times(&self, x: &mut [Complex]) {
        let (a, b) = (x[self.k], x[self.k + 1]);
        (x[self.k], x[self.k + 1]) = (self.c * a - self.s * b, self.s * a + self.c.conj() * b);
    }

    fn adjoint_times(&self, x: &mut [Complex]) {
        let (a, b) = (x[self.k], x[self.k + 1]);
        (x[self.k], x[self.k + 1]) = (self.c.conj() * a + self.s * b, self.c * b - self.s * a);
    }

    /// The row `(a, b)` times the rotation.
    fn after(&self, a: Complex, b: Complex) -> (Complex, Complex) {
        (a * self.c + b * self.s, b * self.c.conj() - a * self.s)
    }
}

/// Rotates each two-row block of the real Schur form onto one of its eigenvectors.
fn triangularize(schur: &RealSchur) -> (Vec<Complex>, Vec<Rotation>) {
    let size = schur.size;
    let mut t: Vec<Complex> = schur.t.iter().map(Complex::from).collect();
    let mut rotations = Vec::new();
    for k in 0..size {
        let Some(pair) = schur.pair_at(k) else {
            continue;
        };
        let (offset, below) = (schur.pair_offsets(k)[0], schur.at(k + 1, k));
        let length = offset.norm().hypot(below);
        let rotation = Rotation {
            k,
            c: offset / length,
            s: below / length,
        };
        t[k * size..]
            .chunks_exact_mut(size)
            .for_each(|column| rotation.adjoint_times(column));
        for left in k * size..k * size + k + 2 {
            (t[left], t[left + size]) = rotation.after(t[left], t[left + size]);
        }
        t[k * size + k] = pair[0];
        t[k * size + k + 1] = Complex::ZERO;
        t[(k + 1) * size + k + 1] = pair[1];
        rotations.push(rotation);
    }
    (t, rotations)
}

/// Solves `T X = X D`. `D` couples only coordinates with one label, so nothing is reordered.
struct Decoupling<'a> {
    t: Vec<Complex>,
    eigenvalues: &'a [Complex],
    labels: Vec<usize>,
    x: Vec<Complex>,
    d: Vec<Complex>,
}

impl<'a> Decoupling<'a> {
    fn new(t: Vec<Complex>, eigenvalues: &'a [Complex]) -> Self {
        let zeros = vec![Complex::ZERO; t.len()];
        let labels = (0..eigenvalues.len()).collect();
        Self {
            t,
            eigenvalues,
            labels,
            x: zeros.clone(),
            d: zeros,
        }
    }

    /// Solves for `X`, and merges clusters wherever an entry would be too large. This ends, since a
    /// single cluster cannot fail.
    fn decouple(&mut self) {
        let size = self.labels.len();
        let mut stale: Vec<usize> = (0..size).collect();
        while !stale.is_empty() {
            let mut failed: Vec<usize> = Vec::new();
            for column in stale {
                let label = self.labels[column];
                if !failed.contains(&label) && !self.solve_column(column) {
                    failed.push(label);
                }
            }
            // A label is the index of a member, so it still finds its cluster after a merge.
            failed
                .iter()
                .for_each(|&member| self.absorb_nearest(self.labels[member]));
            let grown: Vec<usize> = failed.iter().map(|&member| self.labels[member]).collect();
            stale = (0..size)
                .filter(|&k| grown.contains(&self.labels[k]))
                .collect();
        }
    }

    /// Solves for column `j` of `X` and `D` by back substitution. False if an entry is too large.
    fn solve_column(&mut self, j: usize) -> bool {
        let size = self.labels.len();
        // Row i of T x_j − Σ x_k D_kj, gathered as the rows below it become known.
        let mut pending = self.t[j * size..][..j].to_vec();
        for i in (0..j).rev() {
            let (sum, place) = (pending[i], j * size + i);
            if self.labels[i] == self.labels[j] {
                (self.x[place], self.d[place]) = (Complex::ZERO, sum);
                subtract(sum, &self.x[i * size..][..i], &mut pending);
                continue;
            }
            let gap = self.eigenvalues[j] - self.eigenvalues[i];
            let entry = if sum == Complex::ZERO { sum } else { sum / gap };
            if !entry.is_finite() || entry.l1_norm() > MAX_COUPLING {
                return false;
            }
            self.x[place] = entry;
            subtract(-entry, &self.t[i * size..][..i], &mut pending);
        }
        true
    }

    /// Merges a cluster with the one that holds the nearest other eigenvalue.
    fn absorb_nearest(&mut self, label: usize) {
        let (inside, outside): (Vec<_>, Vec<_>) =
            (0..self.labels.len()).partition(|&k| self.labels[k] == label);
        let distance = |k: usize| {
            let gaps = inside
                .iter()
                .map(|&i| (self.eigenvalues[i] - self.eigenvalues[k]).norm_sqr());
            gaps.fold(f64::INFINITY, f64::min)
        };
        let nearest = outside
            .iter()
            .map(|&k| (distance(k), k))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, nearest)) = nearest {
            let absorbed = self.labels[nearest];
            self.labels
                .iter_mut()
                .filter(|own| **own == absorbed)
                .for_each(|own| *own = label);
        }
    }

    fn clusters(&self) -> Vec<Cluster> {
        let size = self.labels.len();
        let mut groups = vec![Vec::new(); size];
        self.labels
            .iter()
            .enumerate()
            .for_each(|(k, &label)| groups[label].push(k));
        let cluster = |members: Vec<usize>| {
            let block = DMatrix::from_fn(members.len(), members.len(), |i, j| match i == j {
                true => self.eigenvalues[members[i]],
                false => self.d[members[j] * size + members[i]],
            });
            Cluster { members, block }
        };
        groups
            .into_iter()
            .filter(|members| members.len() > 1)
            .map(cluster)
            .collect()
    }
}
