//! The cards of E, F, G, H and B sources, in every form that is linear.

use super::{
    card_reader::CardReader,
    device::{Behaviour, Device, SourceKind},
};
use crate::netlist::{
    Diagnostic, Formula, Waveform,
    text::cursor::Cursor,
    values::{
        expression,
        linear::{Control, Linear},
        list,
    },
};

impl<'a> CardReader<'_, 'a> {
    pub(super) fn controlled(&mut self, letter: u8) -> Result<Device<'a>, Diagnostic> {
        let nodes = self.nodes()?;
        let mut source_kind = match letter {
            b'e' | b'h' => SourceKind::Voltage,
            _ => SourceKind::Current,
        };
        let senses_voltage = matches!(letter, b'e' | b'g');
        // HSPICE may name the kind of source.
        if matches!(self.rest.next_word(), "vcvs" | "vccs" | "ccvs" | "cccs") {
            self.rest.word();
        }

        let mut after = self.rest;
        after.skip_punctuation();
        let form = after.take_while(|byte| byte.is_ascii_alphabetic());
        // `value` and `table` are also fine names for a node.
        let opens = matches!(after.peek(), Some(b'=' | b'{' | b'\'' | b'('));
        let sum = match (letter, form.text()) {
            (b'b', "v" | "i") | (b'e', "value" | "vol") | (b'g', "value" | "cur") if opens => {
                if form.text() == "v" {
                    source_kind = SourceKind::Voltage;
                }
                self.rest = after;
                self.expression()?
            }
            (_, "poly") if opens => {
                self.rest = after;
                self.polynomial(form, senses_voltage)?
            }
            (b'e' | b'g', "table") if opens => {
                self.rest = after;
                self.table(form)?
            }
            (_, "table" | "pwl") if opens => return Err(nonlinear(form)),
            (_, "laplace" | "freq" | "chebyshev") if opens => return Err(self.unsupported(form)),
            (b'b', _) => return Err(self.name.error("a B source needs `V=` or `I=`")),
            _ => self.proportional(source_kind, senses_voltage)?,
        };

        let mut copies = 1.0;
        while !self.is_done() {
            match self.rest.key() {
                Some(key) if key.text() == "m" => copies = self.copies()?,
                // These only steer LTspice's time steps.
                Some(key) if matches!(key.text(), "tripdv" | "tripdt") => drop(self.number()?),
                Some(key) => return Err(self.unsupported(key)),
                None => return Err(self.rest.unexpected()),
            }
        }
        let mut parts: Vec<Behaviour> = (sum.terms.into_iter())
            .map(|(control, gain)| Behaviour::Controlled(source_kind, control, gain))
            .collect();
        if let Some(formula) = sum.time_part {
            parts.push(self.formula_source(source_kind, formula)?);
        } else if sum.constant != 0.0 || parts.is_empty() {
            parts.push(Behaviour::Independent(
                source_kind,
                Waveform::Dc(sum.constant),
                None,
            ));
        }
        Ok(Device {
            more: parts.split_off(1),
            copies,
            ..Device::new(nodes, parts.remove(0))
        })
    }

    fn control(&mut self, senses_voltage: bool) -> Result<Control<'a>, Diagnostic> {
        if senses_voltage {
            return self.nodes().map(Control::Voltage);
        }
        match self.rest.word() {
            name if name.is_empty() => Err(self.name.error("the controlling source is missing")),
            name => {
                self.last_node = Some(name);
                Ok(Control::Current(name))
            }
        }
    }

    /// The plain form: one control, then a gain.
    fn proportional(
        &mut self,
        source_kind: SourceKind,
        senses_voltage: bool,
    ) -> Result<Linear<'a>, Diagnostic> {
        let control = self.control(senses_voltage)?;
        if let Some(key) = self.rest.key().filter(|key| key.text() != "gain") {
            return Err(self.unsupported(key));
        }
        let unit = match (source_kind, senses_voltage) {
            (SourceKind::Voltage, false) => "Ω",
            (SourceKind::Current, true) => "S",
            _ => "",
        };
        Ok(Linear {
            terms: vec![(control, self.field("", unit)?)],
            ..Linear::default()
        })
    }

    /// The expression after `VALUE`, which may hold spaces and ends at a `name=`.
    fn expression(&mut self) -> Result<Linear<'a>, Diagnostic> {
        self.rest.eat("=");
        let mut text = self.value_text()?;
        while !matches!(self.rest.peek(), None | Some(b')' | b',' | b'=')) && !self.rest.at_key() {
            text = text.through(self.rest.value());
        }
        expression::linear(text, self.scope, 0)
    }

    /// `TABLE {expression} = (x, y) …`, which is linear only if the expression is one of time alone.
    fn table(&mut self, keyword: Cursor) -> Result<Linear<'a>, Diagnostic> {
        let input = expression::uncontrolled(self.rest.value(), self.scope, 0).ok();
        let input = input
            .and_then(|it| it.time_part)
            .ok_or_else(|| nonlinear(keyword))?;
        self.rest.eat("=");
        let items = list::read(&mut self.rest, self.scope, |_, _| false)?;
        list::check_commas(&items, true, self.scope)?;
        let arguments = [input]
            .into_iter()
            .chain(items.iter().map(|item| item.value.into()));
        let table = Formula::call("table", arguments.collect());
        (table.map(Linear::from)).ok_or_else(|| {
            keyword.error(format!("{keyword} takes pairs of values, in rising order"))
        })
    }

    /// `POLY(n)`, its controls, then a constant and a gain for each. Higher terms must be zero.
    fn polynomial(
        &mut self,
        keyword: Cursor,
        senses_voltage: bool,
    ) -> Result<Linear<'a>, Diagnostic> {
        let count = self.rest.word();
        let count: usize = (count.text().parse().ok().filter(|&count| count > 0))
            .ok_or_else(|| count.error("POLY needs the number of its controls"))?;
        let mut controls = Vec::new();
        for _ in 0..count {
            controls.push(self.control(senses_voltage)?);
        }
        let items = list::read(&mut self.rest, self.scope, |_, _| false)?;
        list::check_commas(&items, false, self.scope)?;
        let (constant, gains) = match &items[..] {
            [] => return Err(self.missing_value()),
            [lone] if count == 1 => {
                self.notice("poly", lone.text, || "the one coefficient of POLY(1) is its gain, as in SPICE2; ngspice 39 takes it for a constant".into());
                (0.0, &items[..])
            }
            [constant, gains @ ..] => (constant.value, gains),
        };
        if gains.iter().skip(count).any(|item| item.value != 0.0) {
            return Err(nonlinear(keyword));
        }
        for (index, gain) in gains.iter().take(count).enumerate() {
            let part = if index == 0 {
                String::new()
            } else {
                format!("gain {}", index + 1)
            };
            self.add_field(&part, "", gain.text, gain.value);
        }
        if gains.len() < items.len() {
            self.add_field("constant", "", items[0].text, constant);
        }
        let gains = gains.iter().map(|item| item.value);
        Ok(Linear {
            constant,
            time_part: None,
            terms: controls.into_iter().zip(gains).collect(),
        })
    }
}

fn nonlinear(keyword: Cursor) -> Diagnostic {
    keyword.error(format!(
        "this {keyword} is nonlinear, and only linear circuits can be simulated"
    ))
}
