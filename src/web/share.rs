//! The Share dialog: the link, its QR code, a scenario file and an iframe.

use super::{author, dom, plot_view::download, slide::Work};
use crate::scenario::{
    Control, PlotKind, State,
    link::{self, Embed, Named, SAFE_LENGTH},
    recent::MAX_ADDRESS_LENGTH,
};
use js_sys::Reflect;
use qrcodegen::{QrCode, QrCodeEcc};
use std::{fmt::Write, rc::Rc};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Element, HtmlInputElement, HtmlTextAreaElement};

/// The white border that scanners need, in modules.
const QUIET_ZONE: i32 = 4;
/// An iframe's height in pixels: for a row of two plots, for a row of controls, and for a slide.
const PLOT_ROW_HEIGHT: usize = 250;
const CONTROL_ROW_HEIGHT: usize = 44;
const SLIDE_HEIGHT: usize = 680;

pub fn url_of(fragment: &str) -> String {
    let here = dom::window().location().href().unwrap_or_default();
    format!("{}{fragment}", here.split('#').next().unwrap_or_default())
}

/// A link to copy, with a warning if it will not travel.
pub struct LinkBox {
    field: HtmlTextAreaElement,
    copy: Rc<dyn Fn()>,
    warnings: Element,
}

impl LinkBox {
    pub fn mount(parent: &Element, label: &str, id: &str) -> Self {
        let (field, copy) = copy_box(parent, label, id);
        let warnings = dom::child(parent, "div", "warnings");
        Self {
            field,
            copy,
            warnings,
        }
    }

    pub fn show(&self, fragment: &str) {
        let url = url_of(fragment);
        self.field.set_value(&url);
        dom::clear(&self.warnings);
        if url.len() > SAFE_LENGTH {
            let length = url.len();
            let text = format!(
                "This link has {length} characters. Past 2,000, mail and chat programs may cut it: send the scenario file instead."
            );
            warn(&self.warnings, &text);
        }
        if url.starts_with("file:") {
            warn(
                &self.warnings,
                "This link points to a file on this computer. To others, send the scenario file, which any copy of the explorer opens.",
            );
        }
    }
}

/// Shows the link and its QR code, and copies it.
pub fn offer_link(body: &Element, fragment: &str) {
    let link = LinkBox::mount(body, "Link", "share-link");
    link.show(fragment);
    (link.copy)();
    let figure = dom::child(body, "div", "qr");
    match qr_svg(&url_of(fragment)) {
        // The markup holds numbers only.
        Some(svg) => figure.set_inner_html(&svg),
        None => dom::set_text(&figure, "The link is too long for a QR code."),
    }
}

/// Offers the scenario file, and the link if it is short enough. Returns whether it is.
fn offer_link_and_file(body: &Element, fragment: &str, stem: &'static str, file: String) -> bool {
    let fits = fragment.len() <= MAX_ADDRESS_LENGTH;
    if fits {
        offer_link(body, fragment);
    } else {
        warn(
            body,
            "This netlist is too long for a link. Send the scenario file instead.",
        );
    }
    let save = move || save_scenario(stem, &file);
    offer(
        body,
        ["Save scenario file", "To open it, drop it on the page."],
        Box::new(save),
    );
    fits
}

fn offer(body: &Element, [action, hint]: [&str; 2], click: Box<dyn Fn()>) {
    let row = dom::child(body, "div", "file-offer");
    dom::button(&row, "button", action, click);
    dom::text_child(&row, "span", "hint", hint);
}

pub fn offer_state(body: &Element, fragment: &str, state: &State) {
    let fits = offer_link_and_file(body, fragment, file_stem(state), fragment.into());
    let (dialog, start) = (body.clone(), state.clone());
    let words = [
        "Make an exercise or a talk…",
        "Add your own words and goals.",
    ];
    offer(
        body,
        words,
        Box::new(move || author::open(&dialog, start.clone())),
    );
    if fits {
        offer_embed(body, url_of(fragment), state);
    }
}

pub fn offer_slide(body: &Element, work: &Work) {
    let (fragment, slides, place) = (work.fragment(), work.slides(true), work.chain.before.len());
    let stem = if slides.len() > 1 {
        "chain"
    } else {
        "exercise"
    };
    let fits = offer_link_and_file(body, &fragment, stem, slides.join("\n"));
    let dialog = body.clone();
    let edit = move || author::edit_chain(&dialog, &slides, place);
    offer(
        body,
        ["Edit a copy…", "Change the words, the goals or the order."],
        Box::new(edit),
    );
    if fits {
        let (field, _) = copy_box(&embed_section(body), "HTML", "share-embed");
        field.set_value(&iframe(
            &url_of(&fragment),
            &work.exercise.parts,
            SLIDE_HEIGHT,
        ));
    }
}

