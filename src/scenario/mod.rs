//! All that a link holds, and the results that follow from it.

mod deck;
mod editing;
mod element_values;
mod engine;
pub mod lesson;
pub mod link;
pub mod number;
pub mod presets;
mod slider_scale;
mod state;
pub mod text_page;

pub use deck::{Deck, Opened, unix_lines};
pub use editing::round_to_digits;
pub use element_values::ElementValues;
pub use engine::Engine;
pub use presets::{PRESETS, Preset};
pub use slider_scale::SliderScale;
pub use state::*;

pub mod results;
pub use results::{Part, Request, Results, Update};
