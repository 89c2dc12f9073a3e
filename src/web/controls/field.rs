//! A box for a typed value. What it cannot accept stays in it, with the reason below.

use super::verdict::quoted;
use crate::web::dom::{self, Memo};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement, KeyboardEvent};

#[derive(Clone)]
pub struct Field {
    pub input: HtmlInputElement,
    problem: Element,
    shown: Rc<Memo<String>>,
}

impl Field {
    /// Appends the box and its line for problems. `accept` gets the text on Enter or on leaving.
    pub fn new(
        parent: &Element,
        label: &str,
        accept: impl Fn(&str) -> Result<(), String> + 'static,
    ) -> Self {
        Self::boxed(parent, label, Box::new(accept))
    }

    fn boxed(parent: &Element, label: &str, accept: Box<Accept>) -> Self {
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
        };
        let this = field.clone();
        dom::listen(&field.input, "change", move |_| {
            match accept(this.input.value().trim()) {
                Ok(()) => this.restore(),
                Err(problem) => this.complain(&quoted(&problem)),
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
            self.restore();
        }
    }

    fn restore(&self) {
        self.input.set_value(&self.input.default_value());
        self.complain("");
    }

    fn complain(&self, problem: &str) {
        dom::set_text(&self.problem, problem);
        dom::set_bool(&self.input, "aria-invalid", !problem.is_empty());
    }
}

type Accept = dyn Fn(&str) -> Result<(), String>;
