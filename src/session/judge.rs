//! Checks an exercise's goals. That may take two computations beside the session's own: of the
//! exercise's start, and of the answer as its author would see it.

use super::{
    computation::Computation,
    snapshot::{Judgement, Status},
};
use crate::{
    engine::{Product, Request},
    lesson::{Finding, Goal, Quantity},
    scenario::{Exercise, Scenario, State},
};
use std::rc::Rc;

pub enum JudgeEvent {
    /// What the goals are judged against.
    Exercise(Rc<Exercise>),
    Goals(Vec<Goal>),
    /// Checks the present settings.
    Check,
    /// Checks every change unasked, for an author.
    CheckAlways,
}

#[derive(Default)]
enum CheckState {
    #[default]
    Unasked,
    /// For these settings. A change to them ends the check.
    Once(Scenario),
    Outdated,
    Always,
}

#[derive(Default)]
pub(super) struct Judge {
    exercise: Option<Rc<Exercise>>,
    goals: Vec<Goal>,
    check: CheckState,
    /// For the goals that compare with the start.
    pub start: Option<Computation>,
    /// For a reader whose view, such as a zoom, would change the measured values.
    pub answer: Option<Computation>,
}

impl Judge {
    pub fn handle(&mut self, event: JudgeEvent, state: &State) {
        match event {
            JudgeEvent::Exercise(exercise) => self.exercise = Some(exercise),
            JudgeEvent::Goals(goals) => self.goals = goals,
            JudgeEvent::Check if matches!(self.check, CheckState::Always) => {}
            JudgeEvent::Check => self.check = CheckState::Once(state.scenario.clone()),
            JudgeEvent::CheckAlways => self.check = CheckState::Always,
        }
    }

    /// The quantities of all goals, which the session's own computation must measure.
    pub fn quantities(&self) -> Vec<Quantity> {
        self.goals.iter().flatten().map(|it| it.quantity).collect()
    }

    /// The exercise, if its goals are to be judged now; else the reason why they are not.
    fn exercise_due(&self, in_gesture: bool) -> Result<&Rc<Exercise>, Judgement> {
        match self.check {
            CheckState::Unasked => Err(Judgement::Unasked),
            CheckState::Outdated => Err(Judgement::Outdated),
            CheckState::Always if in_gesture => Err(Judgement::Deferred),
            _ if self.goals.is_empty() => Err(Judgement::Deferred),
            _ => self.exercise.as_ref().ok_or(Judgement::Deferred),
        }
    }

    /// Derives the requests of the two extra computations.
    pub fn follow(&mut self, state: &State, in_gesture: bool) {
        if matches!(&self.check, CheckState::Once(asked) if *asked != state.scenario) {
            self.check = CheckState::Outdated;
        }
        let Ok(exercise) = self.exercise_due(in_gesture).cloned() else {
            return pause(&mut self.answer);
        };
        let relative = self.goals.iter().flatten().filter(|it| it.relative);
        let relative = Vec::from_iter(relative.map(|it| it.quantity));
        if !relative.is_empty() {
            let start = exercise.to_judge(&exercise.start.scenario);
            measure(&mut self.start, start, &relative);
        }
        let (judged, quantities) = (exercise.to_judge(&state.scenario), self.quantities());
        let [own, authors] = [state, &judged].map(|state| Request::of_state(state, &[]));
        match (quantities.iter()).any(|it| it.product().differs(&own, &authors)) {
            true => measure(&mut self.answer, judged, &quantities),
            false => pause(&mut self.answer),
        }
    }

    pub fn judgement(&self, main: &Computation, in_gesture: bool) -> Judgement {
        if let Err(reason) = self.exercise_due(in_gesture) {
            return reason;
        }
        let answer = self.answer.as_ref().filter(|it| !it.is_idle());
        let findings = (self.goals.iter()).map(|goal| self.finding(goal, answer.unwrap_or(main)));
        Option::from_iter(findings).map_or(Judgement::Computing, Judgement::Done)
    }

    /// `None` while a value is being computed.
    fn finding(&self, goal: &Goal, answer: &Computation) -> Option<Finding> {
        let Ok(condition) = goal else {
            return Some(Finding::miss(""));
        };
        let quantity = condition.quantity;
        let mut at_start = None;
        if let Some(start) = self.start.as_ref().filter(|_| condition.relative)
            && availability(quantity, start)?.is_ok()
        {
            at_start = quantity.read(&start.state, &start.results).ok();
        }
        Some(match availability(quantity, answer)? {
            Ok(()) => condition.judge(&answer.state, &answer.results, at_start),
            Err(reason) => Finding::miss(reason),
        })
    }
}

/// Has a computation, which is started if need be, measure these quantities in this state.
fn measure(computation: &mut Option<Computation>, state: State, quantities: &[Quantity]) {
    let mut products = vec![Product::Circuit];
    products.extend(quantities.iter().map(|it| it.product()));
    Computation::start_or_update(computation, state).want(&products, |request| {
        request.bounds |= quantities.iter().any(|it| it.needs_bounds());
    });
}

/// Stops a computation's work, and keeps its workers and their caches.
fn pause(computation: &mut Option<Computation>) {
    if let Some(computation) = computation {
        computation.want(&[], |_| {});
    }
}

/// `None` while the quantity's product is being computed, and an error if that will not come.
fn availability(quantity: Quantity, source: &Computation) -> Option<Result<(), &'static str>> {
    match source.status() {
        Status::Refused => Some(Err("The netlist cannot run.")),
        _ if source.is_final(quantity.product()) => Some(Ok(())),
        Status::Cancelled | Status::Crashed => Some(Err("The solver stopped.")),
        Status::Busy | Status::Ready => None,
    }
}
