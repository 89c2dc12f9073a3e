//! The analysis of one step, and the engine that serves it to the page.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod caches;
mod engine;
mod experiments;
mod ranges;
mod study;

use arnoldi_explorer::analysis::Study;
use arnoldi_explorer::scenario::{Deck, Engine, Part, Preset, Request, Results, Scenario};
use arnoldi_explorer::{krylov::Phi, transient::Method, transient::Settings};
use std::sync::Arc;

fn study_of(text: &str) -> Study {
    Study::new(&common::system(text), usize::MAX)
}

/// The structured method with φ₀ and γ = h/2.
fn settings(h: f64, m: usize) -> Settings {
    Settings {
        method: Method::Structured,
        h,
        gamma: h / 2.0,
        m,
        phi: Phi::Zero,
        prune: false,
    }
}

fn preset(name: &str) -> Scenario {
    Preset::named(name).unwrap().scenario()
}

/// The ladder's sliders on another deck.
fn scenario_of(text: &str) -> Scenario {
    let deck = Deck {
        text: text.into(),
        ..Deck::default()
    };
    Scenario {
        deck: Arc::new(deck),
        probes: Vec::new(),
        ..preset("ladder")
    }
}

fn serve(engine: &mut Engine, request: &Request) -> Results {
    let mut results = Results::default();
    results.expect(&request.scenario, &request.parts);
    engine.submit(request.clone());
    while engine.step(&mut |update| results.apply(update)) {}
    results
}

fn results_of(scenario: &Scenario, parts: &[Part]) -> Results {
    serve(
        &mut Engine::default(),
        &Request::new(scenario.clone(), parts),
    )
}

#[track_caller]
fn assert_near(got: f64, expected: f64, relative: f64) {
    let is_near = (got - expected).abs() <= relative * expected.abs();
    assert!(
        is_near,
        "{got:e} is not within {relative:e} of {expected:e}"
    );
}
