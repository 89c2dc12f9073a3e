//! A box for a typed value. What it cannot accept stays in it, with the reason below, and what it
//! accepts may get notices there. Both last until the scenario changes in another way.

use super::verdict::quoted;
use crate::{
    scenario::Scenario,
    web::{
        dom::{self, Memo},
        session::Session,
    },
};
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement, KeyboardEvent};

#[derive(Clone)]
pub struct Field {
    pub input: HtmlInputElement,
    problem: Element,
    shown: Rc<Memo<String>>,
    /// The scenario and the box's text when the line below was written.
    remarked_on: Rc<RefCell<Option<(Scenario, String)>>>,
}

/// The notices on a text that was accepted, or why it was not.
pub type Outcome = Result<Vec<String>, String>;

impl Field {
    /// Appends the box and its line for problems. `accept` gets the text on Enter or on leaving.
    pub fn new(
        session: &Session,
        parent: &Element,
        label: &str,
        accept: impl Fn(&str) -> Outcome + 'static,
    ) -> Self {
        Self::boxed(session, parent, label, Box::new(accept))
    }

    fn boxed(session: &Session, parent: &Element, label: &str, accept: Box<Accept>) -> Self {
        let input = dom::input(parent, "text", "field");
        for (name, value) in [
            ("aria-label", label),
            ("autocomplete", "off"),
            ("autocapitalize", "off"),
            ("spellcheck", "false"),
            ("enterkeyhint", "done"),
        ] {
            dom::set(&input, name, value);
        }
        let problem = dom::child(parent, "p", "problem");
        dom::set(&problem, "aria-live", "polite");
        let field = Self {
            input,
            problem,
            shown: Rc::default(),
            remarked_on: Rc::default(),
        };
        let (this, asked) = (field.clone(), session.clone());
        dom::listen(&field.input, "change", move |_| {
            let outcome = accept(this.input.value().trim());
            if outcome.is_ok() {
                this.restore();
            }
            dom::set_bool(&this.input, "aria-invalid", outcome.is_err());
            let remark = outcome.map_or_else(|problem| problem, |notices| notices.join("; "));
            dom::set_text(&this.problem, &quoted(&remark));
            let subject = || (asked.state().scenario, this.input.value());
            this.remarked_on.replace((!remark.is_empty()).then(subject));
        });
        let this = field.clone();
        session.on_paint(move |now| {
            let is_over = |it: &mut (Scenario, String)| it.0 != now.state.scenario;
            let over = this.remarked_on.borrow_mut().take_if(is_over);
            // A correction that is being typed stays.
            if over.is_some_and(|(_, text)| text == this.input.value()) {
                this.restore();
            }
        });
        let this = field.clone();
        dom::listen(&field.input, "keydown", move |event| {
            if (event.dyn_ref::<KeyboardEvent>()).is_some_and(|key| key.key() == "Escape") {
                this.restore();
            }
        });
        field
    }

    /// Shows the state's value. Typing is disturbed only if that has changed.
    pub fn show(&self, text: &str) {
        if self.shown.changed(&text.to_owned()) {
            self.input.set_default_value(text);
            let is_refused = self.input.get_attribute("aria-invalid").as_deref() == Some("true");
            // A value that was just accepted keeps its notice.
            if let Some((_, remarked)) = &mut *self.remarked_on.borrow_mut()
                && !is_refused
            {
                *remarked = text.into();
                return self.input.set_value(text);
            }
            self.restore();
        }
    }

    pub fn is_edited(&self) -> bool {
        self.input.value() != self.input.default_value()
    }

    /// Returns to the state's value.
    pub fn restore(&self) {
        self.input.set_value(&self.input.default_value());
        self.remarked_on.take();
        dom::clear(&self.problem);
        dom::set_bool(&self.input, "aria-invalid", false);
    }
}

type Accept = dyn Fn(&str) -> Outcome;
