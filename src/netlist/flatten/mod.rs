//! Cards to one flat circuit: subcircuits expanded, devices wired and checked.

pub(super) mod builder;
pub(super) mod expand;
pub(super) mod initial;
mod scaling;
pub(super) mod wiring;
