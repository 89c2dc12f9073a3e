//! A formula between two corners, as one line plus exponentials, if it is one.

use crate::krylov::{Piece, Term};
use crate::linalg::Complex;
use crate::netlist::{Formula, Operation};

/// The work for each step of a formula, in plain evaluations.
pub(super) const COST: usize = 20;
/// A product with more terms is fitted instead.
const MAX_TERMS: usize = 64;
const MAX_POWER: f64 = 32.0;
/// A piece that differs from the formula by more than this fraction has overflowed or underflowed.
const TOLERANCE: f64 = 1e-9;

/// The formula on `start..end`, which holds no corner, by symbolic evaluation of its steps. `size`
/// is its typical magnitude.
pub(super) fn piece(formula: &Formula, start: f64, end: f64, size: f64) -> Option<Piece> {
    let (length, mut values) = (end - start, Vec::new());
    // Off centre, where a formula is less likely to touch a threshold.
    formula.evaluate(start + 0.4142 * length, &mut values);
    let mut pieces: Vec<Option<Piece>> = Vec::new();
    for (step, &value) in formula.steps().iter().zip(&values) {
        let piece = match step.operation {
            Operation::Constant(_) | Operation::Floor => Some(constant(value)),
            Operation::Time => Some(Piece::line(0.0, start, 1.0)),
            ref operation => {
                let arguments = step.arguments.map(|k| pieces[k].as_ref());
                apply(operation, arguments, values[step.arguments[0]], value)
            }
        };
        pieces.push(piece.filter(|piece| piece.terms.len() <= MAX_TERMS));
    }
    let piece = Piece {
        start,
        ..pieces.pop()??
    };
    let agrees = [0.01, 0.4142, 0.99].into_iter().all(|fraction| {
        let time = start + fraction * length;
        let expected = formula.evaluate(time, &mut values);
        (piece.value(time - start) - expected).abs() <= TOLERANCE * size.max(expected.abs())
    });
    (agrees && piece.value(length).is_finite()).then_some(piece)
}

/// Applies an operation to pieces. `first` and `value` are the values of the first argument and of
/// the result, at one time within the interval.
fn apply(
    operation: &Operation,
    [x, y, z]: [Option<&Piece>; 3],
    first: f64,
    value: f64,
) -> Option<Piece> {
    use Operation::*;
    let level = |piece: Option<&Piece>| {
        piece
            .filter(|it| it.slope == 0.0 && it.terms.is_empty())
            .map(|it| it.level)
    };
    let line = |piece: Option<&Piece>| {
        piece
            .filter(|it| it.terms.is_empty())
            .map(|it| (it.level, it.slope))
    };
    Some(match (operation, level(x), level(y)) {
        (Select, ..) => return if first > 0.0 { y } else { z }.cloned(),
        (_, Some(_), Some(_)) | (Multiply, Some(0.0), _) | (Multiply, _, Some(0.0)) => {
            constant(value)
        }
        (Add, ..) => sum(x?.clone(), y?),
        (Multiply, ..) => product(x?, y?)?,
        (Divide, _, Some(divisor)) => scaled(x?, 1.0 / divisor),
        (Divide, ..) => match (y?.level, y?.slope, &y?.terms[..]) {
            (0.0, 0.0, [only]) if only.exponent.im == 0.0 => product(
                x?,
                &exponential(-only.exponent, normal(1.0 / only.weight.re)?),
            )?,
            _ => return None,
        },
        (Power, Some(base), _) if base > 0.0 => {
            let (level, slope) = line(y)?;
            exponential((slope * base.ln()).into(), normal(base.powf(level))?)
        }
        (Power, _, Some(power)) if power.fract() == 0.0 && (0.0..=MAX_POWER).contains(&power) => {
            (0..power as usize).try_fold(constant(1.0), |so_far, _| product(&so_far, x?))?
        }
        (Sin, ..) => {
            let (phase, rate) = line(x)?;
            exponential(
                Complex::new(0.0, rate),
                Complex::new(phase.sin(), -phase.cos()),
            )
        }
        (Exp, ..) => {
            let (level, rate) = line(x)?;
            exponential(rate.into(), normal(level.exp())?)
        }
        (Table(points), ..) => {
            match points.split_at(points.partition_point(|point| point[0] <= first)) {
                ([.., [x0, y0]], [[x1, y1], ..]) => {
                    let from_point = sum(constant(-x0), x?);
                    sum(scaled(&from_point, (y1 - y0) / (x1 - x0)), &constant(*y0))
                }
                _ => constant(value),
            }
        }
        _ => return None,
    })
}

/// `None` for a weight that has overflowed or underflowed, and so says nothing of later times.
fn normal(weight: f64) -> Option<Complex> {
    weight.is_normal().then_some(weight.into())
}

fn constant(level: f64) -> Piece {
    Piece::line(0.0, level, 0.0)
}

fn exponential(exponent: Complex, weight: Complex) -> Piece {
    let mut piece = constant(0.0);
    add_term(&mut piece, exponent, weight);
    piece
}

/// Adds `Re(weight · exp(exponent · τ))`. Each exponent is stored once, in the upper half plane.
fn add_term(piece: &mut Piece, mut exponent: Complex, mut weight: Complex) {
    if exponent.im < 0.0 {
        (exponent, weight) = (exponent.conj(), weight.conj());
    } else if exponent.im == 0.0 {
        weight.im = 0.0;
    }
    match piece
        .terms
        .iter_mut()
        .find(|term| term.exponent == exponent)
    {
        Some(term) => term.weight += weight,
        None if exponent == Complex::ZERO => piece.level += weight.re,
        None if weight == Complex::ZERO => {}
        None => piece.terms.push(Term { exponent, weight }),
    }
}

fn sum(mut x: Piece, y: &Piece) -> Piece {
    x.level += y.level;
    x.slope += y.slope;
    for term in &y.terms {
        add_term(&mut x, term.exponent, term.weight);
    }
    x
}

fn scaled(x: &Piece, factor: f64) -> Piece {
    let mut result = Piece::line(0.0, factor * x.level, factor * x.slope);
    for term in &x.terms {
        add_term(&mut result, term.exponent, factor * term.weight);
    }
    result
}

fn product(x: &Piece, y: &Piece) -> Option<Piece> {
    let varies = |piece: &Piece| piece.slope != 0.0 || !piece.terms.is_empty();
    if (x.slope != 0.0 && varies(y))
        || (y.slope != 0.0 && varies(x))
        || x.terms.len() * y.terms.len() > 4 * MAX_TERMS
    {
        return None;
    }
    let mut result = sum(scaled(x, y.level), &scaled(y, x.level));
    result.level = x.level * y.level;
    for a in &x.terms {
        for b in &y.terms {
            // Re a · Re b = Re(ab + a b̄) / 2.
            add_term(
                &mut result,
                a.exponent + b.exponent,
                0.5 * a.weight * b.weight,
            );
            add_term(
                &mut result,
                a.exponent + b.exponent.conj(),
                0.5 * a.weight * b.weight.conj(),
            );
        }
    }
    Some(result)
}
