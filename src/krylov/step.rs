//! One step under any forcing: sines and exponentials in closed form, and the rest as a φ step.
//!
//! Each term of the input gets a Krylov space of its own (see `driven.rs`) in three cases: φ₀ was
//! chosen and `G` is singular, no φ form applies, or a source sits on a natural frequency. That
//! keeps long steps stable where φ₂ would not, but no bound covers it.

use super::phi_step::{self, Line, PhiForm};
use super::{Approximation, Arnoldi, DrivenBasis, Phi, ShiftInvert, Variant};
use super::{Drive, DriveMode, Piece, Term};
use crate::linalg::{Complex, axpy, max_abs, phi};

/// A transient smaller than this, beside the state, has too few digits to give a gain.
const MIN_TRANSIENT: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Phi(Phi),
    /// The φ form does not exist, so each term of the input gets a Krylov space of its own.
    Driven,
}

/// One Krylov space of a step, and what it approximates.
#[derive(Clone, Debug)]
pub(super) enum Space {
    /// `τ^k φ_k(−τA) v`.
    Phi(Phi, Arnoldi),
    /// The response from rest to one term of the input, with this signal.
    Driven(Piece, DrivenBasis),
}

impl Space {
    pub(super) fn arnoldi(&self) -> &Arnoldi {
        match self {
            Self::Phi(_, arnoldi) | Self::Driven(_, DrivenBasis { arnoldi, .. }) => arnoldi,
        }
    }
}

/// The Krylov spaces of a step from one state. They serve every length of step, and every `m` up to
/// the one that they were grown to.
#[derive(Clone, Debug)]
pub struct Step {
    pub(super) operator: ShiftInvert,
    pub(super) drive: Drive,
    /// The state at the start.
    pub(super) origin: Vec<f64>,
    /// The part of the solution that is linear in time.
    pub(super) line: Line,
    /// The outputs' readings of that line, with its algebraic part.
    pub(super) readings: Line,
    /// The particular solutions for sines and exponentials.
    pub(super) oscillations: Vec<DriveMode>,
    /// One in a φ form, and at least one in the driven form.
    pub(super) spaces: Vec<Space>,
}

impl Step {
    /// Uses the form `phi` if the pencil has it, and else another.
    /// `Plain` carries the whole vector, which only φ₀ does.
    pub fn new(
        operator: &ShiftInvert,
        variant: Variant,
        phi: Phi,
        state: &[f64],
        drive: &Drive,
    ) -> Self {
        Self::in_phi_form(operator, variant, phi, state, drive)
            .unwrap_or_else(|| Self::driven(operator, variant, state, drive))
    }

    fn in_phi_form(
        operator: &ShiftInvert,
        variant: Variant,
        phi: Phi,
        state: &[f64],
        drive: &Drive,
    ) -> Option<Self> {
        let pencil = operator.pencil();
        let oscillations: Vec<_> = drive
            .modes
            .iter()
            .map(|mode| operator.particular(mode))
            .collect::<Option<_>>()?;
        let mut rest = state.to_vec();
        oscillations
            .iter()
            .for_each(|mode| mode.add_to(-Complex::ONE, &mut rest));
        // φ₂ never stands in for φ₀: on a stiff problem its long steps can grow by rounding alone.
        let choices: &[Phi] = match (variant, phi) {
            (Variant::Plain, _) | (_, Phi::Zero) => &[Phi::Zero],
            _ => &[phi, Phi::Zero, Phi::Two],
        };
        let PhiForm { phi, line, v } = choices
            .iter()
            .find_map(|&phi| phi_step::form(operator, phi, &rest, drive))?;

        // x = (C + γG)⁻¹(C(x_R − γx_R') + γu), where the line is not already a solution.
        let completed =
            |state: &[f64], input: &[f64]| pencil.read(&operator.solve(state, Some(input)));
        let readings = Line {
            base: match phi {
                Phi::Zero => pencil.read(&line.base),
                _ => completed(&line.at(-operator.gamma()), &drive.level),
            },
            slope: match phi {
                Phi::Two => completed(&line.slope, &drive.slope),
                _ => pencil.read(&line.slope),
            },
        };
        let spaces = vec![Space::Phi(phi, Arnoldi::new(variant, v, operator))];
        let (operator, drive) = (operator.clone(), drive.clone());
        Some(Self {
            operator,
            drive,
            origin: state.to_vec(),
            line,
            readings,
            oscillations,
            spaces,
        })
    }

