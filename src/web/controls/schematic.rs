//! The circuit view, bound to a session.

use crate::{
    netlist::{Circuit, parse_probe},
    scenario::{Deck, Part},
    web::{
        circuit_view::{CircuitEvent, CircuitView},
        dom::{self, Memo},
        session::Session,
    },
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

/// The drawing needs the circuit on the main thread, where reading a longer deck would be felt.
const MAX_DRAWN_BYTES: usize = 1_000_000;

pub(super) fn mount(session: &Session, parent: &Element) -> Element {
    let frame = dom::child(parent, "div", "schematic");
    let probes = Rc::new(RefCell::new(Vec::new()));
    let (clicked, shown) = (session.clone(), probes.clone());
    let view = CircuitView::mount(&frame, move |event| match event {
        CircuitEvent::Probe(label) => {
            let shown = shown.borrow().clone();
            clicked.change(|state| state.toggle_probe(&shown, &label));
        }
        CircuitEvent::Edit(name) => clicked.change(|state| state.view.element = Some(name)),
    });
    let timed = view.clone();
    session.on_time(move |time| timed.set_time(time));

    let (drawn, coloured) = (Memo::default(), Memo::default());
    let (asker, stale) = (session.clone(), frame.clone());
    session.watch(move |now| {
        dom::flag(&stale, "data-stale", now.circuit().is_none());
        let Some(info) = now.circuit() else { return };
        let scenario = &now.state.scenario;
        if drawn.changed(&(scenario.deck.clone(), info.probes.clone())) {
            probes.borrow_mut().clone_from(&info.probes);
            let circuit = read(&scenario.deck, &info.probes);
            view.show(circuit.as_ref());
            asker.set_wanted(Part::Voltages, circuit.is_some());
            coloured.forget();
        }
        let is_there =
            now.is_fresh(Part::Voltages) && now.results.why_off(Part::Voltages).is_none();
        if coloured.changed(&(is_there, now.results.is_complete(Part::Voltages))) {
            view.set_voltages(now.results.voltages.as_ref().filter(|_| is_there));
        }
    });
    frame
}

fn read(deck: &Deck, probes: &[String]) -> Option<Circuit> {
    if deck.bytes() > MAX_DRAWN_BYTES {
        return None;
    }
    let mut circuit = deck.circuit()?;
    let probes = probes.iter().map(|label| parse_probe(label, &circuit));
    circuit.probes = probes.flatten().collect();
    Some(circuit)
}
