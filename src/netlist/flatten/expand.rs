//! Walks the deck from the top level down through its instances, card by card.

use super::{
    builder::{Builder, Frame},
    initial::InitialConditions,
};
use crate::netlist::{
    Diagnostic, Editable, GROUND,
    cards::{
        card_reader::{CardReader, read_multiplier},
        settings::Settings,
        title,
    },
    dialect::Dialect,
    format_number,
    names::is_ground,
    outline::Outline,
    text::cursor::Cursor,
    values::scope::Scope,
};

pub(crate) struct Expander<'e, 'a> {
    pub(crate) outline: &'e Outline<'a>,
    pub(crate) settings: &'e Settings<'a>,
    pub(crate) builder: Builder<'a>,
    pub(crate) conditions: InitialConditions<'a>,
    /// The editable values found so far; `None` unless they are wanted.
    pub(crate) editables: Option<Vec<Editable>>,
    /// For each voltage source that has no value, the error to report if it turns out to be no
    /// ammeter.
    pub(crate) valueless: Vec<Diagnostic>,
}

impl<'a> Expander<'_, 'a> {
    /// Adds the cards of one body. Faults go to the log, and the next card is read.
    pub(crate) fn expand(
        &mut self,
        cards: &[Cursor<'a>],
        body: usize,
        frame: &Frame<'a>,
        scope: &Scope<'_, 'a>,
    ) {
        let log = scope.log();
        for &card in cards.iter().take_while(|_| !log.is_full()) {
            let named = |error| prefix_name(error, card, frame);
            let outcome = match card.text().as_bytes().first() {
                Some(b'.') => self.conditions.read(card, &self.builder, frame, scope),
                Some(b'x') => self.instance(card, body, frame, scope),
                _ => self.element(card, body, frame, scope).map_err(named),
            };
            log.check(outcome.map_err(|error| title::explain_prose(error, card, cards)));
        }
    }

    fn element(
        &mut self,
        card: Cursor<'a>,
        body: usize,
        frame: &Frame<'a>,
        scope: &Scope<'_, 'a>,
    ) -> Result<(), Diagnostic> {
        let mut reader = CardReader::new(card, self.outline, body, self.settings, scope);
        reader.fields = self.editables.as_ref().map(|_| Vec::new());
        let name = reader.name;
        if name.text().starts_with('k') {
            let (inductors, k) = reader.coupling()?;
            self.builder.add_coupling(name, inductors, k, frame)?;
        } else {
            self.builder.add(name, reader.device()?, frame)?;
        }
        if reader.lacks_value {
            self.valueless
                .push(prefix_name(reader.missing_value(), card, frame));
        }
        if let (Some(editables), Some(fields)) = (&mut self.editables, reader.fields) {
            editables.extend(fields.into_iter().filter_map(|field| {
                Some(Editable {
                    element: frame.flat(name.text()).into_owned(),
                    written: frame.written(name),
                    part: field.part,
                    unit: field.unit.to_owned(),
                    value: field.value,
                    place: field.text.place(),
                    span: field.text.span()?,
                    uses: 1,
                })
            }));
        }
        Ok(())
    }

    fn instance(
        &mut self,
        card: Cursor<'a>,
        body: usize,
        outer: &Frame<'a>,
        outer_scope: &Scope<'_, 'a>,
    ) -> Result<(), Diagnostic> {
        let named = |error| prefix_name(error, card, outer);
        let instance = self.outline.instance(body, card)?;
        let (name, called) = (instance.name, &self.outline.bodies[instance.body]);
        self.builder
            .reserve_name(name, outer, None)
            .map_err(named)?;

        let mut frame = Frame {
            prefix: format!("{}{}.", outer.prefix, name.text()),
            written_prefix: outer.written(name) + ".",
            ports: Default::default(),
            copies: outer.copies,
        };
        for (&port, written) in called.ports.iter().zip(&instance.nodes) {
            let node = self.builder.node(written.text(), outer);
            if port == "0" && node != GROUND {
                let message = format!("the port `0` is the ground, but is tied to `{written}`");
                return Err(named(written.error(message)));
            }
            if is_ground(port) && node != GROUND {
                outer_scope.log().notice("port", *written, || format!(
                    "{name}: the port `{port}` is tied to `{written}`, and follows it; ngspice would ground it"
                ));
            }
            frame.ports.insert(port, node);
            (self
                .builder
                .add_port(frame.flat(port).into_owned(), node, name))
            .map_err(named)?;
        }

        let mut scope = Scope::new(outer_scope.context, Some(outer_scope));
        called
            .definitions
            .iter()
            .for_each(|definition| scope.define(definition));
        let mut undeclared = Vec::new();
        for argument in &instance.arguments {
            let is_declared = scope.has_own(argument.name.text());
            if argument.name.text() == "m" && !is_declared {
                frame.copies *= read_multiplier(argument.value, outer_scope).map_err(named)?;
                continue;
            }
            scope.pass(argument, outer_scope).map_err(named)?;
            if !is_declared {
                undeclared.push(argument.name);
            }
        }

        self.expand(&called.cards, instance.body, &frame, &scope);
        if scope.context.dialect.may_be(Dialect::Hspice) && !self.settings.has_local_scopes {
            scope.find_shadowed_globals(|parameter, own, global| {
                scope.log().notice("clash", parameter, || {
                    let [own, global] = [own, global].map(format_number);
                    format!("{name} takes its own `{parameter}`, {own}; HSPICE would take the global {global}, unless `.option parhier=local` is set")
                });
            });
        }
        for parameter in undeclared
            .into_iter()
            .filter(|name| !scope.is_used(name.text()))
        {
            scope.log().notice("unused", parameter, || {
                format!(
                    "{name}: the subcircuit has no parameter `{parameter}`, so it has no effect"
                )
            });
        }
        Ok(())
    }
}

/// Puts the element's name before a message.
fn prefix_name(mut error: Diagnostic, mut card: Cursor, frame: &Frame) -> Diagnostic {
    let name = card.word();
    error.message = match frame.prefix.strip_suffix('.') {
        _ if name.is_empty() => return error,
        Some(instance) => format!("{name} in {instance}: {}", error.message),
        None => format!("{name}: {}", error.message),
    };
    error
}
