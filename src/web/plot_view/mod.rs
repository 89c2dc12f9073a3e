//! A figure that can be read, zoomed and exported. It fills any element, any number of times.

mod canvas;
mod export;
mod export_style;
mod keyboard;
mod legend;
mod limits_form;
mod pointer;
mod readout;
mod tools;

pub use export::{Format, download};
pub use export_style::add_export_style;
pub use readout::write_label;

use super::dom::{self, Memo};
use crate::{
    chart::{
        Figure,
        draw::draw,
        frame::{Point, Rect},
        inspect::{self, LinkedCursor},
        layout::Layout,
    },
    text::label::Label,
    units::Limits,
};
use canvas::Screen;
use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, ResizeObserver};

/// What a plot reports to its owner. `done` is set when the gesture has ended.
#[derive(Clone, Debug, PartialEq)]
pub enum PlotEvent {
    Limits {
        limits: Limits,
        done: bool,
    },
    /// The time under the pointer.
    Time(Option<f64>),
    /// The point under the cursor in the disk.
    InDisk(Option<Point>),
    /// The reader moves a panel's handle to this point.
    Pick {
        panel: usize,
        at: Point,
        done: bool,
    },
    /// The legend entries that are now switched off.
    Hidden(Vec<String>),
    /// The reader pins or unpins the curves.
    Pin,
    /// The reader maximizes or restores the plot.
    Fill,
}

#[derive(Clone)]
pub struct PlotView(Rc<View>);

/// `state` is never borrowed while `on_event` runs, so the owner may call back at once.
struct View {
    root: Element,
    surface: Element,
    state: RefCell<State>,
    gesture: RefCell<pointer::Gesture>,
    on_event: Box<dyn Fn(PlotEvent)>,
    caption: OnceCell<Caption>,
    observer: RefCell<Option<ResizeObserver>>,
    legend_buttons: Memo<Vec<(Label, Rect)>>,
    pressed_entries: Memo<Vec<Label>>,
    limit_rows: Memo<Vec<Label>>,
    /// The title, the message and the notes.
    words: Memo<[String; 3]>,
    /// Counts changes of the limits, for debouncing.
    changes: Cell<u32>,
}

/// Returns an export's caption: the settings in words, and their link.
type Caption = Box<dyn Fn() -> [String; 2]>;

#[derive(Default)]
struct State {
    figure: Figure,
    limits: Limits,
    /// The texts of the legend entries that are switched off, and those of them in this figure.
    hidden_names: Vec<String>,
    hidden: Vec<Label>,
    /// The legend entry that has the pointer or the keyboard's focus.
    highlighted: Option<Label>,
    /// As last painted; empty while the view has no size.
    layout: Layout,
    screen: Screen,
    /// The pixel being read, by pointer or by keyboard.
    cursor: Option<Point>,
    /// The panel and data point last clicked, on which the zoom buttons close in.
    anchor: Option<(usize, Point)>,
    /// The cursor of another view in the same group.
    linked: Option<LinkedCursor>,
}

thread_local! {
    static MOUNTED: RefCell<Vec<Rc<View>>> = RefCell::default();
}

impl PlotView {
    /// The view takes the size of `parent`, and lives until it is unmounted.
    pub fn mount(parent: &Element, on_event: impl Fn(PlotEvent) + 'static) -> Self {
        let root = dom::child(parent, "div", "plot");
        root.set_inner_html(include_str!("skeleton.html"));
        dom::set(&root, "role", "group");
        let view = Rc::new(View {
            surface: find(&root, ".plot-surface"),
            root,
            state: RefCell::default(),
            gesture: RefCell::default(),
            on_event: Box::new(on_event),
            caption: OnceCell::new(),
            observer: RefCell::default(),
            legend_buttons: Memo::default(),
            pressed_entries: Memo::default(),
            limit_rows: Memo::default(),
            words: Memo::default(),
            changes: Cell::default(),
        });
        MOUNTED.with_borrow_mut(|views| views.push(view.clone()));
        view.observe_size_and_theme();
        pointer::attach(&view);
        keyboard::attach(&view);
        tools::attach(&view);
        legend::attach(&view);
        limits_form::attach(&view);
        Self(view)
    }

