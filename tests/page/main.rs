//! The page's logic: links, presets and the changes that a reader makes.

mod archive;
mod editing;
mod format_one;
mod goals;
mod links;
mod presets;
mod recent;
mod slides;
mod typed;
