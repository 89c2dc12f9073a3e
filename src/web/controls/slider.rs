//! A slider beside a box for the same value.

use super::field::{Field, Outcome};
use crate::{
    netlist::Reading,
    scenario::{SliderScale, State},
    web::{dom, session::Session},
};
use std::{cell::Cell, rc::Rc};
use web_sys::{Element, HtmlInputElement};

type Apply = dyn Fn(&mut State, f64);

pub struct Slider {
    pub row: Element,
    symbol: Element,
    range: HtmlInputElement,
    pub field: Field,
    scale: Rc<Cell<Option<SliderScale>>>,
    /// The value shown; undefined once the reader has moved the thumb, which may have to go back.
    value: Rc<Cell<f64>>,
}

impl Slider {
    /// `read` reads a typed value, and `apply` puts a value into the state.
    pub fn new(
        session: &Session,
        parent: &Element,
        read: fn(&str) -> Result<Reading, String>,
        apply: Rc<Apply>,
    ) -> Self {
        let (typed, set) = (session.clone(), apply.clone());
        let accept = move |text: &str| {
            let Reading { value, notices } = read(text)?;
            typed.change(|state| set(state, value));
            Ok(notices)
        };
        Self::with_box(session, parent, Box::new(accept), apply)
    }

    /// `accept` deals with a typed text, and `apply` with a value that is dragged to.
    pub fn with_box(
        session: &Session,
        parent: &Element,
        accept: Box<dyn Fn(&str) -> Outcome>,
        apply: Rc<Apply>,
    ) -> Self {
        let row = dom::child(parent, "div", "slider");
        let symbol = dom::child(&row, "span", "symbol");
        dom::set(&symbol, "aria-hidden", "true");
        let range = dom::input(&row, "range", "");
        let scale = Rc::new(Cell::new(None::<SliderScale>));

        let (dragged, source, notches) = (session.clone(), range.clone(), scale.clone());
        let value = Rc::new(Cell::new(f64::NAN));
        let shown = value.clone();
        dom::listen(&range, "input", move |_| {
            shown.set(f64::NAN);
            if let Some(scale) = notches.get() {
                // The browser moves the thumb at once, and the track must not lag behind it.
                fill_track(&source, scale.ends());
                dragged.drag(|state| apply(state, scale.value(source.value_as_number())));
            }
        });
        end_gestures(session, &range);
        let field = Field::new(session, &row, "", accept);
        Self {
            row,
            symbol,
            range,
            field,
            scale,
            value,
        }
    }

    /// `symbol` is seen, and `meaning` is heard or found by pointing.
    pub fn set_label(&self, symbol: &str, meaning: &str) {
        dom::set_text(&self.symbol, symbol);
        dom::set(&self.symbol, "title", meaning);
        dom::set(&self.range, "aria-label", meaning);
        dom::set(
            &self.field.input,
            "aria-label",
            &format!("{meaning}, typed"),
        );
    }

    pub fn scale(&self) -> Option<SliderScale> {
        self.scale.get()
    }

    /// A value beyond the scale rests the thumb at the end.
    pub fn show(&self, scale: SliderScale, value: f64, text: &str) {
        let is_new_scale = self.scale.replace(Some(scale)) != Some(scale);
        if self.value.replace(value) == value && !is_new_scale {
            return;
        }
        let [first, last] = scale.ends();
        if is_new_scale {
            self.range.set_min(&first.to_string());
            self.range.set_max(&last.to_string());
        }
        let notch = scale.notch(value).max(first).min(last);
        if self.range.value_as_number() != notch {
            self.range.set_value_as_number(notch);
        }
        fill_track(&self.range, [first, last]);
        dom::set(&self.range, "aria-valuetext", text);
        self.field.show(text);
    }
}

/// Colours the track up to the thumb, given the notches at its ends.
pub fn fill_track(range: &HtmlInputElement, [first, last]: [f64; 2]) {
    let filled = (range.value_as_number() - first) / (last - first).max(1.0);
    dom::set_style(range, "--filled", &format!("{filled:.4}"));
}

/// Sends a release whenever a drag of the thumb, or a held key, ends.
pub fn end_gestures(session: &Session, range: &HtmlInputElement) {
    // A held arrow key fires `change` at every notch, but is one gesture. A drag that ends where it
    // began fires none.
    let key_is_down = Rc::new(Cell::new(false));
    for name in [
        "keydown",
        "keyup",
        "blur",
        "change",
        "pointerup",
        "touchend",
    ] {
        let (session, key_is_down) = (session.clone(), key_is_down.clone());
        dom::listen(range, name, move |_| {
            if name != "change" {
                key_is_down.set(name == "keydown");
            }
            if !key_is_down.get() {
                session.release();
            }
        });
    }
}
