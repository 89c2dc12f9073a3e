//! Suffixes whose meaning, or whose notice, depends on the unit of the value that they end up in.

use crate::netlist::{log::Log, number, text::cursor::Cursor};

/// For each ambiguous suffix, the last number with it that went into a value.
#[derive(Clone, Copy, Default)]
pub(crate) struct AmbiguousSuffixes<'a> {
    /// `10M`, which may be meant as mega.
    pub(crate) milli: Option<Cursor<'a>>,
    /// `1F`, which may be meant as farads.
    pub(crate) femto: Option<Cursor<'a>>,
    /// `800a`, which is atto or amperes.
    pub(crate) atto: Option<Cursor<'a>>,
}

impl<'a> AmbiguousSuffixes<'a> {
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            milli: self.milli.or(other.milli),
            femto: self.femto.or(other.femto),
            atto: self.atto.or(other.atto),
        }
    }
}

pub(crate) fn note_milli(text: Cursor, log: &Log) {
    log.notice("milli", text, || {
        format!("in `{text}`, M is milli, as always in SPICE; write MEG if you mean mega")
    });
}

/// Whether this is a number with an upper-case M that SPICE reads as milli.
pub(crate) fn looks_like_mega(text: Cursor) -> bool {
    let has_capital = text.written().contains('M');
    let number = has_capital
        .then(|| number::parse_word(text.written()).ok())
        .flatten();
    let unit = number.and_then(|number| number.letters.strip_prefix('M'));
    unit.is_some_and(|unit| {
        matches!(
            unit.to_lowercase().as_str(),
            "" | "ω" | "r" | "ohm" | "ohms"
        )
    })
}
