//! Evaluates a value on a card, and settles its ambiguous suffixes by its unit.

use super::{expression, scope::Scope, suffixes::note_milli};
use crate::netlist::{Diagnostic, format_number, number, text::cursor::Cursor};

/// If reading `a` as amperes gives fewer farads or henries than this, that reading is kept. Else
/// atto is taken, if it gives less.
const ATTO_THRESHOLD: f64 = 0.1;

impl<'a> Scope<'_, 'a> {
    /// The finite number that a value's text stands for.
    pub(crate) fn number(&self, value: Cursor<'a>) -> Result<f64, Diagnostic> {
        expression::constant(value, self, 0)
    }

    /// Evaluates a value in `unit`, which decides what its ambiguous suffixes mean. The result and
    /// the notices are the same whether a number is bare, in braces or comes through parameters.
    pub(crate) fn quantity(&self, text: Cursor<'a>, unit: &str) -> Result<f64, Diagnostic> {
        let (value, suffixes) = self.context.track_suffixes(|| self.number(text));
        let value = value?;
        if let (Some(milli), "Ω" | "Hz") = (suffixes.milli, unit) {
            note_milli(milli, self.log());
        }
        if let (Some(femto), "F") = (suffixes.femto, unit) {
            self.log().notice("femto", femto, || {
                format!("in `{femto}`, F is femto, as always in SPICE; leave it out for farads")
            });
        }
        let (Some(literal), "F" | "H") = (suffixes.atto, unit) else {
            return Ok(value);
        };
        let atto_value = self.as_atto(text).unwrap_or(value);
        let is_alone =
            number::parse_word(literal.text()).is_ok_and(|it| it.value.abs() == value.abs());
        if is_alone || atto_value == value {
            return Ok(atto_value);
        }
        // `{iload*dt/dv}` is a capacitance too.
        let is_atto = value.abs() >= ATTO_THRESHOLD && atto_value.abs() < value.abs();
        let (chosen, reading) = if is_atto {
            (atto_value, "atto")
        } else {
            (value, "amperes")
        };
        self.log().notice("atto", text, || {
            let chosen = format_number(chosen);
            format!(
                "`{text}` is {chosen}{unit}, with the last letter of `{literal}` read as {reading}"
            )
        });
        Ok(chosen)
    }

    /// Evaluates `text` with the suffix `a` read as atto.
    pub(crate) fn as_atto(&self, text: Cursor<'a>) -> Option<f64> {
        self.context.reads_atto.set(true);
        let value = self.number(text);
        self.context.reads_atto.set(false);
        value.ok()
    }
}
