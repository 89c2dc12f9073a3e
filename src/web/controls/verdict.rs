//! The verdict on a run, and the progress of one under way.

use crate::{
    engine::{Product, results::Stability},
    session::{Event, Need},
    web::{
        dom::{self, Memo},
        session::{Session, Snapshot, Status},
    },
};
use crate::{
    scenario::{Background, PlotKind, State, Tab},
    units::si,
};
use std::{cell::Cell, rc::Rc};
use web_sys::Element;

/// The step that shows the cause, and a stop time that shows the failure.
type Offer = (Option<usize>, Option<f64>);

pub(super) fn sentence(session: &Session, parent: &Element) -> Element {
    let paragraph = dom::child(parent, "p", "verdict");
    dom::set(&paragraph, "role", "status");
    let (shown, words) = (paragraph.clone(), dom::child(&paragraph, "span", ""));
    let offer = Rc::new(Cell::new((None, None)));
    let link = |text: &str, follow: fn(&mut State, Offer)| {
        let (session, offer) = (session.clone(), offer.clone());
        dom::button(&paragraph, "verdict-link", text, move || {
            session.change(|state| follow(state, offer.get()))
        })
    };
    let to_cause = link("", |state, (step, _)| {
        state.scenario.step = step;
        state.view.background = Background::Stability;
        state.view.limits.remove(&PlotKind::Disk);
        if !state.view.plots().contains(&PlotKind::Disk) {
            state.view.tab = Tab::Overview;
        }
    });
    let to_failure = link("", |state, (_, stop)| state.set_stop(stop));
    session.want(Need::Product(Product::Verdict));
    session.on_paint(move |now| {
        let (tone, text) = describe(now);
        dom::set(&shown, "data-tone", tone);
        dom::set_text(&words, &text);
        let verdict = now
            .results
            .verdict
            .as_ref()
            .filter(|_| matches!(tone, "unstable" | "inaccurate"));
        let (step, stop) = verdict.map_or((None, None), |it| (it.cause, it.longer_stop));
        offer.set((step, stop));
        for (link, text) in [
            (&to_cause, step.map(|step| format!("See step {step}"))),
            (
                &to_failure,
                stop.map(|stop| format!("Run on to {}", si(stop, "s", 2))),
            ),
        ] {
            dom::show(link, text.is_some());
            dom::set_text(link, &text.unwrap_or_default());
        }
        // A screen reader waits until the sentence has settled.
        let is_stale = now.status == Status::Busy && !now.is_fresh(Product::Verdict);
        dom::set_bool(&shown, "aria-busy", is_stale || now.in_gesture);
        dom::flag(&shown, "data-stale", is_stale);
    });
    paragraph
}

fn describe(now: &Snapshot) -> (&'static str, String) {
    let results = &now.results;
    if let (Status::Refused, Some(error)) = (now.status, results.errors.first()) {
        let kept = match results.waveforms {
            Some(_) => " The plots are those of the last netlist that ran.",
            None => "",
        };
        let place = error.place.as_ref().map(|place| format!(" ({place})"));
        let (place, cause) = (place.unwrap_or_default(), quoted(&error.message));
        let cause = cause.trim_end_matches('.');
        return (
            "problem",
            format!("The netlist cannot run{place}: {cause}.{kept}"),
        );
    }
    if now.status == Status::Crashed {
        let text = "The solver stopped unexpectedly, perhaps for lack of memory. Change a setting, or try again.";
        return ("problem", text.into());
    }
    if now.status == Status::Cancelled && !now.is_fresh(Product::Verdict) {
        return ("none", "Cancelled. Faded plots are out of date.".into());
    }
    match (results.why_off(Product::Verdict), &results.verdict) {
        (Some(reason), _) => ("problem", reason.into()),
        (None, Some(verdict)) => {
            let tone = match verdict.stability {
                Stability::Stable => "stable",
                Stability::Unstable | Stability::Overflowed => "unstable",
                Stability::Inaccurate => "inaccurate",
                Stability::Unproved => "unproved",
                Stability::Growing => "growing",
            };
            (tone, verdict.sentence.clone())
        }
        (None, None) => ("none", "Solving…".into()),
    }
}

/// Messages quote the deck between backticks.
pub fn quoted(message: &str) -> String {
    let pieces = message.split('`').enumerate();
    let quote = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.into(),
        _ => format!("“{piece}”"),
    };
    pieces.map(quote).collect()
}

/// A bar and a button to cancel or resume. The style sheet reveals them only when work lasts.
pub fn progress(session: &Session, parent: &Element) {
    let group = dom::child(parent, "div", "work");
    let bar = dom::child(&group, "progress", "");
    dom::set(&bar, "aria-label", "Computing");
    let (cancelled, resumed) = (session.clone(), session.clone());
    let cancel = dom::button(&group, "button", "Cancel", move || {
        cancelled.send(Event::Cancel)
    });
    let resume = dom::button(&group, "button", "Resume", move || {
        resumed.send(Event::Resume)
    });
    let shown = Memo::default();
    session.on_paint(move |now| {
        if !shown.changed(&(now.status, now.progress())) {
            return;
        }
        let is_busy = now.status == Status::Busy;
        let is_halted = matches!(now.status, Status::Cancelled | Status::Crashed);
        let had_focus = dom::document().active_element();
        dom::show(&group, is_busy || is_halted);
        dom::flag(&group, "data-busy", is_busy);
        dom::show(&bar, is_busy);
        dom::show(&cancel, is_busy);
        dom::show(&resume, is_halted);
        if is_halted && had_focus.as_ref() == Some(&cancel) {
            dom::focus(&resume);
        }
        match now.progress() {
            Some(fraction) => dom::set(&bar, "value", &format!("{fraction:.2}")),
            None => dom::flag(&bar, "value", false),
        }
    });
}
