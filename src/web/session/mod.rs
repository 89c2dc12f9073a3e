//! A live scenario on the page: the [state machine](crate::session) with its workers, its clock and
//! its widgets. The explorer, an embed and each figure of a lesson are one session each.
//!
//! Widgets send events, and paint themselves from the [`Snapshot`] of each view. They never change
//! the state while they paint.

mod full;
mod plots;
mod status;
mod timing;
mod workers;

pub use crate::session::{Snapshot, Status};
pub use status::{publish_status, while_busy};
pub use workers::set_spawner;

use super::dom;
use crate::{
    scenario::{Control, State},
    session::{EditKind, Event, Machine, Need, View},
};
use full::FullWindow;
use plots::MountedPlot;
use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};
use timing::Timing;
use workers::Workers;

#[derive(Clone)]
pub struct Session(Rc<Inner>);

struct Inner {
    machine: RefCell<Machine>,
    workers: Workers,
    timing: RefCell<Timing>,

    painters: RefCell<Vec<Listener>>,
    observers: RefCell<Vec<Listener>>,
    time_listeners: RefCell<Vec<TimeListener>>,
    plots: RefCell<Vec<Rc<MountedPlot>>>,
    full_window: OnceCell<FullWindow>,
    /// The sliders under a plot that fills the window, each with its argument.
    sliders: RefCell<Vec<(Control, Option<String>)>>,

    /// The three ways to the next poll: the end of this event, the next frame, and the one timer.
    poll_is_due: Cell<bool>,
    frame_is_due: Cell<bool>,
    timer_at: Cell<Option<f64>>,
}

type Listener = Rc<dyn Fn(&Snapshot)>;
type TimeListener = Box<dyn Fn(Option<f64>)>;

impl Session {
    /// The session runs until it is [closed](Self::close).
    pub fn new(state: State) -> Self {
        let sliders = [Control::Gamma, Control::H, Control::M, Control::Step];
        let session = Self(Rc::new(Inner {
            machine: RefCell::new(Machine::new(state)),
            workers: Workers::default(),
            timing: RefCell::default(),
            painters: RefCell::default(),
            observers: RefCell::default(),
            time_listeners: RefCell::default(),
            plots: RefCell::default(),
            full_window: OnceCell::new(),
            sliders: RefCell::new(sliders.map(|it| (it, None)).into()),
            poll_is_due: Cell::new(false),
            frame_is_due: Cell::new(false),
            timer_at: Cell::new(None),
        }));
        status::register(&session);
        session.redraw();
        session
    }

    pub fn close(&self) {
        status::unregister(self);
        self.0.painters.take();
        self.0.observers.take();
        self.0.time_listeners.take();
        self.0.plots.take().iter().for_each(|plot| plot.unmount());
        self.send(Event::Close);
        publish_status();
    }

    /// Stops computing. A plot that fills the window leaves it at once, since its dialog would keep
    /// the focus from whatever is shown next.
    pub fn hide(&self) {
        self.send(Event::Visible(false));
        self.paint_plots(Vec::new(), None);
    }

    pub fn state(&self) -> State {
        State::clone(self.0.machine.borrow().state())
    }

    /// Whether a click on the drawing may give any part the slider.
    pub fn offers_any_part(&self) -> bool {
        self.0.machine.borrow().offers_any_part()
    }

    /// Chooses the sliders under a plot that fills the window.
    pub fn set_sliders(&self, sliders: Vec<(Control, Option<String>)>) {
        self.0.sliders.replace(sliders);
    }

    /// Hands an event to the machine, which is polled once the browser's present event has been handled.
    pub fn send(&self, event: Event) {
        let is_edit = matches!(event, Event::Edit(..) | Event::Pick(..) | Event::Release);
        let mut machine = self.0.machine.borrow_mut();
        let before = timing::Before::new(&machine, &event);
        machine.handle(event, dom::now());
        self.0.timing.borrow_mut().note_event(before, &machine);
        drop(machine);
        if is_edit {
            let now = self.snapshot();
            self.mark_stale_plots(&now);
            self.call(&self.0.observers, &now);
        }
        if !self.0.poll_is_due.replace(true) {
            publish_status();
            let session = self.clone();
            wasm_bindgen_futures::spawn_local(async move { session.poll() });
        }
    }

