//! All that a link holds: the state, the presets and the link format, with the edits that a reader
//! or an author makes to them.

mod archive;
mod changes;
mod control;
mod deck;
pub mod draft;
mod editing;
mod element_values;
mod exercise;
pub mod link;
mod opening;
mod plots;
pub mod presets;
pub mod recent;
mod settings;
mod slider_scale;
mod state;
pub mod text_page;
mod view;
pub mod zip;

pub use control::Control;
pub use deck::{Deck, Opened, unix_lines};
pub use editing::round_to_digits;
pub use element_values::ElementValues;
pub use exercise::Exercise;
pub use opening::decode_files;
pub(crate) use plots::with_plots;
pub use plots::{PlotKind, Tab};
pub use presets::{PRESETS, Preset};
pub use settings::{MAX_DIMENSION, Parameter, Scenario, TIMES, TOLERANCES, TRIAL_STEP};
pub use slider_scale::SliderScale;
pub use state::State;
pub use view::{Background, MapAxes, MapMeasure, View};

pub use crate::krylov::Phi;
pub use crate::transient::Method;
