//! The method on the user's own matrices.

use super::{Error, FixedStep};
use crate::krylov::{self, Action, Arnoldi, Projector, ShiftInvert, Structure, Variant};
use crate::linalg::{Singular, Sparse, indefinite_row};
use crate::netlist::Diagnostic;
use crate::transient::{MAX_M, Settings};
use std::sync::{Arc, Mutex, PoisonError};

/// What assembling a matrix may leave, relative to its diagonal, of a difference that should be zero.
const ROUNDING: f64 = 1e-14;
/// Beyond this, or below its inverse, products of entries and times leave the range of doubles.
const LARGEST: f64 = 1e100;

/// The sparse matrices of `C x' + G x = 0`, from any source.
///
/// `C` may have zero rows, whose unknowns are *algebraic*. Eliminating those leaves `x' = −A x`.
///
/// ```
/// use arnoldi_explorer::{FixedStep, Method, Pencil};
///
/// // x₀' + 3x₀ − x₁ = 0, with the constraint x₁ = x₀.
/// let c = [(0, 0, 1.0)];
/// let g = [(0, 0, 3.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)];
/// let result = Pencil::new(2, &c, &g)?.phi(&[1.0, 0.0], &FixedStep::new(Method::Structured, 0.5))?;
/// assert!(result.vector().iter().all(|x| (x - (-1.0f64).exp()).abs() < 1e-15));
/// # Ok::<(), arnoldi_explorer::Error>(())
/// ```
#[derive(Debug)]
pub struct Pencil {
    matrices: Arc<krylov::Pencil>,
    /// The factors for the last γ.
    operator: Mutex<Option<ShiftInvert>>,
}

impl Pencil {
    /// Takes `size` by `size` matrices as `(row, column, value)`, counted from 0. Repeats are summed.
    ///
    /// `C` must be symmetric, and positive definite but for its zero rows. The block of `G` on those
    /// rows and columns must be invertible: the index is at most 1. `G` is otherwise free, and may be
    /// singular. Pruning, and the structured method's promise of stability, apply only if `G + Gᵀ` is
    /// positive semi-definite, which is tested here.
    pub fn new(
        size: usize,
        c: &[(usize, usize, f64)],
        g: &[(usize, usize, f64)],
    ) -> Result<Self, Error> {
        if size == 0 {
            return refuse("the size must be at least 1".into());
        }
        if size > c.len() + g.len() {
            return refuse(format!(
                "C and G have too few entries for {size} rows, so some equation is empty"
            ));
        }
        let (c, g) = (assemble("C", size, c)?, assemble("G", size, g)?);
        let c = checked_symmetric(&c)?;
        let is_empty = |&row: &usize| c.column(row).next().is_none();
        let projector = Projector::new(size, (0..size).filter(is_empty).collect(), Vec::new());
        let structure = Structure {
            passive: indefinite_row(&g.plus_scaled(1.0, &transposed(&g)), ROUNDING).is_none(),
            index_two: false,
            singular_g: false,
            is_structure_exact: false,
        };
        let matrices = krylov::Pencil::new([c.clone(), g, c], projector, Vec::new(), structure);
        if matrices.index_two {
            return refuse(
                "the block of G on the zero rows of C is singular, so the algebraic unknowns cannot \
                 be eliminated: the index is above 1, or there is no unique solution".into(),
            );
        }
        Ok(Self {
            matrices: Arc::new(matrices),
            operator: Mutex::new(None),
        })
    }

    /// Approximates `φ_k(−hA) v`, with the method, h, γ, m, k and pruning of `step`. For φ₀ that is
    /// `x(h)` from `x(0) = v`. The algebraic entries of `v` are ignored.
    ///
    /// The factors of `C + γG` are kept until γ changes. To reuse them for another h, set
    /// [`FixedStep::gamma`].
    pub fn phi(&self, v: &[f64], step: &FixedStep) -> Result<PhiVector, Error> {
        let Settings {
            h,
            gamma,
            m,
            phi,
            prune,
            ..
        } = step.0;
        let variant = self.check(v, &step.0)?;
        let operator = self.operator(gamma)?;
        // The plain method sees the algebraic entries, and the others leave them zero.
        let is_plain = variant == Variant::Plain;
        let start = if is_plain {
            self.completed(v.to_vec())
        } else {
            v.to_vec()
        };
        let mut arnoldi = Arnoldi::new(variant, start, &operator);
        arnoldi.grow(&operator, m);
        let Action {
            vector,
            ritz,
            estimate,
        } = Action::new(&arnoldi, &operator, phi, h, prune);
        let hessenberg = arnoldi.hessenberg(m);
        Ok(PhiVector {
            vector: if is_plain {
                vector
            } else {
                self.completed(vector)
            },
            basis: (0..arnoldi.len())
                .map(|j| arnoldi.vector(j).to_vec())
                .collect(),
            hessenberg: hessenberg
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect(),
            ritz: ritz.iter().map(|it| [it.value.re, it.value.im]).collect(),
            estimate,
        })
    }