    pub fn edit(&self, kind: EditKind, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        self.send(Event::Edit(Rc::new(state), kind));
    }

    /// An edit that is a whole gesture, such as a click.
    pub fn change(&self, change: impl FnOnce(&mut State)) {
        self.edit(EditKind::Click, change);
    }

    /// One of a gesture's edits. [`Self::release`] ends the gesture.
    pub fn drag(&self, change: impl FnOnce(&mut State)) {
        self.edit(EditKind::Drag, change);
    }

    pub fn release(&self) {
        self.send(Event::Release);
    }

    pub fn want(&self, need: Need) {
        self.send(Event::Want(need));
    }

    /// Asks for a view, for a widget whose own state has changed.
    pub fn redraw(&self) {
        self.send(Event::Redraw);
    }

    /// Calls `paint` with every view.
    pub fn on_paint(&self, paint: impl Fn(&Snapshot) + 'static) {
        self.0.painters.borrow_mut().push(Rc::new(paint));
        self.redraw();
    }

    /// Calls `show` whenever a view has a new value of `select`. The DOM is slow even to confirm
    /// that nothing has changed.
    pub fn bind<T: PartialEq + Copy + 'static>(
        &self,
        select: impl Fn(&State) -> T + 'static,
        show: impl Fn(T) + 'static,
    ) {
        let shown = Cell::new(None);
        self.on_paint(move |now| {
            let value = select(&now.state);
            if shown.replace(Some(value)) != Some(value) {
                show(value);
            }
        });
    }

    /// Calls `record` at once after every edit, and again before each view is painted. It is for
    /// what stores the state, such as the address, which must miss no edit. It may send other events, but no edit.
    pub fn observe(&self, record: impl Fn(&Snapshot) + 'static) {
        self.0.observers.borrow_mut().push(Rc::new(record));
        self.redraw();
    }

    /// Calls `listener` with the time under the pointer.
    pub fn on_time(&self, listener: impl Fn(Option<f64>) + 'static) {
        self.0.time_listeners.borrow_mut().push(Box::new(listener));
    }

    fn snapshot(&self) -> Snapshot {
        self.0.machine.borrow().snapshot()
    }

    fn call(&self, listeners: &RefCell<Vec<Listener>>, now: &Snapshot) {
        // A copy, since a listener may mount a widget that adds another.
        let listeners = listeners.borrow().clone();
        listeners.iter().for_each(|listener| listener(now));
    }

    fn poll(&self) {
        self.0.poll_is_due.set(false);
        let output = (self.0.machine.borrow_mut()).poll(dom::now(), workers::threads());
        for command in output.commands {
            self.carry_out(command);
        }
        if let Some(view) = output.view {
            self.paint(view);
        }
        publish_status();
        if output.wants_frame && !self.0.frame_is_due.replace(true) {
            let session = self.clone();
            dom::at_next_frame(move || {
                session.0.frame_is_due.set(false);
                session.send(Event::Frame);
            });
        }
        let is_sooner = |time: &f64| self.0.timer_at.get().is_none_or(|set| *time < set);
        if let Some(time) = output.wake_at.filter(is_sooner) {
            self.0.timer_at.set(Some(time));
            let session = self.clone();
            dom::after(time - dom::now(), move || {
                if session.0.timer_at.get() == Some(time) {
                    session.0.timer_at.set(None);
                    session.poll();
                }
            });
        }
    }

    fn paint(&self, view: View) {
        self.call(&self.0.observers, &view.snapshot);
        self.call(&self.0.painters, &view.snapshot);
        self.paint_plots(view.plots, view.full);
        (self.0.timing.borrow_mut()).note_painted(view.drawn, view.snapshot.status);
    }
}
