//! The plots of a session: which are in sight, when each is repainted, and what a gesture on one does.

use super::{Session, Snapshot, Status};
use crate::{
    plot::{self, Options},
    scenario::{Parameter, Part, PlotKind, Results, Scenario, State, View, round_to_digits},
    web::{
        dom::{self, Memo},
        plot_view::{PlotEvent, PlotView},
    },
};
use js_sys::Array;
use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
};
use wasm_bindgen::prelude::*;
use web_sys::{Element, IntersectionObserver, IntersectionObserverEntry, IntersectionObserverInit};

/// The least time between repaints of a part that is still sharpening, in milliseconds.
const REFINEMENT_INTERVAL: f64 = 80.0;
/// A plot is computed a little before it scrolls into sight.
const SIGHT_MARGIN: &str = "400px";
/// A value picked on a plot is as round as one from a slider.
const PICKED_DIGITS: usize = 3;

/// What a box shows in a given state; `None` while it is hidden.
type Choice = Box<dyn Fn(&State) -> Option<(PlotKind, Options)>>;

pub(super) struct LiveFigure {
    view: PlotView,
    choice: Choice,
    observer: OnceCell<IntersectionObserver>,
    /// `None` until the observer has reported.
    in_sight: Cell<Option<bool>>,
    /// The kind last painted, which the view's events refer to.
    kind: Rc<Cell<Option<PlotKind>>>,
    /// Besides its part, a figure depends on its options and marks the sliders' position.
    drawn_for: Memo<(PlotKind, Options, Option<Scenario>)>,
    is_blank: Cell<bool>,
    has_new_piece: Cell<bool>,
    painted_at: Cell<f64>,
    timer_is_set: Cell<bool>,
}

impl LiveFigure {
    pub(super) fn unmount(&self) {
        if let Some(observer) = self.observer.get() {
            observer.disconnect();
        }
        self.view.unmount();
    }

    fn shown(&self, state: &State) -> Option<(PlotKind, Options)> {
        (self.choice)(state).filter(|_| self.in_sight.get() == Some(true))
    }
}

/// The options that a view's switches stand for.
fn options_of(view: &View) -> Options {
    Options {
        relative: !view.absolute,
        bounds: view.bounds,
        prior_disk: view.prior_disk,
        ..Options::default()
    }
}

impl Session {
    /// Fills `element` with a plot that is computed only while it is scrolled into sight.
    pub fn add_plot(&self, element: &Element, kind: PlotKind, options: Options) -> PlotView {
        let figure = self.mount(element, Box::new(move |_| Some((kind, options))));
        figure.in_sight.set(None);
        let (session, observed) = (self.clone(), Rc::downgrade(&figure));
        let on_sight = Closure::<dyn Fn(Array)>::new(move |entries: Array| {
            let entry: IntersectionObserverEntry = entries.at(-1).unchecked_into();
            if let Some(figure) = observed.upgrade() {
                figure.in_sight.set(Some(entry.is_intersecting()));
                session.dispatch_soon();
            }
        });
        let settings = IntersectionObserverInit::new();
        settings.set_root_margin(SIGHT_MARGIN);
        let on_sight = on_sight.into_js_value();
        let observer = IntersectionObserver::new_with_options(on_sight.unchecked_ref(), &settings);
        let observer = figure.observer.get_or_init(|| observer.unwrap_throw());
        observer.observe(element);
        figure.view.clone()
    }

    /// Fills `element` with whichever plot `choose` names for the state, drawn with the state's own
    /// options.
    pub fn add_chosen_plot(
        &self,
        element: &Element,
        choose: impl Fn(&View) -> Option<PlotKind> + 'static,
    ) -> PlotView {
        let choice = move |state: &State| Some((choose(&state.view)?, options_of(&state.view)));
        self.mount(element, Box::new(choice)).view.clone()
    }

    fn mount(&self, element: &Element, choice: Choice) -> Rc<LiveFigure> {
        let kind = Rc::new(Cell::new(None));
        let (session, shown) = (self.clone(), kind.clone());
        let view = PlotView::mount(element, move |event| {
            if let Some(kind) = shown.get() {
                session.follow(kind, event);
            }
        });
        let figure = Rc::new(LiveFigure {
            view,
            choice,
            observer: OnceCell::new(),
            in_sight: Cell::new(Some(true)),
            kind,
            drawn_for: Memo::default(),
            is_blank: Cell::new(true),
            has_new_piece: Cell::new(false),
            painted_at: Cell::new(0.0),
            timer_is_set: Cell::new(false),
        });
        self.0.figures.borrow_mut().push(figure.clone());
        self.dispatch_soon();
        figure
    }

