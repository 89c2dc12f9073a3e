//! The circuit as a picture to touch: a node is probed by a click and an element is changed by
//! one, and the nodes take the colour of their voltage at the time under the pointer.

mod input;

use super::dom;
use crate::{
    netlist::{Circuit, GROUND, NodeId, is_internal},
    plot::{
        circuit::{
            Picture, WIDTH, card_name, display_name, is_probed, probe_label, value_text,
            voltages::{Colouring, History},
        },
        number::{resolved, si},
    },
    scenario::results::NodeVoltages,
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

/// Everything put into it as markup comes from `plot::circuit`, which escapes the user's names.
const SKELETON: &str = r#"<svg class="circuit-picture"><g class="circuit-glow"></g><g class="circuit-drawing"></g><g class="circuit-pointed"></g></svg><p class="circuit-caption"><span class="circuit-words"></span><span class="circuit-key" hidden><span></span><span class="circuit-bar"></span><span></span></span></p><p class="circuit-chips"></p><span class="plot-spoken" aria-live="polite"></span>"#;
/// Buttons under a circuit that has no picture, or a node that has many elements.
const MOST_CHIPS: usize = 18;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CircuitEvent {
    /// Switch a probe, such as `v(a)`, on or off.
    Probe(String),
    /// Change the value of this element or coupling.
    Edit(String),
}

#[derive(Clone)]
pub struct CircuitView(Rc<View>);

struct View {
    root: Element,
    state: RefCell<State>,
    on_event: Box<dyn Fn(CircuitEvent)>,
}

#[derive(Default)]
struct State {
    /// `None` if it is too large to read here.
    circuit: Option<Circuit>,
    picture: Option<Picture>,
    history: Option<History>,
    time: Option<f64>,
    /// The node under the pointer or the keyboard, and on a mesh its cell.
    pointed: Option<NodeId>,
    cell: Option<usize>,
    /// The node of a mesh last chosen, whose elements are listed.
    chosen: Option<String>,
}

impl CircuitView {
    /// The view takes the width of `parent`, and sets its own height.
    pub fn mount(parent: &Element, on_event: impl Fn(CircuitEvent) + 'static) -> Self {
        let root = dom::child(parent, "div", "circuit-view");
        root.set_inner_html(SKELETON);
        let view = Rc::new(View {
            root,
            state: RefCell::default(),
            on_event: Box::new(on_event),
        });
        dom::show(&view.part(".circuit-picture"), false);
        input::attach(&view);
        Self(view)
    }

    /// Forgets the voltages, which belonged to the circuit before.
    pub fn show(&self, circuit: Option<&Circuit>) {
        let mut state = self.0.state.borrow_mut();
        if state.circuit.as_ref().map(|it| &it.nodes) != circuit.map(|it| &it.nodes) {
            (state.pointed, state.cell, state.chosen) = (None, None, None);
        }
        state.picture = circuit.and_then(Picture::of);
        (state.circuit, state.history) = (circuit.cloned(), None);
        drop(state);
        self.0.keeping_focus(|| {
            self.0.draw();
            self.0.list_chips();
        });
        self.0.colour();
    }

    pub fn set_voltages(&self, voltages: Option<&NodeVoltages>) {
        let mut state = self.0.state.borrow_mut();
        let known = state.circuit.as_ref().zip(voltages);
        let mesh = match &state.picture {
            Some(Picture::Mesh(mesh)) => &mesh.nodes[..],
            _ => &[],
        };
        state.history = known.map(|(circuit, voltages)| History::new(circuit, voltages, mesh));
        drop(state);
        self.0.colour();
    }

    pub fn set_time(&self, time: Option<f64>) {
        self.0.state.borrow_mut().time = time;
        self.0.colour();
    }
}

impl View {
    fn part(&self, selector: &str) -> Element {
        super::plot_view::find(&self.root, selector)
    }

    fn draw(&self) {
        let (state, svg) = (self.state.borrow(), self.part(".circuit-picture"));
        dom::show(&svg, state.picture.is_some());
        let (markup, height, role, name) = match state.picture.as_ref().zip(state.circuit.as_ref())
        {
            Some((Picture::Schematic(sheet), circuit)) => (
                sheet.markup(circuit),
                sheet.height.into(),
                "toolbar",
                "Schematic. The arrow keys move among its elements and nodes.".into(),
            ),
            Some((Picture::Mesh(mesh), circuit)) => (
                mesh.markup(circuit),
                mesh.height(),
                "application",
                format!(
                    "Voltage map of a mesh of {} by {} nodes; triangles mark sources and squares \
                     mark pads. The arrow keys choose a node, and Enter probes it.",
                    mesh.rows, mesh.columns
                ),
            ),
            None => (String::new(), 1.0, "img", String::new()),
        };
        dom::set(&svg, "viewBox", &format!("0 0 {WIDTH} {height:.1}"));
        dom::set(&svg, "role", role);
        dom::set(&svg, "aria-label", &name);
        match state.picture {
            Some(Picture::Mesh(_)) => dom::set(&svg, "tabindex", "0"),
            _ => dom::flag(&svg, "tabindex", false),
        }
        self.part(".circuit-drawing").set_inner_html(&markup);
    }

    /// Buttons for what the picture cannot show.
    fn list_chips(&self) {
        let (state, list) = (self.state.borrow(), self.part(".circuit-chips"));
        dom::clear(&list);
        let Some(circuit) = &state.circuit else {
            return;
        };
        let chip = |attribute, value: &str, text: &str| {
            let button = dom::text_child(&list, "button", "", text);
            dom::set(&button, "type", "button");
            dom::set(&button, attribute, value);
            button
        };
        match &state.picture {
            Some(Picture::Schematic(sheet)) => {
                let undrawn = |(index, _): &_| sheet.cores.iter().all(|core| core.0 != *index);
                for (_, it) in circuit
                    .couplings
                    .iter()
                    .enumerate()
                    .filter(undrawn)
                    .take(MOST_CHIPS)
                {
                    let [a, b] = it
                        .inductors
                        .map(|id| display_name(&circuit.elements[id].name));
                    let (name, k) = (display_name(&it.name), si(it.k, "", 3));
                    chip(
                        "data-edit",
                        &it.name,
                        &format!("{name} couples {a} and {b}, {k}"),
                    );
                }
            }
            Some(Picture::Mesh(_)) => {
                let is_chosen =
                    |&node: &NodeId| Some(&circuit.nodes[node]) == state.chosen.as_ref();
                let there = circuit
                    .elements
                    .iter()
                    .filter(|it| it.nodes.iter().any(is_chosen));
                for element in there.take(MOST_CHIPS) {
                    let button = chip(
                        "data-edit",
                        card_name(&element.name),
                        &display_name(&element.name),
                    );
                    dom::set(
                        &button,
                        "title",
                        &format!("{}: change it", value_text(circuit, element)),
                    );
                }
            }
            None => {
                let nodes = (GROUND + 1..circuit.nodes.len())
                    .filter(|&it| !is_internal(&circuit.nodes[it]));
                for node in nodes.take(MOST_CHIPS) {
                    let label = probe_label(circuit, node);
                    let button = chip("data-probe", &label, &label);
                    dom::set_bool(&button, "aria-pressed", is_probed(circuit, node));
                }
            }
        }
    }

    /// Brings the colours and the caption up to the time and the pointer.
    fn colour(&self) {
        let state = self.state.borrow();
        let history = state.history.as_ref().filter(|_| state.picture.is_some());
        let colouring = history.map(|it| it.colouring);
        // With no time pointed at, a mesh shows its most uneven moment and a schematic stays plain.
        let time = state.time.or(match colouring {
            Some(Colouring::Spread { peak_time, .. }) => Some(peak_time),
            _ => None,
        });
        let snapshot = history.zip(time).map(|(history, time)| history.at(time));

        let glow = match (&state.picture, &snapshot) {
            (Some(Picture::Schematic(sheet)), Some(snapshot)) => sheet.glow(snapshot),
            (Some(Picture::Mesh(mesh)), Some(snapshot)) => mesh.glow(snapshot),
            _ => String::new(),
        };
        self.part(".circuit-glow").set_inner_html(&glow);
        let cursor = match (&state.picture, state.cell) {
            (Some(Picture::Mesh(mesh)), Some(cell)) => mesh.cursor(cell),
            _ => String::new(),
        };
        self.part(".circuit-pointed").set_inner_html(&cursor);

        let when = time.map_or(String::new(), |time| si(time, "s", 3));
        let ends = snapshot.as_ref().map_or([0.0; 2], |it| it.ends);
        let in_volts = |volts| resolved(volts, "V", (ends[1] - ends[0]) / 20.0);
        let pointed = state
            .circuit
            .as_ref()
            .zip(state.pointed)
            .map(|(circuit, node)| {
                let label = probe_label(circuit, node);
                match snapshot.as_ref().and_then(|it| it.volts(node)) {
                    Some(volts) => format!("{label} = {} at {when}", in_volts(volts)),
                    None => format!("Click to switch the probe {label} on or off."),
                }
            });
        let key = self.part(".circuit-key");
        dom::show(&key, snapshot.is_some() && pointed.is_none());
        let places = [key.first_element_child(), key.last_element_child()];
        for (place, end) in places.iter().flatten().zip(ends) {
            dom::set_text(place, &in_volts(end));
        }
        let timed = snapshot.map(|_| match colouring {
            Some(Colouring::Change(_)) => format!("Change at {when}"),
            _ => format!("At {when}"),
        });
        let words = pointed.or(timed).unwrap_or_else(|| state.invitation());
        dom::set_text(&self.part(".circuit-words"), &words);
    }
}

impl State {
    fn invitation(&self) -> String {
        match (&self.picture, &self.circuit) {
            (Some(Picture::Schematic(_)), _) => {
                "Click a node to probe it, a part to change it.".into()
            }
            (Some(Picture::Mesh(_)), _) => "Click a node to probe it.".into(),
            (None, Some(circuit)) => format!(
                "{} elements are too many to draw. Its first nodes:",
                circuit.elements.len()
            ),
            (None, None) => "This circuit is too large to draw.".into(),
        }
    }
}
