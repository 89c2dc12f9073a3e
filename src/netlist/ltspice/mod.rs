//! LTspice schematics: the text of an `.asc` file to a [`Sheet`], and that to cards.

pub(super) mod cards;
mod nets;
mod records;
mod sheet;
mod symbols;

pub use records::{is_schematic, sheet};
pub use sheet::{
    Anchor, Flag, NetId, Note, Orientation, Pin, Point, Sheet, Symbol, SymbolKind, Wire,
};