    fn check(&self, v: &[f64], settings: &Settings) -> Result<Variant, Error> {
        let (size, m) = (self.matrices.size(), settings.m);
        if v.len() != size {
            return refuse(format!(
                "v has {} entries, and the matrices have {size} rows",
                v.len()
            ));
        }
        if let Some(row) = v.iter().position(|x| !x.is_finite()) {
            return refuse(format!("v[{row}] is {}, which is not finite", v[row]));
        }
        for (name, time) in [("h", settings.h), ("γ", settings.gamma)] {
            if !(1.0 / LARGEST..=LARGEST).contains(&time) {
                return refuse(format!(
                    "{name} must be a positive time from 1e-100 to 1e100, not {time:e}"
                ));
            }
        }
        if !(1..=MAX_M).contains(&m) {
            return refuse(format!("m must lie between 1 and {MAX_M}, not {m}"));
        }
        match settings.method.variant() {
            Some(variant) => Ok(variant),
            None => refuse(format!(
                "{:?} is no Krylov method: choose Structured, Regularized or Plain",
                settings.method
            )),
        }
    }

    fn operator(&self, gamma: f64) -> Result<ShiftInvert, Error> {
        let mut cached = self.operator.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(operator) = cached.as_ref().filter(|it| it.gamma() == gamma) {
            return Ok(operator.clone());
        }
        match self.matrices.factor_shifted(gamma) {
            Ok(factors) => Ok(cached
                .insert(ShiftInvert::new(&self.matrices, gamma, factors))
                .clone()),
            Err(Singular { column }) => refuse(format!(
                "C + γG is singular in column {column} at γ = {gamma:e}; try another γ"
            )),
        }
    }

    /// `x` with the algebraic entries that its other entries imply.
    fn completed(&self, x: Vec<f64>) -> Vec<f64> {
        let x = self.matrices.projector.project(x);
        let derivative = self.matrices.derivative(&x, &vec![0.0; x.len()]);
        derivative.map_or(x, |it| it.solution)
    }
}

/// An approximation of `φ_k(−hA) v`, and the Arnoldi factorization behind it.
#[derive(Clone, Debug)]
pub struct PhiVector {
    vector: Vec<f64>,
    basis: Vec<Vec<f64>>,
    hessenberg: Vec<Vec<f64>>,
    ritz: Vec<[f64; 2]>,
    estimate: f64,
}

impl PhiVector {
    /// The approximation, with algebraic entries that satisfy their rows of `G x = 0`. The plain
    /// method leaves those as its basis has them. If the method overflowed, it is not finite.
    pub fn vector(&self) -> &[f64] {
        &self.vector
    }

    /// The columns of `W_m`, orthonormal in the method's inner product. There are fewer than m if
    /// the space became invariant.
    pub fn basis(&self) -> &[Vec<f64>] {
        &self.basis
    }

    /// The rows of `H_m`, which stands for `(C + γG)⁻¹C` in that basis.
    pub fn hessenberg(&self) -> &[Vec<f64>] {
        &self.hessenberg
    }

    /// The eigenvalues of `H_m`, before any pruning, as `[re, im]`.
    pub fn ritz(&self) -> &[[f64; 2]] {
        &self.ritz
    }

    /// An estimate, and no bound, of the vector's absolute error in the norm `√(xᵀC x)`. It is taken
    /// from the residual at h, so it misses rounding, and is too small once all modes of `H_m` have
    /// decayed and a slower one of `A` has not.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }
}

fn refuse<T>(message: String) -> Result<T, Error> {
    Err(Diagnostic::error(message).into())
}

fn assemble(name: &str, size: usize, triplets: &[(usize, usize, f64)]) -> Result<Sparse, Error> {
    for &(row, column, value) in triplets {
        if row.max(column) >= size {
            return refuse(format!(
                "{name}[{row}, {column}] lies outside a matrix of size {size}; indices count from 0"
            ));
        }
        if !(0.0..=LARGEST).contains(&value.abs()) {
            return refuse(format!(
                "{name}[{row}, {column}] is {value:e}; entries must be finite, and at most 1e100 in size"
            ));
        }
    }
    Ok(Sparse::from_terms(size, triplets))
}

fn transposed(matrix: &Sparse) -> Sparse {
    let terms = Vec::from_iter(matrix.entries_dd().map(|(i, j, value)| (j, i, value)));
    Sparse::from_terms(matrix.size(), &terms)
}

/// `C` made exactly symmetric, if it gives an inner product on its rows that are not zero.
fn checked_symmetric(c: &Sparse) -> Result<Sparse, Error> {
    let mut roots = vec![0.0; c.size()];
    for (i, _, value) in c.entries().filter(|(i, j, _)| i == j) {
        roots[i] = value.abs().sqrt();
    }
    let skew = transposed(c).plus_scaled(-1.0, c);
    let is_significant =
        |&(i, j, gap): &(usize, usize, f64)| gap.abs() > ROUNDING * roots[i] * roots[j];
    if let Some((i, j, gap)) = skew.entries().find(is_significant) {
        return refuse(format!(
            "C is not symmetric: C[{i}, {j}] and C[{j}, {i}] differ by {:e}; give both triangles",
            gap.abs()
        ));
    }
    let c = c.plus_scaled(0.5, &skew);
    let Some(row) = indefinite_row(&c, -ROUNDING) else {
        return Ok(c);
    };
    refuse(match indefinite_row(&c, ROUNDING) {
        Some(row) => {
            format!("C is not positive semi-definite, as row {row} shows, so xᵀC x is no norm")
        }
        None => format!(
            "C is singular other than by zero rows: row {row} depends on others; change variables \
             so that each null vector of C is an axis"
        ),
    })
}
