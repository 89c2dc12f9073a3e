//! The value of an expression: linear in voltages and currents, plus a constant or a function of time.

use super::formula::Formula;
use crate::netlist::text::cursor::Cursor;

/// What a controlled source senses, by the names on its card.
#[derive(Clone, Copy)]
pub(crate) enum Control<'a> {
    Voltage([&'a str; 2]),
    Current(Cursor<'a>),
}

/// `constant + Σ gain · control`, or the same with a function of time in place of the constant.
#[derive(Clone, Default)]
pub(crate) struct Linear<'a> {
    pub constant: f64,
    pub of_time: Option<Formula>,
    pub terms: Vec<(Control<'a>, f64)>,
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
            of_time: Some(formula),
            ..Self::default()
        }
    }
}

impl Linear<'_> {
    pub(super) fn is_constant(&self) -> bool {
        self.terms.is_empty() && self.of_time.is_none()
    }

    /// Takes out the part that no control sets.
    pub(super) fn take_formula(&mut self) -> Formula {
        self.of_time.take().unwrap_or_else(|| self.constant.into())
    }

    /// Roughly the bytes of a copy.
    pub(super) fn weight(&self) -> usize {
        (self.terms.len() + self.of_time.as_ref().map_or(0, Formula::size)) * size_of::<Control>()
    }

    pub(super) fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.constant = change(self.constant);
        for (_, gain) in &mut self.terms {
            *gain = change(*gain);
        }
        self
    }
}
