//! A function of time, as a straight-line program: a list of steps that each use earlier ones.
//!
//! Every function that an expression may call is lowered to a few primitive operations. So code that
//! analyses a formula has few cases, and finds all its corners in `Floor`, `Select` and `Table`.

use super::functions;
use std::f64::consts::{FRAC_PI_2, LOG10_E, PI};

/// The steps in order of evaluation. The last gives the value.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(Vec<FormulaStep>);

#[derive(Clone, Debug, PartialEq)]
pub struct FormulaStep {
    pub operation: Operation,
    /// The indices of the steps that give its arguments. Unused slots repeat the first.
    pub arguments: [usize; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Constant(f64),
    Time,
    Add,
    /// Zero times anything is zero, so that `u(time-1)*sqrt(time-1)` has a value throughout.
    Multiply,
    Divide,
    Power,
    Sin,
    Exp,
    Ln,
    Tanh,
    Asin,
    Atan,
    Floor,
    /// The second argument if the first is positive, and else the third.
    Select,
    /// Interpolates in `[x, y]` points, whose `x` never falls.
    Table(Vec<[f64; 2]>),
}

use Operation::*;

impl Operation {
    pub fn apply(&self, [x, y, z]: [f64; 3], time: f64) -> f64 {
        match self {
            Constant(value) => *value,
            Time => time,
            Add => x + y,
            Multiply if x == 0.0 || y == 0.0 => 0.0,
            Multiply => x * y,
            Divide => x / y,
            Power => x.powf(y),
            Sin => x.sin(),
            Exp => x.exp(),
            Ln => x.ln(),
            Tanh => x.tanh(),
            Asin => x.asin(),
            Atan => x.atan(),
            Floor => x.floor(),
            Select | Table(_) if x.is_nan() => x,
            Select if x > 0.0 => y,
            Select => z,
            Table(points) => functions::interpolate(x, points),
        }
    }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        let mut formula = Self(Vec::new());
        formula.constant(value);
        formula
    }
}

impl Formula {
    pub fn steps(&self) -> &[FormulaStep] {
        &self.0
    }

    /// The value at `time`. Each step's value is left in `values`.
    pub fn evaluate(&self, time: f64, values: &mut Vec<f64>) -> f64 {
        values.resize(self.0.len(), 0.0);
        for (index, step) in self.0.iter().enumerate() {
            values[index] = (step.operation).apply(step.arguments.map(|k| values[k]), time);
        }
        values[self.0.len() - 1]
    }

    /// The value at time 0, or just after it for a formula such as `sin(time)/time`.
    pub fn initial_value(&self) -> f64 {
        const JUST_AFTER: f64 = 1e-100;
        match self.evaluate(0.0, &mut Vec::new()) {
            value if value.is_nan() => self.evaluate(JUST_AFTER, &mut Vec::new()),
            value => value,
        }
    }

    /// An encoding as numbers, which is equal only for equal formulas.
    pub(crate) fn key(&self) -> Vec<f64> {
        const WITHOUT_DATA: [Operation; 13] = [
            Time, Add, Multiply, Divide, Power, Sin, Exp, Ln, Tanh, Asin, Atan, Floor, Select,
        ];
        let mut key = Vec::new();
        for FormulaStep {
            operation,
            arguments,
        } in &self.0
        {
            let kind = WITHOUT_DATA
                .iter()
                .take_while(|other| *other != operation)
                .count();
            let data = match operation {
                Constant(value) => std::slice::from_ref(value),
                Table(points) => points.as_flattened(),
                _ => &[],
            };
            key.extend(
                [kind, data.len()]
                    .iter()
                    .chain(arguments)
                    .map(|&k| k as f64),
            );
            key.extend(data);
        }
        key
    }

    pub(crate) fn time() -> Self {
        let mut formula = Self(Vec::new());
        formula.push(Time, &[0]);
        formula
    }

    /// The number of steps, where four points of a table count as one.
    pub(crate) fn size(&self) -> usize {
        let size = |step: &FormulaStep| match &step.operation {
            Table(points) => 1 + points.len() / 4,
            _ => 1,
        };
        self.0.iter().map(size).sum()
    }

    pub(crate) fn plus(self, other: impl Into<Self>) -> Self {
        self.join(Add, other.into())
    }

    pub(crate) fn times(self, other: impl Into<Self>) -> Self {
        self.join(Multiply, other.into())
    }

    pub(crate) fn sin(mut self) -> Self {
        self.push(Sin, &[self.0.len() - 1]);
        self
    }

    /// The formula that is 0 up to `delay`, and this one from then on.
    pub(crate) fn gated(mut self, delay: f64) -> Self {
        let value = self.0.len() - 1;
        let (elapsed, zero) = (self.append(Self::time().plus(-delay)), self.constant(0.0));
        self.push(Select, &[elapsed, value, zero]);
        self
    }

