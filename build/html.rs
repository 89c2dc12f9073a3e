//! Lessons as HTML. What `web::lesson` brings to life is described in `data-` attributes.

use super::{
    prose::{Writer, address, escape},
    source::{Block, Challenge, Course, Figure, Lesson, LessonError, Prediction},
};

type Html = Result<String, LessonError>;

/// The name, title and HTML of the index and of each lesson.
pub fn pages(course: &Course) -> Result<Vec<(String, String, String)>, LessonError> {
    let numbered = std::iter::once(&course.index)
        .chain(&course.lessons)
        .zip(0..);
    let pages = numbered.map(|(lesson, number)| {
        let html = page(course, lesson, number)?;
        Ok((lesson.name.clone(), lesson.title.clone(), html))
    });
    pages.collect()
}

fn writer<'a>(course: &'a Course, lesson: &'a Lesson) -> Writer<'a> {
    Writer {
        course,
        lesson,
        figure: 0,
    }
}

/// One lesson's HTML. The index has the number 0.
fn page(course: &Course, lesson: &Lesson, number: usize) -> Html {
    let mut writer = writer(course, lesson);
    let place = match number {
        0 => String::new(),
        _ => format!(
            r#"<p class="place"><a href="{}">Lessons</a> · {number} of {} <button type="button" class="print">Print</button></p>"#,
            address("index"),
            course.lessons.len()
        ),
    };
    let mut html = format!(
        r#"<article class="lesson"><header>{place}<h1 tabindex="-1">{}</h1><p class="question">{}</p></header>"#,
        escape(&lesson.title),
        writer.phrase(&lesson.question)?
    );
    for block in &lesson.blocks {
        html += &match block {
            Block::Prose(text) => writer.paragraphs(text)?,
            Block::Contents => contents(course)?,
            Block::Figure(it) => {
                writer.figure += 1;
                figure(&writer, it, number)?
            }
            Block::Aside { title, body } => format!(
                r#"<details class="aside"><summary>{}</summary>{}</details>"#,
                writer.phrase(title)?,
                writer.paragraphs(body)?
            ),
            Block::Recap(text) => format!(
                r#"<div class="recap"><h2>What to keep</h2>{}</div>"#,
                writer.paragraphs(text)?
            ),
        };
    }
    if number > 0 {
        html += &neighbours(course, number);
    }
    Ok(html + "</article>")
}

