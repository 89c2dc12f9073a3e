//! The numbers of a scenario: γ, h, m, the stop time and the tolerance.

use super::{Field, in_use, slider::Slider};
use crate::{
    netlist::{Reading, parse_number, read_value},
    scenario::{MAX_DIMENSION, Parameter, SliderScale, TIMES, TOLERANCES, link::Named},
    session::Need,
    units::si,
    web::{dom, session::Session},
};
use std::{cell::Cell, ops::RangeInclusive, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

/// Half of a slider's three-digit value has four.
const SHOWN_DIGITS: usize = 4;
/// The end of the slider for m until the circuit is known.
const FIRST_MAX_M: usize = 20;

pub(super) fn slider(session: &Session, parent: &Element, parameter: Parameter) -> Element {
    let read = match parameter {
        Parameter::M => |text: &str| read_count(text, 1..=MAX_DIMENSION),
        _ => read_time,
    };
    let slider = Slider::new(
        session,
        parent,
        read,
        Rc::new(move |state, value| state.set_parameter(parameter, value)),
    );
    let (symbol, meaning, as_chosen) = match parameter {
        Parameter::Gamma => ("γ", "Shift", "Shift used"),
        Parameter::H => ("h", "Step", "Longest step used"),
        Parameter::M => ("m", "Krylov dimension", "Largest basis used"),
    };
    slider.set_label(symbol, &format!("{meaning} {symbol}"));
    let row = slider.row.clone();
    let caption = dom::text_child(&row, "span", "meaning", meaning);
    dom::set(&caption, "aria-hidden", "true");
    dom::set(&row, "data-parameter", parameter.name());
    let offered = adopt_on_key(session, &slider, parameter);
    session.want(Need::Sliders);
    let shown = dom::Memo::default();
    session.on_paint(move |now| {
        let (is_idle, chosen) = (now.is_adaptive(), in_use::chosen(now, parameter));
        if shown.changed(&(is_idle, chosen.is_some())) {
            dom::flag(&slider.row, "data-idle", is_idle);
            dom::set_text(&caption, chosen.map_or(meaning, |_| as_chosen));
        }
        offered.set(chosen);
        // A run that ends must not overwrite what is being typed.
        if chosen.is_some() && slider.field.is_edited() {
            return;
        }
        let value = chosen.unwrap_or(now.state.scenario.parameter(parameter));
        let circuit = now.results.circuit.as_ref();
        let (scale, text) = if parameter == Parameter::M {
            let high = circuit.map_or(FIRST_MAX_M, |circuit| circuit.max_m) as f64;
            (SliderScale::Integer { low: 1.0, high }, value.to_string())
        } else {
            let fitted = circuit.map(|circuit| {
                let [low, high] = circuit.h_range;
                SliderScale::Logarithmic { low, high }
            });
            let scale = fitted.or(slider.scale());
            (scale.unwrap_or(SliderScale::around(value)), seconds(value))
        };
        slider.show(scale, value, &text);
    });
    row
}

/// A key takes the adaptive run's value for fixed steps even where the browser sees no change: with
/// the thumb at its end, or with that very value typed. Returns the place for that value.
fn adopt_on_key(session: &Session, slider: &Slider, parameter: Parameter) -> Rc<Cell<Option<f64>>> {
    const MOVES: [&str; 4] = ["Arrow", "Page", "Home", "End"];
    let offered = Rc::new(Cell::new(None));
    let (session, value, field) = (session.clone(), offered.clone(), slider.field.clone());
    dom::listen(&slider.row, "keydown", move |event| {
        let (Some(value), Some(key)) = (value.get(), event.dyn_ref::<KeyboardEvent>()) else {
            return;
        };
        let is_in_box = event.target().as_ref() == Some(field.input.as_ref());
        if is_in_box && key.key() == "Enter" && !field.is_edited() {
            session.change(|state| state.set_parameter(parameter, value));
        } else if !is_in_box && MOVES.iter().any(|it| key.key().starts_with(it)) {
            session.drag(|state| state.set_parameter(parameter, value));
        }
    });
    offered
}

/// Gives the sliders inside `parent` the ids `gamma`, `h`, `m` and `step`, which their holders lose.
pub fn name_sliders(parent: &Element) {
    for name in Parameter::NAMES.iter().map(|entry| entry.0).chain(["step"]) {
        let selector = format!("[data-parameter={name}] [type=range]");
        if let Ok(Some(range)) = parent.query_selector(&selector) {
            if let Some(holder) = dom::document().get_element_by_id(name) {
                dom::flag(&holder, "id", false);
            }
            range.set_id(name);
        }
    }
}

pub(super) fn stop_time(session: &Session, parent: &Element) -> Element {
    let row = dom::child(parent, "label", "setting");
    dom::text_child(&row, "span", "", "Stop time");
    dom::set(&row, "title", "Leave it empty for the netlist’s own");
    let changed = session.clone();
    let field = Field::new(session, &row, "Stop time", move |text| {
        let stop = (!text.is_empty()).then(|| read_time(text)).transpose()?;
        changed.change(|state| state.set_stop(stop.as_ref().map(|it| it.value)));
        Ok(stop.map_or(Vec::new(), |it| it.notices))
    });
    session.on_paint(move |now| {
        let own = now.circuit().map(|circuit| circuit.span[1]);
        if let Some(stop) = now.state.scenario.stop.or(own) {
            field.show(&seconds(stop));
        }
    });
    row
}

pub fn tolerance(session: &Session, parent: &Element) -> Element {
    let row = dom::child(parent, "label", "setting");
    dom::text_child(&row, "span", "", "Tolerance");
    let changed = session.clone();
    let field = Field::new(session, &row, "Tolerance", move |text| {
        let Reading { value, notices } = read_within(text, "", TOLERANCES)?;
        changed.change(|state| state.scenario.tolerance = value);
        Ok(notices)
    });
    let shown = row.clone();
    session.bind(
        |state| (state.scenario.adaptive, state.scenario.tolerance),
        move |(is_adaptive, tolerance)| {
            dom::show(&shown, is_adaptive);
            field.show(&format!("{tolerance:e}"));
        },
    );
    row
}

/// With an SI prefix, unless SPICE would read that as another: to it `Ms` is milli.
fn seconds(value: f64) -> String {
    let text = si(value, "s", SHOWN_DIGITS);
    match parse_number(&text) {
        Ok(read) if (0.5..2.0).contains(&(read / value)) => text,
        _ => format!("{value:.2e} s"),
    }
}

fn read_time(text: &str) -> Result<Reading, String> {
    read_within(text, "s", TIMES)
}

fn read_within(text: &str, unit: &str, range: RangeInclusive<f64>) -> Result<Reading, String> {
    let reading = read_value(text, unit)?;
    if range.contains(&reading.value) {
        Ok(reading)
    } else {
        let (low, high) = range.into_inner();
        Err(format!("Give a value from {low:e} to {high:e}."))
    }
}

pub fn read_count(text: &str, range: RangeInclusive<usize>) -> Result<Reading, String> {
    let is_count = |it: &Reading| it.value.fract() == 0.0 && range.contains(&(it.value as usize));
    let (low, high) = (range.start(), range.end());
    let count = read_value(text, "").ok().filter(is_count);
    count.ok_or_else(|| format!("Give a whole number from {low} to {high}."))
}
