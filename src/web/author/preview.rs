//! The student's view beside the author's form. It sets the slide's start, and tries its goals.

use crate::{
    lesson::notice_on_goals,
    scenario::{
        Exercise, Scenario, State,
        link::{Embed, Slide},
    },
    web::{
        board::Board,
        controls::quoted,
        dom::{self, Memo},
        slide::Card,
    },
};
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};
use web_sys::Element;

pub struct Preview {
    frame: Element,
    heading: Element,
    /// What has moved since the start was held, and the row that it stands in.
    changes: Element,
    trial: Element,
    outcome: Element,
    board: RefCell<Option<(Board, Card, Embed)>>,
    /// The start, while a goal compares with it. If it followed the controls, no such goal could be met.
    held: RefCell<Option<Scenario>>,
    /// What is wrong with the goals, and whether they hold.
    problem: RefCell<String>,
    is_solved: Cell<Option<bool>>,
    shown_goals: Memo<String>,
    shown_start: Memo<State>,
    on_change: Box<dyn Fn()>,
}

impl Preview {
    /// The preview writes how the goals fare into `outcome`, and calls `on_change` when its state has changed.
    pub fn mount(parent: &Element, outcome: Element, on_change: Box<dyn Fn()>) -> Rc<Self> {
        let frame = dom::child(parent, "section", "author-preview");
        dom::set(&frame, "aria-label", "The student’s view");
        let heading = dom::child(&frame, "h3", "");
        let trial = dom::child(&frame, "div", "author-actions");
        let preview = Rc::new(Self {
            changes: dom::child(&trial, "span", "hint"),
            frame,
            heading,
            trial,
            outcome,
            board: RefCell::default(),
            held: RefCell::default(),
            problem: RefCell::default(),
            is_solved: Cell::default(),
            shown_goals: Memo::default(),
            shown_start: Memo::default(),
            on_change,
        });
        preview.add_button("Start from here", |preview| {
            preview.held.replace(Some(preview.present().scenario));
        });
        preview.add_button("Back to the start", |preview| {
            if let Some((board, ..)) = &*preview.board.borrow() {
                let start = preview.start();
                board.session.change(|state| *state = start);
            }
        });
        preview
    }

    fn add_button(self: &Rc<Self>, text: &str, click: fn(&Self)) {
        let preview = Rc::downgrade(self);
        dom::button(&self.trial, "button", text, move || {
            if let Some(preview) = preview.upgrade() {
                click(&preview);
                (preview.on_change)();
            }
        });
    }

    /// Ends its session.
    pub fn close(&self) {
        self.board.take();
    }

    /// The state that the preview's controls show.
    pub fn present(&self) -> State {
        let board = self.board.borrow();
        (board.as_ref().map(|it| it.0.session.state())).unwrap_or_default()
    }

    /// The state that the student starts from.
    pub fn start(&self) -> State {
        let mut state = self.present();
        if let Some(held) = &*self.held.borrow() {
            state.scenario = held.seen_as(&state.scenario);
        }
        state
    }

    /// Builds its plots and controls anew.
    pub fn show_parts(self: &Rc<Self>, state: State, parts: Embed) {
        self.close();
        self.shown_goals.forget();
        self.shown_start.forget();
        let board = Board::mount(dom::child(&self.frame, "div", "board"), state, &parts);
        // An observer runs before the next view, so the goals are never judged against an outdated start.
        let (preview, seen) = (Rc::downgrade(self), Memo::default());
        board.session.observe(move |now| {
            if let Some(preview) = preview.upgrade().filter(|_| !now.in_gesture)
                && seen.changed(&now.state)
            {
                (preview.on_change)();
            }
        });
        let preview = Rc::downgrade(self);
        let on_outcome = move |is_solved| {
            if let Some(preview) = preview.upgrade() {
                preview.is_solved.set(is_solved);
                preview.show_outcome();
            }
        };
        let card = Card::mount(&board, "h4", Box::new(on_outcome));
        card.check.keep_judging();
        self.board.replace(Some((board, card, parts)));
    }

    /// Holds the start, or lets it follow the controls again.
    pub fn hold_start(&self, is_held: bool) {
        self.held.replace(is_held.then(|| self.start().scenario));
    }

    pub fn show(&self, slide: &Slide) {
        let Some((_, card, parts)) = &*self.board.borrow() else {
            return;
        };
        let exercise = Rc::new(Exercise::new(self.start(), parts.clone()));
        let changes = exercise.changes(&self.present().scenario);
        let changes = Vec::from_iter(changes.iter().map(ToString::to_string));
        dom::show(&self.trial, !changes.is_empty());
        dom::set_text(&self.changes, &format!("Tried: {}.", changes.join(", ")));
        let heading = match self.held.borrow().is_some() {
            true => "The student’s view. A goal compares with the start, so the start stays put.",
            false => "The student’s view. It starts where you leave its controls.",
        };
        dom::set_text(&self.heading, heading);
        card.show_words(slide);
        if self.shown_start.changed(&exercise.start) {
            card.check.set_exercise(exercise);
        }
        if self.shown_goals.changed(&slide.goal) {
            let problem = Some(card.show_goals(slide)).filter(|it| !it.is_empty());
            let problem = problem.or_else(|| notice_on_goals(&slide.goal).map(|it| quoted(&it)));
            self.problem.replace(problem.unwrap_or_default());
        }
        self.show_outcome();
    }

    fn show_outcome(&self) {
        let problem = self.problem.borrow();
        let is_trial = !self.trial.has_attribute("hidden");
        let text = match self.is_solved.get() {
            _ if !problem.is_empty() => &problem,
            None => "",
            Some(true) if is_trial => "The present settings meet every goal, so it can be solved.",
            Some(false) if is_trial => "The present settings miss a goal.",
            Some(true) if self.held.borrow().is_some() => {
                "The start itself meets every goal, which leaves the student nothing to do."
            }
            Some(true) => {
                "The present settings meet every goal, so it can be solved. Now move them away, to where the student should start."
            }
            Some(false) => {
                "The present settings miss a goal, as a start should. To see that it can be solved, try it in the student’s view."
            }
        };
        dom::set_text(&self.outcome, text);
        (self.outcome).set_class_name(if problem.is_empty() {
            "hint"
        } else {
            "warning"
        });
    }
}
