//! The interactive picture of the circuit: a click on a node probes it, and a click on an element
//! edits it. It shows the voltages and currents at the time under the pointer in a plot, or the
//! energy of the mode under the pointer in the disk.

mod caption;
mod enlarged;
mod input;

use super::dom;
use crate::{
    engine::results::{ModeEnergy, NodeVoltages, OrWhyNot},
    netlist::{Circuit, ElementId, NodeId, parse_probe},
    schematic::{
        PAGE, Picture, SIDEBAR, Subject,
        parts::{value_key, value_text},
        voltages::{History, Samples},
    },
};
use std::{cell::RefCell, rc::Rc};
use web_sys::Element;

/// The view's HTML template. All markup that is put into it comes from `schematic`, which escapes
/// the user's names.
const SKELETON: &str = include_str!("skeleton.html");
/// The most buttons under a map for the elements at one of its nodes.
const MAX_CHIPS: usize = 18;
/// The width of the sidebar, and the most height that leaves room for the sliders.
const FRAME: [f64; 2] = [300.0, 250.0];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CircuitEvent {
    /// Switch a probe, such as `v(a)`, on or off.
    Probe(String),
    /// Change the value with this key, such as `r1` or `l1:rser`.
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
    subject: Subject,
    picture: Option<Picture>,
    /// What to say while there is no circuit.
    placeholder: &'static str,
    voltages: Option<NodeVoltages>,
    history: Option<History>,
    time: Option<f64>,
    /// The distribution of the energy of the mode that is pointed at.
    mode: Option<OrWhyNot<ModeEnergy>>,
    /// What is under the pointer or the keyboard, and on a map its cell.
    pointed: Option<Pointed>,
    cell: Option<usize>,
    /// The node of a map last chosen, whose elements are listed.
    chosen: Option<String>,
    /// How far the picture is zoomed, while it is enlarged.
    zoom: Option<f64>,
    /// Whether editing parts by a click is disabled.
    has_fixed_parts: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Pointed {
    Node(NodeId),
    Part(ElementId),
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
        input::attach(&view);
        enlarged::attach(&view);
        Self(view)
    }

    /// Shows a deck, and its circuit unless it is refused or too large to read. Forgets the
    /// voltages, which belonged to the circuit before.
    pub fn show(&self, text: &str, circuit: Option<Circuit>, probes: &[String]) {
        let mut state = self.0.state.borrow_mut();
        let earlier = std::mem::take(&mut state.subject);
        let size = |it: &Circuit| (it.nodes.clone(), it.elements.len());
        if earlier.circuit.as_ref().map(size) != circuit.as_ref().map(size) {
            (state.pointed, state.cell, state.chosen) = (None, None, None);
        }
        state.subject = Subject::new(text, circuit, earlier);
        if let Some(circuit) = &mut state.subject.circuit {
            let probes = probes.iter().map(|label| parse_probe(label, circuit));
            circuit.probes = probes.flatten().collect();
        }
        (state.voltages, state.mode) = (None, None);
        drop(state);
        self.0.redraw();
    }

    /// Sets the text that is shown while there is no circuit.
    pub fn set_placeholder(&self, reason: &'static str) {
        if std::mem::replace(&mut self.0.state.borrow_mut().placeholder, reason) != reason {
            self.0.update_overlay();
        }
    }

    /// Disables or enables editing parts by a click. It takes effect with the next deck shown.
    pub fn set_parts_fixed(&self, are_fixed: bool) {
        self.0.state.borrow_mut().has_fixed_parts = are_fixed;
        dom::flag(&self.0.root, "data-fixed-parts", are_fixed);
    }

    pub fn set_voltages(&self, voltages: Option<&NodeVoltages>) {
        let mut state = self.0.state.borrow_mut();
        state.voltages = voltages.cloned();
        state.rebuild_history();
        drop(state);
        self.0.update_overlay();
    }

    pub fn set_mode(&self, mode: Option<OrWhyNot<ModeEnergy>>) {
        self.0.state.borrow_mut().mode = mode;
        self.0.update_overlay();
    }

    pub fn set_time(&self, time: Option<f64>) {
        self.0.state.borrow_mut().time = time;
        self.0.update_overlay();
    }
}

