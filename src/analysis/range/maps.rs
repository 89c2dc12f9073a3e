//! The operators whose ranges are drawn, and coordinates in which the energy norm is Euclidean.

use super::{LinearMap, Resolvent, lanczos::on_halves};
use crate::krylov::Pencil;
use crate::krylov::Variant;
use crate::{
    krylov::ShiftInvert,
    linalg::{Complex, Lu, Solver, Sparse, axpy, dot},
    system::System,
};
use nalgebra::DMatrix;

type SparseVector = Vec<(usize, f64)>;

fn nonzeros(x: &[f64]) -> SparseVector {
    let entries = x.iter().copied().enumerate();
    entries.filter(|&(_, value)| value != 0.0).collect()
}

fn sparse_dot(sparse: &SparseVector, x: &[f64]) -> f64 {
    sparse.iter().map(|&(k, value)| value * x[k]).sum()
}

/// A C-orthonormal basis Q of the range of C. Then `F_C(M) = F(Qᵀ C M Q)`.
pub struct EnergyBasis {
    size: usize,
    vectors: Vec<SparseVector>,
    weighted: Vec<SparseVector>,
}

impl EnergyBasis {
    pub fn new(system: &Pencil) -> Self {
        let size = system.c.size();
        let (mut vectors, mut weighted) = (Vec::new(), Vec::new());
        let range = system.projector.range_basis();
        for column in range.as_slice().chunks_exact(size.max(1)) {
            let mut x = column.to_vec();
            // Twice, as capacitances that lie decades apart cancel.
            for _ in 0..2 {
                for (earlier, weighted) in vectors.iter().zip(&weighted) {
                    let overlap = sparse_dot(weighted, &x);
                    for &(k, value) in earlier {
                        x[k] -= overlap * value;
                    }
                }
            }
            let length = dot(&x, &system.weight.mul(&x)).sqrt();
            if length.is_normal() {
                x.iter_mut().for_each(|entry| *entry /= length);
                weighted.push(nonzeros(&system.weight.mul(&x)));
                vectors.push(nonzeros(&x));
            }
        }
        Self {
            size,
            vectors,
            weighted,
        }
    }

    pub fn matrix_of(&self, operator: impl Fn(&[f64]) -> Vec<f64>) -> DMatrix<f64> {
        let mut entries = Vec::new();
        for vector in &self.vectors {
            let mut x = vec![0.0; self.size];
            vector.iter().for_each(|&(k, value)| x[k] = value);
            let image = operator(&x);
            entries.extend(self.weighted.iter().map(|row| sparse_dot(row, &image)));
        }
        DMatrix::from_vec(self.vectors.len(), self.vectors.len(), entries)
    }
}

/// Divides each entry by `√Cᵢᵢ`, so that entries of equal size store equal energy.
fn equilibrate_by_energy(system: &Pencil, x: &mut [f64]) {
    for (row, column, value) in system.weight.entries() {
        if row == column {
            x[row] /= value.sqrt();
        }
    }
}

impl LinearMap for DMatrix<f64> {
    fn size(&self) -> usize {
        self.nrows()
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for (column, &x) in self.as_slice().chunks_exact(x.len()).zip(x) {
            axpy(x, column, &mut product);
        }
        product
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        let columns = self.as_slice().chunks_exact(x.len());
        columns.map(|column| dot(column, x)).collect()
    }
}

/// S, in the energy inner product.
impl LinearMap for ShiftInvert {
    fn size(&self) -> usize {
        self.pencil().c.size()
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        ShiftInvert::apply(self, x)
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        ShiftInvert::apply_adjoint(self, x)
    }

    fn apply_gram(&self, x: &[f64]) -> Vec<f64> {
        self.pencil().weight.mul(x)
    }

    fn project(&self, x: &mut [f64]) {
        self.pencil().projector.apply(x);
    }

    fn equilibrate(&self, x: &mut [f64]) {
        equilibrate_by_energy(self.pencil(), x);
    }
}

/// `B = G⁻¹C`, in the energy inner product.
#[derive(Clone)]
pub struct TimeConstants {
    pub(super) system: System,
}

impl TimeConstants {
    /// `None` if G is singular, so that B does not exist.
    pub fn new(system: &System) -> Option<Self> {
        let system = system.clone();
        system.has_dc_inverse.then_some(Self { system })
    }

    fn solver(&self) -> &Solver {
        self.system.dc_solver().expect("`new` checked for it")
    }

