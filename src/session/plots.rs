//! The plots of a session: what each slot shows, and when its figure must be made again.

use super::{computation::Computation, snapshot::Status};
use crate::{
    chart::Figure,
    engine::{Product, Results},
    figures::{self, Options},
    scenario::{PlotKind, Scenario, State},
    text::label::Label,
    units::Limits,
};
use std::rc::Rc;

/// The least time between repaints of a product that is still being refined.
const REFINEMENT_INTERVAL: f64 = 80.0;

/// A place for a plot.
pub enum PlotSlot {
    /// Always this plot, with the options that the view's switches stand for.
    Fixed(PlotKind),
    /// Always this plot, with these options.
    Styled(PlotKind, Options),
    /// Whichever of these plots the open tab has, if any.
    OnTab(Vec<PlotKind>),
}

impl PlotSlot {
    fn content(&self, state: &State) -> Option<(PlotKind, Options)> {
        let view = &state.view;
        let kind = match self {
            Self::Fixed(kind) => *kind,
            Self::Styled(kind, options) => return Some((*kind, *options)),
            Self::OnTab(kinds) => view.plots().into_iter().find(|it| kinds.contains(it))?,
        };
        let options = Options {
            relative: !view.absolute,
            bounds: view.bounds,
            prior_disk: view.prior_disk,
            ..Options::default()
        };
        Some((kind, options))
    }
}

/// What one slot shows in a view.
pub struct PlotUpdate {
    pub slot: usize,
    pub kind: PlotKind,
    pub limits: Limits,
    /// The legend entries that are switched off.
    pub hidden: Vec<String>,
    pub is_pinned: bool,
    /// Its figure belongs to an earlier state.
    pub is_stale: bool,
    /// `None` leaves the last figure in place.
    pub figure: Option<Figure>,
}

/// How far the plots in sight have come, once each has a picture for the last request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PlotProgress {
    Coarse,
    Final,
}

/// All that a figure depends on, but for the later pieces of its product.
#[derive(PartialEq)]
struct Inputs {
    kind: PlotKind,
    options: Options,
    /// The request that the product came from.
    request: u32,
    /// A figure marks the sliders' position, even where its product does not depend on them.
    scenario: Option<Scenario>,
    hidden: Vec<String>,
    /// The pin's label, and how far its product has come.
    pinned: Option<(String, Option<u32>, bool)>,
}

/// The last figure that was made from results.
struct LastFigure {
    inputs: Inputs,
    piece: u32,
    drawn_at: f64,
}

struct Plot {
    slot: PlotSlot,
    /// `None` while the slot shows a message.
    picture: Option<LastFigure>,
    /// The state that the picture was computed for, and its netlist's title.
    origin: (Rc<State>, String),
}

/// The results that plots are drawn from: those of the present state, and of the pinned one.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    pub main: &'a Computation,
    pub pinned: Option<&'a Computation>,
}

#[derive(Default)]
pub(super) struct Plots(Vec<Plot>);

impl Plots {
    pub fn add(&mut self, slot: PlotSlot, state: &Rc<State>) {
        self.0.push(Plot {
            slot,
            picture: None,
            origin: (state.clone(), String::new()),
        });
    }

    fn shown(&self, state: &State) -> impl Iterator<Item = (&Plot, (PlotKind, Options))> {
        (self.0.iter()).filter_map(|plot| Some((plot, plot.slot.content(state)?)))
    }

    pub fn products(&self, state: &State) -> Vec<Product> {
        let shown = self.shown(state);
        shown.map(|(_, (kind, _))| kind.product()).collect()
    }

    pub fn have_bounds(&self, state: &State) -> bool {
        self.shown(state).any(|(_, (_, options))| options.bounds)
    }

    pub fn kind_in(&self, slot: usize, state: &State) -> Option<PlotKind> {
        Some(self.0[slot].slot.content(state)?.0)
    }

    /// The slot whose plot fills the window.
    pub fn full_slot(&self, state: &State) -> Option<usize> {
        let full = state.view.full?;
        (0..self.0.len()).find(|&slot| self.kind_in(slot, state) == Some(full))
    }

    pub fn origin(&self, slot: usize) -> (State, String) {
        let (state, title) = &self.0[slot].origin;
        (State::clone(state), title.clone())
    }

    /// `None` while a plot in sight awaits its first picture, or if there is no plot.
    pub fn progress(&self, main: &Computation) -> Option<PlotProgress> {
        let progress = |product| match main.results.is_complete(product) {
            true => Some(PlotProgress::Final),
            false => main
                .results
                .is_current(product)
                .then_some(PlotProgress::Coarse),
        };
        self.products(&main.state).into_iter().map(progress).min()?
    }

