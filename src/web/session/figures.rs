//! The plots of a session: which are in sight, when each is repainted, and what a gesture on one does.

use super::{FullWindow, Session, Snapshot, Status, pin};
use crate::{
    engine::{Product, Results},
    figures::{self, Options},
    lesson::show_plots,
    scenario::{PlotKind, Scenario, State, View, link},
    web::{
        dom::{self, Memo},
        plot_view::{PlotEvent, PlotView},
        share::url_of,
    },
};
use js_sys::Array;
use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};
use wasm_bindgen::prelude::*;
use web_sys::{Element, IntersectionObserver, IntersectionObserverEntry, IntersectionObserverInit};

/// The least time between repaints of a product that is still sharpening, in milliseconds.
const REFINEMENT_INTERVAL: f64 = 80.0;
/// A plot is computed a little before it scrolls into sight.
const SIGHT_MARGIN: &str = "400px";
/// What a box shows in a given state; `None` while it is hidden.
type Choice = Box<dyn Fn(&State) -> Option<(PlotKind, Options)>>;

pub(super) struct LiveFigure {
    view: PlotView,
    /// The view's parent, except while it fills the window.
    home: Element,
    is_full: Cell<bool>,
    choice: Choice,
    observer: OnceCell<IntersectionObserver>,
    /// `None` until the observer has reported.
    in_sight: Cell<Option<bool>>,
    /// The kind last painted, which the view's events refer to.
    kind: Rc<Cell<Option<PlotKind>>>,
    /// The state that the picture was computed for, and its netlist's title.
    origin: Rc<RefCell<(State, String)>>,
    /// Besides its product, a figure depends on its options and marks the sliders' position.
    drawn_for: Memo<(PlotKind, Options, Option<Scenario>)>,
    pinned_for: Memo<(pin::Standing, Vec<String>)>,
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

