//! How large a deck may be. Each limit is far above real use, and keeps time and memory bounded.
//!
//! Subcircuits are counted before they are expanded, so a deck that is too large is refused quickly.

/// The bytes of a deck with all that it includes, and again with its subcircuits expanded.
/// A power grid of 200,000 nodes has about 25 MB.
pub const MAX_BYTES: usize = 128 << 20;
/// Elements, coupled pairs, subcircuit instances and other cards, after expansion.
pub const MAX_ELEMENTS: usize = 2_000_000;
/// Subcircuits within subcircuits, files within files, and brackets or calls within an expression.
pub const MAX_NESTING: usize = 100;
/// `.include` and `.lib` cards that are followed.
pub const MAX_INCLUDES: usize = 10_000;
/// The bytes of `.func` bodies that are evaluated, over all calls.
pub const MAX_FUNCTION_BYTES: usize = 10_000_000;
/// The voltages and currents that one expression senses.
pub const MAX_CONTROLS: usize = 1_000;
/// The inductors of a tightly coupled group, whose check takes a dense factorization.
pub(super) const MAX_COUPLED: usize = 1_500;
/// The corners of all distinct source timings before the stop time.
pub const MAX_CORNERS: usize = 2_000_000;
/// The steps of `.tran` from the start to the stop, each a row of output.
pub const MAX_ROWS: usize = 10_000_000;
/// The wires, labels, symbols and texts of a schematic.
pub(super) const MAX_SHEET_OBJECTS: usize = 20_000;
/// The size of a coordinate in a schematic.
pub(super) const MAX_COORDINATE: i32 = 10_000_000;
/// The frequencies of `.ac`, each a row of output.
pub(super) const MAX_FREQUENCIES: usize = 1_000_000;
/// The points of PWL files, over all the sources that read one.
pub(super) const MAX_FILE_POINTS: usize = 5_000_000;
/// The operations of one expression of time, with its function calls inlined.
pub(super) const MAX_FORMULA_STEPS: usize = 10_000;
