//! Evaluates expressions. A value may be linear in voltages and currents, as those of `VALUE=` are.

use super::{
    Diagnostic,
    cursor::Cursor,
    functions,
    limits::{MAX_CONTROLS, MAX_FUNCTION_BYTES, MAX_NESTING},
    number::{self, Number},
    scope::Scope,
};

/// What a controlled source senses, by the names on its card.
#[derive(Clone, Copy)]
pub(super) enum Control<'a> {
    Voltage([&'a str; 2]),
    Current(Cursor<'a>),
}

/// `constant + Σ gain · control`.
#[derive(Clone, Default)]
pub(super) struct Linear<'a> {
    pub constant: f64,
    pub terms: Vec<(Control<'a>, f64)>,
}

impl From<f64> for Linear<'_> {
    fn from(constant: f64) -> Self {
        Self {
            constant,
            terms: Vec::new(),
        }
    }
}

impl Linear<'_> {
    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.constant = change(self.constant);
        for (_, gain) in &mut self.terms {
            *gain = change(*gain);
        }
        self
    }
}

/// The finite number that `text` stands for.
pub(super) fn constant<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Result<f64, Diagnostic> {
    // Nearly every value of a large deck is a plain number.
    if let Ok(number) = number::whole(text.text()) {
        check_letters(&number, text, scope);
        return Ok(number.value);
    }
    let value = linear(text, scope, depth)?;
    match value.terms.is_empty() {
        true => Ok(value.constant),
        false => Err(nonlinear(text)),
    }
}

pub(super) fn linear<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Result<Linear<'a>, Diagnostic> {
    let value = Evaluator::run(text, scope, &[], depth)?;
    if value.constant.is_finite() && value.terms.iter().all(|(_, gain)| gain.is_finite()) {
        return Ok(value);
    }
    Err(text.error(format!(
        "`{text}` has no finite value: it overflows, divides by zero or is undefined"
    )))
}

fn nonlinear(text: Cursor) -> Diagnostic {
    text.error(format!(
        "`{text}` makes the circuit nonlinear, and only linear circuits can be simulated"
    ))
}

/// Says so where a suffix may not mean what the writer thinks.
fn check_letters(number: &Number, text: Cursor, scope: &Scope) {
    let log = scope.log();
    if number.letters == "mhz" && text.written().contains('M') {
        note_milli(text, scope);
    } else if number.letters == "x" {
        log.notice("x", text, || {
            format!("`{text}`: X is read as mega, as in HSPICE")
        });
    } else if !number.has_known_unit() {
        log.notice("unit", text, || {
            let value = number::format_number(number.value);
            format!("`{text}` is read as {value}: its last letters are no known unit")
        });
    }
}

pub(super) fn note_milli(text: Cursor, scope: &Scope) {
    scope.log().notice("milli", text, || {
        format!("in `{text}`, M is milli, as always in SPICE; write MEG if you mean mega")
    });
}

pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn take_name<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    let rest = text.text();
    let end = rest.find(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '.' | '$' | '#')));
    text.take(end.unwrap_or(rest.len()))
}

/// The names in an expression that could be parameters.
pub(super) fn names_in(mut text: Cursor<'_>) -> impl Iterator<Item = Cursor<'_>> {
    std::iter::from_fn(move || {
        loop {
            let first = text.text().chars().next()?;
            let name = take_name(&mut text);
            if name.is_empty() {
                text.take(first.len_utf8());
            } else if starts_name(first) && text.peek() != Some(b'(') {
                return Some(name);
            }
        }
    })
}

/// Binary operators and how tightly they bind. A symbol stands before any that it starts with.
const OPERATORS: [(&str, u8); 19] = [
    ("**", POWER),
    ("^", POWER),
    ("*", 6),
    ("/", 6),
    ("%", 6),
    ("+", 5),
    ("-", 5),
    ("−", 5),
    ("==", 3),
    ("!=", 3),
    ("<>", 3),
    ("<=", 4),
    (">=", 4),
    ("<", 4),
    (">", 4),
    ("&&", 2),
    ("&", 2),
    ("||", 1),
    ("|", 1),
];
const POWER: u8 = 7;

struct Evaluator<'e, 's, 'a> {
    whole: Cursor<'a>,
    rest: Cursor<'a>,
    scope: &'e Scope<'s, 'a>,
    /// Those of the function whose body this is.
    arguments: &'e [(&'a str, Linear<'a>)],
    depth: usize,
}

