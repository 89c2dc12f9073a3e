//! The exact response to a sine, `(G + iωC)⁻¹ u`, by a sparse factorization at each frequency.
//!
//! Each output comes with an estimate of its error: the last correction of iterative refinement,
//! plus the response to a perturbation of one rounding in each term of each equation. Where doubles
//! leave too much, the matrix is factored again in double-double.

use crate::krylov::Output;
use crate::linalg::{
    Complex, DoubleDouble, DoubleDoubleLu, Lu, Ordering, Singular, Sparse, max_abs,
};
use crate::netlist::{Circuit, Diagnostic};
use crate::system::{Equations, is_current};
use crate::units::si;
use std::{cell::OnceCell, f64::consts::TAU};

/// What an output's error may be: a fraction of its value. A zero has no relative error, so it
/// need only be known to a fraction of the largest voltage or current.
#[derive(Clone, Copy)]
struct Tolerance {
    relative: f64,
    zero: f64,
}

/// Ends iterative refinement. It is strict, since corrections understate the error when they shrink
/// slowly.
const CONVERGED: Tolerance = Tolerance {
    relative: 1e-15,
    zero: 1e-24,
};
/// A solution from factors in doubles must meet this, or else double-double is used.
const TRUSTED: Tolerance = Tolerance {
    relative: 1e-9,
    ..CONVERGED
};
/// An output that misses this gets a notice. The rounding of the parts' values unbalances a bridge
/// by less than `zero`.
const ACCURATE: Tolerance = Tolerance {
    relative: 1e-8,
    zero: 1e-13,
};
/// With more cancellation, a pivot in doubles may be mostly rounding, and the error estimate is
/// void.
const MAX_CANCELLATION: f64 = 1e12;
/// The scale of the currents is at least this fraction of that of the voltages, and conversely.
const MIN_SCALE: f64 = 1e-12;
/// Double-double underflows below this.
const UNDERFLOW: f64 = 1e-280;
/// With this error beside the largest unknown, the matrix is singular to rounding.
const SINGULAR: f64 = 1e-2;
/// If an unrefined solve gives the outputs this relative error, their slopes need no refinement.
const UNREFINED_SLOPE_TOLERANCE: f64 = 1e-8;
const MAX_REFINEMENTS: usize = 5;
/// Roundings may cancel in one pattern of signs, and hardly in two.
const SIGN_PATTERNS: [usize; 2] = [0, 1];

/// What all frequencies of one circuit share.
pub struct FrequencyResponse<'a> {
    circuit: &'a Circuit,
    equations: &'a Equations,
    ordering: Ordering,
    has_slopes: bool,
    /// For each pattern, what a rounding of each part's value does to `C` and `G`.
    value_roundings: OnceCell<Vec<[Sparse; 2]>>,
}

/// The outputs at one frequency.
#[derive(Clone, Debug)]
pub struct Phasors {
    pub values: Vec<Complex>,
    /// `d ln H / d ln ω`, if asked for. It is undefined where the value is zero to rounding.
    pub slopes: Vec<Complex>,
    /// The least accurate output, if it misses the tolerance.
    pub inaccuracy: Option<Inaccuracy>,
}

/// An output whose estimated rounding error exceeds the tolerance.
#[derive(Clone, Debug)]
pub struct Inaccuracy {
    label: String,
    hertz: f64,
    /// An estimate, as a fraction of the value.
    error: f64,
}

/// `matrix · x = b`, with the real parts first and then the imaginary ones.
struct Problem<'a> {
    matrix: Sparse,
    b: Vec<DoubleDouble>,
    hertz: f64,
    outputs: &'a [Output],
    equations: &'a Equations,
}

type Solve<'a> = &'a dyn Fn(&[DoubleDouble]) -> Vec<DoubleDouble>;

impl<'a> FrequencyResponse<'a> {
    /// The `equations` are those of the `circuit`.
    pub fn new(circuit: &'a Circuit, equations: &'a Equations) -> Self {
        Self {
            circuit,
            equations,
            ordering: Ordering::new(&equations.real_form(Complex::I)),
            has_slopes: false,
            value_roundings: OnceCell::new(),
        }
    }

