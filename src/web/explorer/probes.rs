//! The choice of probes and of the stop time.

use crate::{
    netlist::read_probes,
    scenario::Control,
    web::{
        controls::Field,
        dom::{self, Memo, by_id},
        session::Session,
    },
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

/// Probes offered with a button. Any other can be typed, or clicked in the drawing.
const MAX_OFFERED: usize = 16;
/// A pattern such as `v(*)` may stand for thousands, which would all go into the link.
const MAX_ADDED: usize = 100;

pub fn mount(session: &Session) {
    let panel = by_id("probes");
    let chips = dom::child(&panel, "div", "chips");
    dom::set(&chips, "role", "group");
    dom::set(&chips, "aria-label", "Probes");
    let in_use = Rc::new(RefCell::new(Vec::new()));

    let row = dom::child(&panel, "label", "setting");
    dom::text_child(&row, "span", "", "Add a probe");
    let (typed, shown) = (session.clone(), in_use.clone());
    let field = Field::new(session, &row, "Add a probe", move |text| {
        if text.is_empty() {
            return Ok(Vec::new());
        }
        let circuit = typed.state().scenario.deck.circuit();
        let mut labels = read_probes(text, &circuit.ok_or("Correct the netlist first.")?)?;
        let mut probes = shown.borrow().clone();
        labels.retain(|label| !probes.contains(label));
        if labels.len() > MAX_ADDED {
            return Err(format!(
                "That is {} probes. Add at most {MAX_ADDED}.",
                labels.len()
            ));
        }
        typed.change(|state| {
            for label in labels {
                state.toggle_probe(&probes, &label);
                probes.push(label);
            }
        });
        Ok(Vec::new())
    });
    field.input.set_placeholder("v(a,b)");
    session.add_control(&panel, Control::Stop);

    let (clicked, buttons) = (
        session.clone(),
        RefCell::new(Vec::<(String, Element)>::new()),
    );
    let listed = Memo::default();
    session.on_paint(move |now| {
        let Some(circuit) = now.circuit() else { return };
        in_use.borrow_mut().clone_from(&circuit.probes);
        let mut labels = Vec::from_iter(circuit.probes_on_offer.iter().take(MAX_OFFERED).cloned());
        for label in &circuit.probes {
            if !labels.contains(label) {
                labels.push(label.clone());
            }
        }
        if listed.changed(&labels) {
            dom::clear(&chips);
            let add = |label: String| {
                let (session, in_use, own) = (clicked.clone(), in_use.clone(), label.clone());
                let button = dom::button(&chips, "chip", &label, move || {
                    let shown = in_use.borrow().clone();
                    session.change(|state| state.toggle_probe(&shown, &own));
                });
                (label, button)
            };
            buttons.replace(labels.into_iter().map(add).collect());
        }
        for (label, button) in buttons.borrow().iter() {
            dom::set_bool(button, "aria-pressed", circuit.probes.contains(label));
        }
    });
}
