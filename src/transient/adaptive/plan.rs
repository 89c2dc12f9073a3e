//! The choice of h, γ and m: one long step, or many short ones.
//!
//! A long step needs a vector for every mode that rings, and its cost grows as the cube of their
//! number. Short steps need a vector for about every radian of the fastest ringing, however few the
//! modes. Neither number is known beforehand, so each way is given work in proportion to what the
//! other would take.

use crate::krylov::Operator;
use crate::system::System;

/// A long step's γ over the geometric mean of the step and the spacing of the rows (empirical).
const SHIFT_FRACTION: f64 = 0.5;
/// A first look at the swings takes this many vectors.
const FIRST_M: usize = 8;
/// Past this `m` the cubic cost of `H_m` makes shorter steps cheaper, unless the whole space is near.
pub const LARGEST_M: usize = 160;
const REACHABLE_RANK: usize = 1200;
/// The numbers that one basis may hold, 240 MB, and the `m` that it gets in any case.
const BASIS_BUDGET: usize = 30_000_000;
const GUARANTEED_M: usize = 24;
/// From this `m` on, the first long step gives up if most of its modes ring.
const FIRST_PATIENCE: usize = 24;
/// A basis carries a wave if this fraction of its modes ring, and surely none below the second.
const MOSTLY: f64 = 0.6;
const HARDLY: f64 = 0.3;
/// An error this many times its allowance is out of reach. On a short step it falls much faster with `m`.
const FAR_IF_LONG: f64 = 1e2;
const FAR_IF_SHORT: f64 = 1e4;
/// Short steps start at this fraction of the run, and one that fails is cut by this factor.
const FIRST_SHORT: f64 = 1.0 / 16.0;
const SHRINK: f64 = 4.0;
/// The basis that short steps aim at, and their h/γ. The time changes little near these (empirical).
const AIM: usize = 32;
const SHIFTS_PER_SHORT_STEP: f64 = 56.0;
/// Scales a step that works, but with a basis far from the aim.
const ADJUST: f64 = 1.4;
/// A run is cut into no more steps than this; then the best result is taken, with a notice.
const MOST_STEPS: f64 = 32768.0;
/// A long step that may not converge gets this fraction of the work that short ones would take.
const WAGER: f64 = 0.1;
/// A long step is projected anew after its other shifts, and builds several models.
const LONG_COST: f64 = 2.5;
/// Each thread holds a basis, and repays its start only on a circuit of this many unknowns.
const MOST_THREADS: usize = 4;
const LEAST_THREADED_SIZE: usize = 2000;

pub fn threads_for(unknowns: usize) -> usize {
    if unknowns >= LEAST_THREADED_SIZE {
        MOST_THREADS
    } else {
        1
    }
}

/// How far a basis may grow.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// It grows in rounds, each of which ends with a model. This is the first round's limit.
    pub first: usize,
    pub largest: usize,
    /// From this size on, a basis that carries a wave gives up if its error is `far` times too large.
    patience: usize,
    far: f64,
    pub is_short: bool,
    /// No larger basis can be had, on this step or another.
    pub is_at_size_limit: bool,
}

impl Sizes {
    /// The limit of the round that starts with `m` vectors.
    pub fn after(&self, m: usize) -> usize {
        let next = if m < LARGEST_M / 2 { 3 * m } else { 2 * m };
        match m {
            0 => self.first.min(self.largest),
            _ if m < self.patience && self.patience <= next => self.patience.min(self.largest),
            // A round of a few vectors would not repay its model.
            _ if 3 * next > 2 * self.largest => self.largest,
            _ => next,
        }
    }

    pub fn gives_up(&self, effort: &Effort, excess: f64) -> bool {
        let is_hopeless =
            (effort.m >= self.patience && excess > self.far) || effort.m / 2 >= self.patience;
        effort.m >= self.largest || (effort.carries_wave() && is_hopeless)
    }
}

/// What a step's hardest basis took.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// The vectors that it needed, or has so far.
    pub m: usize,
    /// The fraction of its modes that ring.
    pub ringing: f64,
}

impl Effort {
    pub fn carries_wave(&self) -> bool {
        self.ringing >= MOSTLY
    }
}

pub struct Plan {
    span: f64,
    /// Of the rows, and the mean length between two stops.
    spacing: f64,
    interval: f64,
    rank: usize,
    largest: usize,
    /// The sizes of a long step, while that is the plan.
    long: Option<Sizes>,
    /// The largest basis with which a long step has failed.
    failed_m: usize,
    short_h: f64,
    /// The size of basis that short steps aim at.
    aim: usize,
}

