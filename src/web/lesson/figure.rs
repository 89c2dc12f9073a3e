//! One figure of a lesson: a session with its exhibits, its controls and its exercise.

use super::{
    all, challenge, data, geometry, hessenberg, moebius, one, prediction, readings, stamps,
};
use crate::{
    figures::Options,
    lesson::{self, Exhibit, Overlay, Widget},
    scenario::{Control, PlotKind, State, link},
    session::{Event, PlotSlot},
    web::{
        controls::{Values, element_slider},
        dom::{self, Memo},
        plot_view::PlotView,
        session::{Session, Status},
        share,
    },
};
use js_sys::Array;
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::prelude::*;
use web_sys::{
    Element, HtmlInputElement, IntersectionObserver, IntersectionObserverEntry,
    IntersectionObserverInit,
};

/// A figure starts to compute a little before it scrolls into sight.
const SIGHT_MARGIN: &str = "300px";
const IN_SIGHT: &str = "data-in-sight";
/// With fewer pixels of its plots in sight than this, a change to a figure would go unseen.
const MIN_PIXELS_IN_SIGHT: f64 = 160.0;
/// An embedded figure's frame is this many pixels higher than the figure is here.
const ROOM_FOR_AN_ANSWER: usize = 80;

/// A lesson's name and a figure's number.
type Place = (&'static str, String);

thread_local! {
    /// The figure that the reader left for the explorer, and will come back to.
    static VISIT: RefCell<Option<(Place, State)>> = const { RefCell::new(None) };
}

#[derive(Clone)]
pub struct LessonFigure {
    pub session: Session,
    pub element: Element,
    pub lesson: &'static str,
    observer: IntersectionObserver,
    /// Plots that the session does not know of.
    own_plots: Rc<RefCell<Vec<PlotView>>>,
}

impl LessonFigure {
    pub fn mount(
        lesson: &'static str,
        article: &Element,
        element: Element,
    ) -> Result<Self, String> {
        let session = Session::new(lesson::state(&data(&element, "settings"), "")?);
        let figure = Self {
            observer: run_only_in_sight(&session, &element),
            session,
            element,
            lesson,
            own_plots: Rc::default(),
        };
        figure.fill(article).inspect_err(|_| figure.close())?;
        Ok(figure)
    }

    pub fn close(&self) {
        self.observer.disconnect();
        self.session.close();
        self.own_plots.take().iter().for_each(PlotView::unmount);
    }

    /// The figure as it opens, with `change` made.
    pub fn state_with(&self, change: &str) -> Result<State, String> {
        lesson::state(&data(&self.element, "settings"), change)
    }

    /// Puts the figure in a state, where the reader can see it.
    pub fn show(&self, state: &State) {
        self.session.change(|old| *old = state.clone());
        let plots = one(&self.element, ".exhibits");
        if plots.get_bounding_client_rect().bottom() < MIN_PIXELS_IN_SIGHT {
            plots.scroll_into_view();
        }
    }

    /// Returns to this figure, as it was, if the reader went from it to the explorer.
    pub fn resume_visit(&self) {
        let visit = VISIT.with_borrow_mut(|visit| visit.take_if(|it| it.0 == self.place()));
        if let Some((_, state)) = visit {
            self.session.change(|old| *old = state);
            self.element.scroll_into_view();
        }
    }

    fn place(&self) -> Place {
        (self.lesson, data(&self.element, "figure"))
    }

    fn fill(&self, article: &Element) -> Result<(), String> {
        self.add_exhibits()?;
        self.add_knobs()?;
        self.offer_link();
        let own = format!("[data-of='{}']", self.place().1);
        for button in all(article, &format!("button{own}")) {
            let (figure, state) = (self.clone(), self.state_with(&data(&button, "set"))?);
            dom::listen(&button, "click", move |_| figure.show(&state));
        }
        readings::bind(&self.session, all(article, &format!(".live{own}")))?;
        for element in all(&self.element, ".prediction") {
            prediction::mount(self, element)?;
        }
        for element in all(&self.element, ".challenge") {
            challenge::mount(self, &element);
        }
        let element = self.element.clone();
        self.session.on_paint(move |now| {
            let state = match now.status {
                _ if !element.has_attribute(IN_SIGHT) => "resting",
                Status::Ready if now.circuit().is_some() => "ready",
                Status::Ready | Status::Busy => "busy",
                _ => "error",
            };
            dom::set(&element, "data-state", state);
            if state == "ready" {
                dom::flag(&element, "data-computed", true);
            }
        });
        Ok(())
    }

    fn offer_link(&self) {
        let (figure, button) = (self.element.clone(), one(&self.element, ".pass-on"));
        dom::listen(&button.clone(), "click", move |_| {
            let panel = one(&figure, ".passing");
            let opens = panel.has_attribute("hidden");
            if !panel.has_child_nodes() {
                let fragment = one(&figure, "a.label").get_attribute("href");
                let id = format!("figure-{}", data(&figure, "figure"));
                let height = figure.client_height() as usize + ROOM_FOR_AN_ANSWER;
                share::offer_figure(&panel, &fragment.unwrap_or_default(), &id, height);
            }
            dom::show(&panel, opens);
            dom::set_bool(&button, "aria-expanded", opens);
        });
    }

    fn add_exhibits(&self) -> Result<(), String> {
        let (session, view) = (&self.session, self.session.state().view);
        let overlays = data(&self.element, "overlays");
        let has = |overlay: Overlay| overlays.split(' ').any(|word| word == overlay.word());
        // A challenge may ask what lies beyond the m that its plot opens with.
        let opening = view.limits.get(&PlotKind::ErrorVsM).and_then(|it| it.x);
        let is_challenge = !all(&self.element, ".challenge").is_empty();
        let options = Options {
            max_m: opening.filter(|_| is_challenge).map(|it| it[1] as usize),
            relative: !view.absolute,
            bounds: view.bounds,
            prior_disk: view.prior_disk,
            trapezoidal: has(Overlay::Trapezoidal),
            ranges: has(Overlay::Ranges),
            error: has(Overlay::Error),
            ..Options::default()
        };
        let mut plots = Vec::new();
        for frame in all(&self.element, ".exhibit") {
            let exhibit: Exhibit = data(&frame, "exhibit").parse()?;
            match exhibit {
                Exhibit::Plot(kind) => {
                    session.add_plot(&frame, PlotSlot::Styled(kind, options));
                    plots.push(kind);
                }
                Exhibit::Widget(Widget::Fold) => self
                    .own_plots
                    .borrow_mut()
                    .push(moebius::mount(session, &frame)),
                Exhibit::Widget(Widget::Hessenberg) => hessenberg::mount(session, &frame),
                Exhibit::Widget(Widget::Moves) => geometry::mount(session, &frame, true),
                Exhibit::Widget(Widget::Paths) => geometry::mount(session, &frame, false),
                Exhibit::Widget(Widget::Stamps) => stamps::mount(session, &frame, true),
                Exhibit::Widget(Widget::Matrices) => stamps::mount(session, &frame, false),
                Exhibit::Widget(Widget::Schematic) => {
                    drop(session.add_control(&frame, Control::Schematic))
                }
            }
        }
        dom::flag(&self.element, "data-plot-group", true);

        let (link, linked) = (one(&self.element, "a.open"), Memo::default());
        let figure = self.clone();
        dom::listen(&link, "click", move |_| {
            VISIT.set(Some((figure.place(), figure.session.state())));
        });
        session.on_paint(move |now| {
            if !now.in_gesture && linked.changed(&now.state) {
                let mut state = State::clone(&now.state);
                lesson::show_plots(&mut state.view, &plots);
                dom::set(&link, "href", &link::write(&state));
            }
        });
        Ok(())
    }

    fn add_knobs(&self) -> Result<(), String> {
        let row = one(&self.element, ".knobs");
        let mut sliders = Vec::new();
        for word in data(&row, "knobs").split_whitespace() {
            let (control, argument) = lesson::control(word)?;
            if control.is_slider() {
                sliders.push((control, Some(argument.into())));
            }
            self.session.add_control_with(&row, control, Some(argument));
        }
        self.session.set_sliders(sliders);
        // A part that is clicked in a schematic gets a slider, unless it has one.
        let knobs = data(&row, "knobs");
        element_slider(&self.session, &row, Values::default(), move |state| {
            let has_one = |name: &String| knobs.contains(&format!("element:{name}"));
            state.view.element.clone().filter(|name| !has_one(name))
        });
        for spare in all(&row, "[data-card]") {
            self.bind_spare(data(&spare, "card"), spare.unchecked_into());
        }
        Ok(())
    }

    fn bind_spare(&self, card: String, tick: HtmlInputElement) {
        let (session, ticked, added) = (self.session.clone(), tick.clone(), card.clone());
        dom::listen(&tick, "change", move |_| {
            session.change(|state| {
                let deck = &mut state.scenario.deck;
                *deck = lesson::with_card(deck, &added, ticked.checked());
            });
        });
        self.session.on_paint(move |now| {
            tick.set_checked(lesson::has_card(&now.state.scenario.deck, &card));
        });
    }
}

fn run_only_in_sight(session: &Session, element: &Element) -> IntersectionObserver {
    session.send(Event::Visible(false));
    let session = session.clone();
    let on_sight = Closure::<dyn Fn(Array)>::new(move |entries: Array| {
        let entry: IntersectionObserverEntry = entries.at(-1).unchecked_into();
        dom::flag(&entry.target(), IN_SIGHT, entry.is_intersecting());
        session.send(Event::Visible(entry.is_intersecting()));
    });
    let settings = IntersectionObserverInit::new();
    settings.set_root_margin(SIGHT_MARGIN);
    let on_sight = on_sight.into_js_value();
    let observer = IntersectionObserver::new_with_options(on_sight.unchecked_ref(), &settings);
    let observer = observer.unwrap_throw();
    observer.observe(element);
    observer
}