    fn join(mut self, operation: Operation, other: Self) -> Self {
        let arguments = [self.0.len() - 1, self.append(other)];
        self.push(operation, &arguments);
        self
    }

    /// Applies an operator or a built-in function. `None` if it does not take these arguments as
    /// functions of time.
    pub(crate) fn call(name: &str, mut arguments: Vec<Self>) -> Option<Self> {
        let mut formula = Self(Vec::new());
        if let ("table" | "tbl", [_, rest @ ..]) = (name, &arguments[..]) {
            let constant = |point: &Self| match point.0[..] {
                [
                    FormulaStep {
                        operation: Constant(value),
                        ..
                    },
                ] => Some(value),
                _ => None,
            };
            let numbers: Vec<f64> = rest.iter().map(constant).collect::<Option<_>>()?;
            let points = functions::table_points(&numbers).filter(|it| !it.is_empty())?;
            let x = formula.append(arguments.swap_remove(0));
            formula.push(Table(points.to_vec()), &[x]);
            return Some(formula);
        }
        let roots = Vec::from_iter(arguments.into_iter().map(|it| formula.append(it)));
        formula.lower(name, &roots)?;
        Some(formula)
    }

    /// Appends the steps of a call of `name`, and returns the index of the last.
    fn lower(&mut self, name: &str, arguments: &[usize]) -> Option<usize> {
        let operation = match (name, arguments.len()) {
            ("+", 2) => Add,
            ("*", 2) => Multiply,
            ("/", 2) => Divide,
            ("**" | "^" | "pow", 2) => Power,
            ("sin", 1) => Sin,
            ("exp", 1) => Exp,
            ("ln" | "log", 1) => Ln,
            ("tanh", 1) => Tanh,
            ("atan" | "arctan", 1) => Atan,
            ("floor", 1) => Floor,
            _ => return self.lower_derived(name, arguments),
        };
        Some(self.push(operation, arguments))
    }

    /// Appends the steps of a function that is not a primitive operation.
    fn lower_derived(&mut self, name: &str, arguments: &[usize]) -> Option<usize> {
        Some(match (name, arguments) {
            ("-" | "−", &[x, y]) => self.minus(x, y),
            (">", &[x, y]) | ("<", &[y, x]) => {
                let excess = self.minus(x, y);
                self.select_constant(excess, 1.0, 0.0)
            }
            ("<=", &[x, y]) | (">=", &[y, x]) => {
                let excess = self.minus(x, y);
                self.select_constant(excess, 0.0, 1.0)
            }
            ("==" | "!=" | "<>", &[x, y]) => {
                let difference = self.minus(x, y);
                let (size, equal) = (self.abs(difference), f64::from(name == "=="));
                self.select_constant(size, 1.0 - equal, equal)
            }
            ("!", &[x]) => {
                let size = self.abs(x);
                self.select_constant(size, 0.0, 1.0)
            }
            ("&&" | "&" | "||" | "|", &[x, y]) => {
                let sizes = [self.abs(x), self.abs(y)];
                let both = self.push(if name.starts_with('&') { Multiply } else { Add }, &sizes);
                self.select_constant(both, 1.0, 0.0)
            }
            ("if" | "ternary_fcn", &[x, y, z]) => {
                let size = self.abs(x);
                self.push(Select, &[size, y, z])
            }
            ("u" | "stp", &[x]) => self.select_constant(x, 1.0, 0.0),
            ("sgn" | "sign", &[x]) => {
                let (minus, one) = (
                    self.push_with_constant(Multiply, x, -1.0),
                    self.constant(1.0),
                );
                let otherwise = self.select_constant(minus, -1.0, 0.0);
                self.push(Select, &[x, one, otherwise])
            }
            ("abs", &[x]) => self.abs(x),
            ("uramp", &[x]) => {
                let zero = self.constant(0.0);
                self.push(Select, &[x, x, zero])
            }
            ("max" | "min", &[x, y]) => {
                let excess = if name == "max" {
                    self.minus(x, y)
                } else {
                    self.minus(y, x)
                };
                self.push(Select, &[excess, x, y])
            }
            ("limit", &[x, a, b]) => {
                let (low, high) = (self.lower("min", &[a, b])?, self.lower("max", &[a, b])?);
                let raised = self.lower("max", &[x, low])?;
                self.lower("min", &[raised, high])?
            }
            ("ceil", &[x]) => {
                let minus = self.push_with_constant(Multiply, x, -1.0);
                let floor = self.push(Floor, &[minus]);
                self.push_with_constant(Multiply, floor, -1.0)
            }
            ("int", &[x]) => {
                let (floor, ceiling) = (self.push(Floor, &[x]), self.lower("ceil", &[x])?);
                self.push(Select, &[x, floor, ceiling])
            }
            ("round", &[x]) => {
                let (above, below) = (
                    self.push_with_constant(Add, x, 0.5),
                    self.push_with_constant(Add, x, -0.5),
                );
                let (up, down) = (self.push(Floor, &[above]), self.lower("ceil", &[below])?);
                self.push(Select, &[x, up, down])
            }
            ("nint", &[x]) => {
                // ⌊x/2 + ¼⌋ + ⌈x/2 − ¼⌉, which takes a tie to the even side.
                let half = self.push_with_constant(Multiply, x, 0.5);
                let (above, below) = (
                    self.push_with_constant(Add, half, 0.25),
                    self.push_with_constant(Add, half, -0.25),
                );
                let (up, down) = (self.push(Floor, &[above]), self.lower("ceil", &[below])?);
                self.push(Add, &[up, down])
            }
            ("%" | "mod" | "fmod", &[x, y]) => {
                let ratio = self.push(Divide, &[x, y]);
                let count = self.lower("int", &[ratio])?;
                let whole = self.push(Multiply, &[count, y]);
                self.minus(x, whole)
            }
            ("sqrt", &[x]) => self.push_with_constant(Power, x, 0.5),
            ("sqr", &[x]) => self.push_with_constant(Power, x, 2.0),
            ("pwr", &[x, y]) => {
                let size = self.abs(x);
                self.push(Power, &[size, y])
            }
            ("pwrs", &[x, _]) => {
                let factors = [self.lower("sgn", &[x])?, self.lower("pwr", arguments)?];
                self.push(Multiply, &factors)
            }
            ("hypot", &[x, y]) => {
                let squares = [
                    self.push_with_constant(Power, x, 2.0),
                    self.push_with_constant(Power, y, 2.0),
                ];
                let sum = self.push(Add, &squares);
                self.push_with_constant(Power, sum, 0.5)
            }
            ("log10", &[x]) => {
                let natural = self.push(Ln, &[x]);
                self.push_with_constant(Multiply, natural, LOG10_E)
            }
            ("cos", &[x]) => {
                let shifted = self.push_with_constant(Add, x, FRAC_PI_2);
                self.push(Sin, &[shifted])
            }
            ("tan", &[x]) => {
                let parts = [self.push(Sin, &[x]), self.lower("cos", &[x])?];
                self.push(Divide, &parts)
            }
            ("sinh" | "cosh", &[x]) => {
                let minus = self.push_with_constant(Multiply, x, -1.0);
                let halves = [self.push(Exp, &[x]), self.push(Exp, &[minus])];
                let twice = self.lower(if name == "sinh" { "-" } else { "+" }, &halves)?;
                self.push_with_constant(Multiply, twice, 0.5)
            }
            ("asin" | "arcsin", &[x]) if self.0[x].operation == Sin => {
                self.triangle(self.0[x].arguments[0])?
            }
            ("asin" | "arcsin", &[x]) => self.push(Asin, &[x]),
            ("acos" | "arccos", &[x]) => {
                let (right, angle) = (self.constant(FRAC_PI_2), self.lower("asin", &[x])?);
                self.minus(right, angle)
            }
            _ => return None,
        })
    }

