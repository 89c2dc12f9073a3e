//! Evaluates expressions by recursive descent, and the parameters that they name on first use.
//!
//! A value may be linear in voltages and currents, as those of `VALUE=` are, and have a part that
//! depends on time.

use super::{
    definition::check_given,
    formula::Formula,
    functions,
    identifier::{names_in, starts_name, take_name},
    linear::{Control, Linear},
    scope::{Parameter, Scope, State},
    suffixes::note_milli,
};
use crate::netlist::{
    Diagnostic,
    dialect::Dialect,
    limits::{MAX_CONTROLS, MAX_FORMULA_STEPS, MAX_NESTING},
    number,
    text::cursor::Cursor,
};

/// Evaluates `text` to a finite number.
pub(crate) fn constant<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Result<f64, Diagnostic> {
    let value = uncontrolled(text, scope, depth)?;
    match value.time_part {
        None => Ok(value.constant),
        Some(_) => Err(text.error(format!(
            "`{text}` depends on time, and only the value of a source may"
        ))),
    }
}

/// Evaluates `text` to a finite number or a function of time. It may use no voltage or current.
pub(crate) fn uncontrolled<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Evaluated<'a> {
    // Nearly every value of a large deck is a plain number.
    if let Ok(number) = number::parse_word(text.text()) {
        return Ok(scope.context.literal(&number, text).into());
    }
    let value = linear(text, scope, depth)?;
    match value.terms.is_empty() {
        true => Ok(value),
        false => Err(nonlinear(text)),
    }
}

/// Evaluates `text` to a value that may be linear in voltages and currents.
pub(crate) fn linear<'a>(
    text: Cursor<'a>,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Result<Linear<'a>, Diagnostic> {
    let (value, suffixes) = scope
        .context
        .track_suffixes(|| Evaluator::run(text, scope, &[], depth));
    scope.context.suffixes.update(|outer| suffixes.or(outer));
    let value = value?;
    if let (Some(_), Some(milli)) = (&value.time_part, suffixes.milli) {
        note_milli(milli, scope.log());
    }
    if value.constant.is_finite() && value.terms.iter().all(|(_, gain)| gain.is_finite()) {
        return Ok(value);
    }
    Err(text.error(format!(
        "`{text}` has no finite value: it overflows, divides by zero or is undefined"
    )))
}

/// The value of the parameter `name`, or `None` if there is none. A number is cached at its first
/// use.
pub(crate) fn parameter<'a>(
    name: Cursor,
    scope: &Scope<'_, 'a>,
    depth: usize,
) -> Option<Evaluated<'a>> {
    let (owner, parameter) = scope.resolve(name)?;
    parameter.is_used.set(true);
    if matches!(scope.state(parameter).get(), State::Unknown)
        && let Err(error) = evaluate_parameter(parameter, owner, depth)
    {
        return Some(Err(error));
    }
    let value = match scope.state(parameter).get() {
        State::Known(value) => Ok(value.into()),
        State::Varying => (scope
            .context
            .count_expansion(parameter.value.text().len(), parameter.value))
        .and_then(|()| linear(parameter.value, owner, depth + 1)),
        State::Unknown | State::Evaluating => Err(parameter.name.error(format!(
            "the parameter `{}` is circular: it depends on itself",
            parameter.name
        ))),
    };
    let suffixes = &scope.context.suffixes;
    suffixes.set(parameter.suffixes.get().or(suffixes.get()));
    Some(value)
}

/// Evaluates `wanted`, which `owner` defines, after all the parameters that it names: a depth-first
/// search. The stack is explicit because a chain of parameters may be thousands long.
fn evaluate_parameter<'a>(
    wanted: &Parameter<'a>,
    owner: &Scope<'_, 'a>,
    depth: usize,
) -> Result<(), Diagnostic> {
    owner.state(wanted).set(State::Evaluating);
    let mut stack = vec![(owner, wanted, names_in(wanted.value))];
    while let Some((scope, parameter, names)) = stack.last_mut() {
        let needed = (names.by_ref().filter_map(|name| scope.resolve(name)))
            .find(|(_, needed)| matches!(owner.state(needed).get(), State::Unknown));
        if let Some((scope, needed)) = needed {
            owner.state(needed).set(State::Evaluating);
            stack.push((scope, needed, names_in(needed.value)));
            continue;
        }
        let (value, suffixes) = owner.context.track_suffixes(|| {
            check_given(parameter.name, parameter.value)?;
            uncontrolled(parameter.value, scope, depth + 1)
        });
        parameter.suffixes.set(suffixes);
        match value {
            Ok(value) => owner.state(parameter).set(match value.time_part {
                Some(_) => State::Varying,
                None => State::Known(value.constant),
            }),
            Err(error) => {
                for (_, parameter, _) in stack {
                    owner.state(parameter).set(State::Unknown);
                }
                return Err(error);
            }
        }
        stack.pop();
    }
    Ok(())
}

