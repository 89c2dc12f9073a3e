//! The waveforms `PULSE`, `SIN` and `EXP`, with the defaults of their arguments.

use super::{
    card_reader::CardReader,
    device::{Behaviour, SourceKind},
    keywords::is_keyword,
};
use crate::netlist::{
    Diagnostic, Exp, Formula, Pulse, Sine, Waveform, format_number,
    text::cursor::Cursor,
    values::list::{self, Item},
};
use std::f64::consts::TAU;

/// LTspice gives an edge of zero length this fraction of the shorter of the times on and off.
const DEFAULT_EDGE_FRACTION: f64 = 0.1;

impl<'a> CardReader<'_, 'a> {
    pub(super) fn values(&mut self) -> Result<Vec<Item<'a>>, Diagnostic> {
        list::read(&mut self.rest, self.scope, |word, is_enclosed| {
            !is_enclosed && is_keyword(word)
        })
    }

    /// Reads a waveform's arguments, of which the first two must be there. `parts` gives each one's
    /// name and unit. An empty unit stands for the source's own, and `1` marks a value that is not
    /// editable.
    pub(super) fn arguments<const N: usize>(
        &mut self,
        keyword: Cursor,
        source_kind: SourceKind,
        parts: [(&str, &'static str); N],
    ) -> Result<[Option<f64>; N], Diagnostic> {
        let items = self.values()?;
        list::check_commas(&items, false, self.scope)?;
        if !(2..=N).contains(&items.len()) {
            let count = items.len();
            return Err(keyword.error(format!("{keyword} takes 2 to {N} values, not {count}")));
        }
        for (item, (part, unit)) in items.iter().zip(parts) {
            let unit = if unit.is_empty() {
                source_kind.unit()
            } else {
                unit
            };
            if unit != "1" {
                self.add_field(part, unit, item.text, item.value);
            }
            if unit == "Hz" {
                self.scope.quantity(item.text, unit)?;
            }
            if item.value < 0.0 && matches!(unit, "s" | "1") && part != "delay" {
                return Err(item
                    .text
                    .error(format!("the {part} of {keyword} is negative")));
            }
        }
        Ok(std::array::from_fn(|i| items.get(i).map(|item| item.value)))
    }

    pub(super) fn pulse(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("initial", ""),
            ("", ""),
            ("delay", "s"),
            ("rise", "s"),
            ("fall", "s"),
            ("width", "s"),
            ("period", "s"),
            ("count", "1"),
        ];
        let [initial, pulsed, delay, rise, fall, width, period, count] =
            self.arguments(keyword, source_kind, parts)?;
        if fall.is_some() && width.is_none() {
            self.notice("width", keyword, || {
                "with no width the pulse never falls, as in ngspice 39; later versions take a width of 0".into()
            });
        }
        let [rise, fall, period, count] = [rise, fall, period, count].map(nonzero);
        let width = width.unwrap_or(f64::INFINITY);
        if count.is_some_and(|count| count.fract() != 0.0) {
            return Err(keyword.error("the count of pulses must be a whole number"));
        }

        let mut edge = self.settings.tran.as_ref().map_or(0.0, |tran| tran.step);
        if !self.settings.has_step {
            // A step that the deck does not give must not make edges as long as the pulse.
            let off = period.map_or(f64::INFINITY, |period| period - width);
            for time in [width, off].into_iter().filter(|&time| time > 0.0) {
                edge = edge.min(DEFAULT_EDGE_FRACTION * time);
            }
        }
        if edge > 0.0 && (rise.is_none() || (fall.is_none() && width.is_finite())) {
            self.notice("edge", keyword, || {
                let edge = format_number(edge);
                format!("an edge that is zero or left out takes {edge}s, since SPICE has no jumps")
            });
        }
        let pulse = Pulse {
            initial: initial.unwrap_or_default(),
            pulsed: pulsed.unwrap_or_default(),
            delay: delay.unwrap_or_default(),
            rise: rise.unwrap_or(edge),
            fall: fall.unwrap_or(edge),
            width,
            period,
            count: count.map(|count| count as u64),
        };
        if width == 0.0 {
            self.notice("width", keyword, || {
                "a width of 0 makes the pulse fall at once; ngspice 39 would hold it high".into()
            });
        }
        // Edges and width that add up to the period may pass it by a rounding error.
        let length = (pulse.rise + width + pulse.fall) * (1.0 - 4.0 * f64::EPSILON);
        if period.is_some_and(|period| period < length) {
            let message = || "the period is shorter than the pulse, and cuts it off".into();
            self.notice("period", keyword, message);
        }
        Ok(Behaviour::Independent(
            source_kind,
            Waveform::Pulse(pulse),
            None,
        ))
    }

    pub(super) fn sine(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Vec<Behaviour<'a>>, Diagnostic> {
        let parts = [
            ("offset", ""),
            ("", ""),
            ("frequency", "Hz"),
            ("delay", "s"),
            ("damping", "1/s"),
            ("phase", "°"),
            ("count", "1"),
        ];
        let [offset, amplitude, frequency, delay, damping, phase, cycles] =
            self.arguments(keyword, source_kind, parts)?;
        if nonzero(frequency).is_none()
            && self.settings.tran.is_none()
            && self.settings.ac.is_some()
        {
            let message = || "with no frequency and no `.tran`, the sine stands still".into();
            self.notice("frequency", keyword, message);
            let level = Waveform::Dc(offset.unwrap_or_default());
            return Ok(vec![Behaviour::Independent(source_kind, level, None)]);
        }
        let frequency = self.frequency_or_default(frequency.unwrap_or_default(), keyword)?;
        let sine = Sine {
            offset: offset.unwrap_or_default(),
            amplitude: amplitude.unwrap_or_default(),
            frequency,
            delay: delay.unwrap_or_default(),
            damping: damping.unwrap_or_default(),
            phase: phase.unwrap_or_default().to_radians(),
        };
        // LTspice's count of cycles: a second sine cancels the first from then on.
        let ending = nonzero(cycles).map(|cycles| {
            let length = cycles / frequency.abs();
            let amplitude = sine.amplitude * (-sine.damping * length).exp();
            let phase = sine.phase + TAU * cycles.fract() * frequency.signum();
            Sine {
                offset: amplitude * phase.sin(),
                amplitude: -amplitude,
                delay: sine.delay + length,
                phase,
                ..sine
            }
        });
        let part = |sine| Behaviour::Independent(source_kind, Waveform::Sine(sine), None);
        Ok([Some(sine), ending]
            .into_iter()
            .flatten()
            .map(part)
            .collect())
    }

    /// A frequency that is zero or left out makes one cycle by the stop time.
    pub(super) fn frequency_or_default(
        &self,
        frequency: f64,
        keyword: Cursor,
    ) -> Result<f64, Diagnostic> {
        match &self.settings.tran {
            _ if frequency != 0.0 => Ok(frequency),
            Some(tran) => {
                let message =
                    || "with no frequency, the sine makes one cycle by the stop time".into();
                self.notice("frequency", keyword, message);
                Ok(1.0 / tran.stop)
            }
            None => Err(keyword.error("the frequency is missing")),
        }
    }

    pub(super) fn exp(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("initial", ""),
            ("", ""),
            ("delay", "s"),
            ("rise", "s"),
            ("fall delay", "s"),
            ("fall", "s"),
        ];
        let [initial, pulsed, rise_delay, rise_tau, fall_delay, fall_tau] =
            self.arguments(keyword, source_kind, parts)?;
        let [rise_tau, fall_delay, fall_tau] = [rise_tau, fall_delay, fall_tau].map(nonzero);
        let step = self.settings.tran.as_ref().map(|tran| tran.step);
        let missing = || keyword.error("a time constant is missing, and there is no `.tran` step");
        if let (Some(step), None) = (step, rise_tau.and(fall_delay).and(fall_tau)) {
            self.notice("exp", keyword, || {
                let step = format_number(step);
                format!("a time constant or time to the fall that is zero or left out is {step}s")
            });
        }
        let rise_delay = rise_delay.unwrap_or_default();
        let rise_tau = rise_tau.or(step).ok_or_else(missing)?;
        let exp = Exp {
            initial: initial.unwrap_or_default(),
            pulsed: pulsed.unwrap_or_default(),
            rise_delay,
            rise_tau,
            fall_delay: fall_delay.unwrap_or(rise_delay + step.unwrap_or(f64::INFINITY)),
            fall_tau: (fall_tau
                .or(step)
                .or(fall_delay.is_none().then_some(rise_tau)))
            .ok_or_else(missing)?,
        };
        if exp.fall_delay < exp.rise_delay {
            return Err(keyword.error(format!("{keyword} falls before it rises")));
        }
        Ok(Behaviour::Independent(
            source_kind,
            Waveform::Exp(exp),
            None,
        ))
    }

    /// A source that follows a formula of time, which must be finite at time 0.
    pub(super) fn formula_source(
        &self,
        source_kind: SourceKind,
        formula: Formula,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        match formula.initial_value().is_finite() {
            true => Ok(Behaviour::Independent(
                source_kind,
                Waveform::Formula(formula),
                None,
            )),
            false => Err(self.name.error("the source has no finite value at time 0")),
        }
    }
}

/// Turns a zero into `None`: SPICE takes it for a value left out.
fn nonzero(value: Option<f64>) -> Option<f64> {
    value.filter(|&value| value != 0.0)
}
