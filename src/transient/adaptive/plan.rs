//! The choice of h, γ and m: one long step, or many short ones.
//!
//! A long step needs a vector for every mode that rings, and its cost grows as the cube of their
//! number. Short steps need a vector for about every radian of the fastest ringing, however few the
//! modes. Neither number is known beforehand, so each way is given work in proportion to what the
//! other would take.

use crate::krylov::ShiftInvert;
use crate::system::System;

/// A long step's γ over the geometric mean of the step and the spacing of the rows (empirical).
const SHIFT_FRACTION: f64 = 0.5;
/// The first model, which gives the first swings, has this many vectors.
const FIRST_M: usize = 8;
/// Past this `m` the cubic cost of `H_m` makes shorter steps cheaper, unless the whole space is near.
pub(super) const MAX_M: usize = 160;
/// Up to this many states, a long step's basis may grow to the whole space.
const REACHABLE_RANK: usize = 1200;
/// The numbers that one basis may hold, 240 MB, and the `m` that it gets in any case.
const BASIS_BUDGET: usize = 30_000_000;
const GUARANTEED_M: usize = 24;
/// From this `m` on, the first long step gives up if most of its modes ring.
const FIRST_GIVE_UP_M: usize = 24;
/// A basis carries a wave if this fraction of its modes ring.
const WAVE_FRACTION: f64 = 0.6;
/// A basis surely carries no wave if less than this fraction of its modes ring.
const NO_WAVE_FRACTION: f64 = 0.3;
/// An error ratio above this is out of reach. On a short step the error falls much faster with `m`.
const HOPELESS_IF_LONG: f64 = 1e2;
const HOPELESS_IF_SHORT: f64 = 1e4;
/// Short steps start at this fraction of the run, and one that fails is cut by this factor.
const FIRST_SHORT: f64 = 1.0 / 16.0;
const SHRINK: f64 = 4.0;
/// The `m` that short steps aim at, and their h/γ. The time changes little near these (empirical).
const TARGET_M: usize = 32;
const SHIFTS_PER_SHORT_STEP: f64 = 56.0;
/// The factor on the length of a step that converges, but with an `m` far from the target.
const ADJUST: f64 = 1.4;
/// A run is cut into no more steps than this; then the best result is taken, with a notice.
const MAX_STEPS: f64 = 32768.0;
/// A long step that may not converge gets this fraction of the work that short ones would take.
const SPECULATIVE_WORK: f64 = 0.1;
/// A long step's cost over a short one's with the same `m`: it projects `S` anew on the vectors
/// from other shifts, and builds several models.
const LONG_COST: f64 = 2.5;
/// Each thread holds a basis, and repays its start only on a circuit of this many unknowns.
const MAX_THREADS: usize = 4;
const MIN_THREADED_SIZE: usize = 2000;

pub(super) fn threads_for(unknowns: usize) -> usize {
    if unknowns >= MIN_THREADED_SIZE {
        MAX_THREADS
    } else {
        1
    }
}

/// How far a basis may grow.
#[derive(Clone, Copy)]
pub(super) struct SizeLimits {
    /// A basis grows in rounds, each of which ends with a model. This is the first round's limit.
    pub first: usize,
    pub largest: usize,
    /// From this size on, a basis that carries a wave gives up if its error ratio is above
    /// `hopeless_ratio`. From twice this size it gives up in any case.
    give_up_from: usize,
    hopeless_ratio: f64,
    pub is_short: bool,
    /// No larger basis can be had, on this step or another.
    pub is_at_size_limit: bool,
}

impl SizeLimits {
    /// The limit of the round that starts with `m` vectors.
    pub(super) fn round_limit(&self, m: usize) -> usize {
        let next = if m < MAX_M / 2 { 3 * m } else { 2 * m };
        match m {
            0 => self.first.min(self.largest),
            _ if m < self.give_up_from && self.give_up_from <= next => {
                self.give_up_from.min(self.largest)
            }
            // A round of a few vectors would not repay its model.
            _ if 3 * next > 2 * self.largest => self.largest,
            _ => next,
        }
    }

    pub(super) fn gives_up(&self, stats: &BasisStats, error_ratio: f64) -> bool {
        let is_hopeless = (stats.m >= self.give_up_from && error_ratio > self.hopeless_ratio)
            || stats.m / 2 >= self.give_up_from;
        stats.m >= self.largest || (stats.carries_wave() && is_hopeless)
    }
}

/// What the plan learns from a step's largest basis.
#[derive(Clone, Copy, Default)]
pub(super) struct BasisStats {
    /// The vectors that it needed, or has so far.
    pub m: usize,
    /// The fraction of its modes that ring.
    pub ringing: f64,
}

impl BasisStats {
    pub(super) fn carries_wave(&self) -> bool {
        self.ringing >= WAVE_FRACTION
    }
}

