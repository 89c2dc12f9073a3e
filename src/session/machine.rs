//! What each event does to a session, and what the host must do about it.

use super::{
    computation::Computation,
    event::{EditKind, Event, Need},
    judge::Judge,
    needs::Needs,
    pacing::{Pacing, Urgency},
    plots::{PlotProgress, PlotUpdate, Plots, Sources},
    snapshot::{Snapshot, Status},
    worker_pool::{Command, Outbox, Threads, WorkerId},
};
use crate::{
    chart::frame::Point,
    engine::{Product, Results, Update, results::ModeChoice},
    figures,
    linalg::Complex,
    scenario::{Deck, Exercise, PlotKind, State},
};
use std::{rc::Rc, sync::Arc};

/// The solver waits for this pause in the typing, so that half a word raises no error.
const TYPING_PAUSE: f64 = 350.0;

/// What the host must do after [`Machine::poll`], in the order of the fields.
pub struct Output {
    pub commands: Vec<Command>,
    pub view: Option<View>,
    /// Send [`Event::Frame`] at the next animation frame.
    pub wants_frame: bool,
    /// Poll again at this time, unless an event comes first.
    pub wake_at: Option<f64>,
}

/// All that is to be painted.
pub struct View {
    pub snapshot: Snapshot,
    /// The slots that are in sight.
    pub plots: Vec<PlotUpdate>,
    /// The slot that fills the window.
    pub full: Option<usize>,
    /// The [revision](Machine::revision) of the state that all the plots have reached, if any.
    pub drawn: Option<(u32, PlotProgress)>,
}

pub struct Machine {
    /// Holds the state.
    main: Computation,
    /// Runs the pinned settings, for whatever is plotted.
    pinned: Option<Computation>,
    judge: Judge,
    plots: Plots,
    needs: Needs,
    /// If set, clicks on the plots and the drawing change only what this exercise offers.
    exercise_limits: Option<Rc<Exercise>>,
    /// A deck that the reader has just typed or opened, which the sliders may not suit.
    deck_to_fit: Option<Arc<Deck>>,
    is_visible: bool,
    gesture: u32,
    in_gesture: bool,
    /// The number of the present state, and of the one that the results stand for.
    revision: u32,
    asked_revision: u32,
    pacing: Pacing,
    outbox: Outbox,
}

impl Machine {
    pub fn new(state: State) -> Self {
        let mut machine = Self {
            main: Computation::new(Rc::new(state)),
            pinned: None,
            judge: Judge::default(),
            plots: Plots::default(),
            needs: Needs::default(),
            exercise_limits: None,
            deck_to_fit: None,
            is_visible: true,
            gesture: 0,
            in_gesture: false,
            revision: 0,
            asked_revision: 0,
            pacing: Pacing::default(),
            outbox: Outbox::default(),
        };
        machine.derive_requests();
        machine
    }

    /// The only way to change a session. Its effects come out of the next [`Self::poll`].
    pub fn handle(&mut self, event: Event, now: f64) {
        // The requests are derived anew below the match. An arm that cannot change them returns early.
        let mut urgency = Urgency::Immediate;
        match event {
            Event::Edit(state, kind) => urgency = self.edit(state, kind, now),
            Event::Release if self.in_gesture => self.in_gesture = false,
            Event::Release => return,
            Event::Pick(kind, panel, at) => {
                urgency = self.edit(self.picked(kind, panel, at), EditKind::Drag, now);
            }
            Event::PointInDisk(place) => {
                let mode = place.and_then(|place| self.mode_at(place));
                if std::mem::replace(&mut self.needs.mode, mode) == mode {
                    return;
                }
                urgency = Urgency::NextFrame;
            }
            Event::FitSliders => self.deck_to_fit = Some(self.main.state.scenario.deck.clone()),
            Event::Cancel => self.main.halt(Status::Cancelled, &mut self.outbox),
            Event::Resume => self.main.resume(),
            Event::Judge(event) => {
                self.judge.handle(event, &self.main.state);
                for quantity in self.judge.quantities() {
                    self.needs.add(Need::Quantity(quantity));
                }
            }
            Event::AddPlot(slot) => self.plots.add(slot, &self.main.state),
            Event::Want(need) => self.needs.add(need),
            Event::Confine(exercise) => self.exercise_limits = Some(exercise),
            Event::Visible(is_visible) => self.is_visible = is_visible,
            Event::Close => {
                let (all, outbox) = self.computations_mut();
                all.for_each(|it| it.halt(Status::Cancelled, outbox));
                (self.is_visible, self.judge) = (false, Judge::default());
            }
            Event::Report {
                worker,
                job,
                updates,
            } => {
                let circuit = self.main.version(Product::Circuit);
                self.receive(worker, job, updates);
                if self.main.version(Product::Circuit) == circuit {
                    return;
                }
                urgency = Urgency::NextFrame;
            }
            Event::Crashed(worker) => {
                self.with_owner(worker, |it, outbox| it.halt(Status::Crashed, outbox));
                return self.pacing.invalidate(Urgency::NextFrame);
            }
            Event::Blocked(worker) => {
                return self.with_owner(worker, |it, outbox| it.replace_worker(worker, outbox));
            }
            Event::Frame => return self.pacing.begin_frame(),
            Event::Redraw => return self.pacing.invalidate(Urgency::Immediate),
        }
        self.pacing.invalidate(urgency);
        self.derive_requests();
        if self.fit_sliders() {
            self.derive_requests();
        }
    }

