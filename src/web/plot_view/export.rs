//! Saving a figure as a file.

use super::{
    View,
    canvas::Screen,
    export_style::{HAS_CAPTION, SIZE, Size},
};
use crate::{
    chart::{
        csv::csv,
        figure::{Figure, Form},
        frame::Rect,
        print::{caption_height, captioned, wrap},
        scene::Mark,
        svg::svg,
        theme::{Ink, Theme},
    },
    text::PAPER_FONTS,
    web::dom,
};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, BlobPropertyBag, HtmlCanvasElement, HtmlElement, Url};

/// A figure from a small screen is laid out anew at this size, about a column of a journal.
const MIN_SIZE: [f64; 2] = [480.0, 300.0];
/// Pixels to a CSS pixel in a PNG: about 300 dots an inch.
const PNG_DENSITY: f64 = 3.0;
/// 1920 × 1080 as a PNG, with type that the back row can read.
const SLIDE: [f64; 2] = [1280.0, 720.0];
const SLIDE_SCALE: f64 = 1.75;
/// 3.5 inches, at which the type is 8.6 points.
const COLUMN_WIDTH: f64 = 336.0;
/// A longer link would crowd out the picture. An SVG still has it in its description.
const MAX_PRINTED_LINK: usize = 300;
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

pub(super) fn save(view: &View, format: Format) {
    let state = view.state.borrow();
    if state.figure.panels.is_empty() {
        return;
    }
    let mut figure = state.figure.without(&state.hidden);
    let name = format!("{}.{}", file_stem(&figure.title), format.extension());
    if format == Format::Csv {
        return download(&name, "text/csv;charset=utf-8", csv(&figure).as_bytes());
    }
    let mut caption = Vec::new();
    if let Some([settings, link]) = view
        .caption
        .get()
        .filter(|_| HAS_CAPTION.get())
        .map(|it| it())
    {
        figure.notes.extend([settings.clone(), link.clone()]);
        let printed = match link.len() <= MAX_PRINTED_LINK {
            true => link,
            false => "The link is too long to print: see the scenario file.".into(),
        };
        caption = vec![format!("{}. {settings}", figure.title), printed];
    }
    let mut screen = screen_for(&figure, &state.screen, format);
    let lines = screen.with_device(|device| wrap(&caption, &device));
    if SIZE.get() != Size::Slide {
        screen.size[1] += screen.with_device(|device| caption_height(&lines, &device));
    }
    screen.with_device(|device| {
        let mut scene = captioned(&figure, &state.limits, &lines, device);
        if format == Format::Svg {
            return download(&name, "image/svg+xml", svg(&figure, &scene).as_bytes());
        }
        let page = Mark::Block(Rect::sized([0.0; 2], screen.size), scene.colour(Ink::Paper));
        scene.marks.insert(0, page);
        let canvas = dom::el("canvas", "");
        screen.paint(&canvas, &scene);
        if let Ok(url) = canvas.unchecked_ref::<HtmlCanvasElement>().to_data_url() {
            click_download_link(&url, &name);
        }
    });
}

/// An SVG is for paper. A PNG keeps the screen's theme, except in a paper's column.
fn screen_for(figure: &Figure, shown: &Screen, format: Format) -> Screen {
    let mut screen = Screen {
        density: PNG_DENSITY,
        ..shown.clone()
    };
    if format == Format::Svg {
        (screen.density, screen.theme, screen.family) = (2.0, Theme::LIGHT, PAPER_FONTS.into());
    }
    match SIZE.get() {
        Size::Screen => {
            let scale = screen.theme.scale / shown.theme.scale;
            screen.size = [0, 1].map(|i| (shown.size[i] * scale).max(MIN_SIZE[i]).round());
        }
        Size::Slide => {
            (screen.size, screen.density, screen.theme.scale) = (SLIDE, 1.5, SLIDE_SCALE)
        }
        Size::Column => {
            let height = match figure.form {
                Form::Curves => 170.0 + 80.0 * figure.panels.len() as f64,
                Form::Plane { .. } | Form::Maps { .. } => 1.15 * COLUMN_WIDTH,
            };
            screen.size = [COLUMN_WIDTH, height.round()];
            (screen.density, screen.theme) = (2.0 * PNG_DENSITY, Theme::LIGHT);
        }
    }
    screen
}

/// Starts the download of a file.
pub fn download(name: &str, mime: &str, bytes: &[u8]) {
    let parts = js_sys::Array::of1(&js_sys::Uint8Array::from(bytes));
    let options = BlobPropertyBag::new();
    options.set_type(mime);
    let blob = Blob::new_with_u8_array_sequence_and_options(&parts, &options).unwrap_throw();
    let url = Url::create_object_url_with_blob(&blob).unwrap_throw();
    click_download_link(&url, name);
    dom::after(DOWNLOAD_MS, move || drop(Url::revoke_object_url(&url)));
}

fn click_download_link(url: &str, name: &str) {
    let link = dom::el("a", "");
    dom::set(&link, "href", url);
    dom::set(&link, "download", name);
    link.unchecked_ref::<HtmlElement>().click();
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
