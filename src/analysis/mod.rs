//! What the theory says about a circuit, and what one step of each method really does to it.

mod bounds;
pub mod contour;
mod eigenvectors;
mod free_transient;
mod frequency;
pub mod frequency_interval;
pub mod growth;
mod peak;
pub mod pseudospectra;
pub mod range;
mod reduced_model;
mod report;
mod sharp_bounds;
mod study;
mod time_scales;
mod weights;

pub use bounds::{PriorBound, model, optimal_shift};
pub use free_transient::FreeTransient;
pub use frequency::{FrequencyResponse, Inaccuracy, Phasors};
pub use reduced_model::ReducedModel;
pub use report::{Report, report};
pub use study::{Exact, Measured, Operators, Projected, Study};
pub use time_scales::{fastest_time, slowest_time};
pub use weights::Weights;

/// A value, or a plain sentence that says why there is none.
pub type OrWhyNot<T> = Result<T, String>;

/// A diagnostic's message as a sentence that can stand alone.
pub fn sentence(diagnostic: &crate::netlist::Diagnostic) -> String {
    let message = diagnostic.message.trim_end_matches('.');
    // Symbols such as γ and v(a) keep their case.
    let first_word = message.split(' ').next().unwrap_or_default();
    let is_word = first_word.len() > 1 && first_word.bytes().all(|it| it.is_ascii_lowercase());
    match is_word {
        true => format!("{}{}.", message[..1].to_ascii_uppercase(), &message[1..]),
        false => format!("{message}."),
    }
}
