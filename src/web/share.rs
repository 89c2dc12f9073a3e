//! The Share dialog: the link, its QR code, a scenario file and an iframe.

use super::{address::MAX_ADDRESS_LENGTH, dom, plot_view::download};
use crate::scenario::{
    PlotKind, State,
    link::{self, Embed, EmbedControl, Named, SAFE_LENGTH},
};
use js_sys::Reflect;
use qrcodegen::{QrCode, QrCodeEcc};
use std::{fmt::Write, rc::Rc};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Element, HtmlInputElement, HtmlTextAreaElement};

/// The white border that scanners need, in modules.
const QUIET_ZONE: i32 = 4;
/// An iframe's height in pixels: for a row of up to three plots, and for a row of controls.
const PLOT_ROW_HEIGHT: usize = 360;
const CONTROL_ROW_HEIGHT: usize = 44;

fn url_of(fragment: &str) -> String {
    let here = dom::window().location().href().unwrap_or_default();
    format!("{}{fragment}", here.split('#').next().unwrap_or_default())
}

/// Shows the link and its QR code, and copies it.
pub fn offer_link(body: &Element, fragment: &str) {
    let url = url_of(fragment);
    let (field, copy) = copy_box(body, "Link", "share-link");
    field.set_value(&url);
    copy();
    if url.len() > SAFE_LENGTH {
        let length = url.len();
        warn(
            body,
            &format!(
                "This link has {length} characters. Past 2,000, mail and chat programs may cut it: send the scenario file instead."
            ),
        );
    }
    if url.starts_with("file:") {
        warn(
            body,
            "This link points to a file on this computer. To others, send the scenario file, which any copy of the explorer opens.",
        );
    }
    let figure = dom::child(body, "div", "qr");
    match qr_svg(&url) {
        // The markup holds numbers only.
        Some(svg) => figure.set_inner_html(&svg),
        None => dom::set_text(&figure, "The link is too long for a QR code."),
    }
}

pub fn offer_state(body: &Element, fragment: &str, state: &State) {
    let fits = fragment.len() <= MAX_ADDRESS_LENGTH;
    if fits {
        offer_link(body, fragment);
    } else {
        warn(
            body,
            "This netlist is too long for a link. Send the scenario file instead.",
        );
    }
    let row = dom::child(body, "div", "file-offer");
    let (fragment_kept, stem) = (fragment.to_owned(), file_stem(state));
    dom::button(&row, "button", "Save scenario file", move || {
        save_scenario(stem, &fragment_kept);
    });
    dom::text_child(&row, "span", "hint", "To open it, drop it on the page.");
    if fits {
        offer_embed(body, url_of(fragment), state);
    }
}

pub fn file_stem(state: &State) -> &'static str {
    match state.preset.is_own() {
        true => "circuit",
        false => state.preset.name,
    }
}

pub fn save_scenario(stem: &str, fragment: &str) {
    let name = format!("{stem}.{}", link::FILE_EXTENSION);
    download(
        &name,
        "application/octet-stream",
        link::write_file(fragment).as_bytes(),
    );
}

fn warn(body: &Element, text: &str) {
    dom::text_child(body, "p", "warning", text);
}

/// A read-only box with a Copy button, and that button's action.
fn copy_box(parent: &Element, label: &str, id: &str) -> (HtmlTextAreaElement, Rc<dyn Fn()>) {
    let row = dom::child(parent, "div", "copy-box");
    let field: HtmlTextAreaElement = dom::child(&row, "textarea", "field").unchecked_into();
    field.set_id(id);
    field.set_read_only(true);
    dom::set(&field, "aria-label", label);
    let outcome = dom::el("p", "hint");
    dom::set(&outcome, "role", "status");
    let (source, status, label) = (field.clone(), outcome.clone(), label.to_owned());
    let copy: Rc<dyn Fn()> = Rc::new(move || {
        let (source, status, label) = (source.clone(), status.clone(), label.clone());
        spawn_local(async move {
            if write_clipboard(&source.value()).await {
                dom::set_text(&status, &format!("{label} copied."));
            } else {
                dom::focus(&source);
                source.select();
                dom::set_text(
                    &status,
                    "The browser did not allow copying. The text is selected: copy it yourself.",
                );
            }
        });
    });
    let clicked = copy.clone();
    dom::button(&row, "button primary", "Copy", move || clicked());
    row.append_child(&outcome).unwrap_throw();
    (field, copy)
}

