//! A step's solution at any time inside it, from `m` Krylov vectors.

use super::driven;
use super::integrator::ModalIntegrator;
use super::modes::{ModalForm, Modes};
use super::phi_step::{self, Coordinates};
use super::pruning::{Pruning, Ritz};
use super::step::{Space, Step};
use super::{Pencil, Phi, StepPolynomial, Variant};
use crate::linalg::{Complex, axpy, phi};

/// A step's solution from `m` vectors. Times count from the start of the step. Once the numbers
/// have overflowed, every value is NaN.
#[derive(Clone, Debug)]
pub struct Approximation<'a> {
    step: &'a Step,
    m: usize,
    /// One for each of the step's spaces.
    modal_form: Vec<Option<ModalForm>>,
}

impl<'a> Approximation<'a> {
    pub(super) fn new(step: &'a Step, m: usize, prune: bool) -> Self {
        let decompose = |space: &Space| {
            ModalForm::new(
                space.arnoldi(),
                m,
                step.operator.gamma(),
                pruning(step, prune),
            )
        };
        Self {
            step,
            m,
            modal_form: step.spaces.iter().map(decompose).collect(),
        }
    }

    /// Switches pruning on or off, without decomposing `H_m` again.
    pub fn with_pruning(mut self, prune: bool) -> Self {
        for modal_form in self.modal_form.iter_mut().flatten() {
            modal_form.modes = Modes::new(
                &modal_form.split,
                self.step.operator.gamma(),
                pruning(self.step, prune),
            );
        }
        self
    }

    /// The Ritz values of [`Step::arnoldi`].
    pub fn ritz(&self) -> &[Ritz] {
        self.modal_form[0]
            .as_ref()
            .map_or(&[], |modal_form| &modal_form.modes.ritz)
    }

