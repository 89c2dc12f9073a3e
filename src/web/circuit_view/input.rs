//! Pointer and keyboard. The whole picture is one stop of the Tab key, and arrows move within it.

use super::{CircuitEvent, Pointed, View};
use crate::{
    schematic::{Picture, probe_label},
    web::dom,
};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent, MouseEvent};

const SELECTABLE: &str = "[data-probe], [data-edit]";

pub(super) fn listen(view: &Rc<View>, target: &Element, name: &str, handler: fn(&View, &Event)) {
    let view = Rc::downgrade(view);
    dom::listen(target, name, move |event| {
        if let Some(view) = view.upgrade() {
            handler(&view, &event);
        }
    });
}

pub(super) fn attach(view: &Rc<View>) {
    let listen =
        |target: &Element, name, handler: fn(&View, &Event)| listen(view, target, name, handler);
    let svg = view.part(".circuit-picture");
    listen(&svg, "pointermove", |view, event| view.point(event));
    listen(&svg, "focusin", |view, event| view.point_at_part(event));
    listen(&svg, "pointerleave", |view, _| view.point_at_cell(None));
    listen(&svg, "focusout", |view, _| view.point_at_cell(None));
    listen(&svg, "keydown", |view, event| {
        view.key_down(event.unchecked_ref())
    });
    listen(&svg, "click", |view, event| {
        view.point(event);
        view.choose_cell();
    });
    listen(&view.root, "click", |view, event| view.choose(event));
}

fn selectable(event: &Event) -> Option<Element> {
    let target: Element = event.target()?.dyn_into().ok()?;
    target.closest(SELECTABLE).ok()?
}

impl View {
    fn selectables(&self, within: &str) -> Vec<Element> {
        let found = self.part(within).query_selector_all(SELECTABLE).ok();
        let nodes = found
            .iter()
            .flat_map(|list| (0..list.length()).filter_map(|i| list.get(i)));
        nodes.map(JsCast::unchecked_into).collect()
    }

    /// Redraws, and hands the focus to whatever then stands where the focused part stood.
    pub(super) fn keeping_focus(&self, redraw: impl FnOnce()) {
        const LISTS: [&str; 2] = [".circuit-drawing", ".circuit-chips"];
        let active = dom::document().active_element();
        let position =
            |list| (self.selectables(list).iter()).position(|it| Some(it) == active.as_ref());
        let focused = LISTS.map(position);
        redraw();
        self.make_tab_stop(focused[0].unwrap_or(0));
        for (list, index) in LISTS.into_iter().zip(focused) {
            if let Some(part) =
                index.and_then(|index| self.selectables(list).into_iter().nth(index))
            {
                dom::focus(&part);
            }
        }
    }

    fn make_tab_stop(&self, index: usize) {
        let parts = self.selectables(".circuit-drawing");
        for (at, part) in parts.iter().enumerate() {
            let is_stop = at == index.min(parts.len() - 1);
            dom::set(part, "tabindex", if is_stop { "0" } else { "-1" });
        }
    }

    fn choose(&self, event: &Event) {
        let Some(part) = selectable(event) else {
            return;
        };
        let probe = part.get_attribute("data-probe").map(CircuitEvent::Probe);
        if let Some(event) = probe.or(part.get_attribute("data-edit").map(CircuitEvent::Edit)) {
            // The element's slider is on the page, behind an enlarged picture.
            if matches!(event, CircuitEvent::Edit(_)) {
                self.shrink();
            }
            (self.on_event)(event);
        }
    }

    fn choose_cell(&self) {
        let mut state = self.state.borrow_mut();
        let (Some(circuit), Some(Pointed::Node(node)), Some(_)) =
            (&state.subject.circuit, state.pointed, state.cell)
        else {
            return;
        };
        let label = probe_label(circuit, node);
        state.chosen = Some(circuit.nodes[node].clone());
        drop(state);
        self.list_chips();
        (self.on_event)(CircuitEvent::Probe(label));
    }

    fn point(&self, event: &Event) {
        let state = self.state.borrow();
        if let Some(Picture::Map(map)) = &state.picture {
            let event: &MouseEvent = event.unchecked_ref();
            let frame = self.part(".circuit-picture").get_bounding_client_rect();
            // The picture is centred in its box, which a style may make wider or taller than it.
            let [width, height] = map.size();
            let scale = (frame.width() / width).min(frame.height() / height);
            let x = f64::from(event.client_x()) - frame.left() - frame.width() / 2.0;
            let y = f64::from(event.client_y()) - frame.top() - frame.height() / 2.0;
            let cell = map.cell_at([x / scale + width / 2.0, y / scale + height / 2.0]);
            drop(state);
            return self.point_at_cell(cell);
        }
        drop(state);
        self.point_at_part(event);
    }

    fn point_at_part(&self, event: &Event) {
        let index = |name| selectable(event)?.get_attribute(name)?.parse().ok();
        let pointed =
            (index("data-node").map(Pointed::Node)).or(index("data-element").map(Pointed::Part));
        let mut state = self.state.borrow_mut();
        if state.cell.is_none() && std::mem::replace(&mut state.pointed, pointed) != pointed {
            drop(state);
            self.update_overlay();
        }
    }

    fn point_at_cell(&self, cell: Option<usize>) {
        // Redrawing takes the focus away, which calls this while the state is being read.
        let Ok(mut state) = self.state.try_borrow_mut() else {
            return;
        };
        let node = match (&state.picture, cell) {
            (Some(Picture::Map(map)), Some(cell)) => map.node(cell).map(Pointed::Node),
            _ => None,
        };
        if (state.cell, state.pointed) != (cell, node) {
            (state.cell, state.pointed) = (cell, node);
            drop(state);
            self.update_overlay();
        }
    }

    fn key_down(&self, event: &KeyboardEvent) {
        if event.ctrl_key() || event.meta_key() || event.alt_key() || event.shift_key() {
            return;
        }
        match event.key().as_str() {
            "ArrowLeft" => self.step(event, [-1, 0]),
            "ArrowRight" => self.step(event, [1, 0]),
            "ArrowUp" => self.step(event, [0, -1]),
            "ArrowDown" => self.step(event, [0, 1]),
            "Enter" | " " => {
                self.choose(event);
                self.choose_cell();
            }
            _ => return,
        }
        event.prevent_default();
    }

    fn step(&self, event: &Event, direction: [isize; 2]) {
        let state = self.state.borrow();
        if let Some(Picture::Map(map)) = &state.picture {
            let cell = state.cell.map_or(0, |cell| map.neighbour(cell, direction));
            drop(state);
            self.point_at_cell(Some(cell));
            let words = self.part(".circuit-words").text_content();
            return dom::set_text(&self.part(".plot-spoken"), &words.unwrap_or_default());
        }
        drop(state);
        let parts = self.selectables(".circuit-drawing");
        if let Some(at) = parts
            .iter()
            .position(|it| Some(it) == selectable(event).as_ref())
        {
            let next =
                (at + parts.len()).saturating_add_signed(direction[0] + direction[1]) % parts.len();
            self.make_tab_stop(next);
            dom::focus(&parts[next]);
        }
    }
}
