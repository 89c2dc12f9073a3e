//! What the readers of all element cards share: nodes, values, `M=` and messages.

use super::{keywords::is_keyword, settings::Settings};
use crate::netlist::{
    Diagnostic, number,
    outline::Outline,
    text::cursor::Cursor,
    values::{identifier::starts_name, scope::Scope},
};

/// A value on a card that the user may want to change.
pub(crate) struct Field<'a> {
    pub(crate) part: String,
    pub(crate) unit: &'static str,
    pub(crate) text: Cursor<'a>,
    pub(crate) value: f64,
}

/// Reads one card. Each family of elements adds its own methods, in its own file.
pub(crate) struct CardReader<'r, 'a> {
    pub(crate) name: Cursor<'a>,
    pub(crate) rest: Cursor<'a>,
    pub(crate) scope: &'r Scope<'r, 'a>,
    pub(crate) settings: &'r Settings<'a>,
    pub(crate) outline: &'r Outline<'a>,
    /// The index of the subcircuit body that holds the card.
    pub(crate) body: usize,
    /// The editable values read so far; `None` unless they are wanted.
    pub(crate) fields: Option<Vec<Field<'a>>>,
    /// Set for a source with no value, which is an ammeter or a mistake.
    pub(crate) lacks_value: bool,
    /// The last word that was taken for a node or a control.
    pub(crate) last_node: Option<Cursor<'a>>,
}

impl<'r, 'a> CardReader<'r, 'a> {
    pub(crate) fn new(
        mut card: Cursor<'a>,
        outline: &'r Outline<'a>,
        body: usize,
        settings: &'r Settings<'a>,
        scope: &'r Scope<'r, 'a>,
    ) -> Self {
        Self {
            name: card.word(),
            rest: card,
            scope,
            settings,
            outline,
            body,
            fields: None,
            lacks_value: false,
            last_node: None,
        }
    }

    pub(crate) fn nodes(&mut self) -> Result<[&'a str; 2], Diagnostic> {
        let nodes = [self.rest.node(), self.rest.node()];
        if nodes[1].is_empty() || self.rest.peek() == Some(b'=') {
            return Err(self.name.error("a node or the value is missing"));
        }
        if is_keyword(nodes[1].text())
            && self.rest.peek() == Some(b'(')
            && self.name.text().starts_with(['v', 'i'])
        {
            return Err(self
                .name
                .error(format!("a node is missing before `{}`", nodes[1])));
        }
        self.last_node = Some(nodes[1]);
        // The parenthesis that closes `(a b)`.
        self.rest.eat(")");
        Ok(nodes.map(|node| node.text()))
    }

    /// The error for a card that ends before its value.
    pub(crate) fn missing_value(&self) -> Diagnostic {
        let is_value = |word: &Cursor| {
            let word = word.text();
            word.starts_with(['{', '\''])
                || self.scope.has(word)
                || (word != "0" && number::parse_word(word).is_ok())
        };
        // With a node left out, the value moves up into its place.
        self.name.error(match self.last_node.filter(is_value) {
            Some(word) => {
                format!("a node is missing before `{word}`, or the value is missing after it")
            }
            None => "the value is missing".into(),
        })
    }

    /// The next value's text, which must be there.
    pub(crate) fn value_text(&mut self) -> Result<Cursor<'a>, Diagnostic> {
        let text = self.rest.value();
        match text.is_empty() {
            true => Err(self.missing_value()),
            false => Ok(text),
        }
    }

    pub(crate) fn number(&mut self) -> Result<f64, Diagnostic> {
        self.scope.number(self.value_text()?)
    }

    /// Reads a value in `unit`, and lists it as editable under the name `part`.
    pub(crate) fn field(&mut self, part: &str, unit: &'static str) -> Result<f64, Diagnostic> {
        let text = self.value_text()?;
        let value = self.scope.quantity(text, unit)?;
        self.add_field(part, unit, text, value);
        Ok(value)
    }

    /// Lists a value as editable, if such values are wanted.
    pub(crate) fn add_field(
        &mut self,
        part: &str,
        unit: &'static str,
        text: Cursor<'a>,
        value: f64,
    ) {
        if let Some(fields) = &mut self.fields {
            let part = part.to_owned();
            fields.push(Field {
                part,
                unit,
                text,
                value,
            });
        }
    }

    /// Reads the value of `M=`.
    pub(crate) fn copies(&mut self) -> Result<f64, Diagnostic> {
        read_multiplier(self.value_text()?, self.scope)
    }

    /// Whether the card has ended, or only a remark is left. People write `R1 a b 1k * load`,
    /// though SPICE has no such comment.
    pub(crate) fn is_done(&self) -> bool {
        let mut rest = self.rest;
        rest.skip_punctuation();
        rest.is_empty()
            || (rest.eat("*")
                && !rest.text().contains(['\n', '='])
                && rest.next_word().starts_with(starts_name)
                && !rest
                    .text()
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| self.scope.has(word) || word == "pi"))
    }

    pub(crate) fn unsupported(&self, key: Cursor) -> Diagnostic {
        key.error(format!(
            "`{key}` is not supported here, and skipping it could change the waveforms"
        ))
    }

    pub(crate) fn notice(&self, kind: &'static str, at: Cursor, message: impl FnOnce() -> String) {
        let name = self.name;
        (self.scope.log()).notice(kind, at, || format!("{name}: {}", message()));
    }
}

pub(crate) fn read_multiplier<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
) -> Result<f64, Diagnostic> {
    match scope.number(text)? {
        copies if copies > 0.0 => Ok(copies),
        _ => Err(text.error(format!("the multiplier `M={text}` must be positive"))),
    }
}
