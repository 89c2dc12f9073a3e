//! Double-double numbers: about 32 digits, for the few sums where 16 cancel away.

use std::ops::{Add, AddAssign, Mul, Neg};

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    /// The exact sum (Knuth's TwoSum).
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_kept = high - a;
        Self {
            high,
            low: (a - (high - b_kept)) + (b - b_kept),
        }
    }

    /// The exact product (Dekker's TwoProduct). WebAssembly has no fused multiply-add to do it with.
    fn product(a: f64, b: f64) -> Self {
        const SPLITTER: f64 = ((1 << 27) + 1) as f64;
        let split = |x: f64| {
            let scaled = SPLITTER * x;
            let upper = scaled - (scaled - x);
            (upper, x - upper)
        };
        let ((a1, a2), (b1, b2)) = (split(a), split(b));
        let high = a * b;
        Self {
            high,
            low: ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2,
        }
    }

    pub fn times(self, other: Self) -> Self {
        self * other.high + Self::from(self.high * other.low)
    }

    pub fn over(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        let rest = self + other * -quotient;
        Self::from(quotient) + Self::from(rest.high / other.high)
    }

    /// `√(a b)` for positive `a` and `b`, by one Newton step.
    pub fn geometric_mean(a: f64, b: f64) -> Self {
        let square = Self::product(a, b);
        let root = square.high.sqrt();
        Self::sum(
            root,
            (square + Self::product(root, -root)).high / (2.0 * root),
        )
    }
}

impl From<f64> for DoubleDouble {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = Self::sum(self.high, other.high);
        Self::sum(sum.high, sum.low + (self.low + other.low))
    }
}

impl AddAssign for DoubleDouble {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Mul<f64> for DoubleDouble {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let product = Self::product(self.high, factor);
        Self::sum(product.high, product.low + self.low * factor)
    }
}
