//! The parameters of a subcircuit's instance: those that are passed in, and those that hide a global one.

use super::{
    definition::{Definition, check_given},
    expression,
    scope::{Scope, State},
};
use crate::netlist::{Diagnostic, text::cursor::Cursor};

impl<'a> Scope<'_, 'a> {
    /// Defines a parameter that an `X` card passes in, evaluated in the `outer` scope.
    pub(crate) fn pass(
        &mut self,
        argument: &Definition<'a>,
        outer: &Scope<'_, 'a>,
    ) -> Result<(), Diagnostic> {
        check_given(argument.name, argument.value)?;
        let (value, suffixes) = outer
            .context
            .track_suffixes(|| outer.number(argument.value));
        let value = value?;
        let atto_value = suffixes.atto.and_then(|_| outer.as_atto(argument.value));
        self.insert(
            argument,
            [value, atto_value.unwrap_or(value)].map(State::Known),
            suffixes,
        );
        Ok(())
    }

    /// Calls `report(name, own, global)` for each parameter that was used here and hides one of the
    /// top level with another value.
    pub(crate) fn find_shadowed_globals(&self, mut report: impl FnMut(Cursor<'a>, f64, f64)) {
        let top = self.ancestors().last().unwrap_or(self);
        for own in self.parameters.values().filter(|own| own.is_used.get()) {
            if let (State::Known(value), Some(global)) =
                (own.states[0].get(), top.parameters.get(own.name.text()))
                && let Some(Ok(other)) = self
                    .log()
                    .muted(|| expression::parameter(global.name, top, 0))
                && other.constant != value
            {
                report(own.name, value, other.constant);
            }
        }
    }
}
