//! Reads a schematic as a person would, from its geometry alone.

use arnoldi_explorer::{
    netlist::{Circuit, GROUND},
    schematic::geometry::{Anchor, Point, Schematic, TextPosition, truncated},
    text::label::estimate_width,
};

type Line = [[f64; 2]; 2];

fn is_on(at: Point, [a, b]: [Point; 2]) -> bool {
    (at[0] - a[0]) * (b[1] - a[1]) == (at[1] - a[1]) * (b[0] - a[0])
        && (0..2).all(|i| a[i].min(b[i]) <= at[i] && at[i] <= a[i].max(b[i]))
}

/// The net at each place: wires join what lies on them, and all grounds are one. Labels join
/// nothing, unless `by_labels`.
fn nets(sheet: &Schematic, by_labels: bool) -> impl Fn(Point) -> usize {
    let mut places = sheet.wires.concat();
    places.extend(sheet.parts.iter().flat_map(|part| part.ends));
    places.extend(sheet.node_markers.iter().map(|it| it.at));
    places.extend(sheet.blocks.iter().flat_map(|it| &it.pins).map(|pin| pin.0));
    places.extend(&sheet.grounds);
    places.sort_unstable();
    places.dedup();
    let mut nets = Vec::from_iter(0..places.len());
    let mut join = |is_joined: &dyn Fn(Point) -> bool| {
        let joined = (0..places.len()).filter(|&at| is_joined(places[at]));
        let joined = Vec::from_iter(joined.map(|at| nets[at]));
        for net in nets.iter_mut().filter(|net| joined.contains(net)) {
            *net = joined[0];
        }
    };
    for &wire in &sheet.wires {
        join(&|at| is_on(at, wire));
    }
    join(&|at| sheet.grounds.contains(&at));
    for label in sheet.node_markers.iter().filter(|_| by_labels) {
        join(&|at| (sheet.node_markers.iter()).any(|it| it.at == at && it.name == label.name));
    }
    move |at| nets[places.binary_search(&at).unwrap()]
}

/// How the circuit that is drawn differs from the netlist's.
pub fn connection_errors(sheet: &Schematic, circuit: &Circuit) -> Vec<String> {
    connection_errors_by(sheet, circuit, false)
}

pub fn connection_errors_by(sheet: &Schematic, circuit: &Circuit, by_labels: bool) -> Vec<String> {
    let (net, mut faults) = (nets(sheet, by_labels), Vec::new());
    // The parser's ammeters are drawn as wires, and an author draws no parasitics.
    let mut same = Vec::from_iter(0..circuit.nodes.len());
    let is_left_out =
        |name: &str| name.ends_with("(terminal)") || (by_labels && name.contains(' '));
    for element in circuit.elements.iter().filter(|it| is_left_out(&it.name)) {
        let [a, b] = element.nodes.map(|node| same[node]);
        if !element.name.ends_with("par)") {
            same.iter_mut()
                .filter(|it| **it == a)
                .for_each(|it| *it = b);
        }
    }
    let mut seen = Vec::from_iter(sheet.grounds.iter().map(|&at| (net(at), GROUND)));
    for marker in &sheet.node_markers {
        let node = circuit
            .nodes
            .iter()
            .position(|it| it.eq_ignore_ascii_case(&marker.name));
        seen.extend(node.map(|node| (net(marker.at), node)));
    }
    for (id, element) in circuit.elements.iter().enumerate() {
        let is_boxed = |name: &str| element.written.starts_with(&format!("{name}."));
        let is_hidden = is_left_out(&element.name)
            || sheet.blocks.iter().any(|it| is_boxed(&it.name))
            || sheet.parts.iter().any(|it| is_boxed(&it.name));
        match &Vec::from_iter(sheet.parts.iter().filter(|it| it.element == Some(id)))[..] {
            [part] => seen.extend([0, 1].map(|end| (net(part.ends[end]), element.nodes[end]))),
            [] if is_hidden => {}
            parts => faults.push(format!("{} is drawn {} times", element.name, parts.len())),
        }
    }
    let mut pins = Vec::new();
    for block in &sheet.blocks {
        pins.extend(
            block
                .pins
                .iter()
                .map(|(at, port)| (*at, &block.name, port.as_str())),
        );
    }
    for part in sheet.parts.iter().filter(|it| it.element.is_none()) {
        pins.extend([
            (part.ends[0], &part.name, part.value.as_str()),
            (part.ends[1], &part.name, ""),
        ]);
    }
    for (at, instance, port) in pins {
        let name = format!("{}.{port}", instance.to_lowercase());
        let node = circuit.ports.iter().find(|it| it.0 == name);
        seen.push((net(at), node.map_or(GROUND, |it| it.1)));
    }
    for (index, &(net, node)) in seen.iter().enumerate() {
        let differs = |it: &&(usize, usize)| (it.0 == net) != (same[it.1] == same[node]);
        if let Some(&(_, other)) = seen[..index].iter().find(differs) {
            let [a, b] = [node, other].map(|it| &circuit.nodes[it]);
            faults.push(format!("{a} and {b} are wrongly joined or parted"));
        }
    }
    faults
}

