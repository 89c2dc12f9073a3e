//! The Export dialog: each plot in sight, the netlist, its matrices and the scenario.

use super::{Explorer, tabs::Plots};
use crate::netlist::{encode_for_ltspice, is_schematic};
use crate::scenario::{Deck, zip::zip};
use crate::system::MatrixFiles;
use crate::web::{
    chrome, dom,
    plot_view::{Format, add_export_style, download},
    share::{file_stem, save_scenario},
};
use web_sys::Element;

pub fn mount(explorer: &Explorer, plots: Plots) {
    let explorer = explorer.clone();
    chrome::dialog("export", move |body| {
        let state = explorer.session.state();
        // A plot may still arrive while the dialog is open.
        let is_busy = dom::body().get_attribute("data-state").as_deref() == Some("busy");
        let mut is_stale = false;
        for kind in state.view.plots() {
            let Some((_, view)) = plots.iter().find(|(kinds, _)| kinds.contains(&kind)) else {
                continue;
            };
            let row = row(body, kind.title());
            for (format, name) in [
                (Format::Png, "PNG"),
                (Format::Svg, "SVG"),
                (Format::Csv, "CSV"),
            ] {
                let saved = view.clone();
                let button = dom::button(&row, "button", name, move || saved.export(format));
                dom::flag(&button, "disabled", view.is_empty() && !is_busy);
            }
            is_stale |= view.is_stale() && !view.is_empty();
        }
        if is_stale {
            let text = "A faded plot is saved as it is, with the caption and link of the last netlist and settings that ran.";
            dom::text_child(body, "p", "warning", text);
        }

        add_export_style(body);

        let (row, stem) = (row(body, "The circuit"), file_stem(&state));
        let deck = state.scenario.deck.clone();
        let (caption, ending) = match is_schematic(&deck.text) {
            true => ("LTspice schematic", "asc"),
            false => ("Netlist", "cir"),
        };
        dom::button(&row, "button", caption, move || {
            save_deck(stem, ending, &deck);
        });
        let deck = state.scenario.deck.clone();
        let remark = dom::child(body, "p", "warning");
        dom::set(&remark, "role", "status");
        dom::show(&remark, false);
        let button = dom::button(&row, "button", "Matrices", move || {
            let text = save_matrices(stem, &deck).unwrap_or_else(|refusal| refusal);
            dom::show(&remark, !text.is_empty());
            dom::set_text(&remark, &text);
        });
        dom::set(
            &button,
            "title",
            "C, G, B and the start, for NumPy, MATLAB or Julia",
        );
        let address = explorer.address.clone();
        dom::button(&row, "button", "Scenario file", move || {
            save_scenario(stem, &address.whole(&state));
        });
        let hint =
            "SVG suits a paper, and CSV holds the numbers. For another plot, open its tab first.";
        dom::text_child(body, "p", "hint", hint);
    });
}

/// One file, or one archive: browsers stop a page that starts many downloads.
fn save_deck(stem: &str, ending: &str, deck: &Deck) {
    let files = deck.files_to_save(&format!("{stem}.{ending}"));
    let encode = |text: &str| match is_schematic(&deck.text) {
        true => encode_for_ltspice(text),
        false => text.into(),
    };
    let files = Vec::from_iter(files.iter().map(|(name, text)| (name, encode(text))));
    if let [(name, bytes)] = &files[..] {
        return download(name, "application/octet-stream", bytes);
    }
    let entries = files.iter().map(|(name, bytes)| (&name[..], &bytes[..]));
    download(
        &format!("{stem}.zip"),
        "application/zip",
        &zip(&Vec::from_iter(entries)),
    );
}

/// Returns the notices, or why there are no matrices.
fn save_matrices(stem: &str, deck: &Deck) -> Result<String, String> {
    let unreadable = "There are no matrices until the netlist is corrected.";
    let circuit = deck.circuit().ok_or(unreadable)?;
    let MatrixFiles { files, notices } =
        MatrixFiles::new(&circuit).map_err(|error| error.to_string())?;
    let archive = zip(&Vec::from_iter(
        files.iter().map(|(name, text)| (*name, text.as_bytes())),
    ));
    download(&format!("{stem}-matrices.zip"), "application/zip", &archive);
    Ok(Vec::from_iter(notices.iter().map(ToString::to_string)).join("; "))
}

fn row(body: &Element, caption: &str) -> Element {
    let row = dom::child(body, "div", "export-row");
    dom::set(&row, "role", "group");
    dom::set(&row, "aria-label", caption);
    dom::text_child(&row, "span", "", caption);
    row
}
