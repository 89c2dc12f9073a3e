//! How large a deck may be. Each limit is far above real use, and keeps time and memory bounded.

/// The bytes of a deck and of all that it includes. IBM's largest transient grid has 200 MB.
pub const MAX_BYTES: usize = 256 << 20;
/// Elements, couplings and subcircuit instances after expansion.
pub const MAX_ELEMENTS: usize = 5_000_000;
/// Subcircuits within subcircuits, and files within files.
pub const MAX_NESTING: usize = 64;
/// The corners of all distinct source timings before the stop time.
pub const MAX_CORNERS: usize = 2_000_000;
/// The rows that `.tran` asks for.
pub const MAX_ROWS: usize = 10_000_000;
