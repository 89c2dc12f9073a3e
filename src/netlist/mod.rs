//! SPICE text to a flat circuit, with diagnostics that carry line numbers. It does no I/O.
//!
//! `reader` runs the stages in order:
//!
//! 1. `ltspice` turns a schematic into cards. A card is one statement of a SPICE deck.
//! 2. `text` cuts the deck and its included files into cards.
//! 3. `outline` sorts the cards by subcircuit.
//! 4. `flatten` walks the instances and builds the `Circuit`. It has `cards` read each card, and
//!    `values` evaluate its numbers and expressions in the instance's scope.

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
pub use text::include::{Include, include_from};
pub use typed::{Reading, read_probes, read_value};
pub use values::formula::{Formula, FormulaStep, Operation};
