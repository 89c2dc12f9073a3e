//! The analysis of one step, and the engine that serves it to the page.
//!
//! `verdicts` judges a seeded sweep of presets, methods and settings, continues each run a hundred
//! times as long, and compares. `bounds` and `sharp_bounds` try the bounds on random passive
//! circuits, including stiff and lossless ones. `ARNOLDI_SWEEP=2000 cargo test --test analysis`
//! widens those sweeps.

#[path = "../common/mod.rs"]
mod common;

mod bounds;
mod caches;
mod engine;
mod experiments;
mod frequency;
mod modes;
mod ranges;
mod sharp_bounds;
mod stability_map;
mod steps;
mod study;
mod verdicts;

use arnoldi_explorer::analysis::Study;
use arnoldi_explorer::{
    engine::{Engine, Product, Request, Results},
    scenario::{Deck, Preset, Scenario},
};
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

/// `#v=1&` and these keys.
fn linked(keys: &str) -> Scenario {
    arnoldi_explorer::scenario::link::read(&format!("#v=1&{keys}"))
        .unwrap()
        .state
        .scenario
}

/// `usual`, or as many as `ARNOLDI_SWEEP` asks for.
fn sweep_size(usual: u64) -> u64 {
    std::env::var("ARNOLDI_SWEEP").map_or(usual, |count| count.parse().unwrap())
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

/// A low-pass with RC = 100 µs, which oscillates from a gain of 3.
fn sallen_key(gain: f64) -> Scenario {
    let text = format!(
        "low-pass\nV1 in 0 PULSE(0 1 0 1u 1u 1 2)\nR1 in a 10k\nR2 a b 10k\nC1 a out 10n\n\
         C2 b 0 10n\nE1 out 0 b 0 {gain}\n.tran 10u 10m\n.print tran v(out)\n"
    );
    Scenario {
        h: 2e-4,
        gamma: 1e-4,
        m: 2,
        ..scenario_of(&text)
    }
}

fn serve(engine: &mut Engine, request: &Request) -> Results {
    let mut results = Results::default();
    results.expect(&request.scenario, &request.products);
    engine.submit(request.clone());
    while engine.step(&mut |update| results.apply(update)) {}
    results
}

fn results_of(scenario: &Scenario, products: &[Product]) -> Results {
    serve(
        &mut Engine::default(),
        &Request::new(scenario.clone(), products),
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
