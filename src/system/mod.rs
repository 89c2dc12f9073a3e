//! A circuit as the equations `C x' + G x = u(t)` of modified nodal analysis.
//!
//! Everything downstream solves for the deviation `d = x − start`, which obeys
//! `C d' + G d = imbalance + Σ vector · signal(t)` from `d(0) = 0`. A 200 nV ripple on a 1 V rail
//! then keeps all its digits, and initial conditions are one more input.
//!
//! `equations` holds the result, and `assembly` the steps that build it.

mod assembly;
mod balance;
mod checks;
mod default_span;
mod drive;
mod energy;
mod equations;
mod formula;
mod graph;
mod input;
mod layout;
mod matrix_files;
mod operating_point;
mod perturbation;
mod ports;
mod projector;
mod right_limit;
mod ringing;
mod signal;
mod span;
mod stamp;
mod start;

pub use assembly::System;
pub use checks::active_parts;
pub use energy::energy_fractions;
pub use equations::Equations;
pub use graph::DisjointSets;
pub use input::Input;
pub use layout::{Unknown, is_current};
pub use matrix_files::{MatrixFiles, NamedText};
pub use right_limit::limit_after;
pub use signal::Signal;
pub use span::Span;