async fn write_clipboard(text: &str) -> bool {
    let navigator = dom::window().navigator();
    // A page served without HTTPS has no clipboard.
    Reflect::has(&navigator, &"clipboard".into()) == Ok(true)
        && (JsFuture::from(navigator.clipboard().write_text(text)).await).is_ok()
}

fn qr_svg(url: &str) -> Option<String> {
    let code = QrCode::encode_binary(url.as_bytes(), QrCodeEcc::Low).ok()?;
    let mut path = String::new();
    for y in 0..code.size() {
        for x in (0..code.size()).filter(|&x| code.get_module(x, y)) {
            let _ = write!(path, "M{} {}h1v1h-1z", x + QUIET_ZONE, y + QUIET_ZONE);
        }
    }
    let side = code.size() + 2 * QUIET_ZONE;
    Some(format!(
        "<svg role='img' aria-label='QR code of the link' viewBox='0 0 {side} {side}' shape-rendering='crispEdges'>\
         <rect width='{side}' height='{side}' fill='#fff'/><path d='{path}'/></svg>"
    ))
}

fn control_caption(control: EmbedControl) -> &'static str {
    match control {
        EmbedControl::Gamma => "Slider for γ",
        EmbedControl::H => "Slider for h",
        EmbedControl::M => "Slider for m",
        EmbedControl::Method => "Method",
        EmbedControl::Phi => "Form φ",
        EmbedControl::Prune => "Prune",
        EmbedControl::Verdict => "Verdict",
        EmbedControl::Schematic => "Schematic",
    }
}

fn offer_embed(body: &Element, url: String, state: &State) {
    let details = dom::child(body, "details", "");
    dom::text_child(&details, "summary", "", "Embed in another page");
    let sliders = [EmbedControl::Gamma, EmbedControl::H, EmbedControl::M];
    let plots = checklist(&details, "Plots", PlotKind::title, &state.view.plots());
    let controls = checklist(&details, "Controls", control_caption, &sliders);
    let (field, _) = copy_box(&details, "HTML", "share-embed");
    let refresh = move || {
        let embed = Embed {
            plots: checked(&plots),
            controls: checked(&controls),
            theme: None,
        };
        field.set_value(&snippet(&url, &embed));
    };
    refresh();
    dom::listen(&details, "change", move |_| refresh());
    dom::listen(&details.clone(), "toggle", move |_| dom::reveal(&details));
}

fn checklist<T: Named>(
    parent: &Element,
    title: &str,
    caption: fn(T) -> &'static str,
    chosen: &[T],
) -> Vec<(T, HtmlInputElement)> {
    let group = dom::child(parent, "fieldset", "checklist");
    dom::text_child(&group, "legend", "", title);
    let add = |&(_, value): &(&str, T)| {
        let label = dom::child(&group, "label", "check");
        let input = dom::input(&label, "checkbox", "");
        input.set_checked(chosen.contains(&value));
        dom::text_child(&label, "span", "", caption(value));
        (value, input)
    };
    T::NAMES.iter().map(add).collect()
}

fn checked<T: Copy>(list: &[(T, HtmlInputElement)]) -> Vec<T> {
    let ticked = list.iter().filter(|(_, input)| input.checked());
    ticked.map(|&(value, _)| value).collect()
}

fn snippet(url: &str, embed: &Embed) -> String {
    if *embed == Embed::default() {
        return "Choose at least one plot or control.".into();
    }
    let figures =
        embed.plots.len() + usize::from(embed.controls.contains(&EmbedControl::Schematic));
    let height = figures.div_ceil(3) * PLOT_ROW_HEIGHT
        + (embed.controls.len().div_ceil(2) + 1) * CONTROL_ROW_HEIGHT;
    let source = format!("{url}{}", link::write_embed(embed));
    let source = source.replace('&', "&amp;").replace('"', "&quot;");
    format!(
        r#"<iframe src="{source}" title="Arnoldi Explorer" width="100%" height="{height}" style="border:0" loading="lazy"></iframe>"#
    )
}
