//! SPICE text to a flat circuit, with diagnostics that carry line numbers.

mod circuit;
mod decode;
mod diagnostic;
pub mod limits;
mod number;
mod reader;

pub use circuit::*;
pub use decode::decode;
pub use diagnostic::{Diagnostic, Place, Severity};
pub use number::{format_number, parse_number};
pub use reader::*;
