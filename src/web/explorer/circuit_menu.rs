//! The choice of circuit, the line on what to look for, and the size of the adjustable mesh.

use super::Explorer;
use crate::{
    scenario::{
        PRESETS, Preset, SliderScale, State, link,
        presets::{GRID_SIZES, OWN},
    },
    web::{
        chrome::tell,
        controls::{Slider, read_count},
        dom::{self, Memo, by_id},
        session::{Session, Status},
        storage::recent_netlists,
    },
};
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlSelectElement};

/// The menu's entry for a netlist on the page that is neither a preset nor kept.
const CHANGED: &str = "changed";
/// Before the tag of one that the browser has kept.
const RECENT: &str = "kept ";

pub fn mount(explorer: &Explorer) {
    let menu: HtmlSelectElement = by_id("circuit").unchecked_into();
    let changed = dom::option(&menu, CHANGED, "");
    for preset in &PRESETS {
        dom::option(&menu, preset.name, preset.title);
    }
    let recent = dom::child(&menu, "optgroup", "");
    dom::set(&recent, "label", "Your last netlists");

    let (this, source) = (explorer.clone(), menu.clone());
    dom::listen(&menu, "change", move |_| {
        tell("");
        match chosen(&source.value(), this.session.state()) {
            Ok(state) => {
                this.autosave.open(&state);
                this.session.change(|old| *old = state);
            }
            Err(problem) => tell(&problem),
        }
        this.session.redraw();
    });

    let (shown, look_for) = (Memo::default(), by_id("look-for"));
    let (autosave, list) = (explorer.autosave.clone(), RecentList::new(recent));
    explorer.session.on_paint(move |now| {
        let (preset, deck) = (now.state.preset, &now.state.scenario.deck);
        if shown.changed(&(preset, deck.clone(), autosave.version())) {
            let tag = autosave.tag();
            let is_changed = preset.is_own() || deck.text != preset.text(now.state.size);
            let is_recent = list.refresh(autosave.version(), &tag);
            let caption = match preset.is_own() {
                true => OWN.title.into(),
                false => format!("{}, edited", preset.title),
            };
            dom::set_text(&changed, &caption);
            offer(&changed, is_changed && !is_recent);
            menu.set_value(&match (is_recent, is_changed) {
                (true, _) => format!("{RECENT}{tag}"),
                (false, true) => CHANGED.into(),
                (false, false) => preset.name.into(),
            });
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

/// The state that an entry of the menu makes of the present one.
fn chosen(value: &str, mut state: State) -> Result<State, String> {
    if let Some(tag) = value.strip_prefix(RECENT) {
        let entry = recent_netlists().and_then(|recent| recent.get(tag));
        let entry = entry.ok_or("That netlist has just been changed in another tab.")?;
        let link = link::read(&entry.fragment()).map_err(|error| error.to_string())?;
        return Ok(link.state);
    }
    if let Some(preset) = Preset::named(value) {
        state.open_preset(preset);
    }
    Ok(state)
}

fn offer(entry: &Element, is_offered: bool) {
    dom::show(entry, is_offered);
    dom::flag(entry, "disabled", !is_offered);
}

/// The menu's group of the netlists that the browser keeps.
struct RecentList {
    group: Element,
    version: Memo<u32>,
    /// Tags and names.
    entries: RefCell<Vec<(String, String)>>,
}

impl RecentList {
    fn new(group: Element) -> Self {
        offer(&group, false);
        Self {
            group,
            version: Memo::default(),
            entries: RefCell::default(),
        }
    }

    /// Tells whether the list has this tag.
    fn refresh(&self, version: u32, tag: &str) -> bool {
        let mut entries = self.entries.borrow_mut();
        if self.version.changed(&version) {
            let all = recent_netlists().map_or(Vec::new(), |recent| recent.all());
            let all = Vec::from_iter(all.into_iter().map(|entry| (entry.tag, entry.name)));
            if all != *entries {
                self.fill(&all);
                *entries = all;
            }
        }
        entries.iter().any(|entry| entry.0 == tag)
    }

    fn fill(&self, entries: &[(String, String)]) {
        dom::clear(&self.group);
        offer(&self.group, !entries.is_empty());
        for (index, (tag, name)) in entries.iter().enumerate() {
            let caption = match entries[..index].iter().filter(|it| it.1 == *name).count() {
                0 => name.clone(),
                1 => format!("{name} (earlier)"),
                newer => format!("{name} (earlier, {newer})"),
            };
            dom::option(&self.group, &format!("{RECENT}{tag}"), &caption);
        }
    }
}

fn add_size(session: &Session) {
    const SMALLEST: usize = *GRID_SIZES.start();
    const LARGEST: usize = *GRID_SIZES.end();
    let slider = Slider::new(
        session,
        &by_id("mesh-size"),
        |text| read_count(text, GRID_SIZES),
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
                SliderScale::Integer { low, high },
                size as f64,
                &size.to_string(),
            );
        },
    );
}
