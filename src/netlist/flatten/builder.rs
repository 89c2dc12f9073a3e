//! Puts devices into the flat circuit, and ties names to nodes and elements.

use crate::netlist::{
    Circuit, Coupling, Diagnostic, Element, ElementId, ElementKind, GROUND, NodeId, Place,
    Waveform,
    cards::device::{Behaviour, Device, SourceKind},
    limits::MAX_ELEMENTS,
    names::{ammeter_name, is_ground, is_internal, spellings},
    text::{cursor::Cursor, source::too_many_elements},
    values::linear::Control,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::{borrow::Cow, collections::hash_map::Entry};

/// One instance of a subcircuit, or the top level.
pub(crate) struct Frame<'a> {
    /// `x1.x2.`; empty at the top level.
    pub(crate) prefix: String,
    /// `prefix` in the deck's own letter case.
    pub(crate) written_prefix: String,
    pub(crate) ports: FxHashMap<&'a str, NodeId>,
    /// The product of the `M=` of this instance and of those around it.
    pub(crate) copies: f64,
}

impl<'a> Frame<'a> {
    /// The flat name of a node or an element of this instance: `x1.r1` for `r1`.
    pub(crate) fn flat(&self, name: &'a str) -> Cow<'a, str> {
        match self.prefix.is_empty() {
            true => Cow::Borrowed(name),
            false => Cow::Owned([&self.prefix, name].concat()),
        }
    }

    pub(crate) fn written(&self, name: Cursor) -> String {
        [&self.written_prefix, name.written()].concat()
    }

    pub(crate) fn is_ground(&self, name: &str) -> bool {
        (self.ports.get(name)).map_or(is_ground(name), |&node| node == GROUND)
    }
}

/// The name of an element that may come later in the deck.
struct Reference<'a> {
    written: Cursor<'a>,
    flat: Cow<'a, str>,
}

