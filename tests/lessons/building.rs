//! From a lesson's text to HTML.

use crate::build::{
    html,
    source::{Course, Lesson, LessonError},
};

const HEAD: &str = "# Title\n@question Why?\n\n";
const FIGURE: &str = "@figure circuit=tank\nCaption.\n@show disk\n";

fn built(body: &str) -> Result<String, LessonError> {
    let course = Course {
        index: Lesson::parse("index.md", "index", HEAD)?,
        lessons: vec![Lesson::parse("1-a.md", "a", &format!("{HEAD}{body}"))?],
    };
    Ok(html::pages(&course)?.remove(1).2)
}

#[test]
fn a_mistake_names_its_file_its_line_and_its_cause() {
    let in_prose = [
        ("Fine.\n\nBut $\\nonsense$.", 6, "\\nonsense"),
        ("One\ntwo $x_{1$.", 5, "$"),
        ("$$\\left( x \\right)$$", 4, "stretch"),
        ("Some <b>markup</b>.", 4, "HTML"),
        ("It is {m}.", 4, "needs a figure"),
        ("See [this](lesson:missing).", 4, "lesson:missing"),
        ("@figur circuit=tank", 4, "@figur"),
        ("@figure circuits=tank", 4, "“circuits” is no setting"),
        ("@recap\nOpen.", 4, "no @end"),
    ];
    let in_figure = [
        ("@show disc\n@end", 7, "“disc” is no exhibit"),
        ("@controls method\n@end", 7, "needs an argument"),
        ("@end\nIt is {eror}.", 8, "“eror” is no quantity"),
        ("@end\n@check m=2 | m < ten", 8, "“ten” is no number"),
        ("@goal m < 3 | Few\n@end", 7, "@goal cannot stand here"),
        (
            "@predict m=3 | m = 3\n@wrong A\n@wrong B\n@end",
            10,
            "one @right",
        ),
        ("@challenge\n@goal m < 3 | Few\n@end", 9, "@solution"),
    ];
    let cases = [("", &in_prose[..]), (FIGURE, &in_figure[..])];
    for (before, cases) in cases {
        for (body, line, cause) in cases {
            let mistake = built(&format!("{before}{body}")).unwrap_err().to_string();
            assert!(
                mistake.starts_with(&format!("1-a.md:{line}: ")),
                "{mistake}"
            );
            assert!(mistake.contains(cause), "{mistake}");
        }
    }
}

#[test]
fn the_mathematics_asks_nothing_of_a_mathematics_font() {
    for (name, _, html) in html::pages(&crate::course()).unwrap() {
        let styled_letters = '\u{1d400}'..='\u{1d7ff}';
        assert!(!html.contains(|it| styled_letters.contains(&it)), "{name}");
        for needs_font in ["<msqrt", "<mroot", "<merror", "largeop"] {
            assert!(!html.contains(needs_font), "{name} has {needs_font}");
        }
    }
    let html = built("$\\gamma_2 < \\max x_{m+1}$").unwrap();
    assert!(html.contains(r#"<mo lspace="0" rspace="0.05em">+"#));
    assert!(html.contains(r#"<msub><mi class="var" mathvariant="normal">γ</mi><mn>2</mn></msub>"#));
    assert!(
        html.contains("<mi>max</mi>") && html.contains("<mo>&lt;</mo>"),
        "{html}"
    );
}

#[test]
fn units_and_punctuation_stay_on_their_line() {
    let html = built("After 500 ps, take 2 as $x$.").unwrap();
    assert!(
        html.contains("500\u{a0}ps, take 2 as <span class=\"whole\"><math"),
        "{html}"
    );
    assert!(html.contains("</math>.</span>"), "{html}");
}

#[test]
fn a_challenge_keeps_its_solution_out_of_the_page() {
    let challenge = "@challenge\nGo.\n@goal m > 3 | Many\n@solution m=123\nDone.\n@end";
    let html = built(&format!("{FIGURE}{challenge}")).unwrap();
    assert!(
        html.contains("data-goal=\"m > 3e0\"") && !html.contains("123"),
        "{html}"
    );
}
