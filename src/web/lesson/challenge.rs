//! A lesson's goals, judged on Check, and the memory of which lessons were solved.

use super::{all, data, figure::LessonFigure, one};
use crate::{
    lesson,
    scenario::{Control, Exercise, link::Embed},
    session::Event,
    web::{controls::Check, dom, storage::StorageKey},
};
use std::rc::Rc;
use web_sys::Element;

pub fn mount(figure: &LessonFigure, element: &Element) {
    let (afterword, lesson) = (one(&figure.element, ".afterword"), figure.lesson);
    let on_outcome = move |is_solved| {
        if is_solved == Some(true) {
            dom::show(&afterword, true);
            remember(lesson);
        }
    };
    let labels = all(element, "[data-goal]");
    let goals = labels.iter().map(|it| data(it, "goal").parse()).collect();
    let check = Check::mount(
        &figure.session,
        [&figure.element, element],
        Box::new(on_outcome),
    );
    let exercise = Rc::new(Exercise::of_lesson(figure.session.state(), offered(figure)));
    figure.session.send(Event::Confine(exercise.clone()));
    check.set_exercise(exercise);
    for (place, label) in check.set_goals(goals).iter().zip(&labels) {
        dom::clear(place);
        place.append_child(label).ok();
    }
}

/// The figure's controls for the method's settings.
fn offered(figure: &LessonFigure) -> Embed {
    let knobs = data(&one(&figure.element, ".knobs"), "knobs");
    // A lesson's sliders for elements are not part of its exercise.
    let control = |word| Some(lesson::control(word).ok()?.0).filter(|&it| it != Control::Element);
    Embed {
        controls: knobs.split_whitespace().filter_map(control).collect(),
        ..Embed::default()
    }
}

pub fn was_solved(lesson: &str) -> bool {
    (StorageKey::Solved.get()).is_some_and(|names| names.split(' ').any(|name| name == lesson))
}

fn remember(lesson: &str) {
    if !was_solved(lesson) {
        let names = StorageKey::Solved.get().unwrap_or_default();
        StorageKey::Solved.set(format!("{names} {lesson}").trim());
    }
}