#[derive(Default)]
pub(crate) struct Builder<'a> {
    pub(crate) circuit: Circuit,
    globals: FxHashSet<&'a str>,
    nodes: FxHashMap<Cow<'a, str>, NodeId>,
    /// Every card's name, with its element if it has one.
    names: FxHashMap<Cow<'a, str>, Option<ElementId>>,
    /// Where each name with no element, such as that of an instance or a K card, was given.
    other_places: FxHashMap<Cow<'a, str>, Place>,
    /// The multiplier of each element that lies in an instance with `M=`.
    multiplied: FxHashMap<ElementId, f64>,
    /// Each F or H source, with the name of the element whose current controls it.
    controls: Vec<(ElementId, Reference<'a>)>,
    /// Each K card: its name, that name as written, its inductors and its coefficient.
    couplings: Vec<(Reference<'a>, String, Vec<Reference<'a>>, f64)>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(globals: FxHashSet<&'a str>, cards: usize) -> Self {
        let mut builder = Self {
            globals,
            ..Self::default()
        };
        builder.circuit.nodes.push("0".into());
        builder.circuit.elements.reserve(cards);
        builder.names.reserve(cards);
        builder.nodes.reserve(cards / 2);
        builder
    }

    /// `Ok` with the node if `name` is a port or the ground, and else `Err` with its flat name.
    pub(crate) fn resolve_node(
        &self,
        name: &'a str,
        frame: &Frame<'a>,
    ) -> Result<NodeId, Cow<'a, str>> {
        match frame.ports.get(name) {
            Some(&node) => Ok(node),
            None if is_ground(name) => Ok(GROUND),
            None if name.starts_with("$g_") || self.globals.contains(name) => Err(name.into()),
            None => Err(frame.flat(name)),
        }
    }

    /// The node that `name` stands for in `frame`, which is created at its first mention.
    pub(crate) fn node(&mut self, name: &'a str, frame: &Frame<'a>) -> NodeId {
        self.resolve_node(name, frame).unwrap_or_else(|flat| {
            *self.nodes.entry(flat).or_insert_with_key(|flat| {
                self.circuit.nodes.push(flat.to_string());
                self.circuit.nodes.len() - 1
            })
        })
    }

    pub(crate) fn existing_node(&self, flat: &str) -> Option<NodeId> {
        is_ground(flat)
            .then_some(GROUND)
            .or_else(|| self.nodes.get(flat).copied())
    }

    pub(crate) fn element(&self, flat: &str) -> Option<ElementId> {
        *self.names.get(flat)?
    }

    /// Lets the outside reach an instance's port as `x1.out`.
    pub(crate) fn add_port(
        &mut self,
        flat: String,
        node: NodeId,
        instance: Cursor,
    ) -> Result<(), Diagnostic> {
        if *self.nodes.entry(flat.clone().into()).or_insert(node) != node {
            return Err(instance.error(format!("duplicate name: there is already a node `{flat}`")));
        }
        self.circuit.ports.push((flat, node));
        Ok(())
    }

    /// Gives a node of the top level a further name.
    pub(crate) fn add_alias(&mut self, alias: &'a str, name: &'a str, top: &Frame<'a>) {
        let node = self.node(name, top);
        if self.nodes.insert(alias.into(), node).is_none() {
            self.circuit.ports.push((alias.into(), node));
        }
    }

    /// Reserves a card's name, and refuses a duplicate. `element` is the id that the card is about
    /// to get, if any.
    pub(crate) fn reserve_name(
        &mut self,
        name: Cursor<'a>,
        frame: &Frame<'a>,
        element: Option<ElementId>,
    ) -> Result<(), Diagnostic> {
        match self.names.entry(frame.flat(name.text())) {
            Entry::Vacant(slot) => {
                if element.is_none() {
                    self.other_places.insert(slot.key().clone(), name.place());
                }
                slot.insert(element);
                Ok(())
            }
            Entry::Occupied(slot) => {
                let place = match *slot.get() {
                    Some(id) => &self.circuit.elements[id].place,
                    None => &self.other_places[slot.key()],
                };
                Err(name.error(format!("duplicate name: it is already used on {place}")))
            }
        }
    }

    fn push(
        &mut self,
        name: String,
        place: &Place,
        nodes: [NodeId; 2],
        kind: ElementKind,
    ) -> ElementId {
        let place = place.clone();
        self.circuit.elements.push(Element {
            name,
            written: String::new(),
            place,
            nodes,
            kind,
        });
        self.circuit.elements.len() - 1
    }

    fn inner_node(&mut self, name: &str) -> NodeId {
        self.circuit.nodes.push(name.to_owned());
        self.circuit.nodes.len() - 1
    }

    /// Adds a device: its main element first, under the card's name, then any that go with it.
    ///
    /// ```text
    /// plus ─ ammeter ─┬─ main ─ further voltages ─ rser ─ lser ─┬─ minus
    ///                 └───────────── rpar, cpar ────────────────┘
    /// ```
    pub(crate) fn add(
        &mut self,
        name: Cursor<'a>,
        device: Device<'a>,
        frame: &Frame<'a>,
    ) -> Result<(), Diagnostic> {
        let first = self.circuit.elements.len();
        self.reserve_name(name, frame, Some(first))?;
        let (flat, place) = (frame.flat(name.text()), name.place());
        let copies = device.copies * frame.copies;
        let [mut plus, minus] = device.nodes.map(|node| self.node(node, frame));
        let adds_currents = matches!(
            device.main,
            Behaviour::Independent(SourceKind::Current, ..)
                | Behaviour::Controlled(SourceKind::Current, ..)
        );

        let phasor = device.phasor * if adds_currents { copies } else { 1.0 };
        if phasor.re != 0.0 || phasor.im != 0.0 {
            self.circuit.phasors.push((first, phasor));
        }

        let resistor = |ohms| Behaviour::Passive(ElementKind::Resistor { ohms });
        let (mut series, mut parallel) = (Vec::new(), Vec::new());
        for (index, part) in device.more.into_iter().enumerate() {
            let list = if adds_currents {
                &mut parallel
            } else {
                &mut series
            };
            list.push((format!("{flat} (term {})", index + 2), part));
        }
        let parasitics = device.parasitics;
        if parasitics.rser != 0.0 {
            series.push((format!("{flat} (rser)"), resistor(parasitics.rser)));
        }
        if parasitics.lser != 0.0 {
            let kind = ElementKind::Inductor {
                henries: parasitics.lser,
                initial: None,
            };
            series.push((format!("{flat} (lser)"), Behaviour::Passive(kind)));
        }
        if parasitics.rpar != 0.0 {
            parallel.push((format!("{flat} (rpar)"), resistor(parasitics.rpar)));
        }
        if parasitics.cpar != 0.0 {
            let kind = ElementKind::Capacitor {
                farads: parasitics.cpar,
                initial: None,
            };
            parallel.push((format!("{flat} (cpar)"), Behaviour::Passive(kind)));
        }

        // With parts in parallel, no one element carries the current at the terminals.
        let ammeter = (!parallel.is_empty()).then(|| {
            let (name, outside) = (ammeter_name(&flat), plus);
            plus = self.inner_node(&name);
            (name, [outside, plus])
        });
        let (mut from, mut current) = (plus, (flat.to_string(), device.main));
        for next in series {
            let to = self.inner_node(&next.0);
            self.add_part(
                std::mem::replace(&mut current, next),
                &place,
                [from, to],
                copies,
                frame,
            );
            from = to;
        }
        self.add_part(current, &place, [from, minus], copies, frame);
        if parasitics.lser != 0.0 && parasitics.rlshunt != 0.0 {
            let part = (format!("{flat} (rlshunt)"), resistor(parasitics.rlshunt));
            self.add_part(part, &place, [from, minus], copies, frame);
        }
        for part in parallel {
            self.add_part(part, &place, [plus, minus], copies, frame);
        }
        if let Some((name, nodes)) = ammeter {
            let kind = ElementKind::VoltageSource(Waveform::Dc(0.0));
            let id = self.push(name.clone(), &place, nodes, kind);
            self.names.insert(name.into(), Some(id));
        }

        for element in &mut self.circuit.elements[first..] {
            element.written = frame.written(name) + &element.name[flat.len()..];
        }
        if frame.copies != 1.0 {
            self.multiplied.insert(first, frame.copies);
        }
        if self.circuit.elements.len() > MAX_ELEMENTS {
            return Err(too_many_elements().at(&place));
        }
        match self.circuit.elements[first..]
            .iter()
            .all(|e| e.kind.is_in_range())
        {
            true => Ok(()),
            false => Err(name.error("a value overflows")),
        }
    }

    fn add_part(
        &mut self,
        (name, part): (String, Behaviour<'a>),
        place: &Place,
        nodes: [NodeId; 2],
        copies: f64,
        frame: &Frame<'a>,
    ) {
        let id = self.circuit.elements.len();
        let mut kind = match part {
            Behaviour::Passive(kind) => kind,
            Behaviour::Independent(source_kind, waveform, repeat) => {
                self.circuit
                    .repeats
                    .extend(repeat.map(|repeat| (id, repeat)));
                match source_kind {
                    SourceKind::Voltage => ElementKind::VoltageSource(waveform),
                    SourceKind::Current => ElementKind::CurrentSource(waveform),
                }
            }
            Behaviour::Controlled(source_kind, Control::Voltage(names), gain) => {
                let control = names.map(|name| self.node(name, frame));
                match source_kind {
                    SourceKind::Voltage => ElementKind::Vcvs { control, gain },
                    SourceKind::Current => ElementKind::Vccs { control, gain },
                }
            }
            Behaviour::Controlled(source_kind, Control::Current(written), gain) => {
                self.controls.push((id, Reference::new(written, frame)));
                // `resolve_references` fills in the control.
                match source_kind {
                    SourceKind::Voltage => ElementKind::Ccvs { control: id, gain },
                    SourceKind::Current => ElementKind::Cccs { control: id, gain },
                }
            }
        };
        kind.put_in_parallel(copies);
        // As in ngspice and Xyce, an inductor's own `M=` leaves its `IC=` the total current.
        if let ElementKind::Inductor {
            initial: Some(current),
            ..
        } = &mut kind
        {
            *current *= frame.copies;
        }
        self.push(name, place, nodes, kind);
    }

    pub(crate) fn add_coupling(
        &mut self,
        name: Cursor<'a>,
        inductors: Vec<Cursor<'a>>,
        k: f64,
        frame: &Frame<'a>,
    ) -> Result<(), Diagnostic> {
        self.reserve_name(name, frame, None)?;
        let inductors = inductors
            .into_iter()
            .map(|name| Reference::new(name, frame));
        (self.couplings).push((
            Reference::new(name, frame),
            frame.written(name),
            inductors.collect(),
            k,
        ));
        Ok(())
    }

    /// Adds the elements of the option `rshunt`, `gshunt` or `cshunt`.
    pub(crate) fn add_shunts(&mut self, option: Cursor, value: f64) {
        let kind = match option.text() {
            _ if value == 0.0 => return,
            "rshunt" => ElementKind::Resistor { ohms: value },
            "gshunt" => ElementKind::Resistor { ohms: 1.0 / value },
            _ => ElementKind::Capacitor {
                farads: value,
                initial: None,
            },
        };
        let place = option.place();
        for node in 1..self.circuit.nodes.len() {
            if !is_internal(&self.circuit.nodes[node]) {
                let name = format!("{} ({})", self.circuit.nodes[node], option.text());
                let id = self.push(name.clone(), &place, [node, GROUND], kind.clone());
                self.circuit.elements[id].written = name;
            }
        }
    }

    fn resolve(&self, reference: &Reference) -> Option<ElementId> {
        // A subcircuit may sense a source of the top level.
        (spellings(&reference.flat).find_map(|name| self.element(&name)))
            .or_else(|| self.element(reference.written.text()))
    }

    /// Resolves the names of controlling sources and coupled inductors, once all elements are
    /// known.
    pub(crate) fn resolve_references(&mut self) -> Result<(), Diagnostic> {
        for (id, reference) in std::mem::take(&mut self.controls) {
            let written = reference.written;
            let sensed = self.resolve(&reference).ok_or_else(|| {
                let name = &self.circuit.elements[id].name;
                written.error(format!(
                    "{name}: there is no controlling element `{written}`"
                ))
            })?;
            let ammeter = self.element(&ammeter_name(&self.circuit.elements[sensed].name));
            if let ElementKind::Cccs { control, gain } | ElementKind::Ccvs { control, gain } =
                &mut self.circuit.elements[id].kind
            {
                *control = ammeter.unwrap_or(sensed);
                // The gain applies to the current of one copy.
                *gain /= self.multiplied.get(&sensed).unwrap_or(&1.0);
            }
        }
        for (name, written, references, k) in std::mem::take(&mut self.couplings) {
            let mut inductors = Vec::new();
            for reference in &references {
                let written = reference.written;
                let refuse = |why| Err(written.error(format!("{}: `{written}` {why}", name.flat)));
                let id = spellings(&reference.flat).find_map(|name| self.element(&name));
                match id.map(|id| (id, &self.circuit.elements[id].kind)) {
                    Some((id, _)) if inductors.contains(&id) => {
                        return refuse("cannot be coupled to itself");
                    }
                    Some((id, ElementKind::Inductor { henries, .. })) if *henries > 0.0 => {
                        inductors.push(id);
                    }
                    Some((_, ElementKind::Inductor { henries, .. })) if *henries == 0.0 => {}
                    Some(_) => return refuse("is negative, which makes a coupling impossible"),
                    None => return refuse("is not an inductor of this circuit"),
                }
            }
            let place = name.written.place();
            for (index, &second) in inductors.iter().enumerate() {
                self.circuit
                    .couplings
                    .extend(inductors[..index].iter().map(|&first| Coupling {
                        name: name.flat.to_string(),
                        written: written.clone(),
                        place: place.clone(),
                        inductors: [first, second],
                        k,
                    }));
            }
        }
        Ok(())
    }
}

impl<'a> Reference<'a> {
    fn new(written: Cursor<'a>, frame: &Frame<'a>) -> Self {
        let flat = frame.flat(written.text());
        Self { written, flat }
    }
}