    /// Returns the commands and the view that are due at `now`, and when to poll again.
    pub fn poll(&mut self, now: f64, threads: Threads) -> Output {
        // A picture that has arrived is drawn before the next request makes it stale.
        let draws_first = self.is_visible && self.plots.have_undrawn_picture(&self.main);
        if !draws_first && self.dispatch(now, threads) {
            self.pacing.invalidate(Urgency::NextFrame);
        }
        self.note_plots_due(now);
        let view = self.pacing.should_paint().then(|| {
            let (plots, drawn) = self.draw_plots(now);
            // The workers start before the host paints.
            let fresh = self.main.fresh_products();
            if draws_first && self.dispatch(now, threads) && self.main.fresh_products() != fresh {
                self.pacing.invalidate(Urgency::NextFrame);
            }
            self.note_plots_due(now);
            View {
                snapshot: self.snapshot(),
                plots,
                full: (self.plots.full_slot(&self.main.state)).filter(|_| self.is_visible),
                drawn,
            }
        });
        let deadlines = self.computations().flat_map(Computation::deadlines);
        let deadlines = deadlines.chain(self.plots_deadline());
        Output {
            wake_at: deadlines.filter(|&time| time > now).reduce(f64::min),
            commands: std::mem::take(&mut self.outbox.commands),
            view,
            wants_frame: self.pacing.wants_frame(),
        }
    }

    pub fn state(&self) -> &Rc<State> {
        &self.main.state
    }

