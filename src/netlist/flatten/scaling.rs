//! Scales an element by its multiplier `M=`, and checks that its values stay in range.

use crate::netlist::{ElementKind, Waveform};

impl ElementKind {
    pub(crate) fn put_in_parallel(&mut self, copies: f64) {
        match self {
            Self::Resistor { ohms: value } | Self::Inductor { henries: value, .. } => {
                *value /= copies
            }
            Self::Capacitor { farads: value, .. }
            | Self::Vccs { gain: value, .. }
            | Self::Cccs { gain: value, .. } => *value *= copies,
            Self::CurrentSource(waveform) => waveform.scale(copies),
            Self::VoltageSource(_) | Self::Vcvs { .. } | Self::Ccvs { .. } => {}
        }
    }

    /// Whether the values, after multipliers and scales, are finite, and those of R, L and C are
    /// not subnormal.
    pub(crate) fn is_in_range(&self) -> bool {
        let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        let invertible = |value: f64| value == 0.0 || value.is_normal();
        match self {
            Self::Resistor { ohms } => invertible(*ohms),
            Self::Capacitor {
                farads: value,
                initial,
            }
            | Self::Inductor {
                henries: value,
                initial,
            } => invertible(*value) && finite(initial.as_slice()),
            Self::Vcvs { gain, .. }
            | Self::Vccs { gain, .. }
            | Self::Cccs { gain, .. }
            | Self::Ccvs { gain, .. } => gain.is_finite(),
            Self::VoltageSource(waveform) | Self::CurrentSource(waveform) => match waveform {
                Waveform::Dc(level) => level.is_finite(),
                Waveform::Pwl(points) => points.iter().all(|&(time, level)| finite(&[time, level])),
                Waveform::Pulse(pulse) => finite(&[pulse.pulsed - pulse.initial]),
                Waveform::Sine(sine) => {
                    finite(&[sine.offset, sine.amplitude, sine.frequency, sine.delay])
                }
                Waveform::Formula(formula) => formula.initial_value().is_finite(),
                Waveform::Exp(exp) => finite(&[exp.pulsed - exp.initial]),
            },
        }
    }
}

impl Waveform {
    fn scale(&mut self, factor: f64) {
        let levels = match self {
            Self::Dc(level) => return *level *= factor,
            Self::Pwl(points) => return points.iter_mut().for_each(|point| point.1 *= factor),
            Self::Formula(_) if factor == 1.0 => return,
            Self::Formula(formula) => return *formula = formula.clone().times(factor),
            Self::Pulse(pulse) => [&mut pulse.initial, &mut pulse.pulsed],
            Self::Sine(sine) => [&mut sine.offset, &mut sine.amplitude],
            Self::Exp(exp) => [&mut exp.initial, &mut exp.pulsed],
        };
        for level in levels {
            *level *= factor;
        }
    }
}
