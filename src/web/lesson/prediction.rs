//! Predict, then try. The answer stays hidden until the experiment has run.

use super::{all, data, figure::LessonFigure, one};
use crate::web::{dom, session::Status};
use std::{cell::Cell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement};

struct Prediction {
    element: Element,
    /// The figure has shown the experiment, through the button or through its controls.
    was_tried: Cell<bool>,
}

pub fn mount(figure: &LessonFigure, element: Element) -> Result<(), String> {
    let trial = figure.state_with(&data(&element, "trial"))?;
    let (button, experiment) = (one(&element, ".try"), trial.scenario.clone());
    let prediction = Rc::new(Prediction {
        element,
        was_tried: Cell::new(false),
    });

    let (tried, chosen) = (figure.clone(), prediction.clone());
    dom::listen(&button, "click", move |_| tried.show(&trial));
    dom::listen(&prediction.element, "change", move |_| chosen.refresh());
    figure.session.on_paint(move |now| {
        let has_run = now.status == Status::Ready && now.state.scenario == experiment;
        if has_run && !prediction.was_tried.replace(true) {
            prediction.refresh();
        }
    });
    Ok(())
}

impl Prediction {
    fn refresh(&self) {
        let is_checked = |radio: &Element| radio.unchecked_ref::<HtmlInputElement>().checked();
        let Some(chosen) = all(&self.element, "input").iter().position(is_checked) else {
            return;
        };
        let is_revealed = self.was_tried.get();
        dom::flag(&one(&self.element, ".try"), "disabled", false);
        dom::show(&one(&self.element, ".nudge"), false);
        dom::flag(&self.element, "data-revealed", is_revealed);
        dom::show(&one(&self.element, ".outcome"), is_revealed);
        for (index, reply) in all(&self.element, ".reply").iter().enumerate() {
            dom::show(reply, is_revealed && index == chosen);
        }
    }
}
