//! Saving a figure as a file.

use super::{State, canvas::Screen};
use crate::{
    plot::{
        csv::csv,
        draw::draw,
        frame::Rect,
        layout::Layout,
        scene::{Mark, Scene},
        svg::{PAPER_FONTS, svg},
        theme::{Ink, Theme},
    },
    web::dom,
};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, BlobPropertyBag, HtmlCanvasElement, HtmlElement, Url};

/// A figure from a small screen is laid out anew at this size, about a column of a journal.
const LEAST_SIZE: [f64; 2] = [480.0, 300.0];
/// Pixels to a CSS pixel in a PNG: about 300 dots an inch.
const PNG_DENSITY: f64 = 3.0;
/// How long the browser has to start a download before its data is released.
const DOWNLOAD_MS: f64 = 60_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
    Csv,
}

impl Format {
    pub(super) const ALL: [Self; 3] = [Self::Png, Self::Svg, Self::Csv];

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Csv => "csv",
        }
    }
}

pub(super) fn save(state: &State, format: Format) {
    if state.figure.panels.is_empty() {
        return;
    }
    let name = format!("{}.{}", file_stem(&state.figure.title), format.extension());
    let shown = &state.screen;
    let size = |scale: f64| [0, 1].map(|i| (shown.size[i] / scale).max(LEAST_SIZE[i]).round());
    match format {
        Format::Csv => download(
            &name,
            "text/csv;charset=utf-8",
            csv(&state.figure).as_bytes(),
        ),
        Format::Svg => {
            let paper = Screen {
                size: size(shown.theme.scale),
                density: 2.0,
                theme: Theme::LIGHT,
                family: PAPER_FONTS.into(),
            };
            let file = with_scene(state, &paper, |scene| svg(&state.figure, &scene));
            download(&name, "image/svg+xml", file.as_bytes());
        }
        Format::Png => {
            let screen = Screen {
                size: size(1.0),
                density: PNG_DENSITY,
                ..shown.clone()
            };
            let canvas = dom::el("canvas", "");
            with_scene(state, &screen, |mut scene| {
                let page = Rect::sized([0.0; 2], screen.size);
                scene
                    .marks
                    .insert(0, Mark::Block(page, scene.colour(Ink::Paper)));
                screen.paint(&canvas, &scene);
            });
            if let Ok(url) = canvas.unchecked_ref::<HtmlCanvasElement>().to_data_url() {
                follow(&url, &name);
            }
        }
    }
}

/// Hands the reader a file.
pub fn download(name: &str, mime: &str, bytes: &[u8]) {
    let parts = js_sys::Array::of1(&js_sys::Uint8Array::from(bytes));
    let options = BlobPropertyBag::new();
    options.set_type(mime);
    let blob = Blob::new_with_u8_array_sequence_and_options(&parts, &options).unwrap_throw();
    let url = Url::create_object_url_with_blob(&blob).unwrap_throw();
    follow(&url, name);
    dom::after(DOWNLOAD_MS, move || drop(Url::revoke_object_url(&url)));
}

fn follow(url: &str, name: &str) {
    let link = dom::el("a", "");
    dom::set(&link, "href", url);
    dom::set(&link, "download", name);
    link.unchecked_ref::<HtmlElement>().click();
}

fn with_scene<T>(state: &State, screen: &Screen, action: impl FnOnce(Scene) -> T) -> T {
    screen.with_medium(|medium| {
        let layout = Layout::new(&state.figure, &state.limits, &medium);
        action(draw(&state.figure, &layout, &state.hidden, medium))
    })
}

/// `Error against γ` gives `error-against-gamma`.
fn file_stem(title: &str) -> String {
    let title = title
        .split(" D(")
        .next()
        .unwrap_or(title)
        .to_ascii_lowercase();
    let title = title.replace('γ', "gamma").replace('μ', "mu");
    let words = title.split(|c: char| !c.is_ascii_alphanumeric());
    Vec::from_iter(words.filter(|word| !matches!(*word, "" | "the"))).join("-")
}
