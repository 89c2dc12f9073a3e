//! What is drawn behind the modes in the disk, as level sets.

use super::focus::Focus;
use crate::analysis::{contour::ScalarField, pseudospectra::Pseudospectra};
use crate::engine::job::Job;
use crate::engine::results::{Level, OrWhyNot};
use crate::engine::runs::WORK_PER_PIECE;
use crate::krylov::{StepPolynomial, Variant, exponent_at};
use crate::linalg::{Complex, phi};
use crate::scenario::Background;
use crate::transient::Rule;

/// Grid lines across the disk: the finest, and the coarsest that still makes a picture.
const LINES: [usize; 2] = [64, 20];
/// The budgets of work for the first picture and for the last.
const WORK: [usize; 2] = [3_000_000, 1_000_000_000];
/// The levels of the step's error.
const ERRORS: [f64; 8] = [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8];
/// The levels ε of the pseudospectra.
const SINGULAR_VALUES: [f64; 4] = [0.3, 0.1, 0.03, 0.01];

/// A step as a scalar function of the eigenvalue λ of S: what it does to each mode.
pub(super) enum StepFunction {
    Krylov(StepPolynomial),
    /// A θ-method, and h/γ.
    Rule(Rule, f64),
}

impl StepFunction {
    pub(super) fn multiplier(&self, lambda: Complex) -> f64 {
        match self {
            Self::Krylov(polynomial) => polynomial.multiplier(lambda),
            Self::Rule(rule, ratio) => rule.multiplier(exponent_at(lambda, *ratio)),
        }
        .norm()
    }

    fn error(&self, lambda: Complex) -> f64 {
        match self {
            Self::Krylov(polynomial) => polynomial.f(lambda) - polynomial.p(lambda),
            Self::Rule(rule, ratio) => {
                let z = exponent_at(lambda, *ratio);
                phi(0, z) - rule.multiplier(z)
            }
        }
        .norm()
    }

    /// The cost of one evaluation.
    fn work(&self) -> usize {
        match self {
            Self::Krylov(polynomial) => 150 + 2 * polynomial.degree().pow(2),
            Self::Rule(..) => 150,
        }
    }
}

/// The levels, and whether a finer picture would follow from asking with `is_final`.
pub(super) async fn levels(
    job: &Job,
    focus: &Focus,
    step_function: &OrWhyNot<StepFunction>,
    marks: &[Complex],
    is_final: bool,
) -> OrWhyNot<(Vec<Level>, bool)> {
    let (background, zoom) = (job.request.background, job.request.disk_zoom);
    let step_function = || step_function.as_ref().map_err(String::clone);
    match background {
        Background::Ranges => Ok((Vec::new(), false)),
        Background::Stability | Background::Error => {
            let (step_function, is_error) = (step_function()?, background == Background::Error);
            let mut value = |lambda| {
                if is_error {
                    step_function.error(lambda)
                } else {
                    step_function.multiplier(lambda)
                }
            };
            let values = if is_error { &ERRORS[..] } else { &[1.0] };
            // A coarse grid has no room for lines through all the marks.
            let marks = if is_final || marks.len() <= LINES[1] {
                marks
            } else {
                &[]
            };
            Ok(trace(
                job,
                (&mut value, step_function.work()),
                marks,
                values,
                is_final,
            )
            .await)
        }
        Background::Pseudospectra => {
            let variant = focus
                .settings
                .method
                .variant()
                .unwrap_or(Variant::Structured);
            let (cache, key) = (
                &focus.probed.cache.pseudospectra,
                (focus.settings.gamma, variant, zoom),
            );
            if let Some(levels) = cache.borrow_mut().get(&key) {
                return Ok((levels, false));
            }
            let mut matrix = Pseudospectra::new(&focus.study().operators.at(key.0)?, variant)?;
            let work = 400 + 60 * matrix.size().pow(2);
            let mut value = |lambda| matrix.least_singular_value(lambda);
            let (levels, is_coarse) =
                trace(job, (&mut value, work), &[], &SINGULAR_VALUES, is_final).await;
            if !is_coarse {
                cache.borrow_mut().insert(key, levels.clone());
            }
            Ok((levels, is_coarse))
        }
    }
}

/// Evaluates `value`, at a cost of `work` a point, on as fine a grid as the budget allows. Returns
/// its level sets at `values`, and whether a finer grid is still to come.
async fn trace(
    job: &Job,
    (value, work): (&mut dyn FnMut(Complex) -> f64, usize),
    marks: &[Complex],
    values: &[f64],
    is_final: bool,
) -> (Vec<Level>, bool) {
    let [first, last] = WORK.map(|budget| (budget / work).isqrt().min(LINES[0]));
    let (lines, last) = (
        if is_final { last.max(LINES[1]) } else { first },
        last.max(LINES[1]),
    );
    if lines < LINES[1] {
        return (Vec::new(), true);
    }
    let mut field = ScalarField::new(lines, job.request.disk_zoom, marks);
    // Singular values are distances, and so are interpolated linearly; the others, in the
    // logarithm.
    let is_linear = job.request.background == Background::Pseudospectra;
    let scaled = |value: f64| if is_linear { value } else { value.ln() };
    let mut spent = 0;
    while field.fill_row(&mut |lambda| scaled(value(lambda))) {
        spent += lines * work;
        if spent >= WORK_PER_PIECE {
            spent = 0;
            job.pause().await;
        }
    }
    let level = |&value: &f64| Level {
        value,
        loops: field.loops(scaled(value)),
    };
    (values.iter().map(level).collect(), lines < last)
}
