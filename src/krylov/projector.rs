//! `P`, the orthogonal projector onto the range of `C`, given by a basis of the null space.

use crate::linalg::orthonormalized;
use nalgebra::DMatrix;

/// A null vector of `C` that is not an axis.
#[derive(Clone, Debug)]
pub struct NullVector {
    pub entries: Vec<(usize, f64)>,
    /// One of the entries, chosen so that the null vectors are independent on their pivots alone.
    pub pivot: usize,
}

#[derive(Clone, Debug)]
pub struct Projector {
    /// The unknowns that `C` does not touch, ascending.
    algebraic: Vec<usize>,
    /// The other null vectors of `C`, orthogonal to each other.
    null_vectors: Vec<NullVector>,
    size: usize,
}

impl Projector {
    pub fn new(size: usize, algebraic: Vec<usize>, null_vectors: Vec<NullVector>) -> Self {
        Self {
            algebraic,
            null_vectors,
            size,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub fn rank(&self) -> usize {
        self.size - self.algebraic.len() - self.null_vectors.len()
    }

    pub fn is_algebraic(&self, unknown: usize) -> bool {
        self.algebraic.binary_search(&unknown).is_ok()
    }

    /// `x ← P x`.
    pub fn apply(&self, x: &mut [f64]) {
        self.algebraic.iter().for_each(|&unknown| x[unknown] = 0.0);
        for NullVector { entries, .. } in &self.null_vectors {
            let (along, square) = entries
                .iter()
                .fold((0.0, 0.0), |(along, square), &(k, value)| {
                    (along + value * x[k], square + value * value)
                });
            let overlap = along / square;
            entries
                .iter()
                .for_each(|&(k, value)| x[k] -= overlap * value);
        }
    }

    /// `P x`.
    pub fn project(&self, mut x: Vec<f64>) -> Vec<f64> {
        self.apply(&mut x);
        x
    }

    /// A basis of the null space of `C`.
    pub fn null_basis(&self) -> impl Iterator<Item = NullVector> + '_ {
        let axes = self.algebraic.iter().map(|&pivot| NullVector {
            entries: vec![(pivot, 1.0)],
            pivot,
        });
        axes.chain(self.null_vectors.iter().cloned())
    }

    /// An orthonormal basis of the range of `C`, as columns: plain axes wherever `C` is diagonal.
    pub fn range_basis(&self) -> DMatrix<f64> {
        let (mut is_pivot, mut is_mixed) = (vec![false; self.size], vec![false; self.size]);
        for null in self.null_basis() {
            is_pivot[null.pivot] = true;
            null.entries.iter().for_each(|&(k, _)| is_mixed[k] = true);
        }
        let mut basis = DMatrix::zeros(self.size, self.rank());
        let mut mixed = Vec::new();
        for (column, axis) in (0..self.size).filter(|&k| !is_pivot[k]).enumerate() {
            let mut vector = vec![0.0; self.size];
            vector[axis] = 1.0;
            if is_mixed[axis] {
                vector = orthonormalized(self.project(vector), &mixed);
                mixed.push(vector.clone());
            }
            basis.column_mut(column).copy_from_slice(&vector);
        }
        basis
    }
}