fn nonlinear(text: Cursor) -> Diagnostic {
    text.error(format!(
        "`{text}` makes the circuit nonlinear, and only linear circuits can be simulated"
    ))
}

/// Binary operators and their precedence. A symbol is listed before any that is a prefix of it.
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
    /// The arguments of the `.func` whose body is being evaluated.
    arguments: &'e [(&'a str, Linear<'a>)],
    depth: usize,
}

pub(crate) type Evaluated<'a> = Result<Linear<'a>, Diagnostic>;

impl<'e, 's, 'a> Evaluator<'e, 's, 'a> {
    fn run(
        whole: Cursor<'a>,
        scope: &'e Scope<'s, 'a>,
        arguments: &'e [(&'a str, Linear<'a>)],
        depth: usize,
    ) -> Evaluated<'a> {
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
        rest.detached_suffix().unwrap_or_else(|| {
            rest.error(format!(
                "`{whole}` is neither a number nor a valid expression"
            ))
        })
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

    /// Evaluates `part` one level deeper, within the limit on nesting.
    fn nested(&mut self, part: impl FnOnce(&mut Self) -> Evaluated<'a>) -> Evaluated<'a> {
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

    fn conditional(&mut self) -> Evaluated<'a> {
        self.nested(|this| {
            let value = this.binary(0)?;
            if !this.rest.eat("?") {
                return Ok(value);
            }
            let if_true = this.conditional()?;
            this.expect(":")?;
            let if_false = this.conditional()?;
            if value.time_part.is_some() {
                return this.call_on_formulas("if", vec![value, if_true, if_false]);
            }
            let holds = this.number(&value)? != 0.0;
            Ok(if holds { if_true } else { if_false })
        })
    }

    /// Reads operators that bind tighter than `min_precedence`, by precedence climbing. All are
    /// left-associative, as in ngspice.
    fn binary(&mut self, min_precedence: u8) -> Evaluated<'a> {
        let mut left = self.operand(min_precedence)?;
        loop {
            self.rest.peek();
            let text = self.rest.text();
            match OPERATORS
                .iter()
                .find(|(symbol, _)| text.starts_with(symbol))
            {
                Some(&(symbol, precedence)) if precedence > min_precedence => {
                    let operator = self.rest.take(symbol.len());
                    let right = self.binary(precedence)?;
                    if precedence == POWER {
                        self.note_power(operator, &left, &right);
                    }
                    left = self.apply(symbol, left, right)?;
                }
                _ => return Ok(left),
            }
        }
    }

    fn note_power(&self, operator: Cursor, base: &Linear, exponent: &Linear) {
        let (whole, is_ltspice) = (self.whole, self.scope.context.dialect == Dialect::Ltspice);
        let may_be_negative = base.constant < 0.0
            || base
                .time_part
                .as_ref()
                .is_some_and(|it| *it != Formula::time());
        let message = if is_ltspice && operator.text() == "^" {
            "`^` is read as a power; LTspice reads it as exclusive or, and `**` as a power"
        } else if !is_ltspice && may_be_negative && exponent.constant.abs() % 2.0 == 1.0 {
            "an odd power of a negative number is negative; ngspice would drop the sign"
        } else {
            return;
        };
        self.scope
            .log()
            .notice("power", operator, || format!("in `{whole}`, {message}"));
    }

    /// The built-in function that `name` means in the deck's dialect.
    fn in_dialect(&self, name: Cursor<'a>) -> &'a str {
        let (message, meant) = match (name.text(), self.scope.context.dialect) {
            ("log", Dialect::Xyce) => ("to base 10, since this deck is for Xyce", "log10"),
            ("log", Dialect::Unknown) => ("the natural logarithm; in Xyce it is to base 10", "ln"),
            (other, _) => return other,
        };
        self.scope.log().notice("log", name, || {
            format!("`{name}` is {message}: write `ln` or `log10`")
        });
        meant
    }

    fn apply(&self, symbol: &str, mut left: Linear<'a>, right: Linear<'a>) -> Evaluated<'a> {
        if left.time_part.is_some() || right.time_part.is_some() {
            return self.apply_to_formulas(symbol, left, right);
        }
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

    fn apply_to_formulas(
        &self,
        symbol: &str,
        mut left: Linear<'a>,
        mut right: Linear<'a>,
    ) -> Evaluated<'a> {
        let is_linear = match symbol {
            "+" | "-" | "−" => true,
            "*" => left.is_constant() || right.is_constant(),
            _ => symbol == "/" && right.is_constant(),
        };
        if !is_linear {
            return self.call_on_formulas(symbol, vec![left, right]);
        }
        let time_part = self.call_on_formulas(
            symbol,
            vec![left.take_formula().into(), right.take_formula().into()],
        )?;
        let terms = self.apply(symbol, left, right)?.terms;
        Ok(Linear { terms, ..time_part })
    }

