//! The picture's coloured overlay, and the caption that explains it.

use super::{Pointed, State, View};
use crate::{
    schematic::{
        Picture,
        overlay::energy_summary,
        probe_label,
        voltages::{Colouring, Snapshot},
    },
    units::{resolved, si},
    web::dom,
};

/// A reading shows about this many steps across the range of the colours or the arrows.
const STEPS: f64 = 20.0;

impl View {
    /// Updates the overlay and the caption for the present time, mode and pointer.
    pub(super) fn update_overlay(&self) {
        let state = self.state.borrow();
        let history = state.history.as_ref().filter(|_| state.mode.is_none());
        let colouring = history.map(|it| it.colouring);
        // With no time pointed at, a map shows its most uneven moment and a schematic stays plain.
        let time = state.time.or(match colouring {
            Some(Colouring::Spread { peak_time, .. }) => Some(peak_time),
            _ => None,
        });
        let time = time.map(|time| history.map_or(time, |it| it.snap_time(time)));
        let snapshot = history.zip(time).map(|(history, time)| history.at(time));
        let mode = state.subject.circuit.as_ref().zip(state.mode.as_ref());

        let overlay = match (&state.picture, mode, &snapshot) {
            (Some(picture), Some((circuit, Ok(mode))), _) => {
                picture.energy_overlay(circuit, &mode.fractions)
            }
            (Some(picture), None, Some(snapshot)) => picture.snapshot_overlay(snapshot),
            _ => String::new(),
        };
        self.part(".circuit-glow").set_inner_html(&overlay);
        let cursor = match (&state.picture, state.cell) {
            (Some(Picture::Map(map)), Some(cell)) => map.cursor(cell),
            _ => String::new(),
        };
        self.part(".circuit-pointed").set_inner_html(&cursor);

        dom::show(&self.part(".circuit-tools label"), state.history.is_some());
        let when = time.map_or(String::new(), |time| si(time, "s", 3));
        let pointed = state.reading(snapshot.as_ref(), &when);
        let key = self.part(".circuit-key");
        dom::show(&key, snapshot.is_some() && pointed.is_none());
        if let Some(snapshot) = &snapshot {
            let places = [key.first_element_child(), key.last_element_child()];
            for (place, end) in places.iter().flatten().zip(snapshot.ends) {
                dom::set_text(place, &in_volts(end, snapshot));
            }
        }
        let timed = snapshot.map(|_| match colouring {
            Some(Colouring::Change(_)) => format!("Change at {when}"),
            _ => format!("At {when}"),
        });
        let energy = mode.map(|(circuit, mode)| match mode {
            Err(reason) => reason.clone(),
            Ok(mode) if mode.fractions.is_empty() => "This mode holds no energy.".into(),
            Ok(mode) => {
                let whose = if mode.is_stand_in {
                    "Nearest mode"
                } else {
                    "Energy"
                };
                format!("{whose}: {}", energy_summary(circuit, &mode.fractions))
            }
        });
        let words = energy.or(pointed).or(timed);
        dom::set_text(
            &self.part(".circuit-words"),
            &words.unwrap_or_else(|| state.hint()),
        );
    }
}

fn in_volts(volts: f64, snapshot: &Snapshot) -> String {
    resolved(volts, "V", (snapshot.ends[1] - snapshot.ends[0]) / STEPS)
}

impl State {
    /// The voltage of the node, or the current of the part, that is pointed at, as text.
    fn reading(&self, snapshot: Option<&Snapshot>, when: &str) -> Option<String> {
        let circuit = self.subject.circuit.as_ref()?;
        Some(match self.pointed? {
            Pointed::Node(node) => {
                let label = probe_label(circuit, node);
                match snapshot.and_then(|it| Some(in_volts(it.volts(node)?, it))) {
                    Some(volts) => format!("{label} = {volts} at {when}"),
                    None => format!("Click to switch the probe {label} on or off."),
                }
            }
            Pointed::Part(id) => {
                let step = self.history.as_ref()?.full_scale_current / STEPS;
                let amperes = resolved(snapshot?.amperes(id)?, "A", step);
                format!("i({}) = {amperes} at {when}", circuit.elements[id].written)
            }
        })
    }

    pub(super) fn hint(&self) -> String {
        match (&self.picture, &self.subject.circuit) {
            (Some(Picture::Schematic(schematic)), None) if !schematic.blocks.is_empty() => {
                let names = Vec::from_iter(schematic.blocks.iter().map(|it| it.name.as_str()));
                return format!("Not supported: {}", names.join(", "));
            }
            (Some(Picture::Schematic(_)), None) => "This schematic cannot be run as it is.",
            (Some(Picture::Schematic(_)), _) if !self.has_fixed_parts => {
                "Click a node to probe, a part to change."
            }
            (Some(_), _) => "Click a node to probe it.",
            (None, Some(_)) => "This circuit has nothing to draw.",
            (None, None) => self.placeholder,
        }
        .into()
    }
}
