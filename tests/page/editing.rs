use arnoldi_explorer::scenario::{Parameter, SliderScale, State};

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
        assert!(scale.holds(value));
        let [first, last] = scale.ends();
        for notch in (first as i32..=last as i32).map(f64::from) {
            assert_eq!(scale.notch(scale.value(notch)), notch);
        }
    }
    assert!(!SliderScale::around(1.0).holds(-1.0));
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
