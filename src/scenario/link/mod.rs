//! Links of format 1: `#v=1&circuit=mesh507&gamma=5e-11&h=1e-10&m=20`.
//!
//! A link holds only what differs from its preset. Every key and name here is kept for ever, and is
//! spelled out in this folder, so that renaming a Rust item cannot change the format.

mod escape;
mod file;
mod names;
mod packing;
mod read;
mod write;

pub use file::{FILE_EXTENSION, is_scenario_file, read_file, write_file};
pub use names::Named;
pub use read::read;
pub use write::{write, write_deck, write_embed, write_with_deck};

use super::{PlotKind, State};

const VERSION: u32 = 1;

/// Mail and chat programs begin to cut links at about this length.
pub const SAFE_LENGTH: usize = 2000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    pub state: State,
    /// Open this lesson and not the explorer.
    pub lesson: Option<String>,
    pub embed: Option<Embed>,
    /// The first few keys that this version does not know.
    pub ignored: Vec<String>,
}

/// What an iframe shows, with no other chrome.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Embed {
    pub plots: Vec<PlotKind>,
    pub controls: Vec<EmbedControl>,
    /// `None` follows the reader's system.
    pub theme: Option<Theme>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmbedControl {
    Gamma,
    H,
    M,
    Method,
    Phi,
    Prune,
    Verdict,
    Schematic,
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
