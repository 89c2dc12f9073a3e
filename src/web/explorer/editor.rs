//! The netlist editor: a text box with line numbers, which marks errors and notices at their lines.
//!
//! A long netlist is edited a [page](TextPage) at a time. Select All then stands for the whole
//! netlist, whether the reader copies, cuts, pastes or types.

use super::Explorer;
use crate::{
    netlist::{Diagnostic, Place, Severity, is_schematic},
    scenario::{
        Deck,
        text_page::{PAGE_LINES, TextPage, line_count},
        unix_lines,
    },
    session::EditKind,
    web::{
        chrome::tell,
        dom::{self, Memo, by_id},
    },
};
use js_sys::Reflect;
use std::{
    cell::{Cell, RefCell},
    fmt::Write,
    rc::Rc,
    sync::Arc,
};
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, Event, HtmlSelectElement, HtmlTextAreaElement};

/// A longer paste goes straight into the deck, of which the box then shows one page.
const MAX_PASTED_BYTES: usize = 100_000;

pub struct Editor {
    explorer: Explorer,
    area: HtmlTextAreaElement,
    file_menu: HtmlSelectElement,
    /// The deck that the box shows a page of.
    deck: RefCell<Arc<Deck>>,
    /// An included file, or `None` for the deck itself.
    file: RefCell<Option<String>>,
    page: RefCell<TextPage>,
    /// The edit under way replaces all of the file, and not only the page in sight.
    replaces_all: Cell<bool>,
    numbered: Memo<(usize, usize)>,
    diagnostics: RefCell<Vec<Diagnostic>>,
}

impl Editor {
    pub fn mount(explorer: &Explorer) -> Rc<Self> {
        let editor = Rc::new(Self {
            explorer: explorer.clone(),
            area: by_id("netlist").unchecked_into(),
            file_menu: by_id("editor-file").unchecked_into(),
            deck: RefCell::default(),
            file: RefCell::default(),
            page: RefCell::default(),
            replaces_all: Cell::new(false),
            numbered: Memo::default(),
            diagnostics: RefCell::default(),
        });
        let on = |id: &str, name: &str, handle: fn(&Self, Event)| {
            let editor = editor.clone();
            dom::listen(&by_id(id), name, move |event| handle(&editor, event));
        };
        on("edit", "click", |editor, _| editor.set_open(!is_open()));
        on("netlist", "beforeinput", |editor, event| {
            editor.begin_edit(&event)
        });
        on("netlist", "copy", |editor, event| {
            _ = editor.copy_all(&event)
        });
        on("netlist", "cut", |editor, event| {
            if editor.copy_all(&event).is_some() {
                editor.replaces_all.set(true);
                editor.take("");
            }
        });
        on("netlist", "input", |editor, _| {
            editor.take(&editor.area.value())
        });
        on("netlist", "paste", |editor, event| _ = editor.paste(&event));
        on("netlist", "blur", |editor, _| {
            editor.explorer.session.release()
        });
        on("netlist", "scroll", |editor, _| editor.follow_scroll());
        on("editor-file", "change", |editor, _| {
            let name = Some(editor.file_menu.value()).filter(|name| !name.is_empty());
            editor.file.replace(name);
            editor.turn_to(1);
        });
        on("page-back", "click", |editor, _| {
            editor.turn_to(editor.first_line().saturating_sub(PAGE_LINES));
        });
        on("page-on", "click", |editor, _| {
            editor.turn_to(editor.first_line() + PAGE_LINES);
        });

        let painted = editor.clone();
        explorer.session.on_paint(move |now| {
            let deck = &now.state.scenario.deck;
            if painted.deck.replace(deck.clone()) != *deck {
                painted.load(painted.first_line());
            }
        });
        editor
    }

    /// Shows a deck that was just opened. A schematic is better seen than read.
    pub fn show_start(&self) {
        self.file.take();
        let deck = self.explorer.session.state().scenario.deck;
        self.deck.replace(deck.clone());
        self.set_open(!is_schematic(&deck.text));
        self.turn_to(1);
    }