    /// `asin(sin(x))`, the usual triangle wave. Taken as written, it loses half its digits at each peak.
    fn triangle(&mut self, x: usize) -> Option<usize> {
        let shifted = self.push_with_constant(Add, x, FRAC_PI_2);
        let turns = self.push_with_constant(Divide, shifted, 2.0 * PI);
        let count = self.lower("round", &[turns])?;
        let whole = self.push_with_constant(Multiply, count, 2.0 * PI);
        let rest = self.minus(shifted, whole);
        let distance = self.abs(rest);
        Some(self.push_with_constant(Add, distance, -FRAC_PI_2))
    }

    fn minus(&mut self, x: usize, y: usize) -> usize {
        let negated = self.push_with_constant(Multiply, y, -1.0);
        self.push(Add, &[x, negated])
    }

    fn abs(&mut self, x: usize) -> usize {
        let negated = self.push_with_constant(Multiply, x, -1.0);
        self.push(Select, &[x, x, negated])
    }

    fn select_constant(&mut self, test: usize, if_positive: f64, otherwise: f64) -> usize {
        let arguments = [test, self.constant(if_positive), self.constant(otherwise)];
        self.push(Select, &arguments)
    }

    fn push_with_constant(&mut self, operation: Operation, x: usize, constant: f64) -> usize {
        let y = self.constant(constant);
        self.push(operation, &[x, y])
    }

    fn constant(&mut self, value: f64) -> usize {
        self.push(Constant(value), &[0])
    }

    fn push(&mut self, operation: Operation, arguments: &[usize]) -> usize {
        let arguments = [0, 1, 2].map(|k| *arguments.get(k).unwrap_or(&arguments[0]));
        self.0.push(FormulaStep {
            operation,
            arguments,
        });
        self.0.len() - 1
    }

    fn append(&mut self, other: Self) -> usize {
        let offset = self.0.len();
        for mut step in other.0 {
            step.arguments = step.arguments.map(|k| k + offset);
            self.0.push(step);
        }
        self.0.len() - 1
    }
}
