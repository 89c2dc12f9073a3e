//! The dense reference and the θ-methods.
//!
//! On `mesh507` the reference's waveform error is 2e-14, and a single step of any length from 1e-16 s
//! to 1 µs is within 2e-14 of the change. This prints both:
//!
//! ```sh
//! cargo test --test reference -- --include-ignored --nocapture
//! ```

mod closed_forms;
#[path = "../common/mod.rs"]
mod common;
mod fixtures;
mod single_step;
mod theta_method;

use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::Waveforms;
use common::{fixture, system};

fn preset(name: &str) -> System {
    system(&common::deck(name))
}

fn sampled(times: &[f64], formula: impl Fn(f64) -> f64) -> Waveforms {
    Waveforms {
        times: times.to_vec(),
        columns: vec![times.iter().map(|&t| formula(t)).collect()],
    }
}
