//! All that a link holds, and the results that follow from it.

pub mod presets;
mod state;

pub use presets::{PRESETS, Preset};
pub use state::*;

pub mod results;
pub use results::{Part, Request, Results, Update};