    /// Also computes [`Phasors::slopes`], at the cost of a few more solves with the same factors.
    pub fn with_slopes(self) -> Self {
        Self {
            has_slopes: true,
            ..self
        }
    }

    /// Solves at one frequency, for an input from [`Equations::source_input`] or
    /// [`Equations::current_input`]. It fails at a natural frequency of a circuit with no loss, and
    /// at 0 Hz if `G` is singular.
    pub fn read(
        &self,
        input: &[Complex],
        outputs: &[Output],
        hertz: f64,
    ) -> Result<Phasors, Diagnostic> {
        let (equations, omega) = (self.equations, TAU * hertz);
        let parts = (input.iter().map(|u| u.re)).chain(input.iter().map(|u| u.im));
        let problem = Problem {
            matrix: equations.real_form(Complex::new(0.0, omega)),
            b: parts.map(DoubleDouble::from).collect(),
            hertz,
            outputs,
            equations,
        };
        let quick = self.in_doubles(&problem);
        quick.map_or_else(|| self.in_double_double(&problem), Ok)
    }

    /// `None` unless every output is accurate.
    fn in_doubles(&self, problem: &Problem) -> Option<Phasors> {
        let lu = Lu::with_ordering(&problem.matrix, &self.ordering).ok()?;
        (lu.cancellation() <= MAX_CANCELLATION).then_some(())?;
        let solve = |b: &[DoubleDouble]| {
            let mut x = rounded(b);
            lu.solve(&mut x);
            Vec::from_iter(x.into_iter().map(DoubleDouble::from))
        };
        let (x, correction) = problem.refine(&solve);
        problem
            .has_converged(&x, &correction, CONVERGED)
            .then_some(())?;
        let errors =
            SIGN_PATTERNS.map(|it| solve(&problem.rounding_perturbation(&x, f64::EPSILON, it)));
        let phasors = problem.read(&x, &errors, TRUSTED);
        (phasors.inaccuracy.is_none() && undetermined(&x, &errors).is_none())
            .then(|| self.add_slopes(phasors, problem, &x, &errors, &solve))
    }

    /// `ω dx/dω` solves the same equations, with `−iωCx` on the right.
    fn add_slopes(
        &self,
        mut phasors: Phasors,
        problem: &Problem,
        x: &[DoubleDouble],
        errors: &[Vec<DoubleDouble>],
        solve: Solve,
    ) -> Phasors {
        if !self.has_slopes {
            return phasors;
        }
        let (size, omega) = (self.equations.size(), TAU * problem.hertz);
        let mut b = vec![DoubleDouble::default(); 2 * size];
        for (i, j, value) in self.equations.c.entries_dd() {
            b[i] += value.times(x[size + j]) * omega;
            b[size + i] += value.times(x[j]) * -omega;
        }
        let outputs = || problem.outputs.iter().zip(&phasors.values);
        let unrefined = solve(&problem.b);
        let needs_no_refinement = outputs().all(|(output, value)| {
            (reading(output, &unrefined) - value).norm()
                <= UNREFINED_SLOPE_TOLERANCE * value.norm() + UNDERFLOW
        });
        let change = match needs_no_refinement {
            true => solve(&b),
            false => {
                Problem {
                    b,
                    matrix: problem.matrix.clone(),
                    ..*problem
                }
                .refine(solve)
                .0
            }
        };
        let slope = |(output, value): (&Output, &Complex)| {
            let error: f64 = errors.iter().map(|it| reading(output, it).norm()).sum();
            match value.norm() > 10.0 * error + UNDERFLOW {
                true => reading(output, &change) * value.finv(),
                false => f64::NAN.into(),
            }
        };
        phasors.slopes = outputs().map(slope).collect();
        phasors
    }

