//! A step's solution at any time inside it, from `m` Krylov vectors.

use super::driven::Follower;
use super::modes::{Decomposed, Modes};
use super::pruning::{Pruning, Ritz};
use super::step::{Space, Step};
use super::{Arnoldi, Phi, Variant};
use crate::linalg::{Complex, axpy, phi};
use crate::system::System;

/// Times count from the start of the step, and vectors are deviations from the system's start.
/// Once the numbers have overflowed, every value is NaN.
#[derive(Clone, Debug)]
pub struct Approximation<'a> {
    step: &'a Step,
    m: usize,
    /// One for each of the step's spaces.
    decomposed: Vec<Option<Decomposed>>,
}

/// Where one space's part of the solution is: `W y`, moving at `W rate`.
struct Coordinates {
    y: Vec<f64>,
    rate: Vec<f64>,
    /// `y − γ rate`, which `Z` turns into the full solution.
    unshifted: Vec<f64>,
    /// The signal, in the driven form.
    level: f64,
}

impl<'a> Approximation<'a> {
    pub(super) fn new(step: &'a Step, m: usize, prune: bool) -> Self {
        let decompose = |space: &Space| {
            Decomposed::new(
                space.arnoldi(),
                m,
                step.operator.gamma(),
                pruning(step, prune),
            )
        };
        Self {
            step,
            m,
            decomposed: step.spaces.iter().map(decompose).collect(),
        }
    }

    /// The same with the switch set anew, without decomposing `H_m` again.
    pub fn with_pruning(mut self, prune: bool) -> Self {
        for decomposed in self.decomposed.iter_mut().flatten() {
            decomposed.modes = Modes::new(
                &decomposed.split,
                self.step.operator.gamma(),
                pruning(self.step, prune),
            );
        }
        self
    }

    /// The Ritz values of [`Step::arnoldi`].
    pub fn ritz(&self) -> &[Ritz] {
        self.decomposed[0]
            .as_ref()
            .map_or(&[], |decomposed| &decomposed.modes.ritz)
    }

    /// How many Ritz values are spurious, over all the step's spaces.
    pub fn spurious(&self) -> usize {
        let all = self
            .decomposed
            .iter()
            .flatten()
            .flat_map(|decomposed| &decomposed.modes.ritz);
        all.filter(|ritz| ritz.spurious).count()
    }

    /// The largest modulus of a Ritz value, over all the step's spaces.
    pub fn largest_ritz(&self) -> f64 {
        let all = self.decomposed.iter().flatten();
        all.map(Decomposed::largest_ritz).fold(0.0, f64::max)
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
        axpy(time, &line.drift, &mut known);
        self.projected(self.combine(known, time, |_| Complex::ONE, |c| c.y))
    }

    /// The derivative of the state.
    pub fn rate(&self, time: f64) -> Vec<f64> {
        self.projected(self.combine(self.step.line.drift.clone(), time, |rate| rate, |c| c.rate))
    }

    /// All the unknowns, algebraic ones included. It takes one solve.
    pub fn solution(&self, time: f64) -> Vec<f64> {
        if self.is_plain() {
            return self.state(time);
        }
        let gamma = self.step.operator.gamma();
        let known = self.step.line.at(time - gamma);
        let unshifted = self.combine(known, time, |rate| 1.0 - gamma * rate, |c| c.unshifted);
        self.step
            .operator
            .solve(&unshifted, Some(&self.step.drive.at(time)))
    }

    /// `C x' + G x − u`, per unknown.
    pub fn residual(&self, time: f64) -> Vec<f64> {
        let mut excess = self.system().c.mul(&self.rate(time));
        axpy(
            -1.0,
            &self
                .system()
                .g
                .residual(&self.step.drive.at(time), &self.solution(time)),
            &mut excess,
        );
        excess
    }

