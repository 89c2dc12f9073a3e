//! The parameters of a subcircuit's instance: those that are passed in, and those that hide a global one.

use super::{
    definition::{Definition, check_given},
    expression,
    scope::{Scope, State},
};
use crate::netlist::{Diagnostic, text::cursor::Cursor};

impl<'a> Scope<'_, 'a> {
    /// Adds a value that an instance passes in.
    pub fn pass(
        &mut self,
        argument: &Definition<'a>,
        outer: &Scope<'_, 'a>,
    ) -> Result<(), Diagnostic> {
        check_given(argument.name, argument.value)?;
        let (value, doubts) = outer.context.watching(|| outer.number(argument.value));
        let value = value?;
        let small = doubts.atto.and_then(|_| outer.as_atto(argument.value));
        self.insert(
            argument,
            [value, small.unwrap_or(value)].map(State::Known),
            doubts,
        );
        Ok(())
    }

    /// Tells of each parameter that was used here and hides one of the top level with another value.
    pub fn find_clashes(&self, mut tell: impl FnMut(Cursor<'a>, f64, f64)) {
        let top = self.outwards().last().unwrap_or(self);
        for own in self.parameters.values().filter(|own| own.is_used.get()) {
            if let (State::Known(value), Some(global)) =
                (own.states[0].get(), top.parameters.get(own.name.text()))
                && let Some(Ok(other)) = self
                    .log()
                    .muted(|| expression::parameter(global.name, top, 0))
                && other.constant != value
            {
                tell(own.name, value, other.constant);
            }
        }
    }
}
