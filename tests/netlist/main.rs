//! Reading netlists.

mod editing;
mod fuzz;
mod limits;
mod numbers;
mod refusals;
mod resaved;
mod sources;
mod spellings;
mod subcircuits;
mod support;
