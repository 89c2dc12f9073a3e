//! The state that all the evaluations of one deck share.

use super::{
    pwl_file::PointFiles,
    suffixes::{Doubts, looks_like_mega, note_milli},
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
    pub log: &'s Log,
    pub point_files: PointFiles<'s>,
    pub dialect: Dialect,
    /// Those of the value that is being evaluated.
    pub doubts: Cell<Doubts<'a>>,
    /// Whether the suffix `a` is atto in that value.
    pub reads_atto: Cell<bool>,
    pub temperature: Cell<f64>,
    /// How much of `.func` bodies has been evaluated.
    function_bytes: Cell<usize>,
}

impl<'s, 'a> Context<'s, 'a> {
    pub fn new(log: &'s Log, point_files: PointFiles<'s>, dialect: Dialect) -> Self {
        Self {
            log,
            point_files,
            dialect,
            doubts: Cell::default(),
            reads_atto: Cell::new(false),
            temperature: Cell::new(ROOM_TEMPERATURE),
            function_bytes: Cell::new(0),
        }
    }

    /// The value of a number that is written as `text`, with a notice if its letters are doubtful.
    pub fn literal(&self, number: &Number, text: Cursor<'a>) -> f64 {
        let log = self.log;
        let mut doubts = self.doubts.get();
        match number.letters {
            "a" | "ah" => doubts.atto = Some(text),
            "f" | "farad" | "farads" if !text.written().ends_with('f') => doubts.femto = Some(text),
            "mhz" if text.written().contains('M') => note_milli(text, log),
            "x" => log.notice("x", text, || {
                format!("`{text}`: X is read as mega, as in HSPICE")
            }),
            _ if !number.has_known_unit() => log.notice("unit", text, || {
                let value = format_number(number.value);
                format!("`{text}` is read as {value}: its last letters are no known unit")
            }),
            letters if letters.starts_with('m') && looks_like_mega(text) => {
                doubts.milli = Some(text)
            }
            _ => {}
        }
        self.doubts.set(doubts);
        match self.reads_atto.get() && matches!(number.letters, "a" | "ah") {
            true => number.value / 1e18,
            false => number.value,
        }
    }

    /// Runs an evaluation, and tells which doubtful numbers went into it.
    pub fn watching<T>(&self, evaluate: impl FnOnce() -> T) -> (T, Doubts<'a>) {
        let outer = self.doubts.take();
        let outcome = evaluate();
        (outcome, self.doubts.replace(outer))
    }

    /// Functions that each call the last one twice would take for ever.
    pub fn spend(&self, bytes: usize, at: Cursor) -> Result<(), Diagnostic> {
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