    fn in_double_double(&self, problem: &Problem) -> Result<Phasors, Diagnostic> {
        let hertz = problem.hertz;
        let refuse = |row: usize, why: &str| {
            let unknown = &self.equations.unknowns[row % self.equations.size()];
            Diagnostic::error(format!("{} {why}", unknown.name)).at(&unknown.place)
        };
        let singular = |Singular { column }| {
            let why = format!(
                "is not determined at {hertz:e} Hz: the circuit has a mode without loss there, \
                 ideal elements that contradict each other, or values too far apart for 32 digits"
            );
            refuse(column, &why)
        };
        let lu = DoubleDoubleLu::new(&problem.matrix, &self.ordering).map_err(singular)?;
        let (x, correction) = problem.refine(&|b| lu.solve(b));
        if let Some(row) = x.iter().position(|x| !x.high.is_finite()) {
            return Err(refuse(row, &format!("overflows at {hertz:e} Hz")));
        }
        let value_roundings = self.value_roundings.get_or_init(|| {
            let of_pattern = |&it: &usize| {
                let signs = &mut signs(it);
                self.equations.rounding_perturbation(self.circuit, signs)
            };
            SIGN_PATTERNS.iter().filter_map(of_pattern).collect()
        });
        let mut errors = vec![correction];
        for pattern in SIGN_PATTERNS {
            let mut rounding_perturbation =
                problem.rounding_perturbation(&x, f64::EPSILON * f64::EPSILON, pattern);
            if let Some(changes) = value_roundings.get(pattern) {
                add_product(changes, TAU * hertz, &x, &mut rounding_perturbation);
            }
            errors.push(lu.solve(&rounding_perturbation));
        }
        match undetermined(&x, &errors) {
            Some(column) => Err(singular(Singular { column })),
            None => {
                let phasors = problem.read(&x, &errors, ACCURATE);
                Ok(self.add_slopes(phasors, problem, &x, &errors, &|b| lu.solve(b)))
            }
        }
    }
}

impl Problem<'_> {
    /// Iterative refinement: the solution, and its last correction. The solution is in
    /// double-double, so that a stop band and a small difference of two voltages keep their digits.
    fn refine(&self, solve: Solve) -> (Vec<DoubleDouble>, Vec<DoubleDouble>) {
        let (mut x, mut last) = (solve(&self.b), Vec::new());
        for _ in 0..MAX_REFINEMENTS {
            let mut residual = self.b.clone();
            for (i, j, value) in self.matrix.entries_dd() {
                residual[i] += value.times(-x[j]);
            }
            last = solve(&residual);
            x.iter_mut().zip(&last).for_each(|(x, &by)| *x += by);
            // What looks like a zero may be a stop band that later rounds bring out.
            let strict = Tolerance {
                zero: 0.0,
                ..CONVERGED
            };
            if self.has_converged(&x, &last, strict) {
                break;
            }
        }
        (x, last)
    }

    fn has_converged(
        &self,
        x: &[DoubleDouble],
        correction: &[DoubleDouble],
        tolerance: Tolerance,
    ) -> bool {
        self.read(x, &[correction.to_vec()], tolerance)
            .inaccuracy
            .is_none()
    }

    /// `rounding · (|A||x| + |b|)`, with a pattern of signs.
    fn rounding_perturbation(
        &self,
        x: &[DoubleDouble],
        rounding: f64,
        pattern: usize,
    ) -> Vec<DoubleDouble> {
        let mut terms = Vec::from_iter(self.b.iter().map(|b| b.high.abs()));
        for (i, j, value) in self.matrix.entries() {
            terms[i] += (value * x[j].high).abs();
        }
        let signed = terms.iter().zip(signs(pattern));
        Vec::from_iter(signed.map(|(terms, sign)| DoubleDouble::from(rounding * terms * sign)))
    }

    /// The outputs of `x`. The error of each is estimated as the sum of its readings of `errors`.
    fn read(
        &self,
        x: &[DoubleDouble],
        errors: &[Vec<DoubleDouble>],
        tolerance: Tolerance,
    ) -> Phasors {
        let size = self.equations.size();
        let mut largest = [0.0f64; 2];
        for (k, unknown) in self.equations.unknowns.iter().enumerate() {
            let of_kind = &mut largest[usize::from(is_current(&unknown.name))];
            *of_kind = of_kind.max(x[k].high.abs()).max(x[size + k].high.abs());
        }
        let values = Vec::from_iter(self.outputs.iter().map(|it| reading(it, x)));
        let inaccuracy = |(output, value): (&Output, &Complex)| {
            let samples = errors.iter().map(|error| reading(output, error).norm());
            let (error, value) = (samples.sum::<f64>(), value.norm());
            let of_kind = largest[usize::from(is_current(&output.label))];
            let scale = of_kind.max(MIN_SCALE * max_abs(&largest));
            let is_accurate = error <= tolerance.relative * value + UNDERFLOW
                || (value <= 10.0 * error && error <= tolerance.zero * scale);
            (!is_accurate).then(|| Inaccuracy {
                label: output.label.clone(),
                hertz: self.hertz,
                error: error / value,
            })
        };
        let inaccuracies = self.outputs.iter().zip(&values).filter_map(inaccuracy);
        Phasors {
            inaccuracy: inaccuracies.max_by(|a, b| a.error.total_cmp(&b.error)),
            values,
            slopes: Vec::new(),
        }
    }
}

