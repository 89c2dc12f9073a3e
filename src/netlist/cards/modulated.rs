//! Sources modulated in frequency or in amplitude.

use super::{
    card_reader::CardReader,
    device::{Behaviour, Drives},
};
use crate::netlist::{Diagnostic, Formula, Waveform, text::cursor::Cursor};
use std::f64::consts::TAU;

/// The angle of a sine that starts at `delay`.
fn angle(hertz: f64, delay: f64, degrees: f64) -> Formula {
    (Formula::time().plus(-delay).times(TAU * hertz)).plus(degrees.to_radians())
}

impl<'a> CardReader<'_, 'a> {
    pub fn sffm(
        &mut self,
        keyword: Cursor<'a>,
        drives: Drives,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("offset", ""),
            ("", ""),
            ("carrier", "Hz"),
            ("index", "rad"),
            ("signal", "Hz"),
            UNLISTED,
            UNLISTED,
            UNLISTED,
        ];
        let given = self.arguments(keyword, drives, parts)?;
        let [
            offset,
            amplitude,
            carrier,
            index,
            signal,
            sixth,
            seventh,
            eighth,
        ] = given.map(Option::unwrap_or_default);
        let (delay, signal_phase, carrier_phase) = match given[7] {
            Some(_) => (sixth, seventh, eighth),
            None => (0.0, seventh, sixth),
        };
        if given[7].is_none() && sixth != 0.0 {
            self.notice("modulation", keyword, || {
                "the sixth value is the carrier's phase, as in ngspice 39; later versions take it for a delay".into()
            });
        }
        let signal = if index == 0.0 {
            0.0
        } else {
            self.or_one_cycle(signal, keyword)?
        };
        let swing = angle(signal, delay, signal_phase).sin().times(index);
        let carrier = angle(self.or_one_cycle(carrier, keyword)?, delay, carrier_phase);
        let wave = carrier.plus(swing).sin().times(amplitude).plus(offset);
        let wave = if delay > 0.0 { wave.gated(delay) } else { wave };
        Ok(Behaviour::Independent(
            drives,
            Waveform::Formula(wave),
            None,
        ))
    }

    pub fn am(&mut self, keyword: Cursor<'a>, drives: Drives) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("", ""),
            ("offset", "×"),
            ("signal", "Hz"),
            ("carrier", "Hz"),
            UNLISTED,
            UNLISTED,
            UNLISTED,
            UNLISTED,
        ];
        let listed = self.fields.as_ref().map_or(0, Vec::len);
        let values = self
            .arguments(keyword, drives, parts)?
            .map(Option::unwrap_or_default);
        // No delay in seconds is larger than the carrier's frequency in hertz.
        let is_new_order = values[4] > values[3] && values[4] >= 1.0;
        let [
            offset,
            level,
            depth,
            signal,
            carrier,
            delay,
            signal_phase,
            carrier_phase,
        ] = match values {
            _ if is_new_order => {
                self.fields
                    .iter_mut()
                    .for_each(|fields| fields.truncate(listed));
                self.notice("modulation", keyword, || {
                    "the fifth value is too large for a delay, so the order is that of ngspice 43: \
                     AM(offset level depth signal carrier delay)"
                        .into()
                });
                values
            }
            [amplitude, level, signal, carrier, delay, 0.0, 0.0, 0.0] if carrier != 0.0 => [
                0.0,
                amplitude * level,
                amplitude,
                signal,
                carrier,
                delay,
                0.0,
                0.0,
            ],
            _ => {
                return Err(keyword.error(format!(
                    "{keyword} takes an amplitude, an offset, the frequencies of signal and carrier, and a delay"
                )));
            }
        };
        let envelope = angle(self.or_one_cycle(signal, keyword)?, delay, signal_phase).sin();
        let carrier = angle(carrier, delay, carrier_phase).sin();
        let wave = envelope
            .times(depth)
            .plus(level)
            .times(carrier)
            .plus(offset);
        Ok(Behaviour::Independent(
            drives,
            Waveform::Formula(wave.gated(delay)),
            None,
        ))
    }
}

/// A value whose meaning depends on the version of ngspice, and which gets no slider.
const UNLISTED: (&str, &str) = ("delay", "1");
