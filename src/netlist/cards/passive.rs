//! The cards of resistors, capacitors and inductors.

use super::{
    card_reader::CardReader,
    device::{Behaviour, Device, Parasitics},
};
use crate::netlist::{
    Diagnostic, ElementKind,
    dialect::Dialect,
    text::cursor::Cursor,
    values::{context::ROOM_TEMPERATURE, list},
};

const NEEDS_UIC: &str = "`IC=` acts only with UIC on the `.tran` card, so it is ignored \
    and the run starts from the operating point";

/// Ratings, part numbers and settings of other analyses, which no transient depends on.
const IGNORED_KEYS: &str = "tol pwr v irms ipk mfg pn type bv_max noise noisy ac dev lot kf af";

/// The factor `1 + linear·ΔT + quadratic·ΔT²` on a value, from the element's card and its `.model`.
struct TemperatureModel {
    linear: f64,
    quadratic: f64,
    /// `temp=`, which replaces the circuit's temperature.
    temperature: Option<f64>,
    /// `dtemp=`, which adds to the circuit's temperature.
    offset: f64,
    nominal_temperature: Option<f64>,
}

/// What a card says besides its nodes.
struct Values {
    value: Option<f64>,
    scale: f64,
    thermal: TemperatureModel,
    initial: Option<f64>,
    parasitics: Parasitics,
    has_rser: bool,
    copies: f64,
}