impl Inaccuracy {
    /// One notice for all the inaccurate outputs of a sweep, if it has any.
    pub fn notice<'a>(inaccuracies: impl Iterator<Item = &'a Self>) -> Option<Diagnostic> {
        let inaccuracies = Vec::from_iter(inaccuracies);
        let worst = inaccuracies
            .iter()
            .max_by(|a, b| a.error.total_cmp(&b.error))?;
        let amount = match worst.error < 1.0 {
            true => format!("by about {:.0e} of its value", worst.error),
            false => "in every digit".into(),
        };
        let others = match inaccuracies.len() {
            1 => String::new(),
            count => format!("; that is the worst of {count} frequencies in doubt"),
        };
        Some(Diagnostic::notice(format!(
            "rounding leaves {} uncertain {amount} at {}, since it rests on a small difference of \
             large terms{others}",
            worst.label,
            si(worst.hertz, "Hz", 4)
        )))
    }
}

/// Quasi-random factors of either sign and a modulus near 1.
fn signs(pattern: usize) -> impl Iterator<Item = f64> {
    const IRRATIONALS: [f64; 2] = [0.618_033_988_749_895, 0.732_050_807_568_877];
    (1u32..).map(move |k| {
        let place = (f64::from(k % 9973).powi(2) * IRRATIONALS[pattern]).fract() - 0.5;
        2.0 * place + 0.5 * place.signum()
    })
}

fn rounded(x: &[DoubleDouble]) -> Vec<f64> {
    x.iter().map(|x| x.high).collect()
}

fn reading(output: &Output, x: &[DoubleDouble]) -> Complex {
    let part = |x: &[DoubleDouble]| {
        let terms = output.terms.iter().map(|&(k, factor)| x[k] * factor);
        terms
            .fold(DoubleDouble::default(), |sum, term| sum + term)
            .high
    };
    let (real, imaginary) = x.split_at(x.len() / 2);
    Complex::new(part(real), part(imaginary))
}

/// `sum += (G + iωC) x`.
fn add_product([c, g]: &[Sparse; 2], omega: f64, x: &[DoubleDouble], sum: &mut [DoubleDouble]) {
    let size = g.size();
    for (i, j, value) in g.entries_dd() {
        sum[i] += value.times(x[j]);
        sum[size + i] += value.times(x[size + j]);
    }
    for (i, j, value) in c.entries_dd() {
        sum[i] += value.times(x[size + j]) * -omega;
        sum[size + i] += value.times(x[j]) * omega;
    }
}

/// The row with the largest error, if that is comparable to the whole solution.
fn undetermined(x: &[DoubleDouble], errors: &[Vec<DoubleDouble>]) -> Option<usize> {
    let rows = errors.iter().flat_map(|error| error.iter().enumerate());
    let sizes = rows.map(|(row, error)| (row, error.high.abs()));
    let (row, error) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (error.is_nan() || error > SINGULAR * max_abs(&rounded(x))).then_some(row)
}
