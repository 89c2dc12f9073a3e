//! Chosen plots and controls, and nothing else: an embed, or the body of a slide.

use super::{controls, dom, session::Session};
use crate::scenario::{Control, State, link::Embed};
use crate::session::PlotSlot;
use web_sys::Element;

/// Dropping it ends its session and removes it.
pub struct Board {
    pub session: Session,
    pub root: Element,
    /// Room for an author's words, beside the plots or above them.
    pub words: Element,
    /// Room beside the sliders, which stays in sight.
    pub feedback: Element,
}

impl Drop for Board {
    fn drop(&mut self) {
        self.session.close();
        self.root.remove();
    }
}

impl Board {
    /// Fills `root`.
    pub fn mount(root: Element, state: State, parts: &Embed) -> Self {
        let grid = dom::child(&root, "div", "board-grid");
        let (side, stage) = (
            dom::child(&grid, "div", "board-side"),
            dom::child(&grid, "div", "board-stage"),
        );
        let words = dom::child(&side, "div", "board-words");
        let desk = dom::child(&side, "div", "board-desk");
        let feedback = dom::child(&desk, "div", "board-feedback");
        let knobs = dom::child(&desk, "div", "knobs");
        let options = dom::child(&side, "div", "board-options");
        let status = dom::child(&stage, "div", "status");
        let figures = dom::child(&stage, "div", "figures");

        let session = Session::new(state);
        let mut sliders = Vec::new();
        for &control in &parts.controls {
            let parent = match control {
                _ if control.is_slider() => &knobs,
                Control::Verdict => &status,
                Control::Schematic => &figures,
                _ => &options,
            };
            session.add_control(parent, control);
            if control == Control::Element {
                let chosen = session.state().view.element;
                sliders.extend(chosen.map(|name| (control, Some(name))));
            } else if control.is_slider() {
                sliders.push((control, None));
            }
        }
        session.set_sliders(sliders);
        for &kind in &parts.plots {
            session.add_plot(
                &dom::child(&figures, "div", "figure"),
                PlotSlot::Fixed(kind),
            );
        }
        dom::set(
            &figures,
            "data-count",
            &figures.child_element_count().to_string(),
        );
        dom::flag(&root, "data-plot-group", true);
        if !parts.controls.contains(&Control::Verdict) {
            let problem = dom::child(&status, "p", "problem");
            session.on_paint(move |now| {
                let error = now.results.errors.first().map(ToString::to_string);
                dom::set_text(&problem, &error.unwrap_or_default());
            });
        }
        Self {
            session,
            root,
            words,
            feedback,
        }
    }

    /// Mounts a board as the page's main content, whose sliders have the well-known ids.
    pub fn mount_main(class: &str, state: State, parts: &Embed) -> Self {
        let board = Self::mount(dom::child(&dom::body(), "main", class), state, parts);
        controls::name_sliders(&board.root);
        board
    }
}
