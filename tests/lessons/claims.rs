//! Every `@check`, `@predict` and `@challenge`, against the solver.

use crate::{
    Meter,
    build::{
        html,
        source::{Block, Figure, Lesson, Text},
        vocabulary,
    },
    course,
};
use arnoldi_explorer::{
    lesson::{self, Condition},
    scenario::{
        Control, Method, State,
        link::{self, Named},
    },
};

fn figures(lesson: &Lesson) -> impl Iterator<Item = &Figure> {
    lesson.blocks.iter().filter_map(|block| match block {
        Block::Figure(figure) => Some(&**figure),
        _ => None,
    })
}

fn state(lesson: &Lesson, figure: &Figure, change: &Text) -> State {
    lesson::state(&figure.settings.text, &change.text)
        .unwrap_or_else(|message| panic!("{}", lesson.mistake(change.line, message)))
}

/// The conditions that fail, each with the value found.
fn failures<'a>(
    meter: &mut Meter,
    [start, state]: [&State; 2],
    conditions: impl IntoIterator<Item = &'a vocabulary::Condition>,
) -> Vec<String> {
    let judge = |written: &vocabulary::Condition| {
        // By way of text, as on the page.
        let condition: Condition = written.to_string().parse().unwrap();
        let mut value = meter.read(state, condition.quantity);
        if condition.relative {
            value =
                (value.zip(meter.read(start, condition.quantity))).map(|(now, then)| now / then);
        }
        let holds = value.is_some_and(|value| condition.holds_for(value));
        (!holds).then(|| format!("{condition}, but it is {value:?}"))
    };
    conditions.into_iter().filter_map(judge).collect()
}

fn for_each_figure(mut test: impl FnMut(&Lesson, &Figure, &mut dyn FnMut(usize, String))) {
    let mut mistakes = Vec::new();
    for lesson in &course().lessons {
        for figure in figures(lesson) {
            test(lesson, figure, &mut |line, message| {
                mistakes.push(lesson.mistake(line, message).to_string());
            });
        }
    }
    assert!(mistakes.is_empty(), "\n{}", mistakes.join("\n"));
}

#[test]
fn the_prose_and_the_right_answers_agree_with_the_solver() {
    let mut meter = Meter::default();
    for_each_figure(|lesson, figure, report| {
        let start = state(lesson, figure, &Text::default());
        let trials = figure.prediction.iter().map(|it| &it.trial);
        for check in trials.chain(&figure.checks) {
            let state = state(lesson, figure, &check.settings);
            for failure in failures(&mut meter, [&start, &state], &check.conditions) {
                report(check.settings.line, failure);
            }
        }
    });
}

#[test]
fn a_challenge_yields_to_its_solution_but_not_to_its_start_or_its_shortcuts() {
    let mut meter = Meter::default();
    let has_challenge = |lesson| figures(lesson).any(|figure| figure.challenge.is_some());
    let course = course();
    assert!(course.lessons.iter().any(has_challenge));
    for_each_figure(|lesson, figure, report| {
        let Some(challenge) = &figure.challenge else {
            return;
        };
        let mut unmet = |change: &Text| {
            let state = state(lesson, figure, change);
            failures(
                &mut meter,
                [&state; 2],
                challenge.goals.iter().map(|it| &it.0),
            )
        };
        for failure in unmet(&challenge.solution) {
            report(challenge.solution.line, failure);
        }
        for change in challenge.shortcuts.iter().chain([&figure.settings]) {
            if unmet(change).is_empty() {
                report(change.line, "this meets every goal".into());
            }
        }
    });
}

#[test]
fn a_challenge_does_not_show_live_what_check_is_to_judge() {
    for_each_figure(|_, figure, report| {
        for (goal, _) in figure.challenge.iter().flat_map(|it| &it.goals) {
            if (figure.caption.text).contains(&format!("{{{}}}", goal.quantity.word())) {
                report(
                    figure.caption.line,
                    format!("the caption gives {goal} away"),
                );
            }
        }
    });
}

#[test]
fn a_figure_has_working_controls_and_a_link_that_restores_it() {
    for_each_figure(|lesson, figure, report| {
        let start = state(lesson, figure, &Text::default());
        let circuit = start.scenario.deck.circuit().unwrap();
        for control in figure.controls.split_whitespace() {
            let works = match lesson::control(control).unwrap() {
                (Control::Method, names) => {
                    names.split(',').all(|it| Method::from_name(it).is_some())
                }
                (Control::Element, name) => circuit.elements.iter().any(|it| it.name == name),
                _ => true,
            };
            if !works {
                report(figure.settings.line, format!("{control} controls nothing"));
            }
        }
        let mut shown = vec![start.clone()];
        if let Some(prediction) = &figure.prediction {
            let tried = state(lesson, figure, &prediction.trial.settings);
            if tried.scenario == start.scenario {
                report(figure.settings.line, "the trial changes nothing".into());
            }
            shown.push(tried);
        }
        shown.extend((figure.challenge.iter()).map(|it| state(lesson, figure, &it.solution)));
        for state in shown {
            assert_eq!(link::read(&link::write(&state)).unwrap().state, state);
        }
    });
}

#[test]
fn every_link_in_the_prose_leads_somewhere() {
    let course = course();
    let pages = html::pages(&course).unwrap_or_else(|mistake| panic!("{mistake}"));
    for (lesson, (_, _, html)) in course.lessons.iter().zip(&pages[1..]) {
        let html = html.replace("&amp;", "&");
        for after in html.split("href=\"#").skip(1) {
            let link = link::read(after.split('"').next().unwrap()).unwrap();
            assert_eq!(link.ignored, [""; 0], "{}", lesson.file);
        }
        for after in html.split("class=\"set\" data-of=\"").skip(1) {
            let quoted = Vec::from_iter(after.split('"').take(3));
            let number: usize = quoted[0].parse().unwrap();
            let figure = figures(lesson).nth(number - 1).unwrap();
            lesson::state(&figure.settings.text, quoted[2]).unwrap();
        }
    }
}

#[test]
fn a_link_names_a_figure_only_of_a_lesson() {
    let whole = link::write_embed(&link::Embed::default());
    let read = link::read(&format!("#v=1&lesson=energy&figure=2{whole}")).unwrap();
    assert_eq!(
        (read.figure, read.embed),
        (Some(2), Some(Default::default()))
    );
    for (keys, cause) in [
        ("lesson=energy&figure=0", "figure cannot be"),
        ("lesson=energy&figure=two", "figure cannot be"),
        ("figure=2", "figure cannot be"),
        ("embed=figure", "embed cannot be"),
    ] {
        let error = link::read(&format!("#v=1&{keys}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{keys}: {error}");
    }
}

#[test]
fn the_lessons_keep_their_names_and_each_has_a_prediction_and_ends_in_a_challenge() {
    let course = course();
    let names = Vec::from_iter(course.lessons.iter().map(|it| it.name.as_str()));
    for name in [
        "stamps",
        "stiffness",
        "arnoldi",
        "blow-up",
        "energy",
        "tuning",
        "bounds",
        "frequency",
    ] {
        assert!(names.contains(&name), "links to {name} would break");
    }
    for lesson in &course.lessons {
        assert!(
            figures(lesson).any(|it| it.prediction.is_some()),
            "{}",
            lesson.file
        );
        assert!(
            figures(lesson).last().unwrap().challenge.is_some(),
            "{}",
            lesson.file
        );
    }
}
