//! `C x' + G x = u` in symbols, filled in one element at a time.

use super::{all, data};
use crate::{
    lesson::stamps::{Factor, Stamps, Target, Term, Unknown},
    netlist::{Circuit, Element as Part, ElementKind, GROUND},
    text::label::Label,
    web::{
        dom::{self, Memo},
        plot_view::write_label,
        session::Session,
    },
};
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};
use web_sys::Element;

struct Board {
    circuit: RefCell<Option<(Circuit, Stamps)>>,
    /// How many elements are stamped.
    count: Cell<usize>,
    /// The elements from this one on are the circuit's newest, and stand out.
    newest: Cell<usize>,
    equation: Element,
    /// What holds the schematic too, if the figure has one.
    exhibits: Element,
    /// Back, next, and the sentence on the latest stamp.
    stepper: Option<[Element; 3]>,
}

pub fn mount(session: &Session, frame: &Element, is_stepped: bool) {
    let equation = dom::child(frame, "div", "stamped");
    let stepper = is_stepped.then(|| {
        let row = dom::child(frame, "div", "stepper");
        let back = dom::text_child(&row, "button", "button", "Back");
        let next = dom::text_child(&row, "button", "button primary", "Stamp next");
        let sentence = dom::child(&row, "p", "");
        dom::set(&sentence, "aria-live", "polite");
        [back, next, sentence]
    });
    let board = Rc::new(Board {
        circuit: RefCell::default(),
        count: Cell::new(0),
        newest: Cell::new(0),
        equation,
        exhibits: frame.parent_element().unwrap_or(frame.clone()),
        stepper,
    });
    for (button, by) in board.stepper.iter().flatten().zip([-1, 1]) {
        let board = board.clone();
        dom::listen(button, "click", move |_| board.step(by));
    }

    let (shown, own_elements) = (Memo::default(), Cell::new(None));
    session.on_paint(move |now| {
        let deck = &now.state.scenario.deck;
        if !shown.changed(deck) {
            return;
        }
        let Some(circuit) = deck.circuit() else {
            return;
        };
        let count = circuit.elements.len();
        let own = own_elements.get().unwrap_or(count);
        let is_opening = own_elements.replace(Some(own)).is_none();
        board
            .count
            .set(if is_stepped && is_opening { 0 } else { count });
        board.newest.set(own);
        board
            .circuit
            .replace(Stamps::of(&circuit).map(|it| (circuit, it)));
        board.draw();
    });
}

impl Board {
    fn step(&self, by: isize) {
        let total = (self.circuit.borrow().as_ref()).map_or(0, |it| it.1.stamps.len());
        let count = self.count.get().saturating_add_signed(by).min(total);
        self.count.set(count);
        self.newest.set(count.saturating_sub(1));
        self.draw();
    }

    fn draw(&self) {
        dom::clear(&self.equation);
        let circuit = self.circuit.borrow();
        let Some((circuit, stamps)) = circuit.as_ref() else {
            let reason = "Stamps are drawn only for R, L, C and current sources.";
            return dom::set_text(&self.equation, reason);
        };
        for target in [Target::C, Target::G, Target::U] {
            self.draw_term(stamps, target);
        }
        let Some([back, next, sentence]) = &self.stepper else {
            return;
        };
        let (count, total) = (self.count.get(), stamps.stamps.len());
        let latest = count.checked_sub(1).map(|last| &circuit.elements[last]);
        for drawn in all(&self.exhibits, "[data-edit]") {
            let is_latest = latest.is_some_and(|part| part.name == data(&drawn, "edit"));
            dom::flag(&drawn, "data-stamped", is_latest);
        }
        dom::set_bool(back, "aria-disabled", count == 0);
        dom::set_bool(next, "aria-disabled", count == total);
        let words = match latest {
            None => "Nothing is stamped yet: every entry is zero.".into(),
            Some(part) => format!("{count} of {total}. {}", describe(circuit, part)),
        };
        dom::clear(sentence);
        write_label(sentence, &Label::math(&words));
    }

