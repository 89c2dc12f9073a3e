//! Shift-and-invert Arnoldi for `C x' + G x = u`, on a pencil and a projector. It knows no circuits.
//!
//! With the paper in hand, read `operator` (S), `arnoldi` (the loop), `phi_step` (the three forms)
//! and `pruning`. `modes` takes the functions of `H_m`. `step` and `driven` go beyond the paper, to
//! sines, a singular `G` and index 2, and `approximation` reads a step's result.

mod action;
mod approximation;
mod arnoldi;
mod derivative;
mod driven;
mod forcing;
mod modes;
mod operator;
mod pencil;
mod phi_step;
mod polynomial;
mod projector;
mod pruning;
mod readout;
mod residual;
mod states;
mod step;

pub use action::Action;
pub use approximation::Approximation;
pub use arnoldi::{Arnoldi, Variant};
pub use driven::{DrivenBasis, DrivenModel};
pub use forcing::{Drive, DriveMode, Piece, Term, is_before};
pub use operator::Operator;
pub use pencil::{Output, Pencil, Structure};
pub use phi_step::Phi;
pub use polynomial::{StepPolynomial, exponent_at};
pub use projector::{NullVector, Projector};
pub use pruning::Ritz;
pub use readout::Readout;
pub use residual::{Residual, found_exponents};
pub use step::{Form, Step};
