//! One step from a state: the part known in closed form, and the Krylov spaces for the rest.

use super::{Approximation, Arnoldi, DrivenBasis, Operator, Phi, Variant};
use crate::linalg::{Complex, axpy, max_abs};
use crate::system::{Drive, DriveMode, Piece, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Phi(Phi),
    /// The φ form does not exist, so each term of the input gets a Krylov space of its own.
    Driven,
}

/// `base + τ · drift`.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub base: Vec<f64>,
    pub drift: Vec<f64>,
}

impl Line {
    pub fn at(&self, time: f64) -> Vec<f64> {
        let mut x = self.base.clone();
        axpy(time, &self.drift, &mut x);
        x
    }
}

#[derive(Clone, Debug)]
pub(super) enum Space {
    /// It approximates `τ^k φ_k(−τA) v`.
    Phi(Phi, Arnoldi),
    Driven(Piece, DrivenBasis),
}

impl Space {
    pub fn arnoldi(&self) -> &Arnoldi {
        match self {
            Self::Phi(_, arnoldi) | Self::Driven(_, DrivenBasis { arnoldi, .. }) => arnoldi,
        }
    }
}

/// Serves every length of step, and every `m` up to the one it was grown to.
#[derive(Clone, Debug)]
pub struct Step {
    pub(super) operator: Operator,
    pub(super) drive: Drive,
    /// The state at the start, and what the known part has added to it since.
    pub(super) origin: Vec<f64>,
    pub(super) line: Line,
    /// The outputs' readings of the known line, with its algebraic part.
    pub(super) readings: Line,
    /// The particular solutions for sines and exponentials.
    pub(super) oscillations: Vec<DriveMode>,
    /// At least one.
    pub(super) spaces: Vec<Space>,
}

/// A φ form: `state(τ) = line(τ) + τ^k φ_k(−τA) v`.
struct PhiForm {
    phi: Phi,
    line: Line,
    v: Vec<f64>,
}

impl Step {
    /// Uses the form `phi` if the circuit has it: φ₀ and φ₁ need `G⁻¹`, and φ₁ and φ₂ need index 1.
    /// `Plain` carries the whole vector, which only φ₀ does.
    pub fn new(
        operator: &Operator,
        variant: Variant,
        phi: Phi,
        state: &[f64],
        drive: &Drive,
    ) -> Self {
        Self::in_phi_form(operator, variant, phi, state, drive)
            .unwrap_or_else(|| Self::driven(operator, variant, state, drive))
    }

    fn in_phi_form(
        operator: &Operator,
        variant: Variant,
        phi: Phi,
        state: &[f64],
        drive: &Drive,
    ) -> Option<Self> {
        let system = operator.system();
        let oscillations: Vec<_> = drive
            .modes
            .iter()
            .map(|mode| operator.particular(mode))
            .collect::<Option<_>>()?;
        let mut rest = state.to_vec();
        oscillations
            .iter()
            .for_each(|mode| mode.add_to(-Complex::ONE, &mut rest));
        // φ₂ never stands in for φ₀: on a stiff circuit its long steps can grow by rounding alone.
        let choices: &[Phi] = match (variant, phi) {
            (Variant::Plain, _) | (_, Phi::Zero) => &[Phi::Zero],
            _ => &[phi, Phi::Zero, Phi::Two],
        };
        let PhiForm { phi, line, v } = choices
            .iter()
            .find_map(|&phi| phi_form(operator, phi, &rest, drive))?;

        // x = (C + γG)⁻¹(C(x_R − γx_R') + γu), where the line is not already a solution.
        let completed =
            |state: &[f64], input: &[f64]| system.read(&operator.solve(state, Some(input)));
        let readings = Line {
            base: match phi {
                Phi::Zero => system.read(&line.base),
                _ => completed(&line.at(-operator.gamma()), &drive.level),
            },
            drift: match phi {
                Phi::Two => completed(&line.drift, &drive.slope),
                _ => system.read(&line.drift),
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

    fn driven(operator: &Operator, variant: Variant, state: &[f64], drive: &Drive) -> Self {
        let system = operator.system();
        let level = system.g.residual(&drive.level, state);
        let mut terms = vec![
            (Piece::line(0.0, 1.0, 0.0), &level),
            (Piece::line(0.0, 0.0, 1.0), &drive.slope),
        ];
        for mode in &drive.modes {
            let piece = |weight| Piece {
                terms: vec![Term {
                    rate: mode.rate,
                    weight,
                }],
                ..Piece::default()
            };
            terms.extend([
                (piece(Complex::ONE), &mode.vector[0]),
                (piece(Complex::I), &mode.vector[1]),
            ]);
        }
        let silent = terms.iter().all(|(_, vector)| max_abs(vector) == 0.0);
        terms.retain(|(piece, vector)| max_abs(vector) != 0.0 || (silent && piece.level == 1.0));
        let space = |(piece, vector): (Piece, &Vec<f64>)| {
            Space::Driven(piece, DrivenBasis::new(operator, variant, vector))
        };
        let still = |base: Vec<f64>| Line {
            drift: vec![0.0; base.len()],
            base,
        };
        Self {
            operator: operator.clone(),
            drive: drive.clone(),
            origin: state.to_vec(),
            line: still(state.to_vec()),
            readings: still(system.read(state)),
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

    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    pub fn grow(&mut self, m: usize) {
        for Space::Phi(_, arnoldi) | Space::Driven(_, DrivenBasis { arnoldi, .. }) in
            &mut self.spaces
        {
            arnoldi.grow(&self.operator, m);
        }
    }

    /// The approximation from the first `m` vectors, or all if there are fewer.
    pub fn approximate(&self, m: usize, prune: bool) -> Approximation<'_> {
        Approximation::new(self, m, prune)
    }
}

fn phi_form(operator: &Operator, phi: Phi, state: &[f64], drive: &Drive) -> Option<PhiForm> {
    let system = operator.system();
    let difference = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<_>>();
    let dc = |input: Vec<f64>| {
        system.dc_solver().map(|solver| {
            if max_abs(&input) == 0.0 {
                input
            } else {
                solver.solve(input)
            }
        })
    };
    let rate = |state: &[f64], level: &[f64]| {
        system
            .derivative(state, level)
            .map(|derivative| derivative.rate)
    };
    Some(match phi {
        Phi::Zero => {
            let q = dc(drive.slope.clone())?;
            let p = dc(difference(&drive.level, &system.c.mul(&q)))?;
            PhiForm {
                phi,
                v: difference(state, &p),
                line: Line { base: p, drift: q },
            }
        }
        Phi::One => {
            let (first, q) = (rate(state, &drive.level)?, dc(drive.slope.clone())?);
            PhiForm {
                phi,
                v: difference(&first, &q),
                line: Line {
                    base: state.to_vec(),
                    drift: q,
                },
            }
        }
        Phi::Two => {
            let first = rate(state, &drive.level)?;
            PhiForm {
                phi,
                v: rate(&first, &drive.slope)?,
                line: Line {
                    base: state.to_vec(),
                    drift: first,
                },
            }
        }
    })
}
