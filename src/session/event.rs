//! All that can happen to a session.

use super::{judge::JudgeEvent, plots::PlotSlot, worker_pool::WorkerId};
use crate::{
    chart::frame::Point,
    engine::{Product, Update},
    lesson::Quantity,
    scenario::{Exercise, PlotKind, State},
};
use std::rc::Rc;

pub enum Event {
    /// Replaces the state.
    Edit(Rc<State>, EditKind),
    /// Ends the gesture that drags or keystrokes began.
    Release,
    /// The reader drags the marker of a plot's panel to a point.
    Pick(PlotKind, usize, Point),
    /// The pointer is at this point of the disk, or has left it.
    PointInDisk(Option<Point>),
    /// Fits the sliders to the present deck, once its time scales are known.
    FitSliders,
    Cancel,
    Resume,
    Judge(JudgeEvent),

    /// Adds a place for a plot. Slots are numbered in the order of these events.
    AddPlot(PlotSlot),
    /// A widget needs results that no plot asks for.
    Want(Need),
    /// From now on, a pick changes only the settings that this exercise offers.
    Confine(Rc<Exercise>),
    /// A session that is out of sight computes nothing.
    Visible(bool),
    /// Ends the session and its workers.
    Close,

    /// A worker has taken up a job, and perhaps has results of it.
    Report {
        worker: WorkerId,
        job: u32,
        updates: Vec<Update>,
    },
    /// A worker trapped or ran out of memory.
    Crashed(WorkerId),
    /// The browser refused to start a worker, so its job must be sent again.
    Blocked(WorkerId),

    /// An animation frame is about to be shown.
    Frame,
    /// A widget's own state has changed, so it needs a view.
    Redraw,
}

/// How an edit counts in the browser's history, which has one entry for each gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditKind {
    /// A whole gesture.
    Click,
    /// One of the edits of a gesture that [`Event::Release`] will end.
    Drag,
    /// A drag that changes the netlist. The solver waits for a pause in the typing.
    Keystroke,
    /// No gesture of its own: it follows from the last one, or from the address.
    Amendment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Product(Product),
    /// Whatever it takes to measure a quantity.
    Quantity(Quantity),
    /// The sliders for γ, h and m, which show an adaptive run's own values.
    Sliders,
    /// The drawing of the circuit, which shows voltages and the energy of a mode.
    Schematic,
}