    /// The decay rates of all the exponentials in the solution: the modes' and the input's.
    pub fn rates(&self) -> impl Iterator<Item = Complex> + '_ {
        let all = self.modal_form.iter().flatten();
        let driven = self.step.drive.modes.iter().map(|mode| -mode.exponent);
        all.flat_map(|it| it.modes.all_rates()).chain(driven)
    }

    /// How many Ritz values are spurious, over all the step's spaces.
    pub fn spurious(&self) -> usize {
        let all = self
            .modal_form
            .iter()
            .flatten()
            .flat_map(|modal_form| &modal_form.modes.ritz);
        all.filter(|ritz| ritz.spurious).count()
    }

    /// The largest modulus of a Ritz value, over all the step's spaces.
    pub fn largest_ritz(&self) -> f64 {
        let all = self.modal_form.iter().flatten();
        all.map(ModalForm::largest_ritz).fold(0.0, f64::max)
    }

    /// What the next step starts from: `x_R`, or the whole vector for `Plain`.
    pub fn state(&self, time: f64) -> Vec<f64> {
        self.projected(self.combine(self.step.line.at(time), time, |_| Complex::ONE, |c| c.y))
    }

    /// `state(time) − state(0)`, without cancelling the two where the form allows.
    pub fn increment(&self, time: f64) -> Vec<f64> {
        let Step { line, origin, .. } = self.step;
        let mut known: Vec<f64> = line
            .base
            .iter()
            .zip(origin)
            .map(|(base, x)| base - x)
            .collect();
        axpy(time, &line.slope, &mut known);
        self.projected(self.combine(known, time, |_| Complex::ONE, |c| c.y))
    }

    /// The derivative of the state.
    pub fn velocity(&self, time: f64) -> Vec<f64> {
        self.projected(self.combine(
            self.step.line.slope.clone(),
            time,
            |exponent| exponent,
            |c| c.velocity,
        ))
    }

    /// All the unknowns, algebraic ones included. It takes one solve.
    pub fn solution(&self, time: f64) -> Vec<f64> {
        if self.is_plain() {
            return self.state(time);
        }
        let gamma = self.step.operator.gamma();
        let known = self.step.line.at(time - gamma);
        let unshifted = self.combine(
            known,
            time,
            |exponent| 1.0 - gamma * exponent,
            |c| c.unshifted,
        );
        self.step
            .operator
            .solve(&unshifted, Some(&self.step.drive.at(time)))
    }

    /// `C x' + G x − u`, per unknown.
    pub fn residual(&self, time: f64) -> Vec<f64> {
        let mut excess = self.pencil().c.mul(&self.velocity(time));
        axpy(
            -1.0,
            &self
                .pencil()
                .g
                .residual(&self.step.drive.at(time), &self.solution(time)),
            &mut excess,
        );
        excess
    }

    /// The outputs' readings of [`Self::solution`], without a solve.
    pub fn readings(&self, time: f64) -> Vec<f64> {
        if self.is_plain() {
            return self.pencil().read(&self.state(time));
        }
        let mut readings = self.step.readings.at(time);
        for mode in &self.step.oscillations {
            let turn = phi(0, mode.exponent * time);
            axpy(turn.re, &self.pencil().read(&mode.vector[0]), &mut readings);
            axpy(
                -turn.im,
                &self.pencil().read(&mode.vector[1]),
                &mut readings,
            );
        }
        for (index, space) in self.step.spaces.iter().enumerate() {
            let Coordinates {
                unshifted, level, ..
            } = self.coordinates(index, time);
            if let Space::Driven(_, basis) = space {
                axpy(level, &basis.direct, &mut readings);
            }
            let columns = space.arnoldi().readings();
            unshifted
                .iter()
                .zip(columns)
                .for_each(|(&w, column)| axpy(w, column, &mut readings));
            if unshifted.iter().any(|w| w.is_nan()) {
                readings.fill(f64::NAN);
            }
        }
        readings
    }

    /// `β(t) = (h_{m+1,m}/γ) e_mᵀ H_m⁻¹ y(t)` for [`Step::arnoldi`]. In every φ form the state's
    /// residual in `x' + A x` is `−β(t) (I + γA) w_{m+1}`.
    pub fn residual_factor(&self, time: f64) -> f64 {
        let (arnoldi, gamma) = (self.step.arnoldi(), self.step.operator.gamma());
        let phi = match self.step.spaces[0] {
            Space::Phi(phi, _) => phi,
            Space::Driven(..) => Phi::Zero,
        };
        let at = self.coordinates(0, time);
        let last = phi_step::last_unshifted(&at, phi, gamma, time, arnoldi.start_norm());
        arnoldi.subdiagonal(self.m) / gamma * last
    }

    /// What a step of this length does to each mode. `None` with nothing to approximate, and in the
    /// driven form unless its first forcing is the constant one.
    pub fn polynomial(&self, length: f64) -> Option<StepPolynomial> {
        let arnoldi = self.step.arnoldi();
        let order = match &self.step.spaces[0] {
            Space::Phi(phi, _) => phi.order(),
            Space::Driven(piece, _) => (piece.level == 1.0).then_some(0)?,
        };
        let scale = arnoldi.start_norm() * length.powi(order as i32);
        (!arnoldi.is_empty()).then(|| StepPolynomial {
            hessenberg: arnoldi.hessenberg(self.m),
            subdiagonal: arnoldi.subdiagonal(self.m),
            y: self
                .coordinates(0, length)
                .y
                .iter()
                .map(|y| y / scale)
                .collect(),
            form: self.step.form(),
            ratio: length / self.step.operator.gamma(),
        })
    }

    /// `|p(0)|`: what the plain method multiplies an error in the null space of `C` by. The other
    /// variants project that error away.
    pub fn null_gain(&self, length: f64) -> Option<f64> {
        let pencil = self.pencil();
        (self.is_plain() && pencil.projector.rank() < pencil.size()).then_some(())?;
        let gain = self.polynomial(length)?.multiplier(Complex::ZERO).norm();
        Some(if gain.is_nan() { f64::INFINITY } else { gain })
    }

    fn pencil(&self) -> &Pencil {
        self.step.operator.pencil()
    }

    fn is_plain(&self) -> bool {
        self.step.arnoldi().variant() == Variant::Plain
    }

    fn projected(&self, x: Vec<f64>) -> Vec<f64> {
        if self.is_plain() {
            x
        } else {
            self.pencil().projector.project(x)
        }
    }

    /// `sum`, plus each oscillation times `factor(exponent)`, plus each basis times the picked coordinates.
    fn combine(
        &self,
        mut sum: Vec<f64>,
        time: f64,
        factor: impl Fn(Complex) -> Complex,
        pick: impl Fn(Coordinates) -> Vec<f64>,
    ) -> Vec<f64> {
        for mode in &self.step.oscillations {
            mode.add_to(
                factor(mode.exponent) * phi(0, mode.exponent * time),
                &mut sum,
            );
        }
        for (index, space) in self.step.spaces.iter().enumerate() {
            space
                .arnoldi()
                .add_combination(&pick(self.coordinates(index, time)), &mut sum);
        }
        sum
    }

    fn coordinates(&self, index: usize, time: f64) -> Coordinates {
        let gamma = self.step.operator.gamma();
        let Some(modal_form) = &self.modal_form[index] else {
            let lost = vec![f64::NAN];
            return Coordinates {
                y: lost.clone(),
                velocity: lost.clone(),
                unshifted: lost,
                level: f64::NAN,
            };
        };
        match &self.step.spaces[index] {
            Space::Phi(phi, _) => phi_step::coordinates(modal_form, *phi, gamma, time),
            Space::Driven(piece, basis) => {
                let mut integrator =
                    ModalIntegrator::new(modal_form, gamma, std::slice::from_ref(piece));
                integrator.advance_to(time);
                driven::coordinates(
                    &basis.arnoldi,
                    modal_form.split.expand(&integrator.w),
                    integrator.level(),
                    gamma,
                )
            }
        }
    }
}

fn pruning(step: &Step, switched_on: bool) -> Pruning {
    Pruning::new(step.arnoldi(), &step.operator, switched_on)
}
