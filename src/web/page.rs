//! Shows what the address asks for: the explorer, a slide, a lesson or an embed.

use super::{
    address::{Address, fragment_now},
    author,
    board::Board,
    chrome::{self, tell},
    controls, dom,
    explorer::{Explorer, files},
    lesson::{self, LessonPage},
    session::{self, publish_status},
    share,
    slide::{SlidePage, Work, listen_for_steps},
};
use crate::{
    lesson::show_plots,
    scenario::{
        State,
        link::{self, Embed, Link},
    },
    session::{EditKind, Event},
};
use js_sys::Function;
use std::{
    cell::{OnceCell, RefCell},
    rc::Rc,
};
use web_sys::Element;

const TITLE: &str = "Arnoldi Explorer";

struct Page {
    address: Rc<Address>,
    /// What the frame shows, if the page is embedded.
    embed: OnceCell<Embed>,
    /// Built when first shown, and then kept.
    explorer: OnceCell<Explorer>,
    lesson: RefCell<Option<LessonPage>>,
    slide: RefCell<Option<SlidePage>>,
}

thread_local! {
    static PAGE: Rc<Page> = Rc::new(Page {
        address: Address::new(),
        embed: OnceCell::new(),
        explorer: OnceCell::new(),
        lesson: RefCell::default(),
        slide: RefCell::default(),
    });
}

fn page() -> Rc<Page> {
    PAGE.with(Rc::clone)
}

/// The state's link. Its netlist is packed again only if that has changed.
pub fn fragment_of(state: &State) -> String {
    page().address.whole(state)
}

/// The explorer, once it has been shown.
pub fn explorer() -> Option<Explorer> {
    page().explorer.get().cloned()
}

/// `spawn_worker` returns a new `Worker` that runs this module.
pub fn start(spawn_worker: Function) {
    session::set_spawner(spawn_worker);
    chrome::mount_message();
    listen_for_steps();
    let link = page().address.read(&fragment_now());
    if let Some(link) = link.ok().filter(|link| link.embed.is_some()) {
        page().show_embed(link);
        files::refuse_drops();
        return dom::listen(&dom::window(), "hashchange", |_| reload());
    }
    dom::flag(&dom::root(), "data-embed", false);
    chrome::mount();
    author::mount();
    files::mount();
    page().follow_address();
    for name in ["popstate", "hashchange"] {
        dom::listen(&dom::window(), name, |_| page().follow_address());
    }
    chrome::dialog("share", |body| page().fill_share(body));
}

/// Shows a slide or the explorer, as a new entry of the history.
pub fn open(link: Link) {
    tell("");
    let page = page();
    page.address.start_entry();
    let is_slide = link.slide.is_some();
    page.show(link);
    if let Some(explorer) = page.explorer.get().filter(|_| !is_slide) {
        explorer.autosave.keep(None);
        explorer.session.redraw();
    }
}

pub fn is_on_a_chain() -> bool {
    page().work().is_some_and(|work| work.chain.slides() > 1)
}

/// Moves along the chain, if it goes on that way.
pub fn step(by: isize) -> bool {
    let next = page().work().and_then(|work| {
        let index = work.chain.before.len().checked_add_signed(by)?;
        (index < work.chain.slides()).then(|| link::open_slide(&work.slides(false), index))
    });
    next.map(open).is_some()
}

fn reload() {
    dom::window().location().reload().ok();
}

impl Page {
    fn work(&self) -> Option<Rc<Work>> {
        Some(self.slide.borrow().as_ref()?.work.clone())
    }

    fn fill_share(&self, body: &Element) {
        let explorer = self.explorer.get();
        match (self.work(), explorer) {
            (Some(work), _) => share::offer_slide(body, &work),
            (None, Some(explorer)) if self.lesson.borrow().is_none() => {
                let state = explorer.session.state();
                share::offer_state(body, &self.address.whole(&state), &state);
            }
            _ => share::offer_link(body, &fragment_now()),
        }
    }

    fn follow_address(&self) {
        let Some(fragment) = self.address.arrival() else {
            return;
        };
        tell("");
        match self.address.read(&fragment) {
            Ok(link) if link.embed.is_some() => reload(),
            Ok(link) => self.show(link),
            Err(error) => self.recover(&error.to_string()),
        }
    }

