//! Sliders, edits of the netlist, and opened files.

use arnoldi_explorer::scenario::{
    Deck, ElementValues, Opened, Parameter, PlotKind, Preset, SliderScale, State, Tab,
    text_page::{PAGE_LINES, TextPage},
};

#[test]
fn the_lock_holds_the_ratio_through_a_long_drag() {
    let mut state = State::default();
    state.scenario.gamma = 3e-10;
    state.view.lock = true;
    let scale = SliderScale::around(state.scenario.h);
    let [first, last] = scale.ends();
    for notch in first as i32..=last as i32 {
        state.set_parameter(Parameter::H, scale.value(notch.into()));
    }
    assert_eq!((state.scenario.h, state.scenario.gamma), (1e-7, 3e-8));
}

#[test]
fn every_notch_has_its_own_value_and_finds_its_way_back() {
    for value in [4.7e3, -2e-12, 0.0] {
        let scale = SliderScale::around(value);
        assert!(scale.contains(value));
        let [first, last] = scale.ends();
        for notch in (first as i32..=last as i32).map(f64::from) {
            assert_eq!(scale.notch(scale.value(notch)), notch);
        }
    }
    assert!(!SliderScale::around(1.0).contains(-1.0));
}

#[test]
fn changing_a_value_keeps_the_preset_and_its_settings() {
    let mut state = State::default();
    let text = state.scenario.deck.text.replace("100u", "1");
    assert!(!state.edit_text(text));
    assert_eq!(state.preset.name, "tank");
    assert_eq!(state.scenario.stop, Some(2e-8));
}

#[test]
fn cards_just_edited_outrank_the_page() {
    let mut state = State::default();
    state.edit_text(state.scenario.deck.text.replace("1p 4n", "1p 9n"));
    assert_eq!(state.scenario.stop, None);
    assert_eq!(state.scenario.probes, ["v(3)"]);
    state.edit_text(state.scenario.deck.text.replace(" i(l1)", ""));
    assert!(state.scenario.probes.is_empty());
}

#[test]
fn a_pasted_circuit_inherits_no_time_scale_and_no_probe() {
    let mut state = State::default();
    assert!(state.edit_text("RC\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1u\n.tran 1p 4n\n.end".into()));
    assert!(state.preset.is_own() && state.scenario.adaptive);
    assert!(state.scenario.stop.is_none() && state.scenario.probes.is_empty());
}

const RC: &str = "RC\nV1 in 0 1\nR1 in a 1k\nC1 a 0 1u\n.tran 1m\n";

fn tuned(text: &str) -> State {
    let mut state = State::default();
    state.edit_text(text.into());
    (state.scenario.stop, state.scenario.probes) = (Some(5.0), vec!["v(a)".into()]);
    (state.view.tab, state.view.full) = (Tab::Frequency, Some(PlotKind::Frequency));
    (state.view).set_hidden(PlotKind::Waveforms, vec!["Structured".into()]);
    state
}

#[test]
fn a_new_circuit_inherits_no_view_although_two_lines_are_alike() {
    for text in [
        "RL\nV1 in 0 1\nR1 in a 1k\nL1 a 0 1m\n.tran 1m\n",
        "RC\nV1 in 0 1\nR1 in a 1k\nL1 a b 1m\nC2 b 0 1u\n.tran 1m\n",
    ] {
        let mut state = tuned(RC);
        assert!(state.edit_text(text.into()), "{text}");
        assert!(state.scenario.stop.is_none() && state.scenario.probes.is_empty());
        assert_eq!(state.view, State::default().view);
    }
    let mut state = tuned(RC);
    state.open_preset(Preset::named("ladder").unwrap());
    assert_eq!(state.view, State::default().view);
}

#[test]
fn typing_and_moving_blocks_make_no_new_circuit() {
    for (old, new) in [
        ("RC", "RC filter"),
        ("RC\n", "* Mine\nRC\n"),
        ("RC\n", ""),
        ("1k", "2k"),
        ("1k\n", "1k"),
        ("C1 a 0 1u\n", ""),
        (".tran", "R2 a b 1\nR3 b c 1\nR4 c d 1\nR5 d 0 1\n.tran"),
    ] {
        let mut state = tuned(RC);
        assert!(!state.edit_text(RC.replace(old, new)), "{old} to {new}");
        assert_eq!(state.view, tuned(RC).view);
    }
}