    /// Paints at once.
    pub fn show(&self, figure: Figure) {
        self.0.write_text(&figure);
        self.0.state.borrow_mut().figure = figure;
        self.0.repaint();
    }

    pub fn set_limits(&self, limits: Limits) {
        if self.0.state.borrow().limits != limits {
            self.0.state.borrow_mut().limits = limits;
            self.0.repaint();
        }
    }

    /// Sets the legend entries that are switched off. It takes effect with the next figure.
    pub fn set_hidden(&self, entries: Vec<String>) {
        self.0.state.borrow_mut().hidden_names = entries;
    }

    /// Enables the tools that need a session: pinning, maximizing and an export's caption.
    pub fn enable_session_tools(&self, caption: Caption) {
        dom::flag(&self.0.root, "data-owned", true);
        self.0.caption.set(caption).ok();
    }

    pub fn set_pinned(&self, is_pinned: bool) {
        self.0.set_pressed("pin", is_pinned);
    }

    /// Shows whether the plot is maximized, and restores the focus, which it lost when it was moved
    /// in the DOM.
    pub fn set_full(&self, is_full: bool) {
        self.0.set_pressed("fill", is_full);
        dom::focus(&self.0.part(".plot-tool[data-act=fill]"));
    }

    pub fn element(&self) -> &Element {
        &self.0.root
    }

    /// Dims the figure while it is out of date.
    pub fn set_stale(&self, stale: bool) {
        dom::set_bool(&self.0.root, "aria-busy", stale);
    }

    pub fn is_stale(&self) -> bool {
        self.0.root.get_attribute("aria-busy").as_deref() == Some("true")
    }

    pub fn is_empty(&self) -> bool {
        self.0.state.borrow().figure.panels.is_empty()
    }

    /// The element for a control of the owner's, in place of the title's last word.
    pub fn title_slot(&self) -> Element {
        self.0.part(".plot-slot")
    }

    pub fn export(&self, format: Format) {
        export::save(&self.0, format);
    }

    pub fn unmount(&self) {
        if let Some(observer) = self.0.observer.take() {
            observer.disconnect();
        }
        self.0.root.remove();
        MOUNTED.with_borrow_mut(|views| views.retain(|view| !Rc::ptr_eq(view, &self.0)));
    }
}

/// The descendant that matches a selector. Throws if the HTML template has none.
pub(super) fn find(root: &Element, selector: &str) -> Element {
    let found = root.query_selector(selector);
    found.ok().flatten().expect_throw(selector)
}

impl View {
    fn part(&self, selector: &str) -> Element {
        find(&self.root, selector)
    }

