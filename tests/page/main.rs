//! The page's logic: links, presets and the changes that a reader makes.

mod archive;
mod drafts;
mod editing;
mod exercises;
mod format_one;
mod goals;
mod links;
mod presets;
mod recent;
mod slides;
mod typed;