    fn follow(&self, kind: PlotKind, event: PlotEvent) {
        let done = match event {
            PlotEvent::Time(time) => {
                let watchers = self.0.time_watchers.borrow();
                return watchers.iter().for_each(|watcher| watcher(time));
            }
            PlotEvent::Limits { limits, done } => {
                self.drag(|state| state.view.set_limits(kind, limits));
                done
            }
            PlotEvent::Pick {
                h,
                gamma,
                m,
                cell,
                done,
            } => {
                self.drag(|state| {
                    let round = |time| round_to_digits(time, PICKED_DIGITS);
                    let ratio = state.scenario.h / state.scenario.gamma;
                    match (h, gamma) {
                        (Some(h), _) if cell.is_some() => state.set_step(round(h), ratio),
                        (Some(h), Some(gamma)) => state.set_step(round(h), h / gamma),
                        (Some(h), None) => state.set_parameter(Parameter::H, round(h)),
                        (None, Some(gamma)) => state.set_parameter(Parameter::Gamma, round(gamma)),
                        (None, None) => {}
                    }
                    if let Some(m) = m {
                        state.set_parameter(Parameter::M, m as f64);
                    }
                    if let Some(cell) = cell {
                        let scenario = &mut state.scenario;
                        (scenario.method, scenario.phi, scenario.prune) = cell;
                    }
                });
                done
            }
        };
        if done {
            self.release();
        }
    }

    pub(super) fn plotted_parts(&self, state: &State) -> Vec<Part> {
        let figures = self.0.figures.borrow();
        let shown = figures.iter().filter_map(|figure| figure.shown(state));
        shown.map(|(kind, _)| Part::of(kind)).collect()
    }

    pub(super) fn shows_bounds(&self, state: &State) -> bool {
        let figures = self.0.figures.borrow();
        let mut chosen = figures.iter().filter_map(|figure| (figure.choice)(state));
        state.view.bounds || chosen.any(|(_, options)| options.bounds)
    }

    pub(super) fn knows_what_is_in_sight(&self) -> bool {
        (self.0.figures.borrow().iter()).all(|figure| figure.in_sight.get().is_some())
    }

    pub(super) fn mark_for_repaint(&self, part: Part, is_first: bool) {
        for figure in self.0.figures.borrow().iter() {
            if figure.kind.get().map(Part::of) == Some(part) {
                figure.has_new_piece.set(true);
                if is_first {
                    figure.drawn_for.forget();
                }
            }
        }
    }

    pub(super) fn refresh_figures(&self, now: &Snapshot) {
        let figures = self.0.figures.borrow().clone();
        for figure in figures {
            if let Some((kind, options)) = figure.shown(now.state) {
                self.refresh_figure(&figure, kind, options, now);
            }
        }
    }

    fn refresh_figure(
        &self,
        figure: &Rc<LiveFigure>,
        kind: PlotKind,
        options: Options,
        now: &Snapshot,
    ) {
        let (part, results) = (Part::of(kind), now.results);
        let limits = now.state.view.limits.get(&kind).cloned();
        let limits = limits.unwrap_or_default();
        figure.view.set_limits(limits);
        figure.view.set_stale(!now.is_fresh(part));
        let is_another_kind = figure.kind.replace(Some(kind)) != Some(kind);
        if !results.is_current(part) {
            // A plot that has had a picture keeps it.
            if is_another_kind || figure.is_blank.get() {
                figure.is_blank.set(true);
                figure.drawn_for.forget();
                let mut nothing = Results::default();
                nothing.errors.extend(results.errors.first().cloned());
                figure.view.show(plot::figure(kind, &nothing, &options));
            }
            return;
        }
        let drawn_for = (kind, options, results.scenario.clone());
        let due_in = figure.painted_at.get() + REFINEMENT_INTERVAL - dom::now();
        let is_due = due_in <= 0.0 || results.is_complete(part) || now.status != Status::Busy;
        if figure.drawn_for.changed(&drawn_for) || (figure.has_new_piece.get() && is_due) {
            figure.view.show(plot::figure(kind, results, &options));
            figure.is_blank.set(false);
            figure.has_new_piece.set(false);
            figure.painted_at.set(dom::now());
        } else if figure.has_new_piece.get() && !figure.timer_is_set.replace(true) {
            let (session, figure) = (self.clone(), figure.clone());
            dom::after(due_in, move || {
                figure.timer_is_set.set(false);
                session.notify();
            });
        }
    }
}