impl Plan {
    pub fn new(system: &System, times: &[f64], stops: usize) -> Self {
        let span = times.last().copied().unwrap_or(0.0);
        let first_row = times.first().copied().unwrap_or(0.0);
        let rank = system.projector.rank();
        let largest = match rank <= REACHABLE_RANK {
            true => rank,
            false => (BASIS_BUDGET / system.size()).clamp(GUARANTEED_M, LARGEST_M),
        };
        let aim = AIM.min(2 * largest / 3);
        Self {
            span,
            spacing: (span - first_row) / (times.len().max(2) - 1) as f64,
            interval: span / (stops + 1) as f64,
            rank,
            largest,
            long: Some(Sizes {
                first: FIRST_M,
                largest,
                patience: FIRST_PATIENCE,
                far: FAR_IF_LONG,
                is_short: false,
                is_at_size_limit: true,
            }),
            failed_m: 0,
            short_h: f64::INFINITY,
            aim,
        }
    }

    pub fn is_long(&self) -> bool {
        self.long.is_some()
    }

    pub fn h(&self) -> f64 {
        self.long.map_or(self.short_h, |_| self.span)
    }

    /// A basis is most accurate for times near γ, and must serve from one row up to the whole step.
    /// To carry a wave through a short step, γ must be near the period of the fastest ringing.
    pub fn gamma(&self) -> f64 {
        let h = self.h().min(self.interval);
        let shortest = if self.spacing > 0.0 {
            self.spacing.min(h)
        } else {
            h
        };
        let gamma = SHIFT_FRACTION * (shortest * h).sqrt();
        match self.long {
            Some(_) => gamma,
            None => gamma.min(h / SHIFTS_PER_SHORT_STEP),
        }
    }

    pub fn sizes(&self) -> Sizes {
        self.long.unwrap_or(Sizes {
            first: 3 * self.aim / 2,
            largest: self.largest.min(LARGEST_M),
            patience: if self.is_last_resort() {
                2 * self.aim
            } else {
                self.aim
            },
            far: FAR_IF_SHORT,
            is_short: true,
            is_at_size_limit: false,
        })
    }

    /// The step cannot be shortened, so the best result counts.
    pub fn is_last_resort(&self) -> bool {
        self.long.is_none() && self.short_h <= self.span / MOST_STEPS
    }

    /// A basis of `m` vectors did not converge, with the time `left` still to go.
    pub fn failed(&mut self, m: usize, left: f64, operator: &Operator) {
        let h = match self.long.take() {
            Some(_) => {
                self.failed_m = self.failed_m.max(m);
                self.short_h
                    .min(FIRST_SHORT * self.span)
                    .min(self.interval / SHRINK)
            }
            None => self.short_h / SHRINK,
        };
        self.shorten(h, left, operator);
    }

    pub fn succeeded(&mut self, length: f64, effort: &Effort, left: f64, operator: &Operator) {
        if self.long.is_some() || length < 0.9 * self.short_h.min(self.interval) {
            return;
        }
        let lengthened = |factor: f64| (factor * self.short_h).min(self.span);
        if 3 * effort.m <= self.aim
            || (effort.ringing < HARDLY && 2 * effort.m <= self.sizes().largest)
        {
            self.short_h = lengthened(2.0);
        } else if 8 * effort.m <= 7 * self.aim {
            self.short_h = lengthened(ADJUST);
        } else if effort.ringing >= HARDLY && 3 * effort.m >= 4 * self.aim {
            // A tight tolerance can need this many vectors at any h, so the aim gives way too.
            self.aim += 1;
            self.shorten(self.short_h / ADJUST, left, operator);
        }
    }

    /// Takes short steps of `h`, unless they make another long step worth trying.
    fn shorten(&mut self, h: f64, left: f64, operator: &Operator) {
        self.short_h = h.max(self.span / MOST_STEPS);
        let solve = 2.0 * (operator.factors().lu().fill() + 3 * operator.pencil().size()) as f64;
        // Roughly in nanoseconds: the solves, Gram–Schmidt, and the work on `H_m`.
        let cost = |m: usize| {
            let m = m as f64;
            m * (solve + 0.15 * self.rank as f64 * m + m * (1.5 * m + 150.0))
        };
        let short = left / self.short_h * cost(self.aim);
        let long = |m: usize| LONG_COST * cost(m);
        let is_sure = self.largest == self.rank && long(self.rank) <= short;
        let affordable = |&m: &usize| is_sure || self.is_last_resort() || long(m) <= WAGER * short;
        let largest = (0..=self.largest).rev().find(affordable).unwrap_or(0);
        if largest > self.failed_m && largest >= self.largest.min(2 * self.failed_m) {
            self.long = Some(Sizes {
                first: FIRST_PATIENCE,
                largest,
                patience: usize::MAX,
                far: f64::INFINITY,
                is_short: false,
                is_at_size_limit: false,
            });
        }
    }
}