fn contents(course: &Course) -> Html {
    let entry = |lesson: &Lesson| {
        Ok(format!(
            r#"<li data-lesson="{}"><a href="{}">{}</a><span class="done" hidden>Solved</span><p>{}</p></li>"#,
            lesson.name,
            address(&lesson.name),
            escape(&lesson.title),
            writer(course, lesson).phrase(&lesson.question)?
        ))
    };
    let entries = course.lessons.iter().map(entry).collect::<Html>()?;
    Ok(format!(r#"<ol class="contents">{entries}</ol>"#))
}

fn neighbours(course: &Course, number: usize) -> String {
    let link = |relation: &str, caption: &str, number: usize| {
        let lesson = (number.checked_sub(1)).and_then(|index| course.lessons.get(index));
        let (name, title) = lesson.map_or(("index", "All lessons"), |it| (&it.name, &it.title));
        format!(
            r#"<a rel="{relation}" href="{}"><small>{caption}</small> {}</a>"#,
            address(name),
            escape(title)
        )
    };
    format!(
        r#"<nav class="neighbours" aria-label="Other lessons">{}{}</nav>"#,
        link("prev", "Previous", number - 1),
        link("next", "Next", number + 1)
    )
}

fn figure(writer: &Writer, figure: &Figure, lesson: usize) -> Html {
    let name = format!("{lesson}.{}", writer.figure);
    let exhibits = figure.exhibits.iter().map(|exhibit| {
        let veil = match (figure.prediction.iter()).any(|it| it.veiled.contains(exhibit)) {
            true => r#"<p class="veil">This plot gives the answer away. Predict first, below.</p>"#,
            false => "",
        };
        format!(
            r#"<div class="exhibit" data-exhibit="{}">{veil}</div>"#,
            exhibit.word()
        )
    });
    let exhibits: String = exhibits.collect();
    let overlays = Vec::from_iter(figure.overlays.iter().map(|it| it.word())).join(" ");
    let spares = figure.spares.iter().map(|(card, label)| {
        Ok(format!(
            r#"<label class="check"><input type="checkbox" data-card="{}"><span>{}</span></label>"#,
            escape(card),
            writer.phrase(label)?
        ))
    });
    let [task, goals, exercise] = match (&figure.prediction, &figure.challenge) {
        (Some(it), _) => [String::new(), String::new(), prediction(writer, it)?],
        (_, Some(it)) => challenge(writer, it)?,
        _ => Default::default(),
    };
    Ok(format!(
        r##"<div class="bench" data-figure="{number}" data-settings="{settings}" data-overlays="{overlays}">{task}
<figure><div class="exhibits">{exhibits}</div>
<div class="desk"><div class="knobs" data-knobs="{knobs}">{spares}</div>{goals}</div>
<figcaption><p><a class="label" href="{address}&amp;figure={number}">Figure {name}.</a> {caption}</p>
<p class="actions"><button type="button" class="reset" data-of="{number}" data-set="" aria-label="Reset figure {name}">Reset figure</button>
<a class="open" href="#v=1">Open in the explorer<span class="visually-hidden">: figure {name}</span></a>
<button type="button" class="pass-on" aria-expanded="false" aria-label="Link or embed figure {name}">Link or embed</button></p></figcaption>
<div class="passing" hidden></div></figure>{exercise}</div>"##,
        number = writer.figure,
        address = address(&writer.lesson.name),
        settings = escape(&figure.settings.text),
        knobs = escape(&figure.controls),
        spares = spares.collect::<Html>()?,
        caption = writer.phrase(&figure.caption)?,
    ))
}

fn prediction(writer: &Writer, prediction: &Prediction) -> Html {
    let (mut choices, mut replies) = (String::new(), String::new());
    let number = writer.figure;
    for answer in &prediction.answers {
        let (grade, verdict) = match answer.is_right {
            true => ("right", "Right."),
            false => ("wrong", "Not so."),
        };
        choices += &format!(
            r#"<label class="{grade}"><input type="radio" name="guess-{number}"><span>{}</span></label>"#,
            writer.phrase(&answer.claim)?
        );
        replies += &format!(
            r#"<p class="reply {grade}" hidden><b>{verdict}</b> {}</p>"#,
            writer.phrase(&answer.reply)?
        );
    }
    Ok(format!(
        r#"<div class="prediction" data-trial="{}"><div class="guess">
<p id="ask-{number}"><b class="tag">Predict</b> {}</p>
<div class="answers" role="radiogroup" aria-labelledby="ask-{number}">{choices}</div></div>
<div class="result"><p class="go"><button type="button" class="button primary try" disabled>Try it</button> <span class="nudge">Choose an answer first.</span></p>
<div aria-live="polite">{replies}<div class="outcome" hidden>{}</div></div></div></div>"#,
        escape(&prediction.trial.settings.text),
        writer.phrase(&prediction.question)?,
        writer.paragraphs(&prediction.outcome)?
    ))
}

/// A challenge's HTML: the parts above the figure, beside its controls, and below it.
fn challenge(writer: &Writer, challenge: &Challenge) -> Result<[String; 3], LessonError> {
    let goals = challenge.goals.iter().map(|(condition, label)| {
        Ok(format!(
            r#"<span data-goal="{}">{}</span>"#,
            escape(&condition.to_string()),
            writer.phrase(label)?
        ))
    });
    let hints = challenge.hints.iter().zip(0..).map(|(hint, index)| {
        let title = if index == 0 { "A hint" } else { "Another hint" };
        let hint = writer.paragraphs(hint)?;
        Ok(format!(
            "<details><summary>{title}</summary>{hint}</details>"
        ))
    });
    let task = writer.paragraphs(&challenge.task)?;
    let (goals, hints) = (goals.collect::<Html>()?, hints.collect::<Html>()?);
    let afterword = writer.paragraphs(&challenge.afterword)?;
    Ok([
        format!(r#"<h2>Challenge</h2><div class="task">{task}</div>"#),
        format!(r#"<div class="challenge">{goals}</div>"#),
        format!(
            r#"<div class="help"><div aria-live="polite"><div class="afterword" hidden>{afterword}</div></div>{hints}</div>"#
        ),
    ])
}