impl State {
    /// Rebuilds `history` from the voltages, for the present picture.
    fn rebuild_history(&mut self) {
        let map = match &self.picture {
            Some(Picture::Map(map)) => &map.nodes[..],
            _ => &[],
        };
        let known = self.subject.circuit.as_ref().zip(self.voltages.as_ref());
        self.history = known.map(|(circuit, voltages)| {
            let samples = Samples {
                names: &voltages.names,
                times: &voltages.times,
                columns: &voltages.columns,
            };
            History::new(circuit, samples, map)
        });
    }

    /// What the `<svg>` shows. In the sidebar a small picture is not blown up, and a tall one shrinks.
    fn view_box(&self) -> [f64; 4] {
        let [x, y, width, height] = self.picture.as_ref().map_or([1.0; 4], Picture::view_box);
        let wide = match self.zoom {
            Some(_) => width,
            None => width.max(FRAME[0]).max(height * FRAME[0] / FRAME[1]),
        };
        [x - (wide - width) / 2.0, y, wide, height]
    }
}

impl View {
    fn part(&self, selector: &str) -> Element {
        super::plot_view::find(&self.root, selector)
    }

    fn redraw(&self) {
        let mut state = self.state.borrow_mut();
        let room = match state.zoom {
            // On a phone the window is narrower than a page.
            Some(_) => [
                self.part(".circuit-window").client_width().min(PAGE[0]),
                PAGE[1],
            ],
            None => SIDEBAR,
        };
        state.picture = state.subject.picture(room);
        state.rebuild_history();
        drop(state);
        self.keeping_focus(|| {
            self.draw();
            self.list_chips();
        });
        self.update_overlay();
    }

    fn draw(&self) {
        let (state, svg) = (self.state.borrow(), self.part(".circuit-picture"));
        dom::show(&svg, state.picture.is_some());
        dom::show(&self.part(".circuit-enlarge"), state.picture.is_some());
        let (markup, role, name) = match (&state.picture, &state.subject.circuit) {
            (Some(Picture::Schematic(schematic)), Some(circuit)) => (
                schematic.markup(Some(circuit)),
                "toolbar",
                "Schematic. The arrow keys move among its elements and nodes.".into(),
            ),
            (Some(Picture::Schematic(schematic)), None) => (
                schematic.markup(None),
                "img",
                format!("Schematic. {}", state.hint()),
            ),
            (Some(Picture::Map(map)), Some(circuit)) => (
                map.markup(circuit, true),
                "application",
                match map.is_overview {
                    true => "Voltage map of the nodes, by their distance from the first source; \
                             triangles mark sources"
                        .into(),
                    false => format!(
                        "Voltage map of a mesh of {} by {} nodes; triangles mark sources and \
                         squares mark pads",
                        map.rows, map.columns
                    ),
                } + ". The arrow keys choose a node, and Enter probes it.",
            ),
            _ => (String::new(), "img", String::new()),
        };
        let [x, y, width, height] = state.view_box();
        dom::set(
            &svg,
            "viewBox",
            &format!("{x:.1} {y} {width:.1} {height:.1}"),
        );
        dom::set_style(&self.root, "--width", &format!("{width:.1}"));
        dom::set_style(&self.root, "--height", &format!("{height:.1}"));
        dom::set(&svg, "role", role);
        dom::set(&svg, "aria-label", &name);
        match role {
            "toolbar" => dom::flag(&svg, "tabindex", false),
            _ => dom::set(&svg, "tabindex", "0"),
        }
        self.part(".circuit-drawing").set_inner_html(&markup);
    }

    /// Lists buttons for the elements at the chosen node of a map, since a map draws no elements.
    fn list_chips(&self) {
        let (state, list) = (self.state.borrow(), self.part(".circuit-chips"));
        dom::clear(&list);
        if state.has_fixed_parts {
            return;
        }
        let (Some(Picture::Map(_)), Some(circuit)) = (&state.picture, &state.subject.circuit)
        else {
            return;
        };
        let is_chosen = |&node: &NodeId| Some(&circuit.nodes[node]) == state.chosen.as_ref();
        let elements = circuit.elements.iter().enumerate();
        let there = elements.filter(|(_, it)| it.nodes.iter().any(is_chosen));
        for (id, element) in there.take(MAX_CHIPS) {
            let button = dom::text_child(&list, "button", "", &element.written);
            dom::set(&button, "type", "button");
            dom::set(&button, "data-edit", &value_key(circuit, id));
            dom::set(
                &button,
                "title",
                &format!("{}: change it", value_text(circuit, element)),
            );
        }
    }
}