impl<'a> CardReader<'_, 'a> {
    pub(super) fn passive(&mut self, letter: u8) -> Result<Device<'a>, Diagnostic> {
        let nodes = self.nodes()?;
        let mut values = Values {
            value: None,
            scale: 1.0,
            thermal: TemperatureModel {
                linear: 0.0,
                quadratic: 0.0,
                temperature: None,
                offset: 0.0,
                nominal_temperature: self.settings.nominal_temperature,
            },
            initial: None,
            parasitics: Parasitics::default(),
            has_rser: false,
            copies: 1.0,
        };
        let mut model_value = None;
        let mut has_model = false;
        while !self.is_done() {
            if let Some(key) = self.rest.key() {
                self.parameter(letter, key, &mut values)?;
            } else if let Some(model) = self.model_name().filter(|_| !has_model) {
                self.rest.word();
                has_model = true;
                model_value = self.model(letter, model, &mut values)?;
            } else if values.value.is_none() {
                values.value = Some(self.field("", unit(letter))?);
            } else if !self.rest.eat_word("noiseless") {
                return Err(self.rest.unexpected());
            }
        }
        let value = values.value.or(model_value);
        let value = value.ok_or_else(|| self.missing_value())?
            * values.scale
            * self.temperature_factor(&values.thermal);

        if letter == b'l' && self.scope.context.dialect == Dialect::Ltspice && !values.has_rser {
            self.notice("ideal", self.name, || {
                "this inductor is ideal; write Rser=1m for the 1 mΩ that LTspice may add".into()
            });
        }
        let initial = values.initial;
        let kind = match letter {
            b'r' => ElementKind::Resistor { ohms: value },
            b'c' => ElementKind::Capacitor {
                farads: value,
                initial,
            },
            _ => ElementKind::Inductor {
                henries: value,
                initial,
            },
        };
        Ok(Device {
            parasitics: values.parasitics,
            copies: values.copies,
            ..Device::new(nodes, Behaviour::Passive(kind))
        })
    }

    fn temperature_factor(&self, thermal: &TemperatureModel) -> f64 {
        if thermal.linear == 0.0 && thermal.quadratic == 0.0 {
            return 1.0;
        }
        let context = self.scope.context;
        if thermal.temperature.is_some() && thermal.offset != 0.0 {
            self.notice("dtemp", self.name, || {
                "`dtemp=` is ignored beside `temp=`, as in ngspice".into()
            });
        }
        let is_set = thermal.temperature.is_some() || self.settings.has_temperature;
        if is_set != thermal.nominal_temperature.is_some()
            && context.dialect.may_be(Dialect::Hspice)
        {
            let (option, what) = match is_set {
                true => ("tnom", "its value is taken to hold at"),
                false => ("temp", "the circuit is taken to be at"),
            };
            self.notice("tnom", self.name, || {
                format!("{what} 27 °C, where HSPICE takes 25 °C; set `.options {option}=`")
            });
        }
        let temperature = thermal
            .temperature
            .unwrap_or(context.temperature.get() + thermal.offset);
        let rise = temperature - thermal.nominal_temperature.unwrap_or(ROOM_TEMPERATURE);
        1.0 + rise * (thermal.linear + rise * thermal.quadratic)
    }

    fn parameter(
        &mut self,
        letter: u8,
        key: Cursor<'a>,
        values: &mut Values,
    ) -> Result<(), Diagnostic> {
        let name = key.text();
        match (letter, name) {
            _ if is_value_key(letter, name) && values.value.is_none() => {
                values.value = Some(self.field("", unit(letter))?);
            }
            (_, "m") => values.copies = self.copies()?,
            (_, "scale") => values.scale *= self.number()?,
            (_, "temp") => values.thermal.temperature = Some(self.number()?),
            (_, "dtemp") => values.thermal.offset = self.number()?,
            (_, "tc1") => values.thermal.linear = self.number()?,
            (_, "tc2") => values.thermal.quadratic = self.number()?,
            (_, "tc") => {
                match list::read(&mut self.rest, self.scope, |word, _| word == "noiseless")?[..] {
                    [linear] => values.thermal.linear = linear.value,
                    [linear, quadratic] => {
                        (values.thermal.linear, values.thermal.quadratic) =
                            (linear.value, quadratic.value);
                    }
                    _ => return Err(key.error("`TC=` takes one or two coefficients")),
                }
            }
            (b'c' | b'l', "ic") => {
                let unit = if letter == b'c' { "V" } else { "A" };
                values.initial = Some(self.field(name, unit)?);
                if (self.settings.tran.as_ref()).is_none_or(|tran| !tran.use_initial_conditions) {
                    self.notice("ic", key, || NEEDS_UIC.into());
                }
            }
            (b'c' | b'l', "rser") => {
                values.has_rser = true;
                values.parasitics.rser = self.field(name, "Ω")?;
            }
            (b'c' | b'l', "rpar") => values.parasitics.rpar = self.field(name, "Ω")?,
            (b'c' | b'l', "cpar") => values.parasitics.cpar = self.field(name, "F")?,
            (b'c', "lser") => values.parasitics.lser = self.field(name, "H")?,
            (b'c', "rlshunt") => values.parasitics.rlshunt = self.field(name, "Ω")?,
            (b'c', "q") | (b'l', "flux" | "hc" | "bs" | "br") => {
                return Err(key.error(format!(
                    "`{key}=` describes a nonlinear device, and only linear circuits can be simulated"
                )));
            }
            (_, "ac") => {
                self.rest.value();
                self.notice("ac value", key, || {
                    "`AC=` is ignored: the element has one value in every analysis".into()
                });
            }
            _ if is_ignored(name) => drop(self.rest.value()),
            _ => return Err(self.unsupported(key)),
        }
        Ok(())
    }

    fn model_name(&self) -> Option<Cursor<'a>> {
        let name = self.rest.next_word();
        (self.outline.model(self.body, name)).filter(|_| !self.scope.has(name))
    }

    /// Applies a `.model` card, and returns the value that it gives to an element without one.
    fn model(
        &self,
        letter: u8,
        mut card: Cursor<'a>,
        values: &mut Values,
    ) -> Result<Option<f64>, Diagnostic> {
        let kind = card.word();
        if !is_value_key(letter, kind.text()) {
            return Err(kind.error(format!(
                "a model of type `{kind}` does not fit this element"
            )));
        }
        let mut default = None;
        while !card.at_end() {
            // PSpice's tolerances, `DEV 5%`, need no equals sign.
            let key = card.word();
            card.eat("=");
            let text = card.value();
            let number = || self.scope.number(text);
            match key.text() {
                "" => return Err(card.unexpected()),
                // PSpice's RES, CAP and IND hold a multiplier; ngspice's R, C and L a default.
                name if is_value_key(letter, name) && kind.text().len() > 1 => {
                    values.scale *= number()?;
                }
                name if is_value_key(letter, name) => {
                    default = Some(self.scope.quantity(text, unit(letter))?)
                }
                "tc1" => values.thermal.linear = number()?,
                "tc2" => values.thermal.quadratic = number()?,
                "tnom" | "t_measured" => values.thermal.nominal_temperature = Some(number()?),
                "t_abs" => values.thermal.temperature = Some(number()?),
                name if is_ignored(name.split('/').next().unwrap_or(name)) => {}
                "vc1" | "vc2" | "il1" | "il2" | "tce" if number()? == 0.0 => {}
                _ => return Err(self.unsupported(key)),
            }
        }
        Ok(default)
    }
}

fn is_value_key(letter: u8, name: &str) -> bool {
    matches!(
        (letter, name),
        (b'r', "r" | "res" | "resistance")
            | (b'c', "c" | "cap" | "capacitance")
            | (b'l', "l" | "ind" | "inductance")
            | (_, "value")
    )
}

fn is_ignored(name: &str) -> bool {
    IGNORED_KEYS.split(' ').any(|known| known == name)
}

fn unit(letter: u8) -> &'static str {
    match letter {
        b'r' => "Ω",
        b'c' => "F",
        _ => "H",
    }
}
