//! Parameters and functions, as one instance of a subcircuit sees them.

use super::{
    Diagnostic,
    cursor::Cursor,
    expression::{self, names_in},
    log::Log,
};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// SPICE's temperature, in °C, where a deck sets none.
pub(super) const ROOM_TEMPERATURE: f64 = 27.0;

/// `name = value`, or `name(arguments) = value` for a function.
#[derive(Clone)]
pub(super) struct Definition<'a> {
    pub name: Cursor<'a>,
    pub arguments: Option<Vec<&'a str>>,
    pub value: Cursor<'a>,
    /// The first value of a `.step`, which counts only if the deck gives no nominal one.
    pub is_fallback: bool,
}

/// Reads the definitions that fill the rest of a card.
pub(super) fn definitions(mut card: Cursor<'_>) -> Result<Vec<Definition<'_>>, Diagnostic> {
    let mut found = Vec::new();
    while !card.at_end() {
        card.skip_punctuation();
        if !card.text().starts_with(expression::starts_name) {
            return Err(card.unexpected());
        }
        let name = card.word();
        let arguments = argument_names(&mut card);
        card.eat("=");
        let mut value = card.value();
        if value.is_empty() || card.peek() == Some(b'=') {
            return Err(name.error(format!("the parameter `{name}` has no value")));
        }
        // A bare expression may hold spaces, so it runs up to the next definition.
        while !matches!(card.peek(), None | Some(b',' | b')' | b'=')) && !at_definition(card) {
            value = value.through(card.value());
        }
        found.push(Definition {
            name,
            arguments,
            value,
            is_fallback: false,
        });
    }
    Ok(found)
}

fn argument_names<'a>(card: &mut Cursor<'a>) -> Option<Vec<&'a str>> {
    let mut rest = *card;
    if !rest.eat("(") {
        return None;
    }
    let inside = rest.take_while(|byte| byte != b')' && byte != b'(').text();
    if !rest.eat(")") || rest.at_end() {
        return None;
    }
    *card = rest;
    let names = inside.split([',', ' ', '\n']);
    Some(names.filter(|name| !name.is_empty()).collect())
}

fn at_definition(mut card: Cursor) -> bool {
    card.value().text().starts_with(expression::starts_name) && card.eat("=")
}

/// What all scopes of a deck share.
pub(super) struct Context<'s> {
    pub log: &'s Log,
    pub temperature: Cell<f64>,
    /// How much of `.func` bodies has been evaluated.
    pub function_bytes: Cell<usize>,
}

/// A name that an instance does not define is looked up in the instance that holds it, as ngspice
/// does. Parameters are evaluated when first needed, so their order does not matter.
pub(super) struct Scope<'s, 'a> {
    pub context: &'s Context<'s>,
    parent: Option<&'s Scope<'s, 'a>>,
    parameters: FxHashMap<&'a str, Parameter<'a>>,
    functions: FxHashMap<&'a str, &'s Definition<'a>>,
}

struct Parameter<'a> {
    name: Cursor<'a>,
    value: Cursor<'a>,
    state: Cell<State>,
    is_used: Cell<bool>,
}

#[derive(Clone, Copy)]
enum State {
    Unknown,
    Evaluating,
    Known(f64),
}

impl<'s, 'a> Scope<'s, 'a> {
    pub fn new(context: &'s Context<'s>, parent: Option<&'s Self>) -> Self {
        Self {
            context,
            parent,
            parameters: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }

    pub fn log(&self) -> &'s Log {
        self.context.log
    }

    /// Adds a definition, which replaces any earlier one of its name.
    pub fn define(&mut self, definition: &'s Definition<'a>) {
        match definition.arguments {
            Some(_) => drop(self.functions.insert(definition.name.text(), definition)),
            None if definition.is_fallback && self.has_own(definition.name.text()) => {}
            None => self.insert(definition, State::Unknown),
        }
    }

    /// Adds a value that an instance passes in.
    pub fn pass(&mut self, definition: &Definition<'a>, value: f64) {
        self.insert(definition, State::Known(value));
    }

    fn insert(&mut self, definition: &Definition<'a>, state: State) {
        let parameter = Parameter {
            name: definition.name,
            value: definition.value,
            state: Cell::new(state),
            is_used: Cell::new(false),
        };
        self.parameters.insert(definition.name.text(), parameter);
    }

    fn outwards(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.parent)
    }

    fn find(&self, name: &str) -> Option<(&Self, &Parameter<'a>)> {
        (self.outwards()).find_map(|scope| Some((scope, scope.parameters.get(name)?)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn has_own(&self, name: &str) -> bool {
        self.parameters.contains_key(name)
    }

    pub fn is_used(&self, name: &str) -> bool {
        (self.find(name)).is_some_and(|(_, parameter)| parameter.is_used.get())
    }

    pub fn function(&self, name: &str) -> Option<&'s Definition<'a>> {
        (self.outwards()).find_map(|scope| scope.functions.get(name).copied())
    }

    /// Like `find`, but in `r={2*r}` the second `r` is that of the enclosing instance, if any.
    fn resolve(&self, name: Cursor) -> Option<(&Self, &Parameter<'a>)> {
        let (scope, parameter) = self.find(name.text())?;
        let own_text = parameter.value.identity()..;
        let is_own = own_text.contains(&name.identity())
            && name.identity() - own_text.start < parameter.value.text().len();
        let outer = scope.parent.filter(|_| is_own);
        (outer.and_then(|outer| outer.find(name.text()))).or(Some((scope, parameter)))
    }

    /// The value of a parameter, if there is one of this name.
    pub fn value(&self, name: Cursor, depth: usize) -> Option<Result<f64, Diagnostic>> {
        let (scope, parameter) = self.resolve(name)?;
        parameter.is_used.set(true);
        Some(match parameter.state.get() {
            State::Known(value) => Ok(value),
            State::Evaluating => Err(parameter.name.error(format!(
                "the parameter `{}` is circular: it depends on itself",
                parameter.name
            ))),
            State::Unknown => scope.evaluate(parameter, depth),
        })
    }

    /// Evaluates what a parameter names before the parameter itself. The stack is explicit because
    /// a chain of parameters may be thousands long.
    fn evaluate(&self, wanted: &Parameter<'a>, depth: usize) -> Result<f64, Diagnostic> {
        wanted.state.set(State::Evaluating);
        let mut stack = vec![(self, wanted, names_in(wanted.value))];
        let mut latest = 0.0;
        while let Some((scope, parameter, names)) = stack.last_mut() {
            let needed = (names.by_ref().filter_map(|name| scope.resolve(name)))
                .find(|(_, needed)| matches!(needed.state.get(), State::Unknown));
            if let Some((scope, needed)) = needed {
                needed.state.set(State::Evaluating);
                stack.push((scope, needed, names_in(needed.value)));
                continue;
            }
            match expression::constant(parameter.value, scope, depth + 1) {
                Ok(value) => latest = value,
                Err(error) => {
                    for (_, parameter, _) in stack {
                        parameter.state.set(State::Unknown);
                    }
                    return Err(error);
                }
            }
            parameter.state.set(State::Known(latest));
            stack.pop();
        }
        Ok(latest)
    }

    /// The finite number that a value's text stands for.
    pub fn number(&self, value: Cursor<'a>) -> Result<f64, Diagnostic> {
        expression::constant(value, self, 0)
    }
}
