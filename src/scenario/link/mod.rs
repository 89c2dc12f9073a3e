//! Links of format 1: `#v=1&circuit=mesh507&gamma=5e-11&h=1e-10&m=20`.
//!
//! A link holds only what differs from its preset. Every key and name here is kept for ever, and is
//! spelled out in this folder or in `plots.rs`, so that renaming a Rust item cannot change the format.

mod chain;
mod escape;
mod file;
mod names;
mod packing;
mod read;
mod slide;
mod start_view;
mod variant;
mod write;

pub use chain::{Chain, MOST_SLIDES, as_set, mark_as_answer, open_slide, write_chain};
pub use file::{FILE_EXTENSION, is_scenario_file, read_file, write_file};
pub use names::Named;
pub use read::{read, shorten};
pub use slide::{Slide, write_slide};
pub use start_view::write_start_view;
pub use write::{write, write_deck, write_embed, write_with_deck};

use super::{Control, PlotKind, State, View};

const VERSION: u32 = 1;
/// As the value of `embed`, a lesson's figure with its caption and its question.
const WHOLE_FIGURE: &str = "figure";

/// Mail and chat programs begin to cut links at about this length.
pub const SAFE_LENGTH: usize = 2000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    pub state: State,
    /// Open this lesson and not the explorer.
    pub lesson: Option<String>,
    /// One of the lesson's figures, counted from 1.
    pub figure: Option<usize>,
    /// With no plots and no controls, the whole of the lesson's figure.
    pub embed: Option<Embed>,
    /// Show this and not the explorer.
    pub slide: Option<Slide>,
    /// The view that the slide's author set, once the reader has changed it.
    pub start_view: Option<View>,
    pub chain: Chain,
    /// The key of a text that stops in the middle of a character.
    pub cut_short: Option<&'static str>,
    /// The first few keys that this version does not know.
    pub ignored: Vec<String>,
}

impl Link {
    /// The state as the slide's author set it.
    pub fn start(&self) -> State {
        let scenario = self.slide.as_ref().and_then(|slide| slide.start.as_ref());
        State {
            scenario: scenario.unwrap_or(&self.state.scenario).clone(),
            view: self.start_view.as_ref().unwrap_or(&self.state.view).clone(),
            ..self.state
        }
    }
}

/// The plots and controls of an iframe or a slide.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Embed {
    pub plots: Vec<PlotKind>,
    pub controls: Vec<Control>,
    /// `None` follows the reader's system.
    pub theme: Option<Theme>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LinkError {
    #[error(
        "This link was made by a newer version of the explorer (link format {0}). Open it on an up-to-date copy."
    )]
    Newer(u32),
    #[error("This link is damaged: {0}.")]
    Damaged(String),
    #[error("This link names a circuit, “{0}”, that this version of the explorer does not have.")]
    UnknownPreset(String),
    #[error("This link unpacks to more than the limit of {0} MB.")]
    TooLarge(usize),
    /// The address stands for a netlist kept in a browser's storage under this tag.
    #[error(
        "This link’s netlist was too long for an address, and is not stored in this browser. Open its scenario file or the netlist itself."
    )]
    Stored(String),
}
