//! Where a value sits on a slider.

use super::round_to_digits;

/// Three digits read well, and tell apart neighbouring notches.
const DIGITS: usize = 3;
/// Notches in a decade: 1, 1.06, 1.12, … Twenty presses of an arrow key cross half of it.
const NOTCHES_PER_DECADE: f64 = 40.0;
/// Notches of a slider that must pass through zero.
const LINEAR_NOTCHES: f64 = 200.0;
/// An element's slider spans this factor on either side of its value.
const ELEMENT_RANGE: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SliderScale {
    Integer {
        low: f64,
        high: f64,
    },
    /// Both ends have one sign, and `low` is the nearer to zero.
    Logarithmic {
        low: f64,
        high: f64,
    },
    Linear {
        low: f64,
        high: f64,
    },
}

impl SliderScale {
    /// The scale for an element whose value is now `value`.
    pub fn around(value: f64) -> Self {
        let (low, high) = (value / ELEMENT_RANGE, value * ELEMENT_RANGE);
        if low.is_normal() && high.is_normal() {
            Self::Logarithmic { low, high }
        } else {
            Self::Linear {
                low: -1.0,
                high: 1.0,
            }
        }
    }

    pub fn contains(self, value: f64) -> bool {
        let [first, last] = self.ends();
        let same_side =
            !matches!(self, Self::Logarithmic { low, .. } if low * value.signum() <= 0.0);
        same_side && (first..=last).contains(&self.notch(value))
    }

    /// The first and the last notch.
    pub fn ends(self) -> [f64; 2] {
        let (Self::Integer { low, high }
        | Self::Logarithmic { low, high }
        | Self::Linear { low, high }) = self;
        [self.notch(low), self.notch(high)]
    }

    /// The nearest notch, which may lie beyond the ends.
    pub fn notch(self, value: f64) -> f64 {
        match self {
            Self::Integer { .. } => value.round(),
            Self::Logarithmic { .. } => (value.abs().log10() * NOTCHES_PER_DECADE).round(),
            Self::Linear { low, high } => ((value - low) / (high - low) * LINEAR_NOTCHES).round(),
        }
    }

    pub fn value(self, notch: f64) -> f64 {
        match self {
            Self::Integer { .. } => notch,
            Self::Logarithmic { low, .. } => {
                let size = 10_f64.powf(notch / NOTCHES_PER_DECADE);
                round_to_digits(size, DIGITS).copysign(low)
            }
            Self::Linear { low, high } => {
                round_to_digits(low + (high - low) * notch / LINEAR_NOTCHES, DIGITS)
            }
        }
    }
}
