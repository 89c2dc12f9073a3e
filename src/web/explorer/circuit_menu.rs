//! The choice of circuit, the line on what to look for, and the size of the adjustable mesh.

use super::Explorer;
use crate::{
    scenario::{
        PRESETS, Preset, SliderScale,
        presets::{GRID_SIZES, OWN},
    },
    web::{
        chrome::tell,
        controls::Slider,
        dom::{self, Memo, by_id},
        session::{Session, Status},
        storage::Kept,
    },
};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::HtmlSelectElement;

/// The menu's entries that are no preset: what is on the page, and what the browser has kept.
const CHANGED: &str = "changed";
const DRAFT: &str = "draft";

pub fn mount(explorer: &Explorer) {
    let menu: HtmlSelectElement = by_id("circuit").unchecked_into();
    let changed = dom::option(&menu, CHANGED, "");
    for preset in &PRESETS {
        dom::option(&menu, preset.name, preset.title);
    }
    let draft = dom::option(&menu, DRAFT, "Your last netlist");

    let (this, source) = (explorer.clone(), menu.clone());
    dom::listen(&menu, "change", move |_| {
        tell("");
        if let Some(preset) = Preset::named(&source.value()) {
            this.session.change(|state| state.open_preset(preset));
        } else if let Some(fragment) = Kept::Draft.get() {
            match this.address.read(&fragment) {
                Ok(link) => this.session.change(|state| *state = link.state),
                Err(error) => tell(&error.to_string()),
            }
        }
    });

    let (shown, look_for) = (Memo::default(), by_id("look-for"));
    explorer.session.watch(move |now| {
        let (preset, deck) = (now.state.preset, &now.state.scenario.deck);
        if shown.changed(&(preset, deck.clone())) {
            let is_changed = preset.is_own() || deck.text != preset.text(now.state.size);
            let caption = match preset.is_own() {
                true => OWN.title.into(),
                false => format!("{}, edited", preset.title),
            };
            dom::set_text(&changed, &caption);
            let has_draft = !is_changed && Kept::Draft.get().is_some();
            for (entry, is_offered) in [(&changed, is_changed), (&draft, has_draft)] {
                dom::show(entry, is_offered);
                dom::flag(entry, "disabled", !is_offered);
            }
            menu.set_value(if is_changed { CHANGED } else { preset.name });
        }
        if !preset.is_own() {
            dom::set_text(&look_for, preset.look_for);
        } else if let Some(circuit) = now.circuit() {
            let (title, unknowns) = (circuit.title.trim_matches(['*', ' ']), circuit.unknowns);
            let size = format!(
                "{unknowns} unknown{}.",
                if unknowns == 1 { "" } else { "s" }
            );
            match title.trim_end_matches('.') {
                "" => dom::set_text(&look_for, &size),
                title => dom::set_text(&look_for, &format!("{title}: {size}")),
            }
        } else if now.status != Status::Busy {
            dom::clear(&look_for);
        }
    });
    add_size(&explorer.session);
}

fn add_size(session: &Session) {
    const SMALLEST: usize = *GRID_SIZES.start();
    const LARGEST: usize = *GRID_SIZES.end();
    let parse = |text: &str| match text.parse() {
        Ok(size) if GRID_SIZES.contains(&size) => Ok(size as f64),
        _ => Err(format!("Give a whole number from {SMALLEST} to {LARGEST}.")),
    };
    let slider = Slider::new(
        session,
        &by_id("mesh-size"),
        parse,
        Rc::new(|state, size| state.set_size(size as usize)),
    );
    slider.set_label("Size", "Nodes along one side of the mesh");
    slider.row.set_class_name("slider worded");
    let (low, high) = (SMALLEST as f64, LARGEST as f64);
    session.bind(
        |state| (state.size, state.preset.has_size()),
        move |(size, has_size)| {
            dom::show(&by_id("mesh-size"), has_size);
            slider.show(
                SliderScale::Whole { low, high },
                size as f64,
                &size.to_string(),
            );
        },
    );
}
