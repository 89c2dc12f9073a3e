//! A list of goals, and the Check button that judges them.

use crate::{
    lesson::{Finding, Goal, score},
    scenario::{Exercise, Scenario},
    session::{Event, JudgeEvent, Judgement},
    web::{
        dom::{self, Memo},
        session::{Session, Snapshot},
    },
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

const REFUSED_BOX: &str = ".knobs [aria-invalid=true]";

#[derive(Clone)]
pub struct Check(Rc<Inner>);

struct Inner {
    session: Session,
    /// The element that holds the session's controls.
    figure: Element,
    list: Element,
    actions: Element,
    score: Element,
    note: Element,
    /// Each goal's mark, and the place for its finding.
    rows: RefCell<Vec<(Element, Element)>>,
    exercise: RefCell<Option<Rc<Exercise>>>,
    /// The changes in an answer that its exercise does not offer. Finding them reads the netlist.
    not_offered: RefCell<Option<(Scenario, Vec<String>)>>,
    shown: Memo<Option<Vec<Finding>>>,
    on_outcome: Box<dyn Fn(Option<bool>)>,
}

impl Check {
    /// Adds the goals to `parent`, inside the `figure` that holds the controls. `on_outcome` learns whether
    /// all goals hold, or `None` once the settings are not those checked.
    pub fn mount(
        session: &Session,
        [figure, parent]: [&Element; 2],
        on_outcome: Box<dyn Fn(Option<bool>)>,
    ) -> Self {
        let root = dom::child(parent, "div", "goal-check");
        let list = dom::child(&root, "ul", "");
        dom::set(&list, "aria-label", "Goals");
        let actions = dom::child(&root, "div", "goal-actions");
        let score = dom::child(&root, "p", "goal-score");
        dom::set(&score, "role", "status");
        let note = dom::child(&root, "p", "goal-note");
        dom::set(&note, "aria-live", "polite");
        let check = Self(Rc::new(Inner {
            session: session.clone(),
            figure: figure.clone(),
            list,
            actions,
            score,
            note,
            rows: RefCell::default(),
            exercise: RefCell::default(),
            not_offered: RefCell::default(),
            shown: Memo::default(),
            on_outcome,
        }));
        let pressed = check.clone();
        dom::button(check.actions(), "button primary", "Check", move || {
            pressed.press();
        });
        let painted = check.clone();
        session.on_paint(move |now| painted.paint(now));
        // A box refuses a value, or gives it up, with no change to the state.
        for name in ["change", "keyup"] {
            let session = session.clone();
            dom::listen(figure, name, move |_| session.redraw());
        }
        check
    }

    /// The row of the button, which has room for more.
    pub fn actions(&self) -> &Element {
        &self.0.actions
    }

    /// Returns the element that words each goal, for an owner that has better words.
    pub fn set_goals(&self, goals: Vec<Goal>) -> Vec<Element> {
        dom::clear(&self.0.list);
        let (mut rows, mut wordings) = (Vec::new(), Vec::new());
        for goal in &goals {
            let item = dom::child(&self.0.list, "li", "");
            let mark = dom::child(&item, "span", "goal-mark");
            dom::set(&mark, "role", "img");
            let words = goal.as_ref().map_or_else(String::clone, |it| it.wording());
            wordings.push(dom::text_child(&item, "span", "", &words));
            rows.push((mark, dom::child(&item, "span", "goal-finding")));
        }
        self.0.rows.replace(rows);
        self.0.shown.forget();
        self.send(JudgeEvent::Goals(goals));
        wordings
    }

    /// What the goals are judged against.
    pub fn set_exercise(&self, exercise: Rc<Exercise>) {
        self.0.exercise.replace(Some(exercise.clone()));
        self.0.not_offered.take();
        self.send(JudgeEvent::Exercise(exercise));
    }

    /// Judges the present settings, as soon as their results are there.
    pub fn press(&self) {
        self.send(JudgeEvent::Check);
    }

    /// Judges every change unasked, for an author.
    pub fn keep_judging(&self) {
        self.send(JudgeEvent::CheckAlways);
    }

    fn send(&self, event: JudgeEvent) {
        self.0.session.send(Event::Judge(event));
    }

    /// Whether a box shows a value that the state does not have.
    pub fn has_refused_box(&self) -> bool {
        matches!(self.0.figure.query_selector(REFUSED_BOX), Ok(Some(_)))
    }

    /// Why the present state is no answer.
    fn objection(&self, exercise: &Exercise, answer: &Scenario) -> Option<String> {
        if self.has_refused_box() {
            return Some(
                "A box holds a value that was refused. Correct it, or press Escape in it.".into(),
            );
        }
        let mut known = self.0.not_offered.borrow_mut();
        known.take_if(|known| known.0 != *answer);
        let find = || (answer.clone(), exercise.not_offered(answer));
        let names = &known.get_or_insert_with(find).1;
        let words = "The exercise offers no control for these changes";
        (!names.is_empty()).then(|| format!("{words}: {}.", names.join(", ")))
    }

    /// The findings, the score and a note on them.
    fn outcome(&self, now: &Snapshot) -> Option<(Vec<Finding>, String, String)> {
        let findings = match &now.judgement {
            Judgement::Done(findings) => Some(findings),
            Judgement::Computing => None,
            Judgement::Unasked | Judgement::Outdated | Judgement::Deferred => return None,
        };
        let (exercise, answer) = (self.0.exercise.borrow().clone()?, &now.state.scenario);
        if let Some(objection) = self.objection(&exercise, answer) {
            let findings = vec![Finding::miss(""); self.0.rows.borrow().len()];
            return Some((findings, "Not judged.".into(), objection));
        }
        let findings = findings?.clone();
        let set_aside = answer.settings_changed_since(&answer.seen_as(&exercise.start.scenario));
        let note = match &Vec::from_iter(set_aside.into_iter().map(|it| it.name))[..] {
            [] => String::new(),
            names => format!(
                "Judged with the {} that the author set.",
                names.join(" and ")
            ),
        };
        let score = score(&findings);
        Some((findings, score, note))
    }

    fn paint(&self, now: &Snapshot) {
        let this = &self.0;
        let outcome = self.outcome(now);
        match (&outcome, &now.judgement) {
            (Some((_, score, _)), _) => dom::set_text(&this.score, score),
            (None, Judgement::Unasked) => {}
            (None, Judgement::Outdated) => {
                dom::set_text(&this.score, "Changed since the last check.")
            }
            (None, _) => dom::set_text(&this.score, "Checking…"),
        }
        dom::set_text(&this.note, outcome.as_ref().map_or("", |it| &it.2));
        let findings = outcome.map(|it| it.0);
        if !this.shown.changed(&findings) {
            return;
        }
        for (index, (mark, place)) in this.rows.borrow().iter().enumerate() {
            let finding = findings.as_ref().map(|all| &all[index]);
            let verdict = finding.map(|it| if it.holds { "met" } else { "not met" });
            dom::set(mark, "aria-label", verdict.unwrap_or("not checked"));
            dom::flag(place, "data-outdated", finding.is_none());
            if let Some(finding) = finding {
                dom::set_text(place, &finding.sentence);
            }
        }
        let is_solved = findings.map(|all| all.iter().all(|it| it.holds));
        dom::flag(&this.score, "data-met", is_solved == Some(true));
        (this.on_outcome)(is_solved);
    }
}
