//! Opening netlists and scenario files, by the picker or by dropping them on the page.

use super::Explorer;
use crate::{
    netlist::limits::MAX_BYTES,
    scenario::{
        State, decode_files,
        link::{self, Link},
    },
    session::Event,
    web::{
        chrome::tell,
        dom::{self, by_id},
        page,
        session::while_busy,
    },
};
use js_sys::Uint8Array;
use std::sync::Arc;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, DragEvent, File, FileList, HtmlInputElement};

/// Files open from any view, and lead to the explorer or to their slides.
pub fn mount() {
    let picker: HtmlInputElement = by_id("picker").unchecked_into();
    let button = picker.clone();
    dom::listen(&by_id("open"), "click", move |_| button.click());
    dom::listen(&picker.clone(), "change", move |_| {
        open_list(picker.files());
        // Or picking the same file again would be no change.
        picker.set_value("");
    });

    for name in ["dragover", "dragleave", "drop"] {
        dom::listen(&dom::window(), name, move |event| {
            let Some(transfer) = take_over_drag(&event) else {
                return;
            };
            dom::flag(&dom::body(), "data-dropping", name == "dragover");
            if name == "drop" {
                open_list(transfer.files());
            }
        });
    }
}

/// An embed shows what its host chose.
pub fn refuse_drops() {
    for name in ["dragover", "drop"] {
        dom::listen(&dom::window(), name, move |event| {
            if take_over_drag(&event).is_some() && name == "drop" {
                tell("Files open in the full explorer, and not in a figure of another page.");
            }
        });
    }
}

/// Left to itself, a browser leaves the page for a file that is dropped on it.
fn take_over_drag(event: &web_sys::Event) -> Option<DataTransfer> {
    let transfer = event.dyn_ref::<DragEvent>()?.data_transfer()?;
    transfer.types().includes(&"Files".into(), 0).then(|| {
        event.prevent_default();
        transfer
    })
}

fn open_list(list: Option<FileList>) {
    let Some(list) = list else { return };
    let files = Vec::from_iter((0..list.length()).filter_map(|index| list.get(index)));
    while_busy(async move {
        tell("");
        if let Err(problem) = read_all(&files).await.and_then(open) {
            tell(&problem);
        }
    });
}

/// Each file's name and text.
async fn read_all(files: &[File]) -> Result<Vec<(String, String)>, String> {
    if files.iter().map(|file| file.size()).sum::<f64>() > MAX_BYTES as f64 {
        let limit = MAX_BYTES >> 20;
        return Err(format!(
            "That is past the limit on file size of {limit} MiB."
        ));
    }
    let mut contents = Vec::new();
    for file in files {
        let name = file.name();
        let unreadable =
            |_| format!("{name} cannot be read. If it is a folder, open the files in it.");
        let buffer = JsFuture::from(file.array_buffer())
            .await
            .map_err(unreadable)?;
        contents.push((name, Uint8Array::new(&buffer).to_vec()));
    }
    decode_files(contents)
}

fn open(files: Vec<(String, String)>) -> Result<(), String> {
    if let Some((name, text)) = files.iter().find(|file| link::is_scenario_file(&file.1)) {
        let link = link::read_file(text).map_err(|error| format!("{name}: {error}"))?;
        page::open(Link {
            lesson: None,
            ..link
        });
        return match files.len() {
            1 => Ok(()),
            _ => Err(format!(
                "A scenario file holds its own netlist, so only {name} was opened."
            )),
        };
    }
    let mut state = page::explorer().map_or_else(State::default, |it| it.session.state());
    let Some(opened) = state.scenario.deck.open(files) else {
        return Ok(());
    };
    match opened.main {
        Some(_) => state.open_deck(opened.deck),
        None => state.scenario.deck = Arc::new(opened.deck),
    }
    match page::explorer().filter(|_| opened.main.is_none() && is_in_sight()) {
        Some(explorer) => explorer.session.change(|old| *old = state),
        None => page::open(Link {
            state,
            ..Link::default()
        }),
    }
    if let Some(explorer) = page::explorer() {
        explorer.show_opened(opened.main);
    }
    if opened.unused.is_empty() {
        return Ok(());
    }
    let names = opened.unused.join(", ");
    Err(format!(
        "Left out, since the netlist does not include them: {names}."
    ))
}

fn is_in_sight() -> bool {
    !by_id("explorer").has_attribute("hidden")
}

impl Explorer {
    fn show_opened(&self, file_name: Option<String>) {
        self.autosave.keep(file_name);
        self.session.send(Event::FitSliders);
        if let Some(editor) = self.editor.get() {
            editor.show_start();
        }
    }
}
