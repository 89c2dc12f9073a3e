//! SPICE text to a flat circuit, with diagnostics that carry line numbers.

mod circuit;
mod diagnostic;

pub use circuit::*;
pub use diagnostic::{Diagnostic, Place, Severity};