    /// Adds an event listener that holds only a weak reference to the view.
    fn listen<E: JsCast + 'static>(
        self: &Rc<Self>,
        target: &Element,
        name: &str,
        handler: fn(&Rc<Self>, &E),
    ) {
        let view = Rc::downgrade(self);
        dom::listen(target, name, move |event: Event| {
            if let Some(view) = view.upgrade() {
                handler(&view, event.unchecked_ref());
            }
        });
    }

    /// Repaints when the size or the theme changes. The style sheet ties the size of
    /// `.plot-theme-probe` to the theme, so one `ResizeObserver` sees both.
    fn observe_size_and_theme(self: &Rc<Self>) {
        let view = Rc::downgrade(self);
        let changed = Closure::<dyn Fn()>::new(move || {
            if let Some(view) = view.upgrade()
                && let screen = Screen::of(&view.surface)
                && view.state.borrow().screen != screen
            {
                view.state.borrow_mut().screen = screen;
                view.repaint();
            }
        });
        let observer = ResizeObserver::new(changed.into_js_value().unchecked_ref()).unwrap_throw();
        observer.observe(&self.surface);
        observer.observe(&self.part(".plot-theme-probe"));
        self.observer.replace(Some(observer));
    }

    fn write_text(&self, figure: &Figure) {
        let empty = figure.panels.is_empty();
        dom::set(&self.root, "aria-label", &figure.title);
        dom::flag(&self.root, "data-empty", empty);
        dom::set_text(&self.part(".plot-summary"), &figure.summary);
        let spoken = format!("{}. {}", figure.title, figure.summary);
        dom::set(&self.surface, "aria-label", &spoken);

        let message = if empty { figure.summary.as_str() } else { "" };
        let words = [figure.title.clone(), message.into(), figure.notes.join(" ")];
        if !self.words.changed(&words) {
            return;
        }
        let [title, message, notes] = words;
        // A switch in the slot stands in for the title's last word.
        let (start, end) = title.split_at(title.rfind(' ').unwrap_or(title.len()));
        let heading = self.part(".plot-title");
        dom::set_text(&heading, "");
        dom::text_child(&heading, "span", "", start);
        dom::text_child(&heading, "span", "plot-title-end", end);
        for (selector, text) in [(".plot-message", message), (".plot-notes", notes)] {
            let paragraph = self.part(selector);
            dom::clear(&paragraph);
            write_label(&dom::child(&paragraph, "span", ""), &Label::prose(&text));
            dom::show(&paragraph, !text.is_empty());
        }
    }

    fn repaint(&self) {
        let held = self.state.borrow().limits != Limits::default();
        dom::show(&self.part(".plot-reset"), held);
        let mut state = self.state.borrow_mut();
        state.hidden = state.figure.entries_named(&state.hidden_names);
        // Measuring forces a layout, so a visible plot leaves that to its observer.
        let mut screen = state.screen.clone();
        if !screen.is_visible() || screen.density != dom::window().device_pixel_ratio() {
            screen = Screen::of(&self.surface);
        }
        state.layout = Layout::default();
        if screen.is_visible() {
            screen.with_device(|device| {
                state.layout = Layout::new(&state.figure, &state.limits, &device);
                let entry = state.highlighted.as_ref();
                let shown = entry.filter(|it| !state.hidden.contains(it));
                let faded = shown.map(|it| state.figure.highlighting(it));
                let figure = faded.as_ref().unwrap_or(&state.figure);
                let scene = draw(figure, &state.layout, &state.hidden, device);
                screen.paint(&self.part(".plot-picture"), &scene);
            });
        }
        state.screen = screen;
        drop(state);
        self.place_legend_buttons();
        self.refresh_limits_form();
        self.repaint_overlay();
    }

    /// Applies limits that the reader chose, and reports them to the owner.
    fn change_limits(&self, limits: Limits, done: bool) {
        self.changes.set(self.changes.get().wrapping_add(1));
        self.state.borrow_mut().limits = limits.clone();
        self.repaint();
        (self.on_event)(PlotEvent::Limits { limits, done });
    }

    /// Changes the limits in a gesture with no clear end, such as a wheel's. A pause ends the
    /// gesture.
    fn change_limits_debounced(self: &Rc<Self>, limits: Limits) {
        const PAUSE_MS: f64 = 300.0;
        self.change_limits(limits, false);
        let (view, count) = (Rc::downgrade(self), self.changes.get());
        dom::after(PAUSE_MS, move || {
            if let Some(view) = view.upgrade().filter(|view| view.changes.get() == count) {
                view.finish_limits();
            }
        });
    }

    fn finish_limits(&self) {
        let limits = self.state.borrow().limits.clone();
        (self.on_event)(PlotEvent::Limits { limits, done: true });
    }

    /// Reports that the panel's handle was moved to a pixel, if the panel has one.
    fn pick(&self, panel: usize, pixel: Point, done: bool) {
        let state = self.state.borrow();
        let placed = state
            .figure
            .panels
            .get(panel)
            .zip(state.layout.panels.get(panel));
        let pick = placed.and_then(|(panel, it)| inspect::pick(panel, &it.frame, pixel));
        drop(state);
        if let Some(at) = pick {
            (self.on_event)(PlotEvent::Pick { panel, at, done });
        }
    }
}
