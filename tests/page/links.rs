//! Writing and reading links.

use arnoldi_explorer::{
    netlist::limits::MAX_BYTES,
    scenario::{
        Control, Deck, Method, PRESETS, Parameter, Phi, PlotKind, Preset, State, Tab,
        link::{self, Embed, LinkError, Named, Theme},
    },
    units::Limits,
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use std::sync::Arc;

fn state_of(fragment: &str) -> State {
    link::read(fragment).unwrap().state
}

fn mesh() -> State {
    State::of(Preset::named("mesh507").unwrap())
}

fn packed(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1))
}

#[test]
fn a_preset_needs_only_its_name() {
    for preset in &PRESETS {
        let fragment = link::write(&State::of(preset));
        assert_eq!(fragment, format!("#v=1&circuit={}", preset.name));
        assert_eq!(state_of(&fragment), State::of(preset));
    }
    assert_eq!(state_of("").preset.name, "supply");
    assert_eq!(state_of("#v=1").preset.name, "tank");
}

#[test]
fn keys_can_be_written_by_hand() {
    let state = state_of(
        "#v=1&circuit=mesh507&method=plain&gamma=5e-11&h=0.25n&m=20&phi=2&prune=1\
         &probes=v(n0_0,n1_1),i(l3)&stop=2n&tab=mu-plane&against=gamma",
    );
    let scenario = &state.scenario;
    assert_eq!((scenario.method, scenario.phi), (Method::Plain, Phi::Two));
    assert_eq!((scenario.gamma, scenario.h), (5e-11, 2.5e-10));
    assert_eq!((scenario.m, scenario.prune), (20, true));
    assert_eq!(scenario.probes, ["v(n0_0,n1_1)", "i(l3)"]);
    assert_eq!(scenario.stop, Some(2e-9));
    assert_eq!(state.view.tab, Tab::MuPlane);
    assert_eq!(state.view.against, Parameter::Gamma);
}

#[test]
fn a_small_edit_of_a_long_preset_makes_a_short_link() {
    let mut state = mesh();
    let text = (state.scenario.deck.text)
        .replace("R3 n0_2 s0_2 0.0747", "R3 n0_2 s0_2 1")
        .replace("C160 n9_15 0 4.46e-14", "C160 n9_15 0 1n");
    assert!(!state.edit_text(text));
    let fragment = link::write(&state);
    assert!(fragment.contains("&edit=") && fragment.len() < 150);
    assert_eq!(state_of(&fragment), state);
}

#[test]
fn every_cut_through_a_netlist_is_noticed() {
    let mut state = State::default();
    state.open_deck(Deck {
        text: "Divider\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1n\n".into(),
        ..Deck::default()
    });
    let fragment = link::write(&state);
    let payload = fragment.find("netlist=").unwrap() + "netlist=".len();
    for end in payload..fragment.len() {
        let outcome = link::read(&fragment[..end]);
        assert!(matches!(outcome, Err(LinkError::Damaged(_))), "{end}");
    }
}

#[test]
fn bad_links_say_what_is_wrong() {
    let message = |fragment| link::read(fragment).unwrap_err().to_string();
    assert!(message("#v=2&something-new").contains("newer version"));
    assert!(message("#h=x&v=7").contains("format 7"));
    assert!(message("#v=1&circuit=nope").contains("“nope”"));
    assert!(message("#v=1&gamma").contains("“gamma” has no value"));
    for pair in [
        "v=0",
        "h=-1",
        "h=NaN",
        "gamma=inf",
        "m=0",
        "m=100000",
        "phi=3",
        "tol=5",
        "size=1",
        "method=magic",
        "probes=%ff",
        "zoom=disk:1_0",
        "embed=disk,nothing",
    ] {
        let key = pair.split('=').next().unwrap();
        let outcome = link::read(pair).unwrap_err().to_string();
        assert!(outcome.contains(&format!("{key} cannot be")), "{outcome}");
    }
}