type Outcome<'a> = Result<Linear<'a>, Diagnostic>;

impl<'e, 's, 'a> Evaluator<'e, 's, 'a> {
    fn run(
        whole: Cursor<'a>,
        scope: &'e Scope<'s, 'a>,
        arguments: &'e [(&'a str, Linear<'a>)],
        depth: usize,
    ) -> Outcome<'a> {
        let mut evaluator = Self {
            whole,
            rest: whole,
            scope,
            arguments,
            depth,
        };
        let value = evaluator.conditional()?;
        match evaluator.rest.peek() {
            None => Ok(value),
            Some(_) => Err(evaluator.malformed()),
        }
    }

    fn malformed(&self) -> Diagnostic {
        let mut rest = self.rest;
        if rest.eat(",") && rest.decimal_comma().is_some() {
            return rest.unexpected();
        }
        let whole = self.whole;
        rest.error(format!(
            "`{whole}` is neither a number nor a valid expression"
        ))
    }

    fn expect(&mut self, symbol: &str) -> Result<(), Diagnostic> {
        match self.rest.eat(symbol) {
            true => Ok(()),
            false => Err(self.malformed()),
        }
    }

    fn number(&self, value: &Linear) -> Result<f64, Diagnostic> {
        match value.terms.is_empty() {
            true => Ok(value.constant),
            false => Err(nonlinear(self.whole)),
        }
    }

    fn nested(&mut self, part: impl FnOnce(&mut Self) -> Outcome<'a>) -> Outcome<'a> {
        if self.depth >= MAX_NESTING {
            return Err(self.whole.error(format!(
                "`{}` is circular, or past the limit of {MAX_NESTING} nested brackets and calls",
                self.whole
            )));
        }
        self.depth += 1;
        let value = part(self);
        self.depth -= 1;
        value
    }

    fn conditional(&mut self) -> Outcome<'a> {
        self.nested(|this| {
            let value = this.binary(0)?;
            if !this.rest.eat("?") {
                return Ok(value);
            }
            let if_true = this.conditional()?;
            this.expect(":")?;
            let if_false = this.conditional()?;
            let holds = this.number(&value)? != 0.0;
            Ok(if holds { if_true } else { if_false })
        })
    }

    /// Reads operators that bind tighter than `floor`. All group from the left, as in ngspice.
    fn binary(&mut self, floor: u8) -> Outcome<'a> {
        let mut left = self.operand(floor)?;
        loop {
            self.rest.peek();
            let text = self.rest.text();
            match OPERATORS
                .iter()
                .find(|(symbol, _)| text.starts_with(symbol))
            {
                Some(&(symbol, strength)) if strength > floor => {
                    self.rest.take(symbol.len());
                    let right = self.binary(strength)?;
                    left = self.apply(symbol, left, right)?;
                }
                _ => return Ok(left),
            }
        }
    }

    fn apply(&self, symbol: &str, mut left: Linear<'a>, right: Linear<'a>) -> Outcome<'a> {
        match symbol {
            "+" => {
                left.constant += right.constant;
                left.terms.extend(right.terms);
                if left.terms.len() > MAX_CONTROLS {
                    return Err(self.whole.error(format!(
                        "past the limit of {MAX_CONTROLS} voltages and currents in one expression"
                    )));
                }
                return Ok(left);
            }
            "-" | "−" => return self.apply("+", left, right.map(|x| -x)),
            "*" if left.terms.is_empty() => return Ok(right.map(|x| left.constant * x)),
            _ => {}
        }
        let b = self.number(&right)?;
        match symbol {
            "*" => return Ok(left.map(|x| x * b)),
            "/" => return Ok(left.map(|x| x / b)),
            _ => {}
        }
        let a = self.number(&left)?;
        Ok(Linear::from(match symbol {
            "**" | "^" => a.powf(b),
            "%" => a % b,
            "==" => f64::from(a == b),
            "!=" | "<>" => f64::from(a != b),
            "<=" => f64::from(a <= b),
            ">=" => f64::from(a >= b),
            "<" => f64::from(a < b),
            ">" => f64::from(a > b),
            "&&" | "&" => f64::from(a != 0.0 && b != 0.0),
            _ => f64::from(a != 0.0 || b != 0.0),
        }))
    }

    fn operand(&mut self, floor: u8) -> Outcome<'a> {
        for sign in ["-", "−", "+", "!"] {
            if self.rest.eat(sign) {
                let value = self.nested(|this| this.binary(floor.max(POWER - 1)))?;
                return Ok(match sign {
                    "+" => value,
                    "!" => f64::from(self.number(&value)? == 0.0).into(),
                    _ => value.map(|x| -x),
                });
            }
        }
        for (opening, closing) in [("(", ")"), ("{", "}"), ("'", "'"), ("\"", "\"")] {
            if self.rest.eat(opening) {
                let value = self.conditional()?;
                self.expect(closing)?;
                return Ok(value);
            }
        }
        if self.rest.text().starts_with(starts_name) {
            let name = take_name(&mut self.rest);
            return match self.rest.eat("(") {
                true => self.call(name),
                false => self.variable(name),
            };
        }
        match number::leading(self.rest.text()) {
            Ok(number) => {
                check_letters(&number, self.rest.take(number.length), self.scope);
                Ok(number.value.into())
            }
            Err(error @ number::NumberError::Overflow) => {
                Err((self.rest).error(error.explain(&self.whole.to_string())))
            }
            Err(_) => Err(self.malformed()),
        }
    }

    fn variable(&self, name: Cursor<'a>) -> Outcome<'a> {
        if let Some((_, value)) = self.arguments.iter().find(|(n, _)| *n == name.text()) {
            self.spend(value.terms.len() * size_of::<Control>())?;
            return Ok(value.clone());
        }
        if let Some(value) = self.scope.value(name, self.depth) {
            return value.map(Linear::from);
        }
        match name.text() {
            "pi" => Ok(std::f64::consts::PI.into()),
            "temp" | "temper" => Ok(self.scope.context.temperature.get().into()),
            "time" => Err(name.error(
                "expressions of `time` are not supported: use a PWL, PULSE, SIN or EXP source",
            )),
            _ => Err(name.error(format!("unknown parameter `{name}`"))),
        }
    }

    /// Functions that each call the last one twice would take for ever.
    fn spend(&self, bytes: usize) -> Result<(), Diagnostic> {
        let spent = &self.scope.context.function_bytes;
        spent.set(spent.get().saturating_add(bytes));
        if spent.get() > MAX_FUNCTION_BYTES {
            return Err(self.whole.error(format!(
                "calls of `.func` expand past the limit of {MAX_FUNCTION_BYTES} characters"
            )));
        }
        Ok(())
    }

    fn call(&mut self, name: Cursor<'a>) -> Outcome<'a> {
        let defined = self.scope.function(name.text());
        if defined.is_none() && matches!(name.text(), "v" | "i") {
            return self.sensed(name);
        }
        let mut values = Vec::new();
        while !self.rest.eat(")") {
            if !values.is_empty() {
                self.expect(",")?;
            }
            values.push(self.conditional()?);
        }
        let count = values.len();
        let unknown = || {
            name.error(format!(
                "there is no function `{name}` of {count} arguments"
            ))
        };

        if let Some(function) = defined {
            let names = function.arguments.as_deref().unwrap_or_default();
            if names.len() != count {
                return Err(unknown());
            }
            self.spend(function.value.text().len())?;
            let arguments: Vec<_> = names.iter().copied().zip(values).collect();
            return Evaluator::run(function.value, self.scope, &arguments, self.depth);
        }
        if matches!(name.text(), "ddt" | "idt" | "sdt" | "delay" | "absdelay") {
            return Err(name.error(format!("the function `{name}` is not supported")));
        }
        let numbers = values.iter().map(|value| self.number(value));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        if let Some(nominal) = functions::nominal(name.text(), &numbers) {
            self.scope.log().notice("random", name, || {
                format!("the random function `{name}` takes its nominal value")
            });
            return Ok(nominal.into());
        }
        (functions::built_in(name.text(), &numbers).map(Linear::from)).ok_or_else(unknown)
    }

    /// The rest of `v(a)`, `v(a,b)` or `i(v1)`.
    fn sensed(&mut self, name: Cursor<'a>) -> Outcome<'a> {
        let first = self.rest.node();
        let control = match name.text() {
            "i" => Control::Current(first),
            _ if self.rest.eat(",") => Control::Voltage([first.text(), self.rest.node().text()]),
            _ => Control::Voltage([first.text(), "0"]),
        };
        self.expect(")")?;
        Ok(Linear {
            constant: 0.0,
            terms: vec![(control, 1.0)],
        })
    }
}
