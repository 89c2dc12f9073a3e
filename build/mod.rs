//! Lessons, from text to HTML. The build script and the lessons' tests both include this folder.

pub mod html;
mod math;
pub mod prose;
pub mod source;

// Only the page and the tests judge conditions and apply settings.
#[allow(dead_code)]
#[path = "../src/scenario/lesson/vocabulary.rs"]
pub mod vocabulary;