    fn driven(operator: &ShiftInvert, variant: Variant, state: &[f64], drive: &Drive) -> Self {
        let pencil = operator.pencil();
        let level = pencil.g.residual(&drive.level, state);
        let mut terms = vec![
            (Piece::line(0.0, 1.0, 0.0), &level),
            (Piece::line(0.0, 0.0, 1.0), &drive.slope),
        ];
        for mode in &drive.modes {
            let piece = |weight| Piece {
                terms: vec![Term {
                    exponent: mode.exponent,
                    weight,
                }],
                ..Piece::default()
            };
            terms.extend([
                (piece(Complex::ONE), &mode.vector[0]),
                (piece(Complex::I), &mode.vector[1]),
            ]);
        }
        let is_unforced = terms.iter().all(|(_, vector)| max_abs(vector) == 0.0);
        terms.retain(|(piece, vector)| {
            max_abs(vector) != 0.0 || (is_unforced && piece.level == 1.0)
        });
        let space = |(piece, vector): (Piece, &Vec<f64>)| {
            Space::Driven(piece, DrivenBasis::new(operator, variant, vector))
        };
        let constant = |base: Vec<f64>| Line {
            slope: vec![0.0; base.len()],
            base,
        };
        Self {
            operator: operator.clone(),
            drive: drive.clone(),
            origin: state.to_vec(),
            line: constant(state.to_vec()),
            readings: constant(pencil.read(state)),
            oscillations: Vec::new(),
            spaces: terms.into_iter().map(space).collect(),
        }
    }

    pub fn form(&self) -> Form {
        match self.spaces[0] {
            Space::Phi(phi, _) => Form::Phi(phi),
            Space::Driven(..) => Form::Driven,
        }
    }

    /// The factorization; in the driven form, the first of them.
    pub fn arnoldi(&self) -> &Arnoldi {
        self.spaces[0].arnoldi()
    }

    pub fn operator(&self) -> &ShiftInvert {
        &self.operator
    }

    pub fn grow(&mut self, m: usize) {
        for Space::Phi(_, arnoldi) | Space::Driven(_, DrivenBasis { arnoldi, .. }) in
            &mut self.spaces
        {
            arnoldi.grow(&self.operator, m);
        }
    }

    /// The factor by which the step, in reaching `end`, changed the C-norm of the transient: of what
    /// the state has beyond the particular solution. On a passive pencil the exact step's is at most 1.
    /// `None` with no particular solution, or a transient that is lost in rounding.
    pub fn gain(&self, length: f64, end: &[f64]) -> Option<f64> {
        let other;
        let line = match self.form() {
            Form::Phi(Phi::Zero) => &self.line,
            Form::Phi(_) => {
                other = phi_step::form(&self.operator, Phi::Zero, &self.origin, &self.drive)?;
                &other.line
            }
            Form::Driven => return None,
        };
        let pencil = self.operator.pencil();
        let transient = |state: &[f64], time: f64| {
            let mut excess = line.at(time);
            for mode in &self.oscillations {
                mode.add_to(phi(0, mode.exponent * time), &mut excess);
            }
            axpy(-1.0, state, &mut excess);
            pencil.state_norm(&excess)
        };
        let before = transient(&self.origin, 0.0);
        (before > MIN_TRANSIENT * pencil.state_norm(&self.origin))
            .then(|| transient(end, length) / before)
    }

    /// The real and imaginary parts of each particular solution for a sine or an exponential, each with
    /// the most that a step of this length multiplies its rounding by. The Krylov term cancels them at
    /// the start, however little the state moves.
    pub fn oscillations(&self, length: f64) -> impl Iterator<Item = (&[f64], f64)> {
        self.oscillations.iter().flat_map(move |mode| {
            // The rounding of the exponent is an error in the phase.
            let exponent = mode.exponent * length;
            let factor = (1.0 + exponent.norm()) * exponent.re.max(0.0).exp();
            mode.vector.iter().map(move |part| (&part[..], factor))
        })
    }

    /// The approximation from the first `m` vectors, or all if there are fewer.
    pub fn approximate(&self, m: usize, prune: bool) -> Approximation<'_> {
        Approximation::new(self, m, prune)
    }
}
