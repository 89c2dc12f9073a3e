//! Printing. A figure out of sight is not computed, and a browser will not wait for it, so the
//! lesson lays out and computes them all before it asks to be printed. The browser's own menu
//! cannot wait, so it prints a note in place of each figure that was never in sight.

use super::all;
use crate::web::dom;
use std::sync::Once;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

/// `preparing` puts every figure in sight, and with `ready` they all have the paper's size.
const STAGE: &str = "data-print";
/// In milliseconds. The first poll must come after the figures have noticed that they are in sight.
const POLL_INTERVAL: f64 = 400.0;
/// After a minute, the lesson is printed as it stands.
const MAX_POLLS: usize = 150;

pub fn mount(article: &Element) {
    for button in all(article, "button.print") {
        let printed = article.clone();
        dom::listen(&button, "click", move |_| prepare(&printed));
    }
    static SHORTCUT: Once = Once::new();
    SHORTCUT.call_once(|| {
        dom::listen(&dom::window(), "keydown", |event| {
            let event: &KeyboardEvent = event.unchecked_ref();
            if (event.ctrl_key() || event.meta_key())
                && event.key() == "p"
                && let Some(article) = all(&dom::by_id("lesson"), "article").pop()
            {
                event.prevent_default();
                prepare(&article);
            }
        });
    });
}

fn prepare(article: &Element) {
    if article.has_attribute(STAGE) {
        return;
    }
    let scrolled = dom::window().scroll_y().unwrap_or_default();
    let theme = dom::root().get_attribute("data-theme");
    dom::set(&dom::root(), "data-theme", "light");
    dom::set(article, STAGE, "preparing");
    let folded = all(article, ".aside:not([open])");
    folded.iter().for_each(|it| dom::flag(it, "open", true));
    let printed = article.clone();
    let print = move || {
        dom::set(&printed, STAGE, "ready");
        if printed.is_connected() {
            dom::window().print().ok();
        }
        dom::flag(&printed, STAGE, false);
        folded.iter().for_each(|it| dom::flag(it, "open", false));
        match theme {
            Some(theme) => dom::set(&dom::root(), "data-theme", &theme),
            None => dom::flag(&dom::root(), "data-theme", false),
        }
        dom::window().scroll_to_with_x_and_y(0.0, scrolled);
    };
    when_computed(article.clone(), MAX_POLLS, Box::new(print));
}

fn when_computed(article: Element, polls: usize, action: Box<dyn FnOnce()>) {
    dom::after(POLL_INTERVAL, move || {
        let waiting = all(
            &article,
            ".bench:not([data-state=ready], [data-state=error])",
        );
        match waiting.is_empty() || polls == 0 || !article.is_connected() {
            true => action(),
            false => when_computed(article, polls - 1, action),
        }
    });
}
