//! Shift-and-invert Arnoldi, and the responses computed from its small matrix `H_m`.

mod approximation;
mod arnoldi;
mod choices;
mod driven;
mod modes;
mod operator;
mod pruning;
mod step;

pub use approximation::Approximation;
pub use arnoldi::Arnoldi;
pub use choices::{Phi, Variant};
pub use driven::{DrivenBasis, DrivenModel};
pub use operator::Operator;
pub use pruning::Ritz;
pub use step::{Form, Step};
