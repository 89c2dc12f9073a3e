//! The inner products `⟨x, y⟩ = xᵀM y` that Arnoldi orthogonalizes in. The paper's three methods
//! come from three choices of `M`:
//!
//! | method | `M` | projector | type |
//! |---|---|---|---|
//! | plain | `I` | none | [`Euclidean`] |
//! | regularized | `P` | `P` | [`Projector`] |
//! | structured | `C` | `P` | [`CInnerProduct`] |

use super::{NullVector, Projector, packing::Packing};
use crate::linalg::{Sparse, dot};

/// `⟨x, y⟩ = xᵀM y`, for a symmetric positive semi-definite `M`. If `M` is singular this is only a
/// semi-inner product, but a true one on the range of `M`, so vectors are projected there.
pub trait InnerProduct {
    /// Computes `M x`, for an `x` in the range of `M`.
    fn product(&self, x: &[f64], mx: &mut [f64]);

    /// Replaces `x` by its orthogonal projection on the range of `M`.
    fn project(&self, x: &mut [f64]);

    /// The dimension of the null space of `M`.
    fn nullity(&self) -> usize;

    /// Computes `M x`, and returns `‖x‖ = √(xᵀM x)`.
    fn product_and_norm(&self, x: &[f64], mx: &mut [f64]) -> f64 {
        self.product(x, mx);
        dot(x, mx).max(0.0).sqrt()
    }
}

/// `⟨x, y⟩ = xᵀy`.
pub struct Euclidean;

impl InnerProduct for Euclidean {
    fn product(&self, x: &[f64], mx: &mut [f64]) {
        mx.copy_from_slice(x);
    }

    fn project(&self, _: &mut [f64]) {}

    fn nullity(&self) -> usize {
        0
    }
}

/// `⟨x, y⟩ = xᵀP y`: the Euclidean inner product on the range of `C`.
impl InnerProduct for Projector {
    fn product(&self, x: &[f64], px: &mut [f64]) {
        px.copy_from_slice(x);
    }

    fn project(&self, x: &mut [f64]) {
        self.apply(x);
    }

    fn nullity(&self) -> usize {
        self.size() - self.rank()
    }
}

/// `⟨x, y⟩_C = xᵀC y`, on [packed](Packing) vectors. `‖x‖_C²` is twice the energy that a circuit stores.
/// Where negative parts make `C` indefinite, the pencil supplies a positive stand-in, its `weight`.
#[derive(Debug)]
pub(super) struct CInnerProduct {
    pub packing: Packing,
    c: Matrix,
    /// The null vectors `e_a + e_b`, which are quicker to project out than general ones. Each is a
    /// capacitor that floats alone, as a power grid's thousands do behind their resistors.
    floating: Vec<[usize; 2]>,
    /// Projects out the other null vectors.
    projector: Projector,
}

#[derive(Debug)]
enum Matrix {
    Diagonal(Vec<f64>),
    General(Sparse),
}

impl InnerProduct for CInnerProduct {
    fn product(&self, x: &[f64], cx: &mut [f64]) {
        match &self.c {
            Matrix::Diagonal(diagonal) => {
                for ((cx, x), c) in cx.iter_mut().zip(x).zip(diagonal) {
                    *cx = c * x;
                }
            }
            Matrix::General(c) => c.mul_into(x, cx),
        }
    }

    fn project(&self, x: &mut [f64]) {
        for &[a, b] in &self.floating {
            let mean = 0.5 * (x[a] + x[b]);
            x[a] -= mean;
            x[b] -= mean;
        }
        self.projector.apply(x);
    }

    fn nullity(&self) -> usize {
        self.floating.len() + self.projector.nullity()
    }
}

impl CInnerProduct {
    /// Restricts `c` and its `projector` to the unknowns that are not algebraic.
    pub(super) fn new(c: &Sparse, projector: &Projector) -> Self {
        let packing = Packing::without_algebraic(projector);
        let (size, places) = (packing.packed_size(), packing.places());
        let packed = |null: NullVector| {
            let entry = |&(unknown, value): &(usize, f64)| Some((places[unknown]?, value));
            Some(NullVector {
                pivot: places[null.pivot]?,
                entries: null.entries.iter().filter_map(entry).collect(),
            })
        };
        let (mut floating, mut null_vectors) = (Vec::new(), Vec::new());
        for null in projector.null_basis().filter_map(packed) {
            match null.entries[..] {
                [(a, first), (b, second)] if first == second => floating.push([a, b]),
                _ => null_vectors.push(null),
            }
        }
        let entry = |(i, j, value): (usize, usize, f64)| Some((places[i]?, places[j]?, value));
        let terms: Vec<_> = c.entries().filter_map(entry).collect();
        let is_diagonal = terms.len() == size && terms.iter().all(|it| it.0 == it.1);
        Self {
            packing,
            c: match is_diagonal {
                true => Matrix::Diagonal(terms.iter().map(|term| term.2).collect()),
                false => Matrix::General(Sparse::from_terms(size, &terms)),
            },
            floating,
            projector: Projector::new(size, Vec::new(), null_vectors),
        }
    }
}