    /// The outputs' readings of [`Self::solution`], without a solve.
    pub fn readings(&self, time: f64) -> Vec<f64> {
        if self.is_plain() {
            return self.system().read(&self.state(time));
        }
        let mut readings = self.step.readings.at(time);
        for mode in &self.step.oscillations {
            let turn = phi(0, mode.rate * time);
            axpy(turn.re, &self.system().read(&mode.vector[0]), &mut readings);
            axpy(
                -turn.im,
                &self.system().read(&mode.vector[1]),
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
        let unshifted = self.coordinates(0, time).unshifted;
        // H_m⁻¹ y and y − γy' differ by the forcing, which lies along e₁.
        let forcing = match self.step.spaces[0] {
            Space::Phi(Phi::One, _) if unshifted.len() == 1 => 1.0,
            Space::Phi(Phi::Two, _) if unshifted.len() == 1 => time,
            _ => 0.0,
        };
        let last = unshifted
            .last()
            .map_or(0.0, |w| w + gamma * forcing * arnoldi.start_norm());
        arnoldi.next_coupling(self.m) / gamma * last
    }

    fn system(&self) -> &System {
        self.step.operator.system()
    }

    fn is_plain(&self) -> bool {
        self.step.arnoldi().variant() == Variant::Plain
    }

    fn projected(&self, x: Vec<f64>) -> Vec<f64> {
        if self.is_plain() {
            x
        } else {
            self.system().projector.project(x)
        }
    }

    /// `sum`, plus each oscillation times `factor(rate)`, plus each basis times the picked coordinates.
    fn combine(
        &self,
        mut sum: Vec<f64>,
        time: f64,
        factor: impl Fn(Complex) -> Complex,
        pick: impl Fn(Coordinates) -> Vec<f64>,
    ) -> Vec<f64> {
        for mode in &self.step.oscillations {
            mode.add_to(factor(mode.rate) * phi(0, mode.rate * time), &mut sum);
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
        let Some(decomposed) = &self.decomposed[index] else {
            let lost = vec![f64::NAN];
            return Coordinates {
                y: lost.clone(),
                rate: lost.clone(),
                unshifted: lost,
                level: f64::NAN,
            };
        };
        match &self.step.spaces[index] {
            Space::Phi(phi, _) => phi_coordinates(decomposed, *phi, gamma, time),
            Space::Driven(piece, basis) => {
                let mut follower = Follower::new(decomposed, gamma, std::slice::from_ref(piece));
                follower.advance_to(time);
                driven_coordinates(
                    &basis.arnoldi,
                    decomposed.split.expand(&follower.w),
                    follower.level(),
                    gamma,
                )
            }
        }
    }
}

fn pruning(step: &Step, switched_on: bool) -> Pruning {
    Pruning {
        variant: step.arnoldi().variant(),
        passive: step.operator.system().passive,
        switched_on,
    }
}

/// `t^k φ_k(−tA_m)` has the derivative `t^{k−1} φ_{k−1}(−tA_m)`.
fn phi_coordinates(decomposed: &Decomposed, phi: Phi, gamma: f64, time: f64) -> Coordinates {
    let Decomposed {
        split,
        modes,
        start,
    } = decomposed;
    let transition = modes.transition(time, &modes.source(start), &[]);
    let mut decayed = start.clone();
    modes.decay(&transition, &mut decayed);
    let (y, rate) = match phi {
        Phi::Zero => (split.expand(&decayed), split.expand(&modes.rate(&decayed))),
        Phi::One => (
            split.expand(&transition.responses[0]),
            split.expand(&decayed),
        ),
        Phi::Two => (
            split.expand(&transition.responses[1]),
            split.expand(&transition.responses[0]),
        ),
    };
    let unshifted = y
        .iter()
        .zip(&rate)
        .map(|(y, rate)| y - gamma * rate)
        .collect();
    Coordinates {
        y,
        rate,
        unshifted,
        level: 0.0,
    }
}

/// `y = H_m w + ‖v‖ e₁ s`.
fn driven_coordinates(
    arnoldi: &Arnoldi,
    unshifted: Vec<f64>,
    level: f64,
    gamma: f64,
) -> Coordinates {
    let mut y = arnoldi.hessenberg_times(&unshifted);
    y.iter_mut()
        .take(1)
        .for_each(|first| *first += arnoldi.start_norm() * level);
    let rate = y
        .iter()
        .zip(&unshifted)
        .map(|(y, w)| (y - w) / gamma)
        .collect();
    Coordinates {
        y,
        rate,
        unshifted,
        level,
    }
}