    /// Applies an operator or a function, some of whose arguments depend on time.
    fn call_on_formulas(&self, name: &str, arguments: Vec<Linear<'a>>) -> Evaluated<'a> {
        let refuse = |why: String| self.whole.error(format!("`{}` {why}", self.whole));
        let mut formulas = Vec::new();
        for mut argument in arguments {
            if !argument.terms.is_empty() {
                return Err(refuse("makes a circuit that varies with time or is nonlinear; a function of time may only be added to a linear one".into()));
            }
            formulas.push(argument.take_formula());
        }
        match Formula::call(name, formulas) {
            Some(formula) if formula.size() <= MAX_FORMULA_STEPS => Ok(formula.into()),
            Some(_) => Err(refuse(format!(
                "is past the limit of {MAX_FORMULA_STEPS} operations in a function of time"
            ))),
            None => Err(refuse(format!(
                "calls `{name}` on time, which is not supported with these arguments"
            ))),
        }
    }

    fn operand(&mut self, min_precedence: u8) -> Evaluated<'a> {
        for sign in ["-", "−", "+", "!"] {
            if self.rest.eat(sign) {
                let value = self.nested(|this| this.binary(min_precedence.max(POWER - 1)))?;
                return Ok(match sign {
                    "+" => value,
                    "!" if value.time_part.is_some() => self.call_on_formulas("!", vec![value])?,
                    "!" => f64::from(self.number(&value)? == 0.0).into(),
                    _ => self.apply("*", value, (-1.0).into())?,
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
        match number::parse_prefix(self.rest.text()) {
            Ok(number) => Ok(self
                .scope
                .context
                .literal(&number, self.rest.take(number.length))
                .into()),
            Err(error @ number::NumberError::Overflow) => {
                Err((self.rest).error(error.explain(&self.whole.to_string())))
            }
            Err(_) => Err(self.malformed()),
        }
    }

    fn variable(&self, name: Cursor<'a>) -> Evaluated<'a> {
        if let Some((_, value)) = self.arguments.iter().find(|(n, _)| *n == name.text()) {
            self.scope
                .context
                .count_expansion(value.byte_size(), self.whole)?;
            return Ok(value.clone());
        }
        if let Some(value) = parameter(name, self.scope, self.depth) {
            return value;
        }
        match name.text() {
            "pi" => Ok(std::f64::consts::PI.into()),
            "temp" | "temper" => Ok(self.scope.context.temperature.get().into()),
            "time" => Ok(Formula::time().into()),
            _ => Err(name
                .detached_suffix()
                .unwrap_or_else(|| name.error(format!("unknown parameter `{name}`")))),
        }
    }

    fn call(&mut self, name: Cursor<'a>) -> Evaluated<'a> {
        let defined = self.scope.function(name.text());
        if defined.is_none() && matches!(name.text(), "v" | "i") {
            return self.control(name);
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
            self.scope
                .context
                .count_expansion(function.value.text().len(), self.whole)?;
            let arguments: Vec<_> = names.iter().copied().zip(values).collect();
            return Evaluator::run(function.value, self.scope, &arguments, self.depth);
        }
        if matches!(name.text(), "ddt" | "idt" | "sdt" | "delay" | "absdelay") {
            return Err(name.error(format!("the function `{name}` is not supported")));
        }
        if name.text() == "if" && count == 3 && self.scope.context.dialect == Dialect::Ltspice {
            // In LTspice a condition is true above one half.
            values[0] = self.apply(">", values[0].clone(), 0.5.into())?;
        }
        if values.iter().any(|value| value.time_part.is_some()) {
            return self.call_on_formulas(self.in_dialect(name), values);
        }
        let numbers = values.iter().map(|value| self.number(value));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        if let Some(nominal) = functions::nominal(name.text(), &numbers) {
            self.scope.log().notice("random", name, || {
                format!("the random function `{name}` takes its nominal value")
            });
            return Ok(nominal.into());
        }
        (functions::built_in(self.in_dialect(name), &numbers).map(Linear::from)).ok_or_else(unknown)
    }

    /// The rest of `v(a)`, `v(a,b)` or `i(v1)`.
    fn control(&mut self, name: Cursor<'a>) -> Evaluated<'a> {
        let first = self.rest.node();
        let control = match name.text() {
            "i" => Control::Current(first),
            _ if self.rest.eat(",") => Control::Voltage([first.text(), self.rest.node().text()]),
            _ => Control::Voltage([first.text(), "0"]),
        };
        self.expect(")")?;
        Ok(Linear {
            terms: vec![(control, 1.0)],
            ..Linear::default()
        })
    }
}
