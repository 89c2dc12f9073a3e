//! Goals that are judged from the figure's run, and the memory of which lessons were solved.

use super::{all, bench::Bench, data, one, readings};
use crate::{
    scenario::lesson::Condition,
    web::{dom, storage::Kept},
};
use std::cell::Cell;
use web_sys::Element;

pub fn mount(bench: &Bench, element: &Element) -> Result<(), String> {
    let mut goals = Vec::new();
    for item in all(element, "[data-goal]") {
        let condition: Condition = data(&item, "goal").parse()?;
        goals.push((condition, one(&item, ".mark")));
    }
    let (score, afterword) = (one(element, ".score"), one(element, ".afterword"));
    let (element, lesson, is_earned) = (element.clone(), bench.lesson, Cell::new(false));
    bench.session.watch(move |now| {
        let judge = |(condition, mark): &(Condition, Element)| {
            let reading = readings::read(condition.quantity, now);
            let is_met = reading.map(|value| value.is_some_and(|it| condition.holds_for(it)));
            let verdict = is_met.map_or("checking", |it| if it { "met" } else { "not met" });
            dom::set(mark, "aria-label", verdict);
            is_met
        };
        let verdicts = Vec::from_iter(goals.iter().map(judge));
        let is_solved = verdicts.iter().all(|&it| it == Some(true));
        dom::flag(&element, "data-solved", is_solved);
        dom::flag(&score, "data-stale", verdicts.contains(&None));
        if is_solved {
            dom::set_text(&score, "Solved.");
            if !is_earned.replace(true) {
                dom::show(&afterword, true);
                remember(lesson);
            }
        } else if !verdicts.contains(&None) {
            let met = verdicts.iter().filter(|&&it| it == Some(true)).count();
            dom::set_text(&score, &format!("{met} of {} goals met.", goals.len()));
        }
    });
    Ok(())
}

pub fn was_solved(lesson: &str) -> bool {
    (Kept::Solved.get()).is_some_and(|names| names.split(' ').any(|name| name == lesson))
}

fn remember(lesson: &str) {
    if !was_solved(lesson) {
        let names = Kept::Solved.get().unwrap_or_default();
        Kept::Solved.set(format!("{names} {lesson}").trim());
    }
}
