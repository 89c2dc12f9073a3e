//! Why a link cannot be opened.

/// How much of a bad value a message repeats.
const QUOTED_CHARACTERS: usize = 40;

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

/// As much of a user's text as a message can quote.
pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
