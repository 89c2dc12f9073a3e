//! Quantities and conditions in plain words.

use super::{Condition, Quantity, Relation};
use crate::units::si;

/// How a quantity's values are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Count,
    Switch,
    Percent,
    /// A unit, and the number of digits worth showing.
    Measure(&'static str, usize),
}

impl Quantity {
    /// The quantity's name in plain words, as the start of a sentence.
    pub fn caption(self) -> &'static str {
        self.wording().0
    }

    pub(super) fn kind(self) -> Kind {
        self.wording().1
    }

    fn wording(self) -> (&'static str, Kind) {
        use {Kind::*, Quantity::*};
        let (time, error, factor) = (Measure("s", 3), Measure("", 2), Measure("", 3));
        match self {
            H => ("Step h", time),
            Gamma => ("Shift γ", time),
            M => ("Krylov dimension m", Count),
            Unknowns => ("Number of unknowns", Count),
            Rank => ("Rank of C", Count),
            Nullity => ("Nullity of C", Count),
            Added => ("Parts added to the preset", Count),
            Period => ("Longest period of ringing", time),
            Fastest => ("Shortest time constant, in modulus", time),
            Slowest => ("Longest time constant, in modulus", time),
            Outermost => ("Largest eigenvalue of S, in modulus", factor),
            Steps => ("Number of steps", Count),
            WaveformError => ("Waveform error", error),
            TrapezoidalError => ("Trapezoidal rule’s waveform error", error),
            Stable => ("The run is stable and accurate", Switch),
            Unstable => ("The run is unstable", Switch),
            ErrorGrowth => ("Errors’ growth factor in a step", factor),
            LateSwing => ("Late swing as a share of the reference’s", Percent),
            Reversals => ("Reversals of the first probe, step to step", Count),
            Residual => ("Largest algebraic residual", Measure("A", 2)),
            Growth => ("Residual’s median growth factor in a step", factor),
            StepError => ("Error of one step", error),
            DiskBound => ("Disk bound", error),
            RangeBound => ("Range bound", error),
            Posterior => ("A-posteriori bound", error),
            Prior => ("A-priori bound", error),
            Estimate => ("Error estimate of one step", error),
            Silent => ("A-priori bound is silent", Switch),
            NullGain => ("Null gain |p(0)|", factor),
            Gain => ("Transient’s gain in one step", factor),
            Coupling => ("Coupling to the next vector", error),
            Spurious => ("Ritz values outside the disk, in one step", Count),
            Reach => ("Reach of F(Hₘ) from the disk’s centre", factor),
            EuclideanReach => ("Reach of F(S) from the disk’s centre", factor),
            EuclideanEdge => ("Left edge of the Euclidean range", time),
            EnergyEdge => ("Left edge of the energy range", time),
            ModelError => ("Model’s worst relative error in the band", error),
            BestFrequency => ("Frequency of the model’s least error", Measure("Hz", 2)),
        }
    }

    /// A value as a reader wants it, or `none` where the quantity does not apply.
    pub fn written(self, value: Option<f64>) -> String {
        value.map_or("none".into(), |value| self.kind().write(value, 0))
    }
}

impl Kind {
    /// Writes `value` with `extra` digits beyond the usual.
    pub(super) fn write(self, value: f64, extra: usize) -> String {
        match self {
            Self::Switch if value == 0.0 => "no".into(),
            Self::Switch if value == 1.0 => "yes".into(),
            Self::Count if value.abs() < 1e9 && value.fract() == 0.0 => value.to_string(),
            Self::Count | Self::Switch => si(value, "", 3 + extra),
            Self::Percent if extra == 0 && value.abs() < 1e3 => format!("{:.0}%", 100.0 * value),
            Self::Percent => format!("{}%", si(100.0 * value, "", 2 + extra)),
            Self::Measure(unit, digits) => si(value, unit, digits + extra),
        }
    }
}

impl Relation {
    pub fn caption(self) -> &'static str {
        match self {
            Self::Below => "below",
            Self::AtMost => "at most",
            Self::Equal => "exactly",
            Self::AtLeast => "at least",
            Self::Above => "above",
            Self::About => "within 5% of",
            Self::Close => "within 1% of",
        }
    }
}

impl Condition {
    /// The kind of the condition's limit, which is a pure number if it compares with the start.
    pub(super) fn kind(&self) -> Kind {
        match self.relative {
            true => Kind::Measure("", 3),
            false => self.quantity.kind(),
        }
    }

    pub(super) fn write(&self, value: f64, extra_digits: usize) -> String {
        let text = self.kind().write(value, extra_digits);
        match self.relative && value.is_finite() {
            true => text + " times its value at the start",
            false => text,
        }
    }

    /// The condition in plain words, such as `Error of one step: below 10⁻⁶`.
    pub fn wording(&self) -> String {
        /// A limit is shown as it was typed.
        const LIMIT_DIGITS: usize = 6;
        let (subject, relation) = (self.quantity.caption(), self.relation.caption());
        let limit = self.write(self.limit, LIMIT_DIGITS);
        format!("{subject}: {relation} {limit}")
    }
}
