//! Finds what becomes of an exercise's goals in the present state.

use crate::{
    engine::Request,
    lesson::{Condition, Finding, Goal, Quantity},
    scenario::{Exercise, State},
    web::session::{Companion, Session, Snapshot, Status},
};

/// Each quantity that a goal compares with the start, with its value there.
type StartValues = Vec<(Quantity, Option<f64>)>;

#[derive(Default)]
pub struct Judge {
    start: Companion,
    /// Runs the answer as the author sees it, where the reader looks at it otherwise.
    answer: Companion,
}

impl Judge {
    /// `None` until all are known. `now` is of `session`, which must want the goals' quantities.
    pub fn findings(
        &self,
        (session, now): (&Session, &Snapshot),
        exercise: &Exercise,
        goals: &[Goal],
    ) -> Option<Vec<Finding>> {
        let conditions = || goals.iter().flatten();
        let relative = conditions().filter(|it| it.relative).map(|it| it.quantity);
        let start = self.start_values(session, exercise, &Vec::from_iter(relative));
        let judge = |now: &Snapshot| {
            let start = start.as_ref()?;
            let each = goals.iter().map(|goal| match goal {
                Ok(condition) => finding(condition, now, start),
                Err(_) => Some(Finding::miss("")),
            });
            each.collect()
        };
        let quantities = Vec::from_iter(conditions().map(|it| it.quantity));
        let judged = exercise.to_judge(&now.state.scenario);
        if are_alike(now.state, &judged, &quantities) {
            self.answer.rest();
            return judge(now);
        }
        self.answer.read(session, (judged, &quantities), judge)
    }

    pub fn rest(&self) {
        self.answer.rest();
    }

    fn start_values(
        &self,
        session: &Session,
        exercise: &Exercise,
        quantities: &[Quantity],
    ) -> Option<StartValues> {
        if quantities.is_empty() {
            return Some(Vec::new());
        }
        let start = exercise.to_judge(&exercise.start.scenario);
        self.start.read(session, (start, quantities), |then| {
            let value = |&quantity: &Quantity| {
                let is_there = availability(quantity, then)?.is_ok();
                let value = is_there.then(|| quantity.read(then.state, then.results).ok());
                Some((quantity, value.flatten()))
            };
            quantities.iter().map(value).collect()
        })
    }
}

fn are_alike(one: &State, other: &State, quantities: &[Quantity]) -> bool {
    let [one, other] = [one, other].map(|state| Request::of_state(state, &[]));
    !(quantities.iter()).any(|it| it.product().differs(&one, &other))
}

fn finding(condition: &Condition, now: &Snapshot, start: &StartValues) -> Option<Finding> {
    let then = start.iter().find(|it| it.0 == condition.quantity);
    Some(match availability(condition.quantity, now)? {
        Ok(()) => condition.judge(now.state, now.results, then.and_then(|it| it.1)),
        Err(reason) => Finding::miss(reason),
    })
}

/// `None` while its product is being computed, and an error if that will not come.
fn availability(quantity: Quantity, now: &Snapshot) -> Option<Result<(), &'static str>> {
    match now.status {
        Status::Refused => Some(Err("The netlist cannot run.")),
        _ if now.is_final(quantity.product()) => Some(Ok(())),
        Status::Cancelled | Status::Crashed => Some(Err("The solver stopped.")),
        Status::Busy | Status::Ready => None,
    }
}
