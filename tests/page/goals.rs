//! Reading goals, and judging them from a run.

use arnoldi_explorer::{
    engine::{Engine, Product, Request, Results},
    lesson::{Condition, Finding, MAX_GOALS, notice_on_goals, read_goals, score},
    scenario::{State, link},
};

fn goal(text: &str) -> Condition {
    read_goals(text).remove(0).unwrap()
}

fn run(fragment: &str, product: Product) -> (State, Results) {
    let state = link::read(fragment).unwrap().state;
    let (mut engine, mut results) = (Engine::default(), Results::default());
    engine.submit(Request {
        bounds: false,
        ..Request::new(state.scenario.clone(), &[product])
    });
    while engine.step(&mut |update| results.apply(update)) {}
    (state, results)
}

fn judged(fragment: &str, text: &str, start: Option<f64>) -> Finding {
    let condition = goal(text);
    let (state, results) = run(fragment, condition.quantity.product());
    condition.judge(&state, &results, start)
}

#[test]
fn goals_are_read_as_people_type_them() {
    let strict = ["step-error < 1e-6", "m <= 8", "h/start >= 2", "h ~ 5e-10"];
    let loose = read_goals(" step-error<1u,M ≤ 8 , h/start>=2,, h ~ 500 ps,");
    assert_eq!(loose, strict.map(str::parse));
}

#[test]
fn a_bad_goal_is_named_and_the_others_are_kept() {
    for (text, cause) in [
        ("eror < 1", "“eror” is no quantity"),
        ("m =< 3", "“=<” is no relation"),
        ("m < few", "“few” is no number"),
        ("m < NaN", "“NaN” is no number"),
        ("h < 1e-", "“1e-” is no number"),
        ("m <", "is no number"),
        ("1 < m < 3", "is no number"),
        ("m", "write it like"),
        ("waveform-error < 0,01", "decimal point"),
        ("steps <= 1, 000", "decimal point"),
    ] {
        let goals = read_goals(&format!("m > 1, {text}"));
        let message = goals[1].clone().unwrap_err();
        assert!(message.contains(&format!("goal “{text}”")), "{message}");
        assert!(message.contains(cause) && goals[0].is_ok(), "{message}");
    }
    let flood = read_goals(&"m < 3,".repeat(20_000));
    assert!(flood.len() == MAX_GOALS + 1 && flood[MAX_GOALS].is_err());
    for long in ["x", "<", "9"].map(|it| it.repeat(100_000)) {
        for text in [format!("{long} < 1"), format!("m < {long}")] {
            assert!(read_goals(&text)[0].as_ref().unwrap_err().len() < 900);
        }
    }
}

#[test]
fn a_miss_says_by_how_much() {
    for (text, value, holds, sentence) in [
        ("m <= 8", 8.0, true, "It is 8."),
        ("m <= 8", 11.0, false, "It is 11: 3 too many."),
        ("m < 8", 11.0, false, "It is 11: 4 too many."),
        ("m > 2.5", 1.0, false, "It is 1: 2 too few."),
        ("h >= 1n", 8e-10, false, "It is 800 ps: 20% too small."),
        ("h ~ 1n", 1e-10, false, "It is 100 ps: 10 times too small."),
        (
            "h <= 1n",
            1.0002e-9,
            false,
            "It is 1.0002 ns: 0.02% too large.",
        ),
        (
            "step-error < 1u",
            3e-5,
            false,
            "It is 3×10⁻⁵: 30 times too large.",
        ),
        ("step-error < 1", f64::INFINITY, false, "It overflows."),
        ("step-error > 1", f64::INFINITY, true, "It overflows."),
        ("step-error > 1", f64::NAN, false, "It is undefined."),
        (
            "energy-edge >= 0",
            -2e-9,
            false,
            "It is −2 ns: 2 ns too low.",
        ),
        ("silent = 0", 1.0, false, "It is yes."),
    ] {
        let sentence = sentence.into();
        assert_eq!(goal(text).judge_value(value), Finding { holds, sentence });
    }
    assert!(goal("m < 8").judge_value(8.0).sentence.contains("limit"));
    assert_eq!(goal("h >= 1.25n").wording(), "Step h: at least 1.25 ns");
    let findings = [4.0, 9.0].map(|m| goal("m <= 8").judge_value(m));
    assert_eq!(score(&findings), "1 of 2 goals met.");
    assert_eq!(score(&findings[..1]), "Solved.");
}

#[test]
fn a_goal_is_judged_from_the_run() {
    // The tank has two states, so two vectors are exact and one is not.
    assert!(judged("circuit=tank&m=2", "step-error < 1e-9", None).holds);
    assert!(!judged("circuit=tank&m=1", "step-error < 1e-9", None).holds);
    assert!(judged("circuit=tank&h=2n", "h/start = 2", Some(1e-9)).holds);
    assert!(!judged("circuit=tank&h=2n", "h/start < 9", None).holds);
    assert!(!judged("circuit=rc-line", "period > 0", None).holds);
}

#[test]
fn a_run_that_stops_early_meets_no_goal_on_its_error() {
    let fragment = "circuit=tank&method=backward-euler&h=1e-18";
    let finding = judged(fragment, "waveform-error < 1e9", None);
    assert!(!finding.holds && finding.sentence.contains("limit on steps"));
}

