//! The value of an expression: linear in voltages and currents, plus a constant or a function of time.

use super::formula::Formula;
use crate::netlist::text::cursor::Cursor;

/// What a controlled source senses, by the names on its card.
#[derive(Clone, Copy)]
pub(crate) enum Control<'a> {
    Voltage([&'a str; 2]),
    Current(Cursor<'a>),
}

/// `constant + Σ gain · control`. A `time_part`, if there is one, takes the place of the constant.
#[derive(Clone, Default)]
pub(crate) struct Linear<'a> {
    pub(crate) constant: f64,
    pub(crate) time_part: Option<Formula>,
    pub(crate) terms: Vec<(Control<'a>, f64)>,
}

impl From<f64> for Linear<'_> {
    fn from(constant: f64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }
}

impl From<Formula> for Linear<'_> {
    fn from(formula: Formula) -> Self {
        Self {
            time_part: Some(formula),
            ..Self::default()
        }
    }
}

impl Linear<'_> {
    pub(super) fn is_constant(&self) -> bool {
        self.terms.is_empty() && self.time_part.is_none()
    }

    /// Takes out the constant or the function of time, as a formula.
    pub(super) fn take_formula(&mut self) -> Formula {
        self.time_part
            .take()
            .unwrap_or_else(|| self.constant.into())
    }

    /// Roughly the memory that a copy takes.
    pub(super) fn byte_size(&self) -> usize {
        (self.terms.len() + self.time_part.as_ref().map_or(0, Formula::size)) * size_of::<Control>()
    }

    pub(super) fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.constant = change(self.constant);
        for (_, gain) in &mut self.terms {
            *gain = change(*gain);
        }
        self
    }
}