    /// Whether a first picture has arrived that is not yet drawn. A new request would discard it.
    pub fn have_undrawn_picture(&self, main: &Computation) -> bool {
        self.shown(&main.state).any(|(plot, (kind, _))| {
            let drawn = plot
                .picture
                .as_ref()
                .map(|it| (it.inputs.kind, it.inputs.request));
            main.results.is_current(kind.product())
                && drawn != Some((kind, main.version(kind.product()).request))
        })
    }

    /// The earliest time at which a figure must be made again.
    pub fn deadline(&self, sources: Sources) -> Option<f64> {
        let shown = self.shown(&sources.main.state);
        let times = shown.filter_map(|(plot, content)| plot.due_at(content, sources));
        times.reduce(f64::min)
    }

    pub fn draw(&mut self, sources: Sources, now: f64) -> Vec<PlotUpdate> {
        let Sources { main, pinned } = sources;
        let view = &main.state.view;
        let update = |(slot, plot): (usize, &mut Plot)| {
            let (kind, options) = plot.slot.content(&main.state)?;
            Some(PlotUpdate {
                slot,
                kind,
                limits: view.limits.get(&kind).cloned().unwrap_or_default(),
                hidden: view.hidden_in(kind),
                is_pinned: pinned.is_some(),
                is_stale: !main.is_fresh(kind.product()),
                figure: plot.draw((kind, options), sources, now),
            })
        };
        self.0.iter_mut().enumerate().filter_map(update).collect()
    }
}

impl Plot {
    /// When the figure must be made again: −∞ if its inputs have changed, and `None` if it is up to date.
    fn due_at(&self, (kind, options): (PlotKind, Options), sources: Sources) -> Option<f64> {
        let (main, product) = (sources.main, kind.product());
        main.results.is_current(product).then_some(())?;
        let inputs = inputs(kind, options, sources);
        let Some(picture) = self.picture.as_ref().filter(|it| it.inputs == inputs) else {
            return Some(f64::NEG_INFINITY);
        };
        (picture.piece != main.version(product).piece).then_some(())?;
        let is_last = main.results.is_complete(product) || main.status() != Status::Busy;
        Some(picture.drawn_at + if is_last { 0.0 } else { REFINEMENT_INTERVAL })
    }

    fn draw(
        &mut self,
        (kind, options): (PlotKind, Options),
        sources: Sources,
        now: f64,
    ) -> Option<Figure> {
        let (main, product) = (sources.main, kind.product());
        if !main.results.is_current(product) {
            // A plot that has had a picture keeps it until the next one comes.
            self.picture.take_if(|picture| picture.inputs.kind != kind);
            return self.picture.is_none().then(|| {
                let mut nothing = Results::default();
                nothing.errors.extend(main.results.errors.first().cloned());
                figures::figure(kind, &nothing, &options)
            });
        }
        self.note_origin(main, product);
        self.due_at((kind, options), sources)
            .filter(|&time| time <= now)?;
        self.picture = Some(LastFigure {
            inputs: inputs(kind, options, sources),
            piece: main.version(product).piece,
            drawn_at: now,
        });
        let figure = figures::figure(kind, &main.results, &options);
        Some(with_pinned(figure, (kind, &options), sources))
    }

    /// The results lag behind a drag or a spell of typing, and an export's caption must tell of them.
    fn note_origin(&mut self, main: &Computation, product: Product) {
        let (state, title) = &mut self.origin;
        if main.is_fresh(product) {
            *state = main.state.clone();
        } else if let Some(scenario) = &main.results.scenario {
            Rc::make_mut(state).scenario.clone_from(scenario);
        }
        if let Some(circuit) = &main.results.circuit {
            title.clone_from(&circuit.title);
        }
    }
}

fn inputs(kind: PlotKind, options: Options, Sources { main, pinned }: Sources) -> Inputs {
    let product = kind.product();
    let pin = |pinned: &Computation| {
        let request = (pinned.results.is_current(product)).then(|| pinned.version(product).request);
        Some((main.state.pin_label()?, request, pinned.has_ended(product)))
    };
    Inputs {
        kind,
        options,
        request: main.version(product).request,
        scenario: main.results.scenario.clone(),
        hidden: main.state.view.hidden_in(kind),
        pinned: pinned.and_then(pin),
    }
}

/// Lays the pinned settings' curves under a figure's own.
fn with_pinned(
    mut figure: Figure,
    (kind, options): (PlotKind, &Options),
    Sources { main, pinned }: Sources,
) -> Figure {
    let (Some(pinned), Some(label)) = (pinned, main.state.pin_label()) else {
        return figure;
    };
    let under = figures::figure(kind, &pinned.results, options);
    if under.panels.is_empty() && !figure.panels.is_empty() && pinned.has_ended(kind.product()) {
        (figure.notes).push(format!("Nothing is pinned here. {}", under.summary));
    }
    let hidden = under.entries_named(&main.state.view.hidden_in(kind));
    figure.with_pinned(&under.without(&hidden), Label::plain(&label))
}