#[test]
fn a_goal_on_a_slider_reads_what_the_run_used() {
    // The ladder has nine states, and no basis of two gives six digits.
    let adaptive = "circuit=ladder&adaptive=1&m=2&h=1f&gamma=1f";
    for text in ["m <= 2", "h <= 1f", "gamma <= 1f"] {
        let finding = judged(adaptive, text, None);
        assert!(!finding.holds && finding.sentence.contains("adaptive run"));
    }
    assert!(judged(&format!("{adaptive}&m=100"), "m <= 9", None).holds);
    // The tank's run ends at 20 ns, so only the trial step can be longer.
    assert!(!judged("circuit=tank&h=1u", "h > 20n", None).holds);
    assert!(judged("circuit=tank&h=1u&step=0", "h = 1u", None).holds);
    for text in ["m <= 8", "gamma > 0"] {
        assert!(judged("circuit=tank", text, None).holds);
        assert!(!judged("circuit=tank&method=trapezoidal", text, None).holds);
    }
}

#[test]
fn an_adaptive_run_meets_no_goal_on_steps_that_it_did_not_take() {
    for text in ["step-error < 1", "model-error < 1e9", "residual < 1"] {
        assert!(judged("circuit=tank", text, None).holds, "{text}");
        assert!(
            !judged("circuit=tank&adaptive=1", text, None).holds,
            "{text}"
        );
    }
}

#[test]
fn the_step_error_is_the_worst_of_the_run_unless_a_step_is_named() {
    let settings = "circuit=rc-line&m=3";
    let plotted = |step: &str| {
        let (_, results) = run(&format!("{settings}&step={step}"), Product::ErrorVsM);
        // Nothing moves in the first steps.
        (results.error_vs_m).map_or(0.0, |it| it.curves[0].marker.error)
    };
    let steps = run(settings, Product::Verdict).1.verdict.unwrap().steps;
    let errors = Vec::from_iter((1..=steps).map(|step| plotted(&step.to_string())));
    let (worst, shown) = (errors.iter().copied().fold(0.0, f64::max), plotted("auto"));
    assert!(worst > 2.0 * shown, "{errors:?}");
    let finding = judged(settings, &format!("step-error ~~ {worst:e}"), None);
    let number = 1 + errors.iter().position(|&it| it == worst).unwrap();
    assert!(finding.holds && finding.sentence.ends_with(&format!("step {number}.")));
    let last = format!("step-error ~~ {:e}", errors[steps - 1]);
    assert!(judged(&format!("{settings}&step={steps}"), &last, None).holds);
    assert!(!judged(&format!("{settings}&step=900"), "step-error < 1", None).holds);
}

#[test]
fn rounding_in_a_settled_circuit_is_not_its_worst_step() {
    // Nine vectors are exact, and the ladder is still long before the stop.
    let finding = judged(
        "circuit=ladder&m=9&h=1n&stop=300n",
        "step-error < 1e-9",
        None,
    );
    assert!(finding.holds, "{finding:?}");
}

#[test]
fn a_ratio_to_the_start_is_exact_where_its_decimals_are() {
    assert!(!judged("circuit=tank&h=3n", "h/start < 3", Some(1e-9)).holds);
    assert!(judged("circuit=tank&h=3n", "h/start = 3", Some(1e-9)).holds);
}

#[test]
fn a_run_that_overflows_meets_no_goal_on_its_calm() {
    let blown = "circuit=tank&method=plain&m=3&stop=2u";
    assert!(judged(blown, "unstable = 1", None).holds);
    for text in ["reversals < 1e6", "residual < 1e308"] {
        assert!(!judged(blown, text, None).holds, "{text}");
    }
}

#[test]
fn a_limit_gets_the_notice_that_a_netlist_would_give() {
    let notice = notice_on_goals("m <= 8, best-frequency > 2 MHz").unwrap();
    assert!(notice.contains("milli"), "{notice}");
    assert_eq!(notice_on_goals("best-frequency > 2meg, h < 1 ms"), None);
}

#[test]
fn the_late_swing_is_relative_to_the_reference_and_not_judged_on_rounding() {
    // Two vectors are exact for the tank, whose ringing falls by e in 10 µs.
    let exact = "circuit=tank&m=2&h=1u";
    let finding = judged(&format!("{exact}&stop=100u"), "late-swing ~~ 1", None);
    assert!(finding.holds, "{finding:?}");
    assert_eq!(
        finding.sentence,
        "It is 100%. That is for the first probe in the last quarter of the run. An exact run has 100%."
    );
    let wording = goal("late-swing < 0.5").wording();
    assert!(wording.ends_with("as a share of the reference’s: below 50%"));
    for method in ["structured", "backward-euler", "trapezoidal"] {
        let settled = format!("{exact}&stop=1m&method={method}");
        let finding = judged(&settled, "late-swing >= 0", None);
        assert!(
            !finding.holds && finding.sentence.contains("only rounding"),
            "{finding:?}"
        );
    }
}

#[test]
fn the_tail_of_a_pulse_far_below_its_rounding_is_no_swing() {
    let mut state = State::default();
    state.edit_text("RC\nI1 0 a PWL(0 0 1u 1m 2u 0)\nR1 a 0 1k\nC1 a 0 1n\n.tran 1u 80u\n".into());
    let finding = judged(&link::write(&state), "late-swing >= 0", None);
    assert!(finding.sentence.contains("only rounding"), "{finding:?}");
}
