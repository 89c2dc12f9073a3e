//! What the engine is asked for and what it returns. All of it crosses between threads.
//!
//! A [`Request`] names a scenario and the [`Product`]s wanted. The engine answers with [`Update`]s,
//! coarse to fine, which [`Results::apply`] gathers.

mod circuit;
mod errors;
mod frequency;
mod mode;
pub mod packed;
mod planes;
mod products;
mod request;
mod runs;
mod steps;

pub use crate::analysis::OrWhyNot;
pub use circuit::*;
pub use errors::*;
pub use frequency::*;
pub use mode::*;
pub use planes::*;
pub use products::*;
pub use request::*;
pub use runs::*;
pub use steps::*;

use crate::netlist::Diagnostic;
use crate::scenario::Scenario;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(clippy::large_enum_variant, reason = "nearly every update is a piece")]
pub enum Update {
    /// The deck cannot be simulated. Nothing else follows for this request.
    Refused(Vec<Diagnostic>),
    /// The fraction of a long product that is done.
    Progress { product: Product, fraction: f64 },
    /// Each product asked for arrives at least once, and last with `last` set.
    Piece {
        product: Product,
        content: OrWhyNot<Content>,
        slice: Slice,
        last: bool,
    },
}

/// How far a product has come for the current scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Arrival {
    arrived: bool,
    finished_slices: usize,
    slices: usize,
    progress: Option<f64>,
}

impl Results {
    /// Marks `products` as stale. Call it when they are asked for anew, and then apply only the
    /// updates of that request.
    pub fn expect(&mut self, scenario: &Scenario, products: &[Product]) {
        self.scenario = Some(scenario.clone());
        self.errors.clear();
        for &product in products {
            self.arrivals[product as usize] = Arrival::default();
        }
    }

    pub fn apply(&mut self, update: Update) {
        match update {
            Update::Refused(errors) => self.errors = errors,
            Update::Progress { product, fraction } => {
                self.arrivals[product as usize].progress = Some(fraction);
            }
            Update::Piece {
                product,
                content,
                slice,
                last,
            } => {
                let arrival = &mut self.arrivals[product as usize];
                let has_value = arrival.arrived && self.off[product as usize].is_none();
                let merge = has_value && slice.count > 1;
                arrival.arrived = true;
                arrival.slices = slice.count;
                arrival.finished_slices += usize::from(last);
                match content {
                    Ok(content) => {
                        self.off[product as usize] = None;
                        self.store(content, merge);
                    }
                    Err(reason) => {
                        self.off[product as usize] = Some(reason);
                    }
                }
            }
        }
    }

    /// Whether the product has arrived for the current scenario, though perhaps still coarse.
    pub fn is_current(&self, product: Product) -> bool {
        self.arrivals[product as usize].arrived
    }

    pub fn is_complete(&self, product: Product) -> bool {
        let arrival = self.arrivals[product as usize];
        arrival.arrived && arrival.finished_slices >= arrival.slices
    }

    /// The fraction done of a long product that is under way.
    pub fn progress(&self, product: Product) -> Option<f64> {
        let progress = self.arrivals[product as usize].progress;
        progress.filter(|_| !self.is_complete(product))
    }

    /// The sentence to show in place of a product that does not apply to this circuit or method.
    pub fn why_off(&self, product: Product) -> Option<&str> {
        self.off[product as usize].as_deref()
    }

    /// With `merge`, `content` is another worker's slice of the stored product, and is added to it.
    fn store(&mut self, content: Content, merge: bool) {
        let Self {
            error_vs_h,
            error_vs_gamma,
            error_maps,
            ..
        } = self;
        match (content, error_vs_h, error_vs_gamma, error_maps) {
            (Content::ErrorVsH(new), Some(old), ..)
            | (Content::ErrorVsGamma(new), _, Some(old), _)
                if merge =>
            {
                old.merge(new)
            }
            (Content::ErrorMaps(new), .., Some(old)) if merge => old.merge(&new),
            (content, ..) => self.replace(content),
        }
    }
}