    /// Rises with every change of the state.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    pub fn results(&self) -> &Results {
        &self.main.results
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            state: self.main.state.clone(),
            results: self.main.results.clone(),
            status: self.main.status(),
            gesture: self.gesture,
            in_gesture: self.in_gesture,
            mode: self.needs.mode,
            judgement: self.judge.judgement(&self.main, self.in_gesture),
            fresh: self.main.fresh_products(),
        }
    }

    /// Whether any computation that wants products has this status. A session is also busy while it
    /// has a view to paint.
    pub fn has_status(&self, status: Status) -> bool {
        let mut wanted = self.computations().filter(|it| !it.is_idle());
        wanted.any(|it| it.status() == status)
            || (status == Status::Busy && self.is_visible && self.pacing.is_due())
    }

    /// Whether a click on the drawing may give any part the slider.
    pub fn offers_any_part(&self) -> bool {
        (self.exercise_limits.as_ref()).is_none_or(|exercise| exercise.offers_any_part())
    }

    /// The state that a slot's picture was computed for, and its netlist's title.
    pub fn origin(&self, slot: usize) -> (State, String) {
        self.plots.origin(slot)
    }

    /// Takes a new state, and counts it in the gestures. Returns how soon it must be painted.
    fn edit(&mut self, state: Rc<State>, kind: EditKind, now: f64) -> Urgency {
        let is_new = self.set_state(state);
        if kind == EditKind::Keystroke {
            self.main.quiet_until = now + TYPING_PAUSE;
            self.deck_to_fit = Some(self.main.state.scenario.deck.clone());
        }
        match kind {
            EditKind::Amendment => Urgency::Immediate,
            EditKind::Click => {
                self.gesture += u32::from(is_new);
                self.in_gesture = false;
                Urgency::Immediate
            }
            EditKind::Drag | EditKind::Keystroke => {
                self.gesture += u32::from(is_new && !self.in_gesture);
                self.in_gesture |= is_new;
                Urgency::NextFrame
            }
        }
    }

    /// Replaces the state, and returns whether the new one differs.
    fn set_state(&mut self, mut new: Rc<State>) -> bool {
        let old = self.main.state.clone();
        if new == old {
            return false;
        }
        // The error curves take turns in one slot, which goes on filling the window.
        if new.view.full == old.view.full
            && self.plots.full_slot(&new).is_none()
            && let Some(slot) = self.plots.full_slot(&old).filter(|_| self.is_visible)
            && let Some(kind) = self.plots.kind_in(slot, &new)
        {
            Rc::make_mut(&mut new).view.full = Some(kind);
        }
        if new.scenario != old.scenario {
            self.needs.mode = None;
        }
        self.main.set_state(new);
        self.revision += 1;
        true
    }

    /// The state once a plot's marker is moved to a point.
    fn picked(&self, kind: PlotKind, panel: usize, at: Point) -> Rc<State> {
        let mut state = State::clone(&self.main.state);
        figures::pick(kind, &self.main.results, panel, at).apply(&mut state);
        if let Some(exercise) = &self.exercise_limits {
            exercise.confine(&self.main.state.scenario, &mut state.scenario);
        }
        Rc::new(state)
    }

    fn mode_at(&self, [re, im]: Point) -> Option<ModeChoice> {
        let results = &self.main.results;
        (self.needs.has_drawing() && results.is_current(Product::Disk)).then_some(())?;
        results.disk.as_ref()?.mode_at(Complex::new(re, im))
    }

    /// Fits the sliders to a new deck whose circuit has arrived. Returns whether that moved any.
    fn fit_sliders(&mut self) -> bool {
        let main = &self.main;
        let Some(deck) = self
            .deck_to_fit
            .take_if(|_| main.is_fresh(Product::Circuit))
        else {
            return false;
        };
        let mut state = State::clone(&main.state);
        if let Some(circuit) =
            (main.results.circuit.as_ref()).filter(|_| deck == state.scenario.deck)
        {
            state.fit_sliders(circuit);
        }
        self.set_state(Rc::new(state))
    }

    /// Derives what each computation wants from the state, the plots and the widgets' needs.
    fn derive_requests(&mut self) {
        let state = self.main.state.clone();
        self.needs.follow(&self.main);
        let (mut own, mut for_pin) = (Vec::new(), Vec::new());
        if self.is_visible {
            for_pin = self.plots.products(&state);
            for_pin.push(Product::Circuit);
            own.extend(for_pin.iter().copied().chain(self.needs.products()));
        }
        self.main.want(&own, |request| {
            request.bounds |= self.needs.have_bounds() || self.plots.have_bounds(&state);
            request.mode = self.needs.mode;
        });
        self.follow_pin(&for_pin);
        self.judge.follow(&state, self.in_gesture);
    }

    fn follow_pin(&mut self, products: &[Product]) {
        let scenario = self.main.state.pinned();
        let is_outdated = |it: &mut Computation| Some(&it.state.scenario) != scenario.as_ref();
        if let Some(mut outdated) = self.pinned.take_if(is_outdated) {
            outdated.halt(Status::Cancelled, &mut self.outbox);
        }
        let Some(scenario) = scenario else { return };
        let mut state = State::clone(&self.main.state);
        (state.scenario, state.view.pin) = (scenario, None);
        Computation::start_or_update(&mut self.pinned, state).want(products, |_| {});
    }

    /// Takes in a report. One that gives the last plot its picture, or ends the work, is painted early.
    fn receive(&mut self, worker: WorkerId, job: u32, updates: Vec<Update>) {
        let stage = |it: &Self| {
            let progress = it.plots.progress(&it.main);
            // In a drag, the next move needs the frame's painting more than a refinement does.
            let refinement = (!it.in_gesture).then(|| (progress, it.main.status()));
            (progress.is_some(), refinement)
        };
        let (before, mut is_news) = (stage(self), false);
        self.with_owner(worker, |it, _| is_news = it.receive(worker, job, updates));
        if stage(self) != before {
            self.pacing.invalidate(Urgency::Early);
        } else if is_news {
            self.pacing.invalidate(Urgency::NextFrame);
        }
    }

    /// Returns whether any results now stand for another request.
    fn dispatch(&mut self, now: f64, threads: Threads) -> bool {
        let mut has_asked = false;
        let (all, outbox) = self.computations_mut();
        all.for_each(|it| has_asked |= it.dispatch(now, threads, outbox));
        if self.main.has_asked_for_wanted() {
            self.asked_revision = self.revision;
        }
        has_asked
    }

    fn draw_plots(&mut self, now: f64) -> (Vec<PlotUpdate>, Option<(u32, PlotProgress)>) {
        if !self.is_visible {
            return (Vec::new(), None);
        }
        let (main, pinned) = (&self.main, self.pinned.as_ref());
        let drawn = self
            .plots
            .progress(main)
            .map(|it| (self.asked_revision, it));
        (self.plots.draw(Sources { main, pinned }, now), drawn)
    }

    fn plots_deadline(&self) -> Option<f64> {
        let (main, pinned) = (&self.main, self.pinned.as_ref());
        (self.plots.deadline(Sources { main, pinned })).filter(|_| self.is_visible)
    }

    fn note_plots_due(&mut self, now: f64) {
        if self.plots_deadline().is_some_and(|time| time <= now) {
            self.pacing.invalidate(Urgency::NextFrame);
        }
    }

    fn computations(&self) -> impl Iterator<Item = &Computation> {
        let others = [&self.pinned, &self.judge.start, &self.judge.answer];
        std::iter::once(&self.main).chain(others.into_iter().flatten())
    }

    fn computations_mut(&mut self) -> (impl Iterator<Item = &mut Computation>, &mut Outbox) {
        let others = [
            &mut self.pinned,
            &mut self.judge.start,
            &mut self.judge.answer,
        ];
        let all = std::iter::once(&mut self.main).chain(others.into_iter().flatten());
        (all, &mut self.outbox)
    }

    /// Acts on the computation that has this worker. None has a worker that was terminated.
    fn with_owner(&mut self, worker: WorkerId, act: impl FnOnce(&mut Computation, &mut Outbox)) {
        let (mut all, outbox) = self.computations_mut();
        if let Some(owner) = all.find(|it| it.has_worker(worker)) {
            act(owner, outbox);
        }
    }
}