#[test]
fn unknown_keys_are_reported_and_the_rest_is_used() {
    let link = link::read("#v=1&m=7&gama=1n").unwrap();
    assert_eq!(link.ignored, ["gama"]);
    assert_eq!(link.state.scenario.m, 7);
}

#[test]
fn unpacking_stops_at_the_limit() {
    let bomb = format!("netlist={}", packed(&vec![b' '; MAX_BYTES + 1]));
    assert!(matches!(link::read(&bomb), Err(LinkError::TooLarge(_))));

    let copies = MAX_BYTES / mesh().scenario.deck.text.len() * 2;
    let difference = vec!["0 589"; copies].join("\n");
    let bomb = format!("circuit=mesh507&edit={}", packed(difference.as_bytes()));
    assert!(matches!(link::read(&bomb), Err(LinkError::TooLarge(_))));
}

#[test]
fn an_embed_names_its_plots_and_controls() {
    let embed = Embed {
        plots: vec![PlotKind::Disk, PlotKind::ErrorVsH],
        controls: vec![Control::Gamma, Control::Verdict],
        theme: Some(Theme::Dark),
    };
    let keys = link::write_embed(&embed);
    assert_eq!(keys, "&embed=disk,error-h,gamma,verdict&theme=dark");
    assert_eq!(link::read(&keys).unwrap().embed, Some(embed));
}

#[test]
fn a_scenario_file_survives_a_windows_editor() {
    let file = link::write_file("#v=1&circuit=mesh507").replace('\n', "\r\n");
    assert_eq!(link::read_file(&file).unwrap().state, mesh());
    assert!(!link::is_scenario_file(
        "Arnoldi Explorer scenario\nR1 a 0 1\n"
    ));
}

fn choice<T: Named + std::fmt::Debug>() -> impl Strategy<Value = T> {
    select(T::NAMES).prop_map(|entry| entry.1)
}

prop_compose! {
    fn states()(
        preset in 0..=PRESETS.len(),
        choices in (choice::<Method>(), choice::<Phi>(), choice::<Tab>(), choice::<PlotKind>()),
        exponents in [-20.0..5.0, -20.0..5.0, -20.0..5.0],
        m in 1..100_usize,
        flags in any::<[bool; 8]>(),
        probes in prop::collection::vec("v\\(\\PC{1,8}\\)", 0..3),
        addition in "(\\PC{0,12}\r?\n?){0,4}",
        files in prop::collection::btree_map("\\PC{0,6}", "(?s).{0,20}", 0..3),
    ) -> State {
        let mut state = State::default();
        match PRESETS.get(preset) {
            Some(preset) => state.open_preset(preset),
            None => state.open_deck(Deck::default()),
        }
        let [gamma, h, stop] = exponents.map(|exponent: f64| 10_f64.powf(exponent));
        let (scenario, view) = (&mut state.scenario, &mut state.view);
        (scenario.method, scenario.phi, view.tab) = (choices.0, choices.1, choices.2);
        (scenario.gamma, scenario.h, scenario.m) = (gamma, h, m);
        [scenario.prune, scenario.compare, scenario.adaptive, view.lock, view.bounds, view.absolute, view.prior_disk, _] = flags;
        scenario.stop = flags[7].then_some(stop);
        view.element = probes.first().cloned();
        scenario.probes = probes;
        let deck = Arc::make_mut(&mut scenario.deck);
        deck.text.insert_str(0, &addition);
        deck.files = files;
        view.limits.insert(choices.3, Limits { x: Some([-h, gamma]), y: vec![None, Some([0.0, stop])] });
        state
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_state_comes_back_from_its_link(state in states()) {
        let fragment = link::write(&state);
        prop_assert!(fragment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"#&=%,:-_.".contains(&byte)));
        prop_assert_eq!(state_of(&fragment), state);
    }
}