    /// `C x'`, `+ G x` or `= u`.
    fn draw_term(&self, stamps: &Stamps, target: Target) {
        let size = stamps.unknowns.len();
        let (sign, name, columns, prime) = match target {
            Target::C => ("", "$C$", size, Some("′")),
            Target::G => ("+", "$G$", size, Some("")),
            Target::U => ("=", "$u$", 1, None),
        };
        let group = dom::child(&self.equation, "div", "term");
        dom::text_child(&group, "span", "sign", sign);
        table(&group, name, size, columns, |cell, row, column| {
            self.draw_entry(cell, stamps, |it| {
                (it.target, it.row, it.column) == (target, row, column)
            });
        });
        let Some(prime) = prime else { return };
        table(&group, &format!("$x${prime}"), size, 1, |cell, row, _| {
            let unknown = match &stamps.unknowns[row] {
                Unknown::Voltage(node) => format!("$v${prime}_{{{node}}}"),
                Unknown::Current(_) => format!("$i${prime}"),
            };
            write_label(&dom::child(cell, "span", ""), &Label::math(&unknown));
        });
    }

    fn draw_entry(&self, cell: &Element, stamps: &Stamps, is_here: impl Fn(&Term) -> bool) {
        let mut is_empty = true;
        for (index, stamp) in stamps.stamps.iter().enumerate().take(self.count.get()) {
            for term in stamp.terms.iter().filter(|term| is_here(term)) {
                let sign = match (term.is_negative, std::mem::take(&mut is_empty)) {
                    (true, _) => "−",
                    (false, true) => "",
                    (false, false) => "+",
                };
                let text = match term.factor {
                    Factor::One => format!("{sign}1"),
                    Factor::Value => format!("{sign}{}", symbol(&stamp.element)),
                    Factor::Reciprocal => format!("{sign}1/{}", symbol(&stamp.element)),
                };
                let tag = if index >= self.newest.get() {
                    "mark"
                } else {
                    "span"
                };
                write_label(&dom::child(cell, tag, ""), &Label::math(&text));
            }
        }
        if is_empty {
            dom::text_child(cell, "span", "zero", "0");
        }
    }
}

fn table(
    parent: &Element,
    name: &str,
    rows: usize,
    columns: usize,
    fill: impl Fn(&Element, usize, usize),
) {
    let table = dom::child(parent, "table", if columns > 1 { "square" } else { "" });
    write_label(&dom::child(&table, "caption", ""), &Label::math(name));
    let body = dom::child(&table, "tbody", "");
    for row in 0..rows {
        let line = dom::child(&body, "tr", "");
        for column in 0..columns {
            fill(&dom::child(&line, "td", ""), row, column);
        }
    }
}

/// `r1` as the markup of R₁.
fn symbol(part: &Part) -> String {
    let mut letters = part.name.chars();
    let kind = String::from_iter(letters.next()).to_uppercase();
    format!("${kind}$_{{{}}}", letters.as_str())
}

fn describe(circuit: &Circuit, part: &Part) -> String {
    let [from, to] = part.nodes.map(|node| match node {
        GROUND => "ground".into(),
        _ => format!("node {}", circuit.nodes[node]),
    });
    let (name, is_grounded) = (symbol(part), part.nodes.contains(&GROUND));
    let matrix = match part.kind {
        ElementKind::Resistor { .. } => "$G$",
        ElementKind::Capacitor { .. } => "$C$",
        ElementKind::Inductor { .. } => {
            return format!(
                "The current $i$ in {name} leaves {from} and enters {to}. The last row is its own law."
            );
        }
        _ => return format!("{name} drives a current from {from} to {to}. Sources go into $u$."),
    };
    match is_grounded {
        true => format!("{name} ties {from} to {to}: one entry, on the diagonal of {matrix}."),
        false => {
            format!("{name} joins {from} to {to}: four entries of {matrix}, two of each sign.")
        }
    }
}