    /// Call it while the results hold the product. They lag behind a drag, or a spell of typing.
    fn note_origin(&self, now: &Snapshot, product: Product) {
        let (state, title) = &mut *self.origin.borrow_mut();
        if now.is_fresh(product) {
            state.clone_from(now.state);
        } else if let Some(scenario) = &now.results.scenario {
            state.scenario.clone_from(scenario);
        }
        if let Some(circuit) = &now.results.circuit {
            title.clone_from(&circuit.title);
        }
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
        let (session, shown) = (self.clone(), kind.clone());
        let origin = Rc::new(RefCell::new((self.state(), String::new())));
        let source = origin.clone();
        view.belong_to_session(Box::new(move || {
            session.caption(shown.get(), source.borrow().clone())
        }));
        let figure = Rc::new(LiveFigure {
            view,
            home: element.clone(),
            is_full: Cell::new(false),
            pinned_for: Memo::default(),
            choice,
            observer: OnceCell::new(),
            in_sight: Cell::new(Some(true)),
            kind,
            origin,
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
            PlotEvent::InDisk(place) => return self.point_in_disk(place),
            PlotEvent::Limits { limits, done } => {
                self.drag(|state| state.view.set_limits(kind, limits));
                done
            }
            PlotEvent::Pick { panel, at, done } => {
                let pick = figures::pick(kind, &self.0.results.borrow(), panel, at);
                self.drag(|state| {
                    let old = state.scenario.clone();
                    pick.apply(state);
                    if let Some(exercise) = self.0.confinement.get() {
                        exercise.confine(&old, &mut state.scenario);
                    }
                });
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

    /// The settings in words, and the link that shows this plot again.
    fn caption(&self, kind: Option<PlotKind>, (mut state, title): (State, String)) -> [String; 2] {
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

    pub(super) fn plotted_products(&self, state: &State) -> Vec<Product> {
        let figures = self.0.figures.borrow();
        let shown = figures.iter().filter_map(|figure| figure.shown(state));
        shown.map(|(kind, _)| kind.product()).collect()
    }

    pub(super) fn shows_bounds(&self, state: &State) -> bool {
        let figures = self.0.figures.borrow();
        let mut chosen = figures.iter().filter_map(|figure| (figure.choice)(state));
        state.view.bounds || self.0.wants_bounds.get() || chosen.any(|(_, options)| options.bounds)
    }

    pub(super) fn knows_what_is_in_sight(&self) -> bool {
        (self.0.figures.borrow().iter()).all(|figure| figure.in_sight.get().is_some())
    }

    pub(super) fn mark_for_repaint(&self, product: Product, is_first: bool) {
        for figure in self.0.figures.borrow().iter() {
            if figure.kind.get().map(PlotKind::product) == Some(product) {
                figure.has_new_piece.set(true);
                if is_first {
                    figure.drawn_for.forget();
                }
            }
        }
    }

    pub(super) fn refresh_figures(&self, now: &Snapshot) {
        let figures = self.0.figures.borrow().clone();
        self.follow_pin(now.state);
        self.follow_full(&figures, now.state);
        for figure in figures {
            if let Some((kind, options)) = figure.shown(now.state) {
                self.refresh_figure(&figure, kind, options, now);
            }
        }
    }

    fn follow_full(&self, figures: &[Rc<LiveFigure>], state: &State) {
        let kind_of = |figure: &LiveFigure| Some((figure.choice)(state)?.0);
        let full = state.view.full.filter(|_| !self.0.paused.get());
        let due = figures
            .iter()
            .find(|it| full.is_some() && kind_of(it) == full);
        let shown = figures.iter().find(|it| it.is_full.get());
        // The error curves take turns in one box, which goes on filling the window.
        let turned = shown.filter(|it| due.is_none() && full.is_some() && it.kind.get() == full);
        if let Some(kind) = turned.and_then(|it| kind_of(it)) {
            return self.amend(|state| state.view.full = Some(kind));
        }
        if due.map(Rc::as_ptr) == shown.map(Rc::as_ptr) {
            return;
        }
        let window = self.0.full_window.get_or_init(|| FullWindow::new(self));
        if let Some(figure) = shown {
            figure.is_full.set(false);
            window.hide(&figure.view, &figure.home);
        }
        if let Some(figure) = due {
            figure.is_full.set(true);
            window.show(&figure.view, &figure.home);
        }
    }

    fn refresh_figure(
        &self,
        figure: &Rc<LiveFigure>,
        kind: PlotKind,
        options: Options,
        now: &Snapshot,
    ) {
        let (product, results) = (kind.product(), now.results);
        let limits = now.state.view.limits.get(&kind).cloned();
        let limits = limits.unwrap_or_default();
        figure.view.set_limits(limits);
        let hidden = now.state.view.hidden_in(kind);
        let pinned_for = (self.pin_standing(kind, now.state), hidden.clone());
        if figure.pinned_for.changed(&pinned_for) {
            figure.view.set_hidden(hidden);
            figure.view.set_pinned(pinned_for.0.is_some());
            figure.drawn_for.forget();
        }
        figure.view.set_stale(!now.is_fresh(product));
        let is_another_kind = figure.kind.replace(Some(kind)) != Some(kind);
        if !results.is_current(product) {
            // A plot that has had a picture keeps it.
            if is_another_kind || figure.is_blank.get() {
                figure.is_blank.set(true);
                figure.drawn_for.forget();
                let mut nothing = Results::default();
                nothing.errors.extend(results.errors.first().cloned());
                figure.view.show(figures::figure(kind, &nothing, &options));
            }
            return;
        }
        figure.note_origin(now, product);
        let drawn_for = (kind, options, results.scenario.clone());
        let due_in = figure.painted_at.get() + REFINEMENT_INTERVAL - dom::now();
        let is_due = due_in <= 0.0 || results.is_complete(product) || now.status != Status::Busy;
        if figure.drawn_for.changed(&drawn_for) || (figure.has_new_piece.get() && is_due) {
            let present = figures::figure(kind, results, &options);
            (figure.view).show(self.with_pinned(present, (kind, &options), now.state));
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