/// A convex outline.
struct Shape {
    what: String,
    corners: [[f64; 2]; 4],
    is_line: bool,
    /// A symbol and its own leads touch.
    owner: Option<usize>,
}

/// The rectangle around a line that extends `wide` to each side.
fn band([a, b]: Line, wide: f64) -> [[f64; 2]; 4] {
    let length = (b[0] - a[0]).hypot(b[1] - a[1]);
    let [x, y] = [b[1] - a[1], a[0] - b[0]].map(|it| it * wide / length);
    [(a, 1.0), (b, 1.0), (b, -1.0), (a, -1.0)]
        .map(|(end, side)| [end[0] + side * x, end[1] + side * y])
}

fn overlap(a: &Shape, b: &Shape) -> bool {
    let is_separating_axis = |[from, to]: Line| {
        let along =
            |corner: &[f64; 2]| corner[0] * (to[0] - from[0]) + corner[1] * (to[1] - from[1]);
        let [first, second] = [a, b].map(|it| it.corners.each_ref().map(along));
        let is_before = |x: [f64; 4], y: [f64; 4]| x.iter().all(|x| y.iter().all(|y| x <= y));
        is_before(first, second) || is_before(second, first)
    };
    let mut sides = [a, b]
        .into_iter()
        .flat_map(|it| [0, 1].map(|i| [it.corners[i], it.corners[i + 1]]));
    !sides.any(is_separating_axis)
}

/// Labels and symbols that cover each other or a line, and wires that run along each other.
pub fn collisions(sheet: &Schematic) -> Vec<String> {
    let real = |line: [Point; 2]| line.map(|end| end.map(f64::from));
    let mut shapes = Vec::new();
    let mut add = |what: String, line: Line, wide: f64, owner| {
        let (corners, is_line) = (band(line, wide), wide < 1.0);
        shapes.push(Shape {
            what,
            corners,
            is_line,
            owner,
        });
    };
    let mut texts = Vec::new();
    for (index, part) in sheet.parts.iter().enumerate() {
        let [a, b] = real(part.ends);
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        assert!(length >= 30.0, "{} is cramped", part.name);
        let body =
            [-11.0, 11.0].map(|by| [0, 1].map(|i| a[i] + (b[i] - a[i]) * (0.5 + by / length)));
        let wide = part.symbol.half_width().into();
        add(format!("symbol {}", part.name), body, wide, Some(index));
        add(format!("leads of {}", part.name), [a, b], 0.5, Some(index));
        texts.push((
            part.label,
            0,
            truncated(&part.name) + if part.icon.is_empty() { "" } else { "Mi" },
        ));
        texts.push((part.label, 11, truncated(&part.value)));
    }
    texts.extend(
        sheet
            .node_markers
            .iter()
            .map(|it| (it.label, 0, truncated(&it.name))),
    );
    texts.extend(
        sheet
            .couplings
            .iter()
            .map(|it| (it.label, 0, it.text.clone())),
    );
    for (TextPosition { at: [x, y], anchor }, down, text) in texts {
        let (width, y) = (estimate_width(&text, 10.0, false), f64::from(y + down));
        let left = match anchor {
            Anchor::Start => f64::from(x),
            Anchor::Middle => f64::from(x) - width / 2.0,
            Anchor::End => f64::from(x) - width,
        };
        add(
            format!("label {text}"),
            [[left, y], [left + width, y]],
            5.0,
            None,
        );
    }
    for &[x, y] in &sheet.grounds {
        add(
            "a ground".into(),
            real([[x, y + 3], [x, y + 10]]),
            5.5,
            None,
        );
    }
    for block in &sheet.blocks {
        let ([left, top], [right, bottom]) = (block.frame.low, block.frame.high);
        let (x, wide) = (f64::from(left + right) / 2.0, f64::from(right - left) / 2.0);
        add(
            format!("box {}", block.name),
            [top, bottom].map(|y| [x, y.into()]),
            wide,
            None,
        );
    }
    let links = sheet.couplings.iter().flat_map(|it| &it.lines);
    for &line in sheet.wires.iter().chain(links) {
        add(format!("wire {line:?}"), real(line), 0.5, None);
    }

    let mut faults = Vec::new();
    for (index, a) in shapes.iter().enumerate() {
        for b in &shapes[..index] {
            let may_touch = (a.is_line && b.is_line) || (a.owner.is_some() && a.owner == b.owner);
            if !may_touch && overlap(a, b) {
                faults.push(format!("{} meets {}", a.what, b.what));
            }
        }
    }
    for part in &sheet.parts {
        let is_inside = |at: &&Point| is_on(**at, part.ends) && !part.ends.contains(at);
        let ends = sheet.wires.as_flattened().iter().filter(is_inside);
        faults.extend(ends.map(|at| format!("a wire ends at {at:?}, on a lead of {}", part.name)));
    }
    faults
}
