//! The keywords on an independent source's card.

/// Whether the word ends a list of values that has no parentheses.
pub(super) fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "dc" | "ac"
            | "acphase"
            | "acmag"
            | "distof1"
            | "distof2"
            | "tran"
            | "pulse"
            | "pu"
            | "pwl"
            | "sin"
            | "sine"
            | "exp"
            | "sffm"
            | "am"
    ) || is_unsupported(word)
}

pub(super) fn is_unsupported(word: &str) -> bool {
    matches!(
        word,
        "trnoise"
            | "trrandom"
            | "pat"
            | "lfsr"
            | "pl"
            | "load"
            | "tbl"
            | "table"
            | "trigger"
            | "external"
            | "stimulus"
            | "portnum"
            | "file"
    )
}
