//! Text for pictures and tables: typeset labels, their widths, and escaping.

mod escape;
pub mod label;

pub use escape::{csv_field, escape_xml};

/// Fonts with the same metrics, one of which every system and journal has.
pub const PAPER_FONTS: &str = "Helvetica, Arial, Liberation Sans, sans-serif";
