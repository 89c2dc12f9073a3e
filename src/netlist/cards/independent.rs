//! The cards of independent sources, and the defaults of their waveforms.

use super::{
    card_reader::CardReader,
    device::{Behaviour, Device, Parasitics, SourceKind},
    keywords::{is_keyword, is_unsupported},
};
use crate::netlist::{Diagnostic, Waveform, values::expression};
use num_complex::Complex64;

impl<'a> CardReader<'_, 'a> {
    pub(super) fn independent(
        &mut self,
        source_kind: SourceKind,
    ) -> Result<Device<'a>, Diagnostic> {
        let nodes = self.nodes()?;
        let is_bare = self.is_done();
        if is_bare && source_kind == SourceKind::Current {
            return Err(self.missing_value());
        }
        let (mut level, mut ac, mut parts) = (None, None, Vec::new());
        let (mut parasitics, mut copies) = (Parasitics::default(), 1.0);
        let (mut magnitude, mut magnitude_text, mut degrees) = (0.0, None, 0.0);
        while !self.is_done() {
            let before = self.rest;
            let word = self.rest.word();
            let has_equals = self.rest.eat("=");
            match word.text() {
                "dc" if level.is_none() => {
                    // KiCad leaves the value out when the waveform sets it.
                    if !is_keyword(self.rest.next_word()) {
                        level = Some(self.value_text()?);
                    }
                }
                kind @ ("ac" | "acmag" | "distof1" | "distof2") => {
                    ac = Some(word);
                    let items = self.values()?;
                    if let Some(extra) = items.get(2) {
                        return Err(extra.text.unexpected());
                    }
                    if kind.starts_with("ac") {
                        magnitude = items.first().map_or(1.0, |item| item.value);
                        magnitude_text = items.first().map(|item| item.text);
                        degrees = items.get(1).map_or(degrees, |item| item.value);
                    }
                    // Only a frequency response could be misread, so this stops no transient.
                    if let Some(number) = items.get(1).and_then(|item| item.text.decimal_comma()) {
                        self.notice("ac value", number, || {
                            format!("`{number}` is read as a magnitude and a phase")
                        });
                    }
                }
                "acphase" => degrees = self.number()?,
                // LTspice writes this for a source that was given no waveform after all.
                "pulse" | "sin" | "sine" | "exp" | "pwl" if self.eat_empty_list(ac.is_some()) => {}
                "tran" => {}
                "pulse" | "pu" if parts.is_empty() => parts.push(self.pulse(word, source_kind)?),
                "sin" | "sine" if parts.is_empty() => parts = self.sine(word, source_kind)?,
                "exp" if parts.is_empty() => parts.push(self.exp(word, source_kind)?),
                "sffm" if parts.is_empty() => parts.push(self.sffm(word, source_kind)?),
                "am" if parts.is_empty() && !self.scope.has("am") => {
                    parts.push(self.am(word, source_kind)?)
                }
                "pwl" if parts.is_empty() => parts.push(self.pwl(word, source_kind)?),
                "m" if has_equals => copies = self.copies()?,
                "rser" if has_equals && source_kind == SourceKind::Voltage => {
                    parasitics.rser = self.field("rser", "Ω")?;
                }
                "rpar" if has_equals && source_kind == SourceKind::Current => {
                    parasitics.rpar = self.field("rpar", "Ω")?;
                }
                "cpar" if has_equals => parasitics.cpar = self.field("cpar", "F")?,
                name if has_equals || (is_unsupported(name) && !self.scope.has(name)) => {
                    return Err(self.unsupported(word));
                }
                _ if level.is_none() && parts.is_empty() => {
                    self.rest = before;
                    level = Some(self.value_text()?);
                }
                _ => return Err(before.unexpected()),
            }
        }

        // Beside a waveform, the DC value serves other analyses alone.
        let value = match level.filter(|_| parts.is_empty()) {
            Some(text) => expression::uncontrolled(text, self.scope, 0)?,
            None => 0.0.into(),
        };
        if let Some(formula) = value.time_part {
            parts.push(self.formula_source(source_kind, formula)?);
        } else if parts.is_empty() {
            let value = value.constant;
            match (level, ac) {
                (Some(text), _) => self.add_field("", source_kind.unit(), text, value),
                (None, Some(ac)) => self.notice("ac", ac, || {
                    "the AC part does not act in a transient, so this source is 0".into()
                }),
                (None, None) => {
                    self.lacks_value = true;
                    let message = || "this source has no value, and is taken as 0".into();
                    self.notice("no value", self.name, message);
                }
            }
            parts.push(Behaviour::Independent(
                source_kind,
                Waveform::Dc(value),
                None,
            ));
        }
        // The AC magnitude is listed last, since an element's name alone stands for its first value.
        if let Some(text) = magnitude_text {
            self.add_field("ac", source_kind.unit(), text, magnitude);
        }
        Ok(Device {
            more: parts.split_off(1),
            parasitics,
            copies,
            phasor: magnitude * unit_phasor(degrees),
            ..Device::new(nodes, parts.remove(0))
        })
    }

    fn eat_empty_list(&mut self, may_be_last: bool) -> bool {
        let mut rest = self.rest;
        let is_empty = rest.eat("(") && rest.eat(")") && (may_be_last || !rest.at_end());
        if is_empty {
            self.rest = rest;
        }
        is_empty
    }
}

/// `exp(iθ)` for an angle in degrees, exact at multiples of 90°.
fn unit_phasor(degrees: f64) -> Complex64 {
    let quarters = (degrees / 90.0).round();
    let rest = Complex64::cis((degrees - 90.0 * quarters).to_radians());
    (0..quarters.rem_euclid(4.0) as usize).fold(rest, |z, _| Complex64::new(-z.im, z.re))
}
