//! SPICE text to a flat circuit, with diagnostics that carry line numbers. It does no I/O.
//!
//! `source` cuts a file into cards and `include` lines up those of all files. `outline` sorts them
//! by subcircuit and checks the size. `expand` walks the instances: a `device` is read from each
//! card, with values from the instance's `scope`, and `builder` wires it in. `reader` runs it all.

mod builder;
mod circuit;
mod controlled;
mod coupling;
mod cursor;
mod decode;
mod device;
mod diagnostic;
mod edit;
mod expand;
mod expression;
mod functions;
mod include;
mod independent;
mod initial;
pub mod limits;
mod list;
mod log;
mod number;
mod outline;
mod passive;
mod probe;
mod pwl;
mod reader;
mod scaling;
mod scope;
mod settings;
mod source;
mod span;
mod title;
mod wiring;

pub use circuit::*;
pub use decode::decode;
pub use diagnostic::{Diagnostic, Place, Severity};
pub use edit::{Editable, editable_values, set_value};
pub use include::{Include, among};
pub use number::{format_number, parse_number};
pub use probe::parse_probe;
pub use reader::{Deck, read, read_with};
