//! Reading netlists.

mod editing;
mod limits;
mod numbers;
mod refusals;
mod resaved;
mod sources;
mod spellings;
mod subcircuits;
mod support;
