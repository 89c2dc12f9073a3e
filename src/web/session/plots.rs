//! The plots of a session on the page: paints the machine's figures, and turns gestures into events.

use super::{FullWindow, Session};
use crate::{
    lesson::show_plots,
    scenario::{PlotKind, State, link},
    session::{Event, PlotSlot, PlotUpdate, Snapshot},
    web::{
        plot_view::{PlotEvent, PlotView},
        share::url_of,
    },
};
use std::{cell::Cell, rc::Rc};
use web_sys::Element;

pub(super) struct MountedPlot {
    view: PlotView,
    /// The view's parent, except while it fills the window.
    home: Element,
    is_full: Cell<bool>,
    /// The kind last painted, which the view's events refer to.
    kind: Rc<Cell<Option<PlotKind>>>,
}

impl MountedPlot {
    pub fn unmount(&self) {
        self.view.unmount();
    }

    fn paint(&self, update: PlotUpdate) {
        self.kind.set(Some(update.kind));
        self.view.set_stale(update.is_stale);
        self.view.set_limits(update.limits);
        self.view.set_hidden(update.hidden);
        self.view.set_pinned(update.is_pinned);
        if let Some(figure) = update.figure {
            self.view.show(figure);
        }
    }
}

impl Session {
    /// Fills `element` with a plot.
    pub fn add_plot(&self, element: &Element, slot: PlotSlot) -> PlotView {
        let kind = Rc::new(Cell::new(None));
        let (session, shown) = (self.clone(), kind.clone());
        let view = PlotView::mount(element, move |event| {
            if let Some(kind) = shown.get() {
                session.on_plot_event(kind, event);
            }
        });
        let (session, shown, index) = (self.clone(), kind.clone(), self.0.plots.borrow().len());
        view.enable_session_tools(Box::new(move || session.caption(index, shown.get())));
        self.0.plots.borrow_mut().push(Rc::new(MountedPlot {
            view: view.clone(),
            home: element.clone(),
            is_full: Cell::new(false),
            kind,
        }));
        self.send(Event::AddPlot(slot));
        view
    }

    fn on_plot_event(&self, kind: PlotKind, event: PlotEvent) {
        let done = match event {
            PlotEvent::Time(time) => {
                let listeners = self.0.time_listeners.borrow();
                return listeners.iter().for_each(|listener| listener(time));
            }
            PlotEvent::InDisk(place) => return self.send(Event::PointInDisk(place)),
            PlotEvent::Limits { limits, done } => {
                self.drag(|state| state.view.set_limits(kind, limits));
                done
            }
            PlotEvent::Pick { panel, at, done } => {
                self.send(Event::Pick(kind, panel, at));
                done
            }
            PlotEvent::Hidden(entries) => {
                return self.change(|state| state.view.set_hidden(kind, entries));
            }
            PlotEvent::Pin => return self.change(State::toggle_pin),
            PlotEvent::Fill => {
                let toggle = |full| (full != Some(kind)).then_some(kind);
                return self.change(|state| state.view.full = toggle(state.view.full));
            }
        };
        if done {
            self.release();
        }
    }

    /// The settings of a slot's picture in words, and the link that shows it again.
    fn caption(&self, slot: usize, kind: Option<PlotKind>) -> [String; 2] {
        let (mut state, title) = self.0.machine.borrow().origin(slot);
        // Even a picture that is out of date follows these.
        let view = self.state().view;
        (state.view.limits, state.view.hidden) = (view.limits, view.hidden);
        if let Some(kind) = kind.filter(|kind| !state.view.plots().contains(kind)) {
            show_plots(&mut state.view, &[kind]);
        }
        state.view.full = None;
        let (fragment, url) = (link::write(&state), url_of(""));
        // A path on this computer is of no use to others, and none of their business.
        let host = if url.starts_with("file:") { "" } else { &url };
        [state.caption(&title), format!("{host}{fragment}")]
    }

    /// An export or a screen reader may come before the next view, and must not take an old picture
    /// for a new one.
    pub(super) fn mark_stale_plots(&self, now: &Snapshot) {
        for plot in self.0.plots.borrow().iter() {
            if (plot.kind.get()).is_some_and(|kind| !now.is_fresh(kind.product())) {
                plot.view.set_stale(true);
            }
        }
    }

    pub(super) fn paint_plots(&self, updates: Vec<PlotUpdate>, full: Option<usize>) {
        let plots = self.0.plots.borrow().clone();
        let was_full = plots.iter().position(|plot| plot.is_full.get());
        if full != was_full {
            let window = self.0.full_window.get_or_init(|| FullWindow::new(self));
            if let Some(plot) = was_full.map(|slot| &plots[slot]) {
                plot.is_full.set(false);
                window.hide(&plot.view, &plot.home);
            }
            if let Some(plot) = full.and_then(|slot| plots.get(slot)) {
                plot.is_full.set(true);
                window.show(&plot.view, &plot.home);
            }
        }
        for update in updates {
            if let Some(plot) = plots.get(update.slot) {
                plot.paint(update);
            }
        }
    }
}