pub(super) struct Plan {
    span: f64,
    /// The mean time between two rows.
    spacing: f64,
    /// The mean time between two corners at which steps stop.
    interval: f64,
    rank: usize,
    largest: usize,
    /// The limits of a long step; `None` while the plan is to take short ones.
    long: Option<SizeLimits>,
    /// The largest basis with which a long step has failed.
    failed_m: usize,
    short_h: f64,
    /// The size of basis that short steps aim at.
    target_m: usize,
}

impl Plan {
    pub(super) fn new(system: &System, times: &[f64], stops: usize) -> Self {
        let span = times.last().copied().unwrap_or(0.0);
        let first_row = times.first().copied().unwrap_or(0.0);
        let rank = system.projector.rank();
        let largest = match rank <= REACHABLE_RANK {
            true => rank,
            false => (BASIS_BUDGET / system.size()).clamp(GUARANTEED_M, MAX_M),
        };
        let target_m = TARGET_M.min(2 * largest / 3);
        Self {
            span,
            spacing: (span - first_row) / (times.len().max(2) - 1) as f64,
            interval: span / (stops + 1) as f64,
            rank,
            largest,
            long: Some(SizeLimits {
                first: FIRST_M,
                largest,
                give_up_from: FIRST_GIVE_UP_M,
                hopeless_ratio: HOPELESS_IF_LONG,
                is_short: false,
                is_at_size_limit: true,
            }),
            failed_m: 0,
            short_h: f64::INFINITY,
            target_m,
        }
    }

    pub(super) fn is_long(&self) -> bool {
        self.long.is_some()
    }

    pub(super) fn h(&self) -> f64 {
        self.long.map_or(self.short_h, |_| self.span)
    }

    /// A basis is most accurate for times near γ, and must serve from one row up to the whole step.
    /// To carry a wave through a short step, γ must be near the period of the fastest ringing.
    pub(super) fn gamma(&self) -> f64 {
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

    pub(super) fn limits(&self) -> SizeLimits {
        self.long.unwrap_or(SizeLimits {
            first: 3 * self.target_m / 2,
            largest: self.largest.min(MAX_M),
            give_up_from: if self.is_last_resort() {
                2 * self.target_m
            } else {
                self.target_m
            },
            hopeless_ratio: HOPELESS_IF_SHORT,
            is_short: true,
            is_at_size_limit: false,
        })
    }

    /// Whether the step cannot be shortened, so that its best result must be accepted.
    pub(super) fn is_last_resort(&self) -> bool {
        self.long.is_none() && self.short_h <= self.span / MAX_STEPS
    }

    /// Shortens the step after a basis of `m` vectors did not converge, with the time `left` to go.
    pub(super) fn failed(&mut self, m: usize, left: f64, operator: &ShiftInvert) {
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

    /// Adjusts the length of short steps, so that their `m` nears the target.
    pub(super) fn succeeded(
        &mut self,
        length: f64,
        stats: &BasisStats,
        left: f64,
        operator: &ShiftInvert,
    ) {
        if self.long.is_some() || length < 0.9 * self.short_h.min(self.interval) {
            return;
        }
        let lengthened = |factor: f64| (factor * self.short_h).min(self.span);
        if 3 * stats.m <= self.target_m
            || (stats.ringing < NO_WAVE_FRACTION && 2 * stats.m <= self.limits().largest)
        {
            self.short_h = lengthened(2.0);
        } else if 8 * stats.m <= 7 * self.target_m {
            self.short_h = lengthened(ADJUST);
        } else if stats.ringing >= NO_WAVE_FRACTION && 3 * stats.m >= 4 * self.target_m {
            // A tight tolerance can need this many vectors at any h, so the target gives way too.
            self.target_m += 1;
            self.shorten(self.short_h / ADJUST, left, operator);
        }
    }

    /// Takes short steps of `h`, unless they make another long step worth trying.
    fn shorten(&mut self, h: f64, left: f64, operator: &ShiftInvert) {
        self.short_h = h.max(self.span / MAX_STEPS);
        let solve = 2.0 * (operator.factors().lu().fill() + 3 * operator.pencil().size()) as f64;
        // Roughly in nanoseconds: the solves, Gram–Schmidt, and the work on `H_m`.
        let cost = |m: usize| {
            let m = m as f64;
            m * (solve + 0.15 * self.rank as f64 * m + m * (1.5 * m + 150.0))
        };
        let short = left / self.short_h * cost(self.target_m);
        let long = |m: usize| LONG_COST * cost(m);
        let is_sure = self.largest == self.rank && long(self.rank) <= short;
        let affordable =
            |&m: &usize| is_sure || self.is_last_resort() || long(m) <= SPECULATIVE_WORK * short;
        let largest = (0..=self.largest).rev().find(affordable).unwrap_or(0);
        if largest > self.failed_m && largest >= self.largest.min(2 * self.failed_m) {
            self.long = Some(SizeLimits {
                first: FIRST_GIVE_UP_M,
                largest,
                give_up_from: usize::MAX,
                hopeless_ratio: f64::INFINITY,
                is_short: false,
                is_at_size_limit: false,
            });
        }
    }
}