#[test]
fn the_last_probe_stays() {
    let mut state = State::default();
    for (label, expected) in [
        ("v(3)", &["v(3)"][..]),
        ("v(2)", &["v(3)", "v(2)"]),
        ("v(3)", &["v(2)"]),
    ] {
        state.toggle_probe(&state.scenario.probes.clone(), label);
        assert_eq!(state.scenario.probes, expected);
    }
}

fn opened(current: &Deck, files: &[(&str, &str)]) -> Opened {
    let files = files.iter().map(|&(name, text)| (name.into(), text.into()));
    current.open(files.collect()).unwrap()
}

#[test]
fn the_deck_among_opened_files_is_the_one_that_includes_the_rest() {
    let files = [
        ("a.lib", ".include b.lib"),
        ("notes.txt", "See main.cir"),
        ("b.lib", "R1 a 0 1"),
        ("main.cir", "Top\r\n.INC \"models\\A.lib\"\r\n.tran 1 2"),
        ("lib", "R2 a 0 1"),
    ];
    let Opened { deck, main, unused } = opened(&Deck::default(), &files);
    assert_eq!(main.as_deref(), Some("main.cir"));
    assert!(deck.text.starts_with("Top\n.INC"));
    assert_eq!(Vec::from_iter(deck.files.keys()), ["a.lib", "b.lib"]);
    assert_eq!(unused, ["notes.txt", "lib"]);

    let again = opened(&deck, &[("b.lib", "R1 a 0 2")]);
    assert!(again.main.is_none() && again.deck.text == deck.text);
    assert_eq!(again.deck.files["b.lib"], "R1 a 0 2");
}

#[test]
fn a_file_that_a_title_or_a_remark_names_is_not_included() {
    for line in [
        "Circuit file lp.cir",
        "PWL file lp.cir",
        "Top\nR2 a 0 1 ; as in the file lp.cir",
    ] {
        let text = |ohms| format!("{line}\nR1 a 0 {ohms}\n");
        let first = opened(&Deck::default(), &[("lp.cir", &text(1))]).deck;
        let again = opened(&first, &[("lp.cir", &text(2))]).deck;
        assert!(again.text == text(2) && again.files.is_empty(), "{line}");
    }
    for card in ["V1 a 0 PWL FILE=p.txt", "V1 a 0 PWL\n+ file \"p.txt\""] {
        let deck = opened(&Deck::default(), &[("top.cir", card)]).deck;
        assert_eq!(opened(&deck, &[("p.txt", "0 1")]).deck.files.len(), 1);
    }
}

#[test]
fn values_are_rewritten_in_turn_without_disturbing_each_other() {
    let mut values = ElementValues::default();
    let tank = State::default().scenario.deck;
    values.update(&tank);
    values.set("r1", 0.123456).unwrap();
    values.set("r1", 2e6).unwrap();
    let deck = values.set("c1", 4.7e-9).unwrap();
    let expected = (tank.text.replace("100u", "2meg")).replace("C1 3 0 0.5n", "C1 3 0 4.7n");
    assert_eq!(deck.text, expected);
    assert_eq!(values.find("r1").unwrap().value, 2e6);
    assert!(values.find("r9").is_none());
}

#[test]
fn the_pages_of_a_long_text_cover_it_once() {
    let text = String::from_iter((1..=3 * PAGE_LINES).map(|line| format!("Ω {line}\n")));
    let page = |number| TextPage::around(&text, number * PAGE_LINES + 1);
    assert_eq!(
        [0, 1, 2].map(|number| &text[page(number).bytes]).join("\n"),
        text
    );
    assert_eq!(page(9), page(2));

    let mut second = page(1);
    let spliced = second.splice(&text, "new");
    assert_eq!(&spliced[second.bytes], "new");
    assert!(spliced.contains("Ω 2000\nnew\nΩ 4001\n"));
}
