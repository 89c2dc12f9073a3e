//! Sources modulated in frequency or in amplitude.

use super::{
    card_reader::CardReader,
    device::{Behaviour, SourceKind},
};
use crate::netlist::{Diagnostic, Formula, Waveform, text::cursor::Cursor};
use std::f64::consts::TAU;

/// The angle of a sine that starts at `delay`.
fn angle(hertz: f64, delay: f64, degrees: f64) -> Formula {
    (Formula::time().plus(-delay).times(TAU * hertz)).plus(degrees.to_radians())
}

impl<'a> CardReader<'_, 'a> {
    pub(super) fn sffm(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("offset", ""),
            ("", ""),
            ("carrier", "Hz"),
            ("index", "rad"),
            ("signal", "Hz"),
            NOT_EDITABLE,
            NOT_EDITABLE,
            NOT_EDITABLE,
        ];
        let given = self.arguments(keyword, source_kind, parts)?;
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
            self.frequency_or_default(signal, keyword)?
        };
        let deviation = angle(signal, delay, signal_phase).sin().times(index);
        let carrier = angle(
            self.frequency_or_default(carrier, keyword)?,
            delay,
            carrier_phase,
        );
        let wave = carrier.plus(deviation).sin().times(amplitude).plus(offset);
        let wave = if delay > 0.0 { wave.gated(delay) } else { wave };
        Ok(Behaviour::Independent(
            source_kind,
            Waveform::Formula(wave),
            None,
        ))
    }

    pub(super) fn am(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let parts = [
            ("", ""),
            ("offset", "×"),
            ("signal", "Hz"),
            ("carrier", "Hz"),
            NOT_EDITABLE,
            NOT_EDITABLE,
            NOT_EDITABLE,
            NOT_EDITABLE,
        ];
        let listed = self.fields.as_ref().map_or(0, Vec::len);
        let values = self
            .arguments(keyword, source_kind, parts)?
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
        let envelope = angle(
            self.frequency_or_default(signal, keyword)?,
            delay,
            signal_phase,
        )
        .sin();
        let carrier = angle(carrier, delay, carrier_phase).sin();
        let wave = envelope
            .times(depth)
            .plus(level)
            .times(carrier)
            .plus(offset);
        Ok(Behaviour::Independent(
            source_kind,
            Waveform::Formula(wave.gated(delay)),
            None,
        ))
    }
}

/// A value whose meaning depends on the version of ngspice, and which gets no slider.
const NOT_EDITABLE: (&str, &str) = ("delay", "1");
