//! Shift-and-invert Arnoldi for `C x' + G x = u`, on a pencil and a projector. It knows no circuits.
//!
//! **With the paper in hand, start at `arnoldi.rs`.** It is Algorithm 1, line by line, and its
//! function `orthogonalize` is the C-orthogonal step.
//!
//! | in the paper | file |
//! |---|---|
//! | Algorithm 1 | `arnoldi.rs` |
//! | The semi-inner product `⟨x, y⟩_C = xᵀC y` | `inner_product.rs` |
//! | The projector `P_C`, here `P` | `projector.rs` |
//! | The solve with `C + γG` | `shift_invert.rs` |
//! | The plain, regularized and structured methods | `basis.rs` |
//! | The φ₀, φ₁ and φ₂ forms of a step | `phi_step.rs` |
//! | Functions of `H_m` | `modes.rs` |
//! | Spurious Ritz values | `pruning.rs` |
//!
//! One time step is four calls, which `transient/exponential.rs` makes. Except in the plain method,
//! the state that it passes is the deviation from `x(0)`.
//!
//! ```text
//! step = Step::new(operator, variant, phi, state, input)    the φ form and its start vector
//! step.grow(m)                                              Algorithm 1
//! approximation = step.approximate(m, prune)                the functions of H_m
//! state = approximation.state(h)
//! ```
//!
//! `step.rs` and `driven.rs` go beyond the paper, to sines, a singular `G` and index 2.

mod action;
mod approximation;
mod arnoldi;
mod basis;
mod derivative;
mod driven;
mod forcing;
mod inner_product;
mod integrator;
mod modes;
mod output_model;
mod packing;
mod pencil;
mod phi_step;
mod projector;
mod pruning;
mod shift_invert;
mod step;
mod step_polynomial;

pub(crate) use action::Action;
pub use approximation::Approximation;
pub use arnoldi::{Factorization, GramSchmidt, LinearOperator};
pub use basis::{Arnoldi, Variant};
pub(crate) use driven::{DrivenBasis, DrivenModel};
pub use forcing::{Drive, DriveMode, Piece, Term, is_before};
pub use inner_product::{Euclidean, InnerProduct};
pub(crate) use output_model::OutputModel;
pub use pencil::{Output, Pencil, Structure};
pub use phi_step::Phi;
pub use projector::{NullVector, Projector};
pub use pruning::Ritz;
pub use shift_invert::ShiftInvert;
pub use step::{Form, Step};
pub use step_polynomial::{StepPolynomial, exponent_at};
