//! A slider that rewrites one value in the netlist.

use super::slider::Slider;
use crate::{
    netlist::format_number,
    scenario::{Deck, ElementValues, SliderScale, State, round_to_digits},
    web::{
        dom::{self, Memo},
        session::{Session, Snapshot},
    },
};
use std::{
    cell::{RefCell, RefMut},
    rc::Rc,
    sync::Arc,
};
use web_sys::Element;

/// A value given by an expression can have more digits than the box has room for.
const SHOWN_DIGITS: usize = 6;

/// The values of a deck, listed when first needed and shared among widgets.
#[derive(Clone, Default)]
pub struct Values(Rc<RefCell<ElementValues>>);

impl Values {
    /// Whether the list is worth having now. Reading at each keystroke would slow the typing, so a
    /// new text waits for the worker's answer.
    pub fn are_due(&self, now: &Snapshot) -> bool {
        now.circuit().is_some() || self.0.borrow().is_current_for(&now.state.scenario.deck)
    }

    pub fn of(&self, deck: &Arc<Deck>) -> RefMut<'_, ElementValues> {
        let mut values = self.0.borrow_mut();
        values.update(deck);
        values
    }
}

/// `choose` gives the key of the value in a state, or `None` to hide the slider.
pub fn element_slider(
    session: &Session,
    parent: &Element,
    values: Values,
    choose: impl Fn(&State) -> Option<String> + 'static,
) -> Element {
    let choose = Rc::new(choose);
    let (chosen, rewritten) = (choose.clone(), values.clone());
    let (typed, named, checked) = (session.clone(), choose.clone(), values.clone());
    let accept = move |text: &str| {
        let state = typed.state();
        let key = named(&state).unwrap_or_default();
        let (deck, notices) = checked.of(&state.scenario.deck).set_typed(&key, text)?;
        typed.change(|state| state.scenario.deck = deck);
        Ok(notices)
    };
    let slider = Slider::with_box(
        session,
        parent,
        Box::new(accept),
        Rc::new(move |state, value| {
            let deck = &state.scenario.deck.clone();
            if let Some(new) = chosen(state).and_then(|key| rewritten.of(deck).set(&key, value)) {
                state.scenario.deck = new;
            }
        }),
    );
    let row = slider.row.clone();
    row.set_class_name("slider element");
    let (last_key, reason) = (Memo::default(), dom::child(parent, "p", "hint"));
    session.on_paint(move |now| {
        let Some(key) = choose(&now.state) else {
            dom::set_text(&reason, "");
            return dom::show(&slider.row, false);
        };
        if !values.are_due(now) {
            return;
        }
        let found = values.of(&now.state.scenario.deck).find(&key);
        dom::show(&slider.row, found.is_some());
        let Some(found) = found else {
            return dom::set_text(&reason, &why_no_slider(&key));
        };
        dom::set_text(&reason, "");
        let name = ElementValues::caption(&found);
        let symbol = match &*found.unit {
            "" => name.clone(),
            unit => format!("{name} ({unit})"),
        };
        slider.set_label(&symbol, &format!("Value of {symbol}"));
        let is_same = !last_key.changed(&key);
        if !is_same {
            slider.field.restore();
        }
        let kept = (slider.scale()).filter(|scale| is_same && scale.contains(found.value));
        let scale = kept.unwrap_or(SliderScale::around(found.value));
        let text = format_number(round_to_digits(found.value, SHOWN_DIGITS));
        slider.show(scale, found.value, &text);
    });
    row
}

/// Why an element has no slider: its value may be a formula, a file of points, or `AC` with no magnitude.
fn why_no_slider(key: &str) -> String {
    match key.split(':').next().unwrap_or(key).to_uppercase().as_str() {
        "" => "This netlist has no value that a slider could change.".into(),
        name => format!(
            "{name} has no single number that a slider could change. Edit it in the netlist."
        ),
    }
}
