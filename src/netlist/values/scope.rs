//! Parameters and functions, as one instance of a subcircuit sees them.

use super::{context::Context, definition::Definition, suffixes::AmbiguousSuffixes};
use crate::netlist::{log::Log, text::cursor::Cursor};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// A name that an instance does not define is looked up in the instance that holds it, as ngspice
/// does. Parameters are evaluated when first needed, so their order does not matter.
pub(crate) struct Scope<'s, 'a> {
    pub(crate) context: &'s Context<'s, 'a>,
    parent: Option<&'s Scope<'s, 'a>>,
    pub(super) parameters: FxHashMap<&'a str, Parameter<'a>>,
    functions: FxHashMap<&'a str, &'s Definition<'a>>,
}

pub(super) struct Parameter<'a> {
    pub(super) name: Cursor<'a>,
    pub(super) value: Cursor<'a>,
    /// The cached value with the suffix `a` read as amperes, and with it read as atto.
    pub(super) states: [Cell<State>; 2],
    pub(super) suffixes: Cell<AmbiguousSuffixes<'a>>,
    pub(super) is_used: Cell<bool>,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    Unknown,
    Evaluating,
    Known(f64),
    /// The value depends on time, and is evaluated again at each use.
    Varying,
}

impl<'s, 'a> Scope<'s, 'a> {
    pub(crate) fn new(context: &'s Context<'s, 'a>, parent: Option<&'s Self>) -> Self {
        Self {
            context,
            parent,
            parameters: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }

    pub(crate) fn log(&self) -> &'s Log {
        self.context.log
    }

    /// Adds a definition, which replaces any earlier one of its name.
    pub(crate) fn define(&mut self, definition: &'s Definition<'a>) {
        match definition.arguments {
            Some(_) => drop(self.functions.insert(definition.name.text(), definition)),
            None if definition.is_fallback && self.has_own(definition.name.text()) => {}
            None => self.insert(
                definition,
                [State::Unknown; 2],
                AmbiguousSuffixes::default(),
            ),
        }
    }

    /// The parameter's cached value for the present reading of the suffix `a`.
    pub(super) fn state<'p>(&self, parameter: &'p Parameter<'a>) -> &'p Cell<State> {
        &parameter.states[usize::from(self.context.reads_atto.get())]
    }

    pub(super) fn insert(
        &mut self,
        definition: &Definition<'a>,
        states: [State; 2],
        suffixes: AmbiguousSuffixes<'a>,
    ) {
        let parameter = Parameter {
            name: definition.name,
            value: definition.value,
            states: states.map(Cell::new),
            suffixes: Cell::new(suffixes),
            is_used: Cell::new(false),
        };
        self.parameters.insert(definition.name.text(), parameter);
    }

    /// This scope, then each one that encloses it.
    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.parent)
    }

    fn find(&self, name: &str) -> Option<(&Self, &Parameter<'a>)> {
        (self.ancestors()).find_map(|scope| Some((scope, scope.parameters.get(name)?)))
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub(crate) fn has_own(&self, name: &str) -> bool {
        self.parameters.contains_key(name)
    }

    pub(crate) fn is_used(&self, name: &str) -> bool {
        (self.find(name)).is_some_and(|(_, parameter)| parameter.is_used.get())
    }

    pub(crate) fn function(&self, name: &str) -> Option<&'s Definition<'a>> {
        (self.ancestors()).find_map(|scope| scope.functions.get(name).copied())
    }

    /// Finds a parameter and the scope that defines it. In `r={2*r}`, the second `r` is that of the
    /// enclosing instance, if it has one.
    pub(super) fn resolve(&self, name: Cursor) -> Option<(&Self, &Parameter<'a>)> {
        let (scope, parameter) = self.find(name.text())?;
        let own_text = parameter.value.identity()..;
        let is_own = own_text.contains(&name.identity())
            && name.identity() - own_text.start < parameter.value.text().len();
        let outer = scope.parent.filter(|_| is_own);
        (outer.and_then(|outer| outer.find(name.text()))).or(Some((scope, parameter)))
    }
}
