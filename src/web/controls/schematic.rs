//! The circuit view, bound to a session.

use crate::{
    engine::Product,
    netlist::is_schematic,
    session::{MAX_DRAWN_BYTES, Need},
    web::{
        circuit_view::{CircuitEvent, CircuitView},
        dom::{self, Memo},
        session::{Session, Status},
    },
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

pub(super) fn mount(session: &Session, parent: &Element) -> Element {
    let frame = dom::child(parent, "div", "schematic");
    let probes = Rc::new(RefCell::new(Vec::new()));
    let (clicked, shown) = (session.clone(), probes.clone());
    let view = CircuitView::mount(&frame, move |event| match event {
        CircuitEvent::Probe(label) => {
            let shown = shown.borrow().clone();
            clicked.change(|state| state.toggle_probe(&shown, &label));
        }
        CircuitEvent::Edit(_) if !clicked.offers_any_part() => {}
        CircuitEvent::Edit(name) => clicked.change(|state| state.view.element = Some(name)),
    });
    session.want(Need::Schematic);
    let timed = view.clone();
    session.on_time(move |time| timed.set_time(time));

    let (drawn, coloured, shaded) = (Memo::default(), Memo::default(), Memo::default());
    let (owner, stale) = (session.clone(), frame.clone());
    session.on_paint(move |now| {
        let deck = &now.state.scenario.deck;
        let is_small = deck.bytes() <= MAX_DRAWN_BYTES;
        view.set_placeholder(match now.status {
            _ if !is_small => "This circuit is too large to draw.",
            Status::Refused => "The circuit is drawn once its netlist is corrected.",
            _ => "",
        });
        // An LTspice schematic is drawn even when it is refused, to show what for.
        let is_marked = now.status == Status::Refused && is_small && is_schematic(&deck.text);
        let in_use = now.circuit().map(|info| info.probes.clone());
        let in_use = in_use.or(is_marked.then(Vec::new));
        dom::flag(&stale, "data-stale", in_use.is_none());
        // The last mode stays until the next is known, so that the drawing does not flicker.
        let mode = now.mode;
        let is_known = now.is_final(Product::Mode);
        if (mode.is_none() || is_known) && shaded.changed(&mode) {
            view.set_mode(mode.and(match now.results.why_off(Product::Mode) {
                Some(reason) => Some(Err(reason.into())),
                None => now.results.mode.clone().map(Ok),
            }));
        }
        let Some(in_use) = in_use else { return };
        if drawn.changed(&(deck.clone(), in_use.clone())) {
            let circuit = is_small.then(|| deck.circuit()).flatten();
            view.set_parts_fixed(!owner.offers_any_part());
            view.show(if is_small { &deck.text } else { "" }, circuit, &in_use);
            probes.replace(in_use);
            coloured.forget();
        }
        let is_there =
            now.is_fresh(Product::Voltages) && now.results.why_off(Product::Voltages).is_none();
        if coloured.changed(&(is_there, now.results.is_complete(Product::Voltages))) {
            view.set_voltages(now.results.voltages.as_ref().filter(|_| is_there));
        }
    });
    frame
}
