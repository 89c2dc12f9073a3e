//! The goals of the author's form: a quantity, a relation and a limit in each row.

use crate::{
    lesson::{Condition, MAX_GOALS, Quantity, Relation, goal_texts, split_goal},
    web::dom,
};
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, HtmlInputElement, HtmlSelectElement};

/// These lead the list. The others follow in the lessons' order.
const USUAL: [Quantity; 5] = [
    Quantity::StepError,
    Quantity::WaveformError,
    Quantity::M,
    Quantity::H,
    Quantity::Gamma,
];

struct Row {
    element: Element,
    quantity: HtmlSelectElement,
    relation: HtmlSelectElement,
    limit: HtmlInputElement,
    relative: HtmlInputElement,
}

/// Every edit reaches the form as an `input` event.
#[derive(Clone)]
pub struct GoalRows {
    list: Element,
    add: Element,
    rows: Rc<RefCell<Vec<Row>>>,
}

impl GoalRows {
    pub fn mount(parent: &Element, goals: &str) -> Self {
        let group = dom::child(parent, "fieldset", "goal-rows");
        dom::text_child(&group, "legend", "", "Goals");
        let list = dom::child(&group, "div", "");
        let add = dom::text_child(&group, "button", "button", "Add a goal");
        let this = Self {
            list,
            add,
            rows: Rc::default(),
        };
        for text in goal_texts(goals).into_iter().take(MAX_GOALS) {
            match split_goal(text) {
                Ok((goal, limit)) => drop(this.add_row(Some(&goal), limit)),
                // With no quantity chosen it stays as it was written, to be put right.
                Err(_) => this.add_row(None, text).set_selected_index(-1),
            }
        }
        this.offer_more();
        let adding = this.clone();
        dom::listen(&this.add, "click", move |_| {
            dom::focus(&adding.add_row(None, "1e-6"));
            adding.announce();
        });
        this
    }

    /// The goals, as a link holds them.
    pub fn text(&self) -> String {
        let goal = |row: &Row| {
            let limit = row.limit.value();
            if row.quantity.value().is_empty() {
                return limit.trim().into();
            }
            let start = if row.relative.checked() { "/start" } else { "" };
            let (quantity, relation) = (row.quantity.value(), row.relation.value());
            format!("{quantity}{start} {relation} {}", limit.trim())
        };
        Vec::from_iter(self.rows.borrow().iter().map(goal)).join(", ")
    }

    fn offer_more(&self) {
        dom::show(&self.add, self.rows.borrow().len() < MAX_GOALS);
    }

    fn announce(&self) {
        self.offer_more();
        if let (Ok(event), Ok(Some(form))) =
            (Event::new("input"), self.list.closest(".author-form"))
        {
            form.dispatch_event(&event).ok();
        }
    }

    /// Returns its first control.
    fn add_row(&self, goal: Option<&Condition>, limit_text: &str) -> HtmlSelectElement {
        let element = dom::child(&self.list, "div", "goal-row");
        dom::set(&element, "role", "group");
        dom::set(&element, "aria-label", "Goal");
        let select = |label| -> HtmlSelectElement {
            let select = dom::child(&element, "select", "");
            dom::set(&select, "aria-label", label);
            select.unchecked_into()
        };
        let quantity = select("Quantity");
        let others = Quantity::ALL.iter().filter(|it| !USUAL.contains(it));
        for choice in USUAL.iter().chain(others) {
            dom::option(&quantity, choice.word(), choice.caption());
        }
        let (rows, removed) = (self.clone(), element.clone());
        let remove = dom::button(&element, "icon", "×", move || {
            rows.rows.borrow_mut().retain(|row| row.element != removed);
            removed.remove();
            rows.announce();
            dom::focus(&rows.add);
        });
        dom::set(&remove, "aria-label", "Remove this goal");
        let relation = select("Relation");
        for choice in Relation::ALL {
            dom::option(&relation, choice.word(), choice.caption());
        }
        let limit = dom::input(&element, "text", "field");
        dom::set(&limit, "aria-label", "Limit");
        limit.set_value(limit_text);
        let (_, relative) = dom::checkbox(&element, "× its start");
        if let Some(goal) = goal {
            quantity.set_value(goal.quantity.word());
            relation.set_value(goal.relation.word());
            relative.set_checked(goal.relative);
        }
        self.rows.borrow_mut().push(Row {
            element,
            quantity: quantity.clone(),
            relation,
            limit,
            relative,
        });
        quantity
    }
}