    fn show(&self, link: Link) {
        if !link.ignored.is_empty() {
            let keys = link.ignored.join(", ");
            tell(&format!(
                "This link has settings that this version does not know, and ignores: {keys}."
            ));
        }
        if let Some(key) = link.cut_short {
            tell(&format!("This link seems to be cut short, in its {key}."));
        }
        match &link.lesson {
            Some(name) => self.show_lesson(name, link.figure),
            None if link.slide.is_some() => self.show_slide(link),
            None => self.show_explorer(link.state),
        }
    }

    /// An embed leaves the address alone, since a frame's history is also its host's.
    fn show_embed(&self, mut link: Link) {
        let parts = self
            .embed
            .get_or_init(|| link.embed.clone().unwrap_or_default());
        dom::flag(&dom::root(), "data-embed", true);
        if let Some(theme) = parts.theme {
            chrome::set_theme(theme);
        }
        for id in ["masthead", "explorer"] {
            dom::by_id(id).remove();
        }
        if link.slide.is_some() {
            return self.show_slide(link);
        }
        if let Some(name) = &link.lesson {
            if parts.plots.is_empty() && parts.controls.is_empty() {
                match lesson::open_figure(&dom::by_id("lesson"), name, link.figure) {
                    Ok(figure) => drop(self.lesson.replace(Some(figure))),
                    Err(problem) => tell(&problem),
                }
                return publish_status();
            }
            match lesson::figure_state(name, link.figure, &parts.plots) {
                Ok(state) => link.state = state,
                Err(problem) => tell(&problem),
            }
        }
        let title = link.state.preset.title;
        let board = Board::mount_main("board embed", link.state, parts);
        dom::text_child(&board.root, "h1", "visually-hidden", title);
        // It lasts as long as the page.
        std::mem::forget(board);
    }

    fn show_slide(&self, link: Link) {
        let (state, is_embedded) = (link.state.clone(), self.embed.get().is_some());
        self.slide.take();
        if !is_embedded {
            self.leave_for("slide");
        }
        let slide = SlidePage::open(link, (!is_embedded).then_some(&self.address));
        if !is_embedded {
            self.address.settle_on(&state, slide.work.keys());
        }
        self.slide.replace(Some(slide));
    }

    /// Puts away whatever is shown, and pauses the explorer.
    fn leave_for(&self, view: &str) {
        let mut way_back = "#v=1".to_owned();
        if let Some(explorer) = self.explorer.get() {
            explorer.session.hide();
            way_back = self.address.fitted(&explorer.session.state());
        }
        dom::set(&dom::by_id("to-explorer"), "href", &way_back);
        self.show_view(view);
        dom::window().scroll_to_with_x_and_y(0.0, 0.0);
    }

    fn show_view(&self, view: &str) {
        self.slide.take();
        self.lesson.take();
        dom::clear(&dom::by_id("lesson"));
        dom::set(&dom::root(), "data-view", view);
        for (main, link) in [("lesson", "to-lessons"), ("explorer", "to-explorer")] {
            dom::show(&dom::by_id(main), main == view);
            let current = if main == view { "page" } else { "false" };
            dom::set(&dom::by_id(link), "aria-current", current);
        }
    }

    fn recover(&self, problem: &str) {
        let state = self.explorer.get().map(|it| it.session.state());
        let state = state.unwrap_or_default();
        let instead = state.preset.title;
        tell(&format!("{problem} Showing “{instead}” instead."));
        self.show_explorer(state);
    }

    fn show_explorer(&self, mut state: State) {
        dom::document().set_title(TITLE);
        self.show_view("explorer");
        if let Some(plot) = state
            .view
            .full
            .filter(|it| !state.view.plots().contains(it))
        {
            show_plots(&mut state.view, &[plot]);
        }
        self.address.settle_on(&state, Rc::from(""));
        let build = || Explorer::mount(state.clone(), &self.address);
        let Explorer {
            session, autosave, ..
        } = self.explorer.get_or_init(build);
        autosave.open(&state);
        session.edit(EditKind::Amendment, |old| *old = state);
        session.release();
        session.send(Event::Visible(true));
        controls::name_sliders(&dom::by_id("explorer"));
        dom::flag(&dom::by_id("to-explorer"), "href", false);
    }

    fn show_lesson(&self, name: &str, figure: Option<usize>) {
        self.leave_for("lesson");
        match lesson::open(&dom::by_id("lesson"), name, figure) {
            Ok(lesson) => drop(self.lesson.replace(Some(lesson))),
            Err(problem) => self.recover(&problem),
        }
        publish_status();
    }
}
