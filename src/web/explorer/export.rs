//! The Export dialog: each plot in sight, the netlist and the scenario.

use super::{Explorer, tabs::Plots};
use crate::web::{
    chrome, dom,
    plot_view::{Format, download},
    share::{file_stem, save_scenario},
};
use web_sys::Element;

pub fn mount(explorer: &Explorer, plots: Plots) {
    let explorer = explorer.clone();
    chrome::dialog("export", move |body| {
        let state = explorer.session.state();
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
                let view = view.clone();
                dom::button(&row, "button", name, move || view.export(format));
            }
        }

        let (row, stem) = (row(body, "The circuit"), file_stem(&state));
        let deck = state.scenario.deck.clone();
        dom::button(&row, "button", "Netlist", move || {
            let media_type = "application/octet-stream";
            download(&format!("{stem}.cir"), media_type, deck.text.as_bytes());
            for (name, text) in &deck.files {
                download(name, media_type, text.as_bytes());
            }
        });
        let address = explorer.address.clone();
        dom::button(&row, "button", "Scenario file", move || {
            save_scenario(stem, &address.whole(&state));
        });
        let hint =
            "SVG suits a paper, and CSV holds the numbers. For another plot, open its tab first.";
        dom::text_child(body, "p", "hint", hint);
    });
}

fn row(body: &Element, caption: &str) -> Element {
    let row = dom::child(body, "div", "export-row");
    dom::set(&row, "role", "group");
    dom::set(&row, "aria-label", caption);
    dom::text_child(&row, "span", "", caption);
    row
}
