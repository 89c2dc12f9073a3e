//! Shows what the address asks for: the explorer, a lesson or an embed.

use super::{
    address::{Address, fragment_now},
    chrome::{self, tell},
    dom, embed,
    explorer::Explorer,
    lesson::{self, LessonPage},
    session::{self, publish_status},
    share,
};
use crate::scenario::{State, link::Link};
use js_sys::Function;
use std::{
    cell::{OnceCell, RefCell},
    rc::Rc,
};

const TITLE: &str = "Arnoldi Explorer";

struct Page {
    address: Rc<Address>,
    /// Built when first shown, and then kept.
    explorer: OnceCell<Explorer>,
    lesson: RefCell<Option<LessonPage>>,
}

/// `spawn_worker` returns a new `Worker` that runs this module.
pub fn start(spawn_worker: Function) {
    session::set_spawner(spawn_worker);
    let address = Address::new();
    if let Ok(Link {
        state,
        embed: Some(parts),
        ..
    }) = address.read(&fragment_now())
    {
        embed::mount(state, &parts);
        return dom::listen(&dom::window(), "hashchange", |_| reload());
    }
    dom::flag(&dom::root(), "data-embed", false);
    chrome::mount();
    let page = Rc::new(Page {
        address,
        explorer: OnceCell::new(),
        lesson: RefCell::default(),
    });
    page.follow_address();
    for name in ["popstate", "hashchange"] {
        let page = page.clone();
        dom::listen(&dom::window(), name, move |_| page.follow_address());
    }
    chrome::dialog("share", move |body| {
        let explorer = page
            .explorer
            .get()
            .filter(|_| page.lesson.borrow().is_none());
        match explorer {
            Some(explorer) => {
                let state = explorer.session.state();
                share::offer_state(body, &page.address.whole(&state), &state);
            }
            None => share::offer_link(body, &fragment_now()),
        }
    });
}

fn reload() {
    dom::window().location().reload().ok();
}

impl Page {
    fn follow_address(&self) {
        let Some(fragment) = self.address.arrival() else {
            return;
        };
        tell("");
        let link = match self.address.read(&fragment) {
            Ok(link) => link,
            Err(error) => return self.recover(&error.to_string()),
        };
        if !link.ignored.is_empty() {
            let keys = link.ignored.join(", ");
            tell(&format!(
                "This link has settings that this version does not know, and ignores: {keys}."
            ));
        }
        match link.lesson {
            _ if link.embed.is_some() => reload(),
            Some(name) => self.show_lesson(&name),
            None => self.show_explorer(link.state),
        }
    }

    fn recover(&self, problem: &str) {
        let state = self.explorer.get().map(|it| it.session.state());
        let state = state.unwrap_or_default();
        let instead = state.preset.title;
        tell(&format!("{problem} Showing “{instead}” instead."));
        self.show_explorer(state);
    }

    fn show_explorer(&self, state: State) {
        self.lesson.take();
        dom::clear(&dom::by_id("lesson"));
        dom::document().set_title(TITLE);
        show_view(false);
        self.address.settle_on(&state);
        let build = || Explorer::mount(state.clone(), &self.address);
        let session = &self.explorer.get_or_init(build).session;
        session.release();
        session.amend(|old| *old = state);
        session.set_paused(false);
        dom::flag(&dom::by_id("to-explorer"), "href", false);
    }

    fn show_lesson(&self, name: &str) {
        let mut way_back = "#v=1".to_owned();
        if let Some(explorer) = self.explorer.get() {
            explorer.session.set_paused(true);
            way_back = self.address.fitted(&explorer.session.state());
        }
        dom::set(&dom::by_id("to-explorer"), "href", &way_back);
        self.lesson.take();
        let container = dom::by_id("lesson");
        dom::clear(&container);
        show_view(true);
        dom::window().scroll_to_with_x_and_y(0.0, 0.0);
        match lesson::open(&container, name) {
            Ok(lesson) => drop(self.lesson.replace(Some(lesson))),
            Err(problem) => self.recover(&problem),
        }
        publish_status();
    }
}

fn show_view(is_lesson: bool) {
    let view = if is_lesson { "lesson" } else { "explorer" };
    dom::set(&dom::root(), "data-view", view);
    for (shown, main, link) in [
        (is_lesson, "lesson", "to-lessons"),
        (!is_lesson, "explorer", "to-explorer"),
    ] {
        dom::show(&dom::by_id(main), shown);
        let current = if shown { "page" } else { "false" };
        dom::set(&dom::by_id(link), "aria-current", current);
    }
}
