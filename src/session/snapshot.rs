//! What a widget reads: the state, its results so far, and which of those are fresh.

use crate::{
    engine::{
        Product, Results,
        results::{CircuitInfo, ModeChoice},
    },
    lesson::Finding,
    scenario::{PlotKind, State},
};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Busy,
    Ready,
    /// The deck has errors.
    Refused,
    Cancelled,
    Crashed,
}

/// How far the check of an exercise's goals has come.
#[derive(Clone, Debug, PartialEq)]
pub enum Judgement {
    Unasked,
    /// The settings have changed since the last check.
    Outdated,
    /// Asked for, but there are no goals yet, or a gesture is still under way.
    Deferred,
    Computing,
    /// One finding for each goal.
    Done(Vec<Finding>),
}

/// Do not keep one: the machine would have to copy all the results to change them.
pub struct Snapshot {
    pub state: Rc<State>,
    /// These may belong to an earlier state: see [`Self::is_fresh`].
    pub results: Rc<Results>,
    pub status: Status,
    /// The edits of one gesture share this number.
    pub gesture: u32,
    pub in_gesture: bool,
    /// The mode that is pointed at in the disk.
    pub mode: Option<ModeChoice>,
    pub judgement: Judgement,
    pub(super) fresh: Vec<Product>,
}

impl Snapshot {
    /// Whether the product was computed for the present state.
    pub fn is_fresh(&self, product: Product) -> bool {
        self.fresh.contains(&product)
    }

    /// Whether the product is fresh, and will be refined no further.
    pub fn is_final(&self, product: Product) -> bool {
        self.is_fresh(product) && self.results.is_complete(product)
    }

    /// The facts of the present deck, once they are known.
    pub fn circuit(&self) -> Option<&CircuitInfo> {
        let circuit = self.results.circuit.as_ref();
        circuit.filter(|_| self.is_fresh(Product::Circuit))
    }

    /// The fraction done of the longest job under way.
    pub fn progress(&self) -> Option<f64> {
        let long_products = [Product::Waveforms, Product::Residuals, Product::ErrorMaps];
        (long_products.into_iter()).find_map(|product| self.results.progress(product))
    }

    /// Whether the plots in sight come from an adaptive run, and not from the sliders' values.
    pub fn is_adaptive(&self) -> bool {
        is_adaptive(&self.state, &self.results)
    }
}

pub(super) fn is_adaptive(state: &State, results: &Results) -> bool {
    let circuit = results.circuit.as_ref();
    let sliders_set_model = circuit.is_some_and(CircuitInfo::frequency_keeps_controls)
        && state.view.plots().contains(&PlotKind::Frequency);
    !sliders_set_model && (state.scenario.adaptive || circuit.is_some_and(|it| it.always_adaptive))
}
