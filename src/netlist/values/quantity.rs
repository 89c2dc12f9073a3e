//! Evaluates a value on a card, and settles its ambiguous suffixes by its unit.

use super::{expression, scope::Scope, suffixes::note_milli};
use crate::netlist::{Diagnostic, format_number, number, text::cursor::Cursor};

/// Arithmetic that gives fewer farads or henries than this, with `a` as amperes, meant amperes.
const LEAST_WITHOUT_ATTO: f64 = 0.1;

impl<'a> Scope<'_, 'a> {
    /// The finite number that a value's text stands for.
    pub fn number(&self, value: Cursor<'a>) -> Result<f64, Diagnostic> {
        expression::constant(value, self, 0)
    }

    /// Like [`Self::number`], for a value in `unit`. It means the same and gets the same notices
    /// whether it is bare, in braces or comes through parameters.
    pub fn quantity(&self, text: Cursor<'a>, unit: &str) -> Result<f64, Diagnostic> {
        let (value, doubts) = self.context.watching(|| self.number(text));
        let value = value?;
        if let (Some(milli), "Ω" | "Hz") = (doubts.milli, unit) {
            note_milli(milli, self.log());
        }
        if let (Some(femto), "F") = (doubts.femto, unit) {
            self.log().notice("femto", femto, || {
                format!("in `{femto}`, F is femto, as always in SPICE; leave it out for farads")
            });
        }
        let (Some(literal), "F" | "H") = (doubts.atto, unit) else {
            return Ok(value);
        };
        let small = self.as_atto(text).unwrap_or(value);
        let is_alone = number::whole(literal.text()).is_ok_and(|it| it.value.abs() == value.abs());
        if is_alone || small == value {
            return Ok(small);
        }
        // `{iload*dt/dv}` is a capacitance too.
        let is_atto = value.abs() >= LEAST_WITHOUT_ATTO && small.abs() < value.abs();
        let (chosen, reading) = if is_atto {
            (small, "atto")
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

    pub fn as_atto(&self, text: Cursor<'a>) -> Option<f64> {
        self.context.reads_atto.set(true);
        let value = self.number(text);
        self.context.reads_atto.set(false);
        value.ok()
    }
}