/// The link and the iframe of a lesson's figure. `id` tells its boxes from the other figures'.
pub fn offer_figure(parent: &Element, fragment: &str, id: &str, height: usize) {
    LinkBox::mount(parent, "Link", &format!("{id}-link")).show(fragment);
    let (field, _) = copy_box(parent, "HTML", &format!("{id}-embed"));
    field.set_value(&iframe(&url_of(fragment), &Embed::default(), height));
}

/// Shows the link that a student hands in, and copies it.
pub fn offer_answer(parent: &Element, fragment: &str, slides: &[String]) {
    let link = LinkBox::mount(parent, "Answer link", "answer-link");
    link.show(fragment);
    (link.copy)();
    if link.warnings.has_child_nodes() {
        let file = slides.join("\n");
        dom::button(parent, "button", "Save scenario file", move || {
            save_scenario("answer", &file)
        });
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
    let button = dom::button(&row, "button primary", "Copy", move || clicked());
    dom::set(&button, "aria-describedby", id);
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

fn control_caption(control: Control) -> &'static str {
    match control {
        Control::Gamma => "Slider for γ",
        Control::H => "Slider for h",
        Control::M => "Slider for m",
        Control::Method => "Method",
        Control::Phi => "Form φ",
        Control::Prune => "Prune",
        Control::Compare => "Compare",
        Control::Step => "Choice of step",
        Control::Background => "Disk’s background",
        Control::Element => "Chosen part’s value",
        Control::Verdict => "Verdict",
        Control::Schematic => "Schematic",
        // A link cannot name these, so no list offers them.
        Control::Lock | Control::Stop | Control::MapAxes | Control::MapMeasure | Control::Input => {
            ""
        }
    }
}

fn embed_section(body: &Element) -> Element {
    let details = dom::child(body, "details", "");
    dom::text_child(&details, "summary", "", "Embed in another page");
    let opened = details.clone();
    dom::listen(&details, "toggle", move |_| dom::reveal(&opened));
    details
}

fn offer_embed(body: &Element, url: String, state: &State) {
    let details = embed_section(body);
    let usual = Embed {
        plots: state.view.plots(),
        controls: vec![Control::Gamma, Control::H, Control::M],
        theme: None,
    };
    let parts = PartsForm::mount(&details, &usual);
    let (field, _) = copy_box(&details, "HTML", "share-embed");
    let refresh = move || field.set_value(&snippet(&url, &parts.chosen()));
    refresh();
    dom::listen(&details, "change", move |_| refresh());
}

/// A box to tick for each plot and each control.
pub struct PartsForm {
    plots: Vec<(PlotKind, HtmlInputElement)>,
    controls: Vec<(Control, HtmlInputElement)>,
}

impl PartsForm {
    pub fn mount(parent: &Element, chosen: &Embed) -> Self {
        Self {
            plots: checklist(parent, "Plots", PlotKind::title, &chosen.plots),
            controls: checklist(parent, "Controls", control_caption, &chosen.controls),
        }
    }

    pub fn chosen(&self) -> Embed {
        Embed {
            plots: checked(&self.plots),
            controls: checked(&self.controls),
            theme: None,
        }
    }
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
        let (_, input) = dom::checkbox(&group, caption(value));
        input.set_checked(chosen.contains(&value));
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
    let figures = embed.plots.len() + usize::from(embed.controls.contains(&Control::Schematic));
    // One row gets half as much again, which a round plot needs.
    let half_rows = if figures == 0 {
        0
    } else {
        (2 * figures.div_ceil(2)).max(3)
    };
    let height = half_rows * PLOT_ROW_HEIGHT / 2
        + (embed.controls.len().div_ceil(2) + 1) * CONTROL_ROW_HEIGHT;
    iframe(url, embed, height)
}

fn iframe(url: &str, embed: &Embed, height: usize) -> String {
    let source = format!("{url}{}", link::write_embed(embed));
    let source = source.replace('&', "&amp;").replace('"', "&quot;");
    format!(
        r#"<iframe src="{source}" title="Arnoldi Explorer" width="100%" height="{height}" style="border:0" loading="lazy" allow="clipboard-write"></iframe>"#
    )
}
