//! Lessons, from text to HTML. The build script and the lessons' tests both include this folder.

pub mod html;
mod math;
pub mod prose;
pub mod source;

// Only the page and the tests judge conditions and apply settings.
#[allow(dead_code)]
#[path = "../src/lesson/vocabulary.rs"]
pub mod vocabulary;

#[allow(unused, reason = "the page uses the rest")]
#[path = "../src/scenario/plots.rs"]
mod plots;
use plots::PlotKind;

#[allow(unused, reason = "the page uses the rest")]
#[path = "../src/scenario/control.rs"]
mod control;
use control::Control;
