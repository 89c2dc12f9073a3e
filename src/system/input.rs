//! Groups the sources by timing, so that all those with one shape make one input `vector · signal(t)`.

use super::formula::Resolver;
use super::layout::Layout;
use super::signal::{Signal, pulse_numbers};
use super::stamp;
use crate::netlist::{Circuit, Diagnostic, ElementKind, Exp, Pulse, Sine, Waveform};
use rustc_hash::FxHashMap;

/// The pulses of all distinct timings. It bounds the memory that the pieces take.
const MAX_PULSES: u64 = 2_500_000;
/// PWL shapes that differ only in these last bits are one shape, scaled.
const ROUNDED_BITS: u32 = 4;

/// `vector · signal(t)`: all the sources that share one timing.
#[derive(Clone, Debug)]
pub struct Input {
    /// `(row, value)`; a row may repeat.
    pub vector: Vec<(usize, f64)>,
    pub signal: Signal,
}

impl Input {
    /// `target += scale · vector`.
    pub fn add_to(&self, scale: f64, target: &mut [f64]) {
        self.vector
            .iter()
            .for_each(|&(row, value)| target[row] += scale * value);
    }
}

/// Returns one input for each distinct shape, and the relative error of the formulas that had to be
/// fitted.
pub(super) fn group_sources(
    circuit: &Circuit,
    layout: &Layout,
    stop: f64,
) -> Result<(Vec<Input>, f64), Diagnostic> {
    let mut inputs: Vec<Input> = Vec::new();
    let mut by_shape: FxHashMap<Vec<u64>, usize> = FxHashMap::default();
    let (mut pulses, mut resolver) = (0u64, Resolver::default());
    for part in layout.parts.iter().filter(|part| !part.is_ammeter) {
        let element = &circuit.elements[part.element];
        let (ElementKind::VoltageSource(waveform) | ElementKind::CurrentSource(waveform)) =
            &element.kind
        else {
            continue;
        };
        let Some((amplitude, shape)) = unit_shape(waveform) else {
            continue;
        };
        let index = *by_shape.entry(shape_key(&shape)).or_insert(inputs.len());
        if index == inputs.len() {
            if let Waveform::Pulse(pulse) = &shape {
                let numbers = pulse_numbers(pulse, stop);
                pulses = pulses.saturating_add(numbers.end() - numbers.start());
            }
            if pulses > MAX_PULSES {
                let message = format!(
                    "with {} the sources pass the limit of {MAX_PULSES} pulses; shorten the run",
                    element.name
                );
                return Err(Diagnostic::error(message).at(&element.place));
            }
            let signal = match &shape {
                Waveform::Formula(formula) => resolver.signal(formula, stop).map_err(|why| {
                    let message =
                        format!("{}: the source cannot be resolved: {why}", element.written);
                    Diagnostic::error(message).at(&element.place)
                })?,
                _ => Signal::of(&shape, stop),
            };
            inputs.push(Input {
                vector: Vec::new(),
                signal,
            });
        }
        inputs[index]
            .vector
            .extend(stamp::source_rows(part).map(|(row, sign)| (row, sign * amplitude)));
    }
    inputs.retain(|input| input.signal.onset().is_some());
    Ok((inputs, resolver.error))
}

/// A waveform as an amplitude times a shape, up to a constant; `None` if it never changes.
fn unit_shape(waveform: &Waveform) -> Option<(f64, Waveform)> {
    let (amplitude, shape) = match waveform {
        Waveform::Dc(_) => return None,
        Waveform::Formula(_) => (1.0, waveform.clone()),
        Waveform::Pwl(points) => {
            let first = points.first()?.1;
            let changes = points.iter().map(|point| point.1 - first);
            let peak = changes.reduce(|a, b| if b.abs() > a.abs() { b } else { a })?;
            (
                peak,
                Waveform::Pwl(
                    points
                        .iter()
                        .map(|&(t, value)| (t, (value - first) / peak))
                        .collect(),
                ),
            )
        }
        Waveform::Pulse(pulse) => (
            pulse.pulsed - pulse.initial,
            Waveform::Pulse(Pulse {
                initial: 0.0,
                pulsed: 1.0,
                ..*pulse
            }),
        ),
        Waveform::Sine(sine) => (
            sine.amplitude,
            Waveform::Sine(Sine {
                offset: 0.0,
                amplitude: 1.0,
                ..*sine
            }),
        ),
        Waveform::Exp(exp) => (
            exp.pulsed - exp.initial,
            Waveform::Exp(Exp {
                initial: 0.0,
                pulsed: 1.0,
                ..*exp
            }),
        ),
    };
    (amplitude != 0.0).then_some((amplitude, shape))
}

/// A key that is equal for equal shapes. Its first entry tells the kinds apart.
fn shape_key(shape: &Waveform) -> Vec<u64> {
    let key =
        |kind: f64, numbers: &[f64]| [kind].iter().chain(numbers).map(|x| x.to_bits()).collect();
    match shape {
        Waveform::Dc(_) => Vec::new(),
        Waveform::Formula(formula) => key(4.0, &formula.key()),
        Waveform::Pwl(points) => {
            let rounded = |x: f64| ((x + 0.0).to_bits() >> (ROUNDED_BITS - 1)).div_ceil(2);
            [0].into_iter()
                .chain(points.iter().flat_map(|&(t, x)| [t.to_bits(), rounded(x)]))
                .collect()
        }
        Waveform::Pulse(Pulse {
            delay,
            rise,
            fall,
            width,
            period,
            count,
            ..
        }) => {
            let count = count.map_or(-1.0, |count| count as f64);
            key(
                1.0,
                &[*delay, *rise, *fall, *width, period.unwrap_or(0.0), count],
            )
        }
        Waveform::Sine(sine) => key(2.0, &[sine.frequency, sine.delay, sine.damping, sine.phase]),
        Waveform::Exp(exp) => key(
            3.0,
            &[exp.rise_delay, exp.rise_tau, exp.fall_delay, exp.fall_tau],
        ),
    }
}
