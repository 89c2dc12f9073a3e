//! SPICE text to a flat circuit, with diagnostics that carry line numbers. It does no I/O.
//!
//! `text` cuts the files into cards. `flatten` sorts them by subcircuit and walks the instances:
//! `cards` reads each one, with `values` from the instance's scope. `reader` runs it all.
//! `ltspice` turns a schematic into cards beforehand.

mod cards;
mod circuit;
mod diagnostic;
mod dialect;
mod edit;
mod editable;
mod flatten;
pub mod limits;
mod log;
mod ltspice;
mod names;
mod number;
mod outline;
mod reader;
mod stop_time;
mod text;
mod typed;
mod values;

pub use cards::probe::parse_probe;
pub use circuit::{
    Ac, Circuit, Coupling, Element, ElementId, ElementKind, Exp, GROUND, InitialVoltage, NodeId,
    Probe, ProbeTarget, Pulse, Repeat, Sine, Tran, Waveform,
};
pub use diagnostic::{Diagnostic, Place, Severity};
pub use edit::{editable_values, set_text, set_value, values_and_notices};
pub use editable::Editable;
pub use ltspice::{
    Anchor, Flag, NetId, Note, Orientation, Pin, Point, Sheet, Symbol, SymbolKind, Wire,
    is_schematic, sheet,
};
pub use names::is_internal;
pub use number::{format_number, parse_number, with_unit_joined};
pub use reader::{Deck, read, read_with};
pub use text::decode::{decode, encode_for_ltspice};
pub use text::include::{Include, among};
pub use typed::{Reading, read_probes, read_value};
pub use values::formula::{Formula, FormulaStep, Operation};
