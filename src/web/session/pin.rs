//! The pinned settings run in a twin session, which is asked for whatever this one plots.

use super::Session;
use crate::{
    chart::{Figure, label::Label},
    engine::Product,
    figures::{self, Options},
    scenario::{PlotKind, State},
};

/// All that the pinned part of a figure depends on: its label, and how far it has come.
pub(super) type Standing = Option<(String, [bool; 2])>;

impl Session {
    pub(super) fn follow_pin(&self, state: &State) {
        let pinned = state.pinned();
        let is_outdated =
            |twin: &mut Session| Some(&twin.0.state.borrow().scenario) != pinned.as_ref();
        let outdated = self.0.twin.borrow_mut().take_if(is_outdated);
        if let Some(twin) = outdated {
            twin.close();
        }
        let Some(scenario) = pinned else { return };
        let mut wanted = State {
            scenario,
            ..state.clone()
        };
        wanted.view.pin = None;
        let start = || self.start_beside(wanted.clone());
        let twin = self.0.twin.borrow_mut().get_or_insert_with(start).clone();
        let mut products = self.plotted_products(state);
        products.push(Product::Circuit);
        if twin.0.wanted.replace(products.clone()) != products {
            twin.dispatch_soon();
        }
        twin.set_paused(self.0.paused.get());
        twin.amend(|state| *state = wanted);
    }

    pub(super) fn pin_standing(&self, kind: PlotKind, state: &State) -> Standing {
        let twin = self.0.twin.borrow().clone()?;
        let (results, product) = (twin.0.results.borrow(), kind.product());
        let progress = [results.is_current(product), results.is_complete(product)];
        Some((state.pin_label()?, progress))
    }

    pub(super) fn with_pinned(
        &self,
        mut figure: Figure,
        (kind, options): (PlotKind, &Options),
        state: &State,
    ) -> Figure {
        let (Some(twin), Some(label)) = (&*self.0.twin.borrow(), state.pin_label()) else {
            return figure;
        };
        let results = twin.0.results.borrow();
        let pinned = figures::figure(kind, &results, options);
        let has_failed = results.is_complete(kind.product()) || !results.errors.is_empty();
        if pinned.panels.is_empty() && !figure.panels.is_empty() && has_failed {
            (figure.notes).push(format!("Nothing is pinned here. {}", pinned.summary));
        }
        let hidden = pinned.entries_named(&state.view.hidden_in(kind));
        figure.with_pinned(&pinned.without(&hidden), Label::plain(&label))
    }
}