    fn set_open(&self, open: bool) {
        dom::show(&by_id("editor"), open);
        dom::flag(&by_id("explorer"), "data-editing", open);
        dom::set_bool(&by_id("edit"), "aria-expanded", open);
        self.load(self.first_line());
    }

    /// Opens the editor with the cursor on a line.
    pub fn go_to(&self, place: &Place) {
        self.file.replace(self.file_of(place));
        self.set_open(true);
        self.load(place.line);
        let above = place.line.saturating_sub(self.first_line());
        let text = self.area.value();
        let lines = text.split_inclusive('\n').take(above);
        let start = lines.flat_map(str::encode_utf16).count() as u32;
        self.area.set_selection_range(start, start).ok();
        dom::focus(&self.area);
        let fraction = above as f64 / line_count(&text) as f64;
        let top = fraction * f64::from(self.area.scroll_height());
        (self.area).set_scroll_top(top as i32 - self.area.client_height() / 2);
    }

    pub fn mark(&self, diagnostics: &[Diagnostic]) {
        self.diagnostics.replace(diagnostics.to_vec());
        self.draw_marks();
    }

    fn first_line(&self) -> usize {
        self.page.borrow().first_line
    }

    fn file_of(&self, place: &Place) -> Option<String> {
        let deck = self.deck.borrow();
        deck.file_name(place.file.as_deref()?).map(Into::into)
    }

    fn turn_to(&self, line: usize) {
        self.load(line);
        self.area.set_scroll_top(0);
    }

    /// Fills the box with the page around `line`. A closed editor costs nothing.
    fn load(&self, line: usize) {
        if !is_open() {
            return;
        }
        let deck = self.deck.borrow().clone();
        (self.file.borrow_mut()).take_if(|name| !deck.files.contains_key(name));
        let file = self.file.borrow().clone();
        let text = deck.source(file.as_deref()).unwrap_or(&deck.text);
        let page = TextPage::around(text, line);
        let (content, top) = (&text[page.bytes.clone()], self.area.scroll_top());
        if self.area.value() != content {
            self.area.set_value(content);
            self.area.set_scroll_top(top);
        }

        dom::show(&by_id("pager"), content.len() < text.len());
        let last = page.first_line + line_count(content) - 1;
        let lines = format!("Lines {}–{last} of {}", page.first_line, line_count(text));
        dom::set_text(&by_id("page-lines"), &lines);
        dom::flag(&by_id("page-back"), "disabled", page.bytes.start == 0);
        dom::flag(&by_id("page-on"), "disabled", page.bytes.end == text.len());

        dom::show(&self.file_menu, !deck.files.is_empty());
        dom::clear(&self.file_menu);
        dom::option(&self.file_menu, "", "Main netlist");
        for name in deck.files.keys() {
            dom::option(&self.file_menu, name, name);
        }
        self.file_menu.set_value(&file.unwrap_or_default());

        self.page.replace(page);
        self.number_lines(content);
        self.draw_marks();
    }

    fn is_all_selected(&self) -> bool {
        let end = self.area.selection_end().ok().flatten();
        self.area.selection_start() == Ok(Some(0)) && end == Some(self.area.text_length())
    }

    fn is_paged(&self) -> bool {
        !by_id("pager").has_attribute("hidden")
    }

    fn begin_edit(&self, event: &Event) {
        let field = |name: &str| Reflect::get(event, &name.into()).ok()?.as_string();
        let kind = field("inputType").unwrap_or_default();
        let spares_selection =
            kind.starts_with("history") || matches!(&*kind, "insertFromDrop" | "deleteByDrag");
        self.replaces_all
            .set(self.is_all_selected() && !spares_selection);
        // Kept from the box's own undo, which would bring back one page for the whole file.
        if self.replaces_all.get() && self.is_paged() && event.cancelable() {
            event.prevent_default();
            self.take(&unix_lines(&field("data").unwrap_or_default()));
        }
    }

