//! The choice of probes and of the stop time.

use crate::web::{
    controls::{Control, Field},
    dom::{self, Memo, by_id},
    session::Session,
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

/// Probes offered with a button. Any other can be typed, or clicked in the drawing.
const MAX_OFFERED: usize = 16;

pub fn mount(session: &Session) {
    let panel = by_id("probes");
    let chips = dom::child(&panel, "div", "chips");
    dom::set(&chips, "role", "group");
    dom::set(&chips, "aria-label", "Probes");
    let in_use = Rc::new(RefCell::new(Vec::new()));

    let row = dom::child(&panel, "label", "setting");
    dom::text_child(&row, "span", "", "Add a probe");
    let (typed, shown) = (session.clone(), in_use.clone());
    let field = Field::new(&row, "Add a probe", move |text| {
        let (label, shown) = (label_of(text), shown.borrow().clone());
        if !text.is_empty() && !shown.contains(&label) {
            typed.change(|state| state.toggle_probe(&shown, &label));
        }
        Ok(())
    });
    field.input.set_placeholder("v(a,b)");
    session.add_control(&panel, Control::Stop);

    let (clicked, buttons) = (
        session.clone(),
        RefCell::new(Vec::<(String, Element)>::new()),
    );
    let listed = Memo::default();
    session.watch(move |now| {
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

/// A bare name is a node.
fn label_of(text: &str) -> String {
    let label = text.to_lowercase().replace(char::is_whitespace, "");
    match label.contains('(') && label.ends_with(')') {
        true => label,
        false => format!("v({label})"),
    }
}
