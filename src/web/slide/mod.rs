//! A slide on the page: an exercise to solve, or a view of a talk.

mod card;
mod navigation;

pub use card::{Card, title_of};
pub use navigation::listen_for_steps;

use super::{
    address::Address,
    board::Board,
    chrome::tell,
    dom::{self, Memo},
    page,
    session::Session,
    share,
};
use crate::scenario::{
    Exercise, View,
    link::{self, Chain, Embed, Link, Slide, shorten},
};
use crate::session::Event;
use std::{cell::Cell, rc::Rc};

/// Dropping it takes it off the page.
pub struct SlidePage {
    pub work: Rc<Work>,
    _board: Board,
}

/// A slide with all that its reader has done to it.
pub struct Work {
    session: Session,
    slide: Slide,
    pub exercise: Rc<Exercise>,
    pub chain: Chain,
    chain_key: String,
    is_checked: Cell<bool>,
}

impl Drop for SlidePage {
    fn drop(&mut self) {
        dom::flag(&dom::body(), "data-solved", false);
    }
}

impl SlidePage {
    /// With no `address` it is inside a frame, whose history is also its host's.
    pub fn open(link: Link, address: Option<&Rc<Address>>) -> Self {
        let start = link.start();
        let (slide, state) = (link.slide.unwrap_or_default(), link.state);
        let chosen = slide.show.clone().or(link.embed);
        let parts = chosen.unwrap_or_else(|| Embed::default_for(&start));
        let class = if address.is_some() {
            "board"
        } else {
            "board embed"
        };
        let board = Board::mount_main(class, state, &parts);
        let work = Rc::new(Work {
            session: board.session.clone(),
            exercise: Rc::new(Exercise::new(start, parts)),
            is_checked: Cell::new(slide.is_answer),
            chain_key: link.chain.key(),
            chain: link.chain,
            slide,
        });
        if work.slide.has_goals() {
            work.session.send(Event::Confine(work.exercise.clone()));
        }
        navigation::add_buttons(&board.words, &work.chain);
        let card = work.add_card(&board);
        if let Some(address) = address {
            work.keep_in_address(address, &card);
        }
        Self {
            work,
            _board: board,
        }
    }
}

impl Work {
    fn add_card(self: &Rc<Self>, board: &Board) -> Card {
        // An answer stays one while its first judging is under way.
        let (work, was_judged) = (Rc::downgrade(self), Cell::new(false));
        let on_outcome = move |outcome: Option<bool>| {
            match outcome {
                Some(is_solved) => dom::set_bool(&dom::body(), "data-solved", is_solved),
                None => dom::flag(&dom::body(), "data-solved", false),
            }
            was_judged.set(was_judged.get() || outcome.is_some());
            if let Some(work) = work.upgrade().filter(|_| was_judged.get())
                && work.is_checked.replace(outcome.is_some()) != outcome.is_some()
            {
                // The address says whether the slide is an answer.
                work.session.redraw();
            }
        };
        let card = Card::mount(board, "h1", Box::new(on_outcome));
        card.show_words(&self.slide);
        card.check.set_exercise(self.exercise.clone());
        let problem = card.show_goals(&self.slide);
        if !problem.is_empty() {
            tell(&problem);
        }
        if self.slide.is_answer {
            card.check.press();
        }
        let title = shorten(title_of(&self.slide));
        dom::document().set_title(&format!("{title} · Arnoldi Explorer"));

        let answer = dom::child(&board.feedback, "div", "slide-answer");
        let (work, check, shown) = (self.clone(), card.check.clone(), answer.clone());
        dom::button(card.check.actions(), "button", "Hand in", move || {
            check.press();
            dom::clear(&shown);
            if !check.has_refused_box() {
                let slides = work.slides_to_hand_in();
                let fragment = link::write_chain(&slides, work.chain.before.len());
                share::offer_answer(&shown, &fragment, &slides);
            }
        });
        self.add_changes(board, answer);
        card
    }

    /// What the reader has moved, with the way back.
    fn add_changes(self: &Rc<Self>, board: &Board, answer: web_sys::Element) {
        let row = dom::child(&board.words, "div", "slide-changes");
        let (list, work) = (dom::child(&row, "p", "hint"), self.clone());
        dom::button(&row, "button", "Start again", move || {
            work.session.change(|state| {
                let start = work.exercise.start.clone();
                let full = state.view.full;
                (state.scenario, state.view) = (start.scenario, View { full, ..start.view });
            });
        });
        let (exercise, seen) = (self.exercise.clone(), Memo::default());
        self.session.on_paint(move |now| {
            if !seen.changed(&now.state.scenario) {
                return;
            }
            // A link to earlier settings must not be handed in by mistake.
            dom::clear(&answer);
            let changes = exercise.changes(&now.state.scenario);
            let words = changes.iter().map(ToString::to_string);
            let text = match changes.is_empty() {
                true => "As the author set it.".into(),
                false => format!("Changed: {}.", Vec::from_iter(words).join(", ")),
            };
            dom::set_text(&list, &text);
        });
    }

    fn keep_in_address(self: &Rc<Self>, address: &Rc<Address>, card: &Card) {
        let explore = dom::text_child(&card.subject, "a", "slide-explore", "Open in the explorer");
        let (work, address) = (self.clone(), address.clone());
        let (keys, linked) = (Cell::new(Rc::from("")), Memo::default());
        let written_for = Memo::default();
        self.session.observe(move |now| {
            let mut tail = keys.take();
            if written_for.changed(&(now.state.clone(), work.is_checked.get())) {
                tail = work.keys();
            }
            address.follow_slide(now, &tail);
            keys.set(tail);
            if !now.in_gesture && linked.changed(&now.state) {
                dom::set(&explore, "href", &address.fitted(&now.state));
            }
        });
    }

    fn slide_keys(&self, is_answer: bool) -> String {
        let (start, state) = (&self.exercise.start, self.session.state());
        let slide = Slide {
            start: Some(start.scenario.clone()),
            is_answer: is_answer && self.slide.has_goals(),
            ..self.slide.clone()
        };
        link::write_slide(&slide, &state.scenario) + &link::write_start_view(start, &state.view)
    }

    /// What follows the state's own keys in the address.
    pub fn keys(&self) -> Rc<str> {
        (self.slide_keys(self.is_checked.get()) + &self.chain_key).into()
    }

    /// Each slide's fragment. To hand in, every exercise that was worked on becomes an answer.
    pub fn slides(&self, to_hand_in: bool) -> Vec<String> {
        let keys = self.slide_keys(self.is_checked.get());
        let mut slides = self
            .chain
            .around(page::fragment_of(&self.session.state()) + &keys);
        for slide in slides.iter_mut().filter(|_| to_hand_in) {
            link::mark_as_answer(slide);
        }
        slides
    }

    pub fn fragment(&self) -> String {
        link::write_chain(&self.slides(true), self.chain.before.len())
    }

    /// The slide in sight is judged even if nothing was moved.
    fn slides_to_hand_in(&self) -> Vec<String> {
        let (mut slides, place) = (self.slides(true), self.chain.before.len());
        slides[place] = page::fragment_of(&self.session.state()) + &self.slide_keys(true);
        slides
    }
}