    /// `G⁻¹C x`, algebraic unknowns included.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        self.solver().solve(self.system.c.mul(x))
    }

    fn solve_transposed(&self, mut x: Vec<f64>) -> Vec<f64> {
        self.solver().lu().solve_transposed(&mut x);
        x
    }
}

impl LinearMap for TimeConstants {
    fn size(&self) -> usize {
        self.system.c.size()
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.times(x)
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        self.solve_transposed(self.system.c.mul(x))
    }

    fn apply_gram(&self, x: &[f64]) -> Vec<f64> {
        self.system.weight.mul(x)
    }

    fn project(&self, x: &mut [f64]) {
        self.system.projector.apply(x);
    }

    fn equilibrate(&self, x: &mut [f64]) {
        equilibrate_by_energy(&self.system, x);
    }

    fn resolvent(&self, direction: Complex, shift: f64) -> Option<Resolvent<'_>> {
        resolvent(&self.system, &self.system.g, direction, shift)
    }
}

/// The resolvent `x ↦ σ(σ − H)⁻¹x`, for the Hermitian part H of `conj(direction)·matrix⁻¹C`.
///
/// Split `direction·matrix` into its Hermitian part K₊ and its skew part K₋. With σ the shift,
/// `σ(σ − H)⁻¹x = x + s`, where `(K₊ − C/σ)s + K₋d = Cx/σ` and `K₋s + K₊d = 0`. That system is
/// sparse; it is solved as a real one in the real and imaginary halves of s and d.
pub(super) fn resolvent<'a>(
    pencil: &'a Pencil,
    matrix: &Sparse,
    direction: Complex,
    shift: f64,
) -> Option<Resolvent<'a>> {
    let size = pencil.size();
    let mut terms: Vec<(usize, usize, f64)> = Vec::new();
    let mut add = |block: [usize; 2], i: usize, j: usize, value: Complex| {
        let (i, j) = (2 * block[0] * size + i, 2 * block[1] * size + j);
        terms.extend([(i, j, value.re), (i + size, j + size, value.re)]);
        terms.extend([(i + size, j, value.im), (i, j + size, -value.im)]);
    };
    for (i, j, value) in matrix.entries() {
        let half = direction * value / 2.0;
        for block in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let sign = if block[0] == block[1] { 1.0 } else { -1.0 };
            add(block, i, j, half);
            add(block, j, i, half.conj() * sign);
        }
    }
    for (i, j, value) in pencil.c.entries() {
        add([0, 0], i, j, (-value / shift).into());
    }
    let lu = Lu::new(&Sparse::from_terms(4 * size, &terms)).ok()?;
    Some(Box::new(move |x| {
        let mut s = on_halves(x, |x| pencil.c.mul(x));
        s.iter_mut().for_each(|entry| *entry /= shift);
        s.resize(4 * size, 0.0);
        lu.solve(&mut s);
        s.truncate(2 * size);
        axpy(1.0, x, &mut s);
        s
    }))
}

/// S on the range of C, in the Euclidean inner product.
pub(super) struct EuclideanShiftInvert(pub ShiftInvert);

impl LinearMap for EuclideanShiftInvert {
    fn size(&self) -> usize {
        self.0.pencil().size()
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.0.apply(x)
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        let mut x = self.0.pencil().projector.project(x.to_vec());
        self.0.factors().lu().solve_transposed(&mut x);
        self.0.pencil().c.mul(&x)
    }

    fn project(&self, x: &mut [f64]) {
        self.0.pencil().projector.apply(x);
    }
}

/// S in coordinates in which the variant's norm is the Euclidean one.
pub fn shift_invert_matrix(operator: &ShiftInvert, variant: Variant) -> DMatrix<f64> {
    let pencil = operator.pencil();
    let basis = match variant {
        Variant::Structured => return EnergyBasis::new(pencil).matrix_of(|x| operator.apply(x)),
        Variant::Regularized => pencil.projector.range_basis(),
        Variant::Plain => DMatrix::identity(pencil.size(), pencil.size()),
    };
    let columns = basis.as_slice().chunks_exact(pencil.size().max(1));
    let images = columns.clone().map(|x| operator.solve(x, None));
    let entries = images.flat_map(|image| Vec::from_iter(columns.clone().map(|x| dot(x, &image))));
    DMatrix::from_vec(basis.ncols(), basis.ncols(), entries.collect())
}

/// B over all unknowns, in the Euclidean inner product.
pub(super) struct Euclidean(pub TimeConstants);

impl LinearMap for Euclidean {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.0.times(x)
    }

    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64> {
        self.0.system.c.mul(&self.0.solve_transposed(x.to_vec()))
    }
}