    /// Puts the page's new content into the deck.
    fn take(&self, content: &str) {
        let (deck, file) = (self.deck.borrow().clone(), self.file.borrow().clone());
        let old = deck.source(file.as_deref()).unwrap_or(&deck.text);
        let replaces_all = self.replaces_all.take();
        if replaces_all {
            self.page.borrow_mut().bytes = 0..old.len();
            if old.contains('\n') {
                self.explorer.autosave.set_aside();
            }
        }
        let text = self.page.borrow_mut().splice(old, content);
        self.explorer.session.edit(EditKind::Keystroke, |state| {
            if let Some(name) = file {
                state.scenario.deck = Arc::new(deck.with_source(Some(&name), text));
            } else if state.edit_text(text) {
                tell("");
            }
            self.deck.replace(state.scenario.deck.clone());
        });
        if replaces_all && self.is_paged() {
            self.turn_to(1);
        } else {
            self.number_lines(content);
        }
    }

    /// With a whole page selected, gives the clipboard the whole file.
    fn copy_all(&self, event: &Event) -> Option<()> {
        (self.is_paged() && self.is_all_selected()).then_some(())?;
        let data = event.dyn_ref::<ClipboardEvent>()?.clipboard_data()?;
        let deck = self.deck.borrow();
        let text = deck.source(self.file.borrow().as_deref())?;
        data.set_data("text/plain", text).ok()?;
        event.prevent_default();
        Some(())
    }

    fn paste(&self, event: &Event) -> Option<()> {
        let data = event.dyn_ref::<ClipboardEvent>()?.clipboard_data()?;
        let pasted = data
            .get_data("text/plain")
            .ok()
            .filter(|it| !it.is_empty())?;
        if pasted.len() > MAX_PASTED_BYTES || (self.is_paged() && self.is_all_selected()) {
            event.prevent_default();
            let units = Vec::from_iter(self.area.value().encode_utf16());
            let before = units.get(..self.area.selection_start().ok()?? as usize)?;
            let after = units.get(self.area.selection_end().ok()?? as usize..)?;
            let [before, after] = [before, after].map(String::from_utf16_lossy);
            self.replaces_all.set(self.is_all_selected());
            self.take(&[before, unix_lines(&pasted), after].concat());
            self.load(self.first_line());
        }
        Some(())
    }

    fn number_lines(&self, content: &str) {
        let (first, count) = (self.first_line(), line_count(content));
        if self.numbered.changed(&(first, count)) {
            let mut numbers = String::new();
            for line in first..first + count {
                let _ = writeln!(numbers, "{line}");
            }
            dom::set_text(&by_id("line-numbers"), &numbers);
            let digits = (first + count).to_string().len();
            dom::set_style(&by_id("sheet"), "--digits", &digits.to_string());
        }
        self.follow_scroll();
    }

    fn draw_marks(&self) {
        let marks = by_id("line-marks");
        dom::clear(&marks);
        let diagnostics = self.diagnostics.borrow();
        for diagnostic in diagnostics.iter() {
            if let Some(place) = &diagnostic.place
                && self.file_of(place) == *self.file.borrow()
                && let Some(row) = place.line.checked_sub(self.first_line())
            {
                let mark = dom::child(&marks, "div", class_of(diagnostic));
                dom::set(&mark, "data-line", &place.line.to_string());
                dom::set_style(&mark, "--row", &row.to_string());
            }
        }
        let has_error = diagnostics.iter().any(|it| it.severity == Severity::Error);
        dom::set_bool(&self.area, "aria-invalid", has_error);
    }

    fn follow_scroll(&self) {
        let shift = format!("translateY({}px)", -self.area.scroll_top());
        dom::set_style(&by_id("backdrop"), "transform", &shift);
    }
}

fn is_open() -> bool {
    !by_id("editor").has_attribute("hidden")
}

pub fn class_of(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity {
        Severity::Error => "error",
        Severity::Notice => "notice",
    }
}
