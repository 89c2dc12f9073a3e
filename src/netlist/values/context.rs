//! The state that all the evaluations of one deck share.

use super::{
    pwl_file::PointFiles,
    suffixes::{AmbiguousSuffixes, looks_like_mega, note_milli},
};
use crate::netlist::{
    Diagnostic, dialect::Dialect, format_number, limits::MAX_FUNCTION_BYTES, log::Log,
    number::Number, text::cursor::Cursor,
};
use std::cell::Cell;

/// SPICE's temperature, in °C, where a deck sets none.
pub(crate) const ROOM_TEMPERATURE: f64 = 27.0;

/// What all scopes of a deck share.
pub(crate) struct Context<'s, 'a> {
    pub(crate) log: &'s Log,
    pub(crate) point_files: PointFiles<'s>,
    pub(crate) dialect: Dialect,
    /// The ambiguous suffixes met in the value that is being evaluated.
    pub(crate) suffixes: Cell<AmbiguousSuffixes<'a>>,
    /// Whether the suffix `a` is being read as atto, and not as amperes.
    pub(crate) reads_atto: Cell<bool>,
    pub(crate) temperature: Cell<f64>,
    /// The bytes of `.func` bodies and arguments that have been expanded.
    function_bytes: Cell<usize>,
}

impl<'s, 'a> Context<'s, 'a> {
    pub(crate) fn new(log: &'s Log, point_files: PointFiles<'s>, dialect: Dialect) -> Self {
        Self {
            log,
            point_files,
            dialect,
            suffixes: Cell::default(),
            reads_atto: Cell::new(false),
            temperature: Cell::new(ROOM_TEMPERATURE),
            function_bytes: Cell::new(0),
        }
    }

    /// The value of a number that is written as `text`. A suspect suffix gets a notice at once, or
    /// is recorded until the unit is known.
    pub(crate) fn literal(&self, number: &Number, text: Cursor<'a>) -> f64 {
        let log = self.log;
        let mut suffixes = self.suffixes.get();
        match number.letters {
            "a" | "ah" => suffixes.atto = Some(text),
            "f" | "farad" | "farads" if !text.written().ends_with('f') => {
                suffixes.femto = Some(text)
            }
            "mhz" if text.written().contains('M') => note_milli(text, log),
            "x" => log.notice("x", text, || {
                format!("`{text}`: X is read as mega, as in HSPICE")
            }),
            _ if !number.has_known_unit() => log.notice("unit", text, || {
                let value = format_number(number.value);
                format!("`{text}` is read as {value}: its last letters are no known unit")
            }),
            letters if letters.starts_with('m') && looks_like_mega(text) => {
                suffixes.milli = Some(text)
            }
            _ => {}
        }
        self.suffixes.set(suffixes);
        match self.reads_atto.get() && matches!(number.letters, "a" | "ah") {
            true => number.value / 1e18,
            false => number.value,
        }
    }

    /// Runs an evaluation, and also returns the ambiguous suffixes that it met.
    pub(crate) fn track_suffixes<T>(
        &self,
        evaluate: impl FnOnce() -> T,
    ) -> (T, AmbiguousSuffixes<'a>) {
        let outer = self.suffixes.take();
        let outcome = evaluate();
        (outcome, self.suffixes.replace(outer))
    }

    /// Counts `bytes` of expanded text against the limit. Without one, functions that each call the
    /// previous one twice would take exponential time.
    pub(crate) fn count_expansion(&self, bytes: usize, at: Cursor) -> Result<(), Diagnostic> {
        let spent = &self.function_bytes;
        spent.set(spent.get().saturating_add(bytes));
        if spent.get() > MAX_FUNCTION_BYTES {
            return Err(at.error(format!(
                "calls of `.func` expand past the limit of {MAX_FUNCTION_BYTES} characters"
            )));
        }
        Ok(())
    }
}
