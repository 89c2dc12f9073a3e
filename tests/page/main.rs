//! The page's logic: links, presets and the changes that a reader makes.

mod editing;
mod format_one;
mod links;
mod presets;
