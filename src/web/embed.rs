//! The page inside an iframe: chosen plots and controls, and nothing else.

use super::{
    chrome::set_theme,
    controls::{self, Control, METHODS},
    dom,
    session::Session,
};
use crate::scenario::{
    State,
    link::{Embed, EmbedControl},
};

/// An embed leaves the address alone, since a frame's history is also its host's.
pub fn mount(state: State, embed: &Embed) {
    dom::flag(&dom::root(), "data-embed", true);
    if let Some(theme) = embed.theme {
        set_theme(theme);
    }
    for id in ["masthead", "explorer"] {
        dom::by_id(id).remove();
    }
    let main = dom::child(&dom::body(), "main", "embed");
    dom::text_child(&main, "h1", "visually-hidden", state.preset.title);
    let status = dom::child(&main, "div", "status");
    let figures = dom::child(&main, "div", "figures");
    let knobs = dom::child(&main, "div", "knobs");

    let session = Session::new(state);
    for control in &embed.controls {
        let (parent, control) = match control {
            EmbedControl::Gamma => (&knobs, Control::Gamma),
            EmbedControl::H => (&knobs, Control::H),
            EmbedControl::M => (&knobs, Control::M),
            EmbedControl::Method => (&knobs, Control::Method(METHODS.into())),
            EmbedControl::Phi => (&knobs, Control::Phi),
            EmbedControl::Prune => (&knobs, Control::Prune),
            EmbedControl::Verdict => (&status, Control::Verdict),
            EmbedControl::Schematic => (&figures, Control::Circuit),
        };
        session.add_control(parent, control);
    }
    for &kind in &embed.plots {
        session.add_chosen_plot(&dom::child(&figures, "div", "figure"), move |_| Some(kind));
    }
    controls::name_sliders(&knobs);
    if !embed.controls.contains(&EmbedControl::Verdict) {
        let problem = dom::child(&status, "p", "problem");
        session.watch(move |now| {
            let error = now.results.errors.first().map(ToString::to_string);
            dom::set_text(&problem, &error.unwrap_or_default());
        });
    }
}
