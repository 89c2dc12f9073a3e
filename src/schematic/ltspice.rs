//! Draws an LTspice schematic in its author's layout, with our symbols. Long empty stretches are
//! shortened to fit, comments are left out, and an unsupported symbol is a dashed box.

use super::{
    couplings,
    geometry::{
        Anchor, Block, LINE_HEIGHT, NodeMarker, Part, Point, Rect, Schematic, TextPosition,
        lies_on, midpoint, text_width, translated, truncated,
    },
    parts,
    symbols::Symbol,
};
use crate::netlist::{self, Circuit, GROUND, Sheet, SymbolKind, is_internal};

/// The most symbols, wires and labels that are drawn. Placing the labels takes quadratic time.
const MAX_ITEMS: usize = 1200;
/// An unsupported symbol's pins are unknown, so loose wire ends within this distance are taken for
/// them.
const PIN_RADIUS: i32 = 64;

/// Compaction shortens empty stretches to this, in LTspice's units: room for a symbol and its
/// label.
const MAX_GAP: i32 = 112;

pub(super) fn is_drawable(sheet: &Sheet) -> bool {
    let others = sheet.wires.len() + sheet.flags.len();
    !sheet.symbols.is_empty() && sheet.symbols.len() + others <= MAX_ITEMS
}

/// Converts LTspice's coordinates to ours. Its symbols are about twice as large.
fn scaled(point: netlist::Point) -> Point {
    point.map(|length| length.div_euclid(2))
}

/// Draws a sheet, compacted if it exceeds `room`. `circuit` is `None` for a refused deck, whose
/// values are then shown as they are written.
pub(super) fn draw(sheet: &Sheet, circuit: Option<&Circuit>, room: Point) -> Schematic {
    let drawn = draw_unchanged(sheet, circuit);
    let [width, height] = drawn.bounds().size();
    // Compaction would change a diagonal wire's slope, and so what it touches.
    let is_orthogonal = sheet
        .wires
        .iter()
        .all(|it| Rect::between(it.ends).size().contains(&0));
    match (width > room[0] || height > room[1]) && is_orthogonal && drawn.blocks.is_empty() {
        true => draw_unchanged(&compacted(sheet.clone()), circuit),
        false => drawn,
    }
}

/// Shortens the long empty stretches. All points keep their order along x and along y.
fn compacted(mut sheet: Sheet) -> Sheet {
    let mut points = Vec::from_iter(sheet.wires.iter_mut().flat_map(|wire| &mut wire.ends));
    points.extend(sheet.flags.iter_mut().map(|flag| &mut flag.at));
    points.extend(
        sheet
            .symbols
            .iter_mut()
            .flat_map(|it| &mut it.pins)
            .map(|pin| &mut pin.at),
    );
    for axis in 0..2 {
        let mut used = Vec::from_iter(points.iter().map(|point| point[axis]));
        used.sort_unstable();
        for pair in used
            .windows(2)
            .rev()
            .filter(|pair| pair[1] - pair[0] > MAX_GAP)
        {
            for point in points.iter_mut().filter(|point| point[axis] >= pair[1]) {
                point[axis] -= pair[1] - pair[0] - MAX_GAP;
            }
        }
    }
    sheet
}

fn draw_unchanged(sheet: &Sheet, circuit: Option<&Circuit>) -> Schematic {
    let mut drawn = Schematic::default();
    for wire in &sheet.wires {
        drawn.wire(&wire.ends.map(scaled));
    }
    for symbol in &sheet.symbols {
        let pins = Vec::from_iter(symbol.pins.iter().map(|pin| scaled(pin.at)));
        match (part(symbol, circuit), &pins[..]) {
            (Some(mut part), &[from, to, ref control @ ..]) => {
                (part.ends, part.control) = ([from, to], control.try_into().ok());
                drawn.parts.push(part);
            }
            _ if symbol.kind == SymbolKind::Jumper => drawn.wire(&pins),
            _ => {}
        }
    }
    let grounds = sheet.flags.iter().filter(|flag| flag.name == "0");
    drawn.grounds = grounds.map(|flag| scaled(flag.at)).collect();
    mark_unsupported(&mut drawn, sheet);

    // Greedy label placement: each label goes where it overlaps least, the parts' labels first.
    let mut occupied = drawn.lines();
    occupied.extend(drawn.parts.iter().map(Part::body));
    occupied.extend(
        drawn
            .grounds
            .iter()
            .map(|&at| Rect::around(translated(at, [0, 6]), [6, 4])),
    );
    occupied.extend(drawn.blocks.iter().map(|block| block.frame));
    occupied.extend(
        (drawn.parts.iter()).filter_map(|it| Some(Rect::between(it.control?).union(it.body()))),
    );
    occupied.extend(
        sheet
            .flags
            .iter()
            .map(|flag| Rect::around(scaled(flag.at), [3, 3])),
    );
    for index in 0..drawn.parts.len() {
        let (positions, width) = (
            label_positions(&drawn.parts, index),
            drawn.parts[index].label_width(),
        );
        drawn.parts[index].label = positions[place_label(&mut occupied, &positions, width, 2)];
    }
    for (net, name) in sheet.nets.iter().enumerate() {
        let node = circuit.and_then(|it| it.nodes.iter().position(|node| node == name));
        let mut mark = |places: &[Point], name: &str| {
            let positions = Vec::from_iter(places.iter().flat_map(|&at| name_positions(at)));
            let chosen = place_label(&mut occupied, &positions, text_width(&truncated(name)), 1);
            drawn.node_markers.push(NodeMarker {
                node: node.filter(|&it| it != GROUND),
                at: places[chosen / NAME_POSITIONS],
                name: name.into(),
                label: positions[chosen],
            });
        };
        let flags = Vec::from_iter(sheet.flags.iter().filter(|flag| flag.net == net));
        for flag in flags.iter().filter(|flag| flag.name != "0") {
            mark(&[scaled(flag.at)], &flag.name);
        }
        // A net with no label still needs a mark by which to probe it.
        let places = net_points(sheet, net);
        if flags.is_empty() && node.is_some() && !is_internal(name) && !places.is_empty() {
            mark(&places, name);
        }
    }
    if let Some(circuit) = circuit {
        couplings::add(&mut drawn, circuit);
    }
    drawn
}

fn part(symbol: &netlist::Symbol, circuit: Option<&Circuit>) -> Option<Part> {
    use SymbolKind::*;
    let mut part = Part {
        card: symbol.element.clone(),
        key: symbol.element.clone(),
        value: symbol.value.clone(),
        symbol: match symbol.kind {
            Resistor => Symbol::Resistor,
            Capacitor => Symbol::Capacitor,
            Inductor => Symbol::Inductor,
            VoltageSource => Symbol::Voltage,
            CurrentSource => Symbol::Current,
            Vcvs | Ccvs | BehaviouralVoltage => Symbol::ControlledVoltage,
            Vccs | Cccs | BehaviouralCurrent => Symbol::ControlledCurrent,
            Jumper | Unsupported => return None,
        },
        ..Part::default()
    };
    let find = |it: &Circuit| it.elements.iter().position(|it| it.name == symbol.element);
    if let Some((circuit, id)) = circuit.zip(circuit.and_then(find)) {
        let (written, own_symbol) = (part.value, part.symbol);
        part = parts::part(circuit, id);
        // The element is only the first term of a formula, and a wired control shows itself.
        if matches!(symbol.kind, BehaviouralVoltage | BehaviouralCurrent) || symbol.pins.len() > 2 {
            (part.value, part.symbol) = (written, own_symbol);
        }
    }
    part.name.clone_from(&symbol.name);
    Some(part)
}

fn unsupported(sheet: &Sheet) -> impl Iterator<Item = &netlist::Symbol> {
    (sheet.symbols.iter()).filter(|it| it.kind == SymbolKind::Unsupported)
}

fn mark_unsupported(drawn: &mut Schematic, sheet: &Sheet) {
    let centres = Vec::from_iter(unsupported(sheet).map(|it| scaled(it.place([16, 32]))));
    let mut pins = vec![Vec::new(); centres.len()];
    let mut lines = drawn.wires.clone();
    lines.extend(drawn.parts.iter().map(|part| part.ends));
    let flags = Vec::from_iter(sheet.flags.iter().map(|flag| scaled(flag.at)));
    let controls = Vec::from_iter(drawn.parts.iter().filter_map(|part| part.control));
    let others = [&flags, controls.as_flattened()].concat();
    for &end in lines
        .as_flattened()
        .iter()
        .chain(&flags)
        .filter(|_| !centres.is_empty())
    {
        let meeting = lines.iter().filter(|&&line| lies_on(end, line)).count();
        let distance = |&at: &usize| Rect::between([end, centres[at]]).size().into_iter().max();
        let nearest = (0..centres.len()).min_by_key(distance);
        if meeting + usize::from(others.contains(&end)) == 1
            && let Some(nearest) = nearest.filter(|it| distance(it) <= Some(PIN_RADIUS))
        {
            pins[nearest].push(end);
        }
    }
    for ((symbol, centre), mut pins) in unsupported(sheet).zip(centres).zip(pins) {
        if !symbol.pins.is_empty() {
            pins = symbol.pins.iter().map(|pin| scaled(pin.at)).collect();
        }
        if pins.len() < 2 {
            pins.push(centre);
        }
        let hull = (pins.iter()).fold(Rect::around(pins[0], [0; 2]), |hull, &pin| {
            hull.union(Rect::around(pin, [0; 2]))
        });
        let (centre, name) = (midpoint([hull.low, hull.high]), truncated(&symbol.name));
        drawn.blocks.push(Block {
            frame: hull.union(Rect::around(centre, [text_width(&name) / 2 + 4, 10])),
            name,
            label: Anchor::Middle.at(centre),
            pins: Vec::new(),
            is_refused: true,
        });
    }
}

/// Candidate positions for a part's label, the best first.
fn label_positions(parts: &[Part], index: usize) -> Vec<TextPosition> {
    let part = &parts[index];
    let (centre, clear) = (midpoint(part.ends), part.symbol.half_width() + 3);
    let is_horizontal = part.ends[0][1] == part.ends[1][1];
    // The room between two coils is kept for their core.
    let has_partner_on_right = |other: &Part| {
        let [x, y] = midpoint(other.ends);
        other.is_coupled && (1..=64).contains(&(x - centre[0])) && (y - centre[1]).abs() <= 8
    };
    let first =
        usize::from(!is_horizontal && part.is_coupled && parts.iter().any(has_partner_on_right));
    let mut positions = Vec::new();
    for away in [clear, clear + 8, clear + 20] {
        for slide in [0, -8, 8, -18, 18] {
            let sides = match is_horizontal {
                true => [-away - 3 * LINE_HEIGHT / 2 + 1, away + LINE_HEIGHT / 2]
                    .map(|y| (Anchor::Middle, [slide, y])),
                false => [(Anchor::Start, away), (Anchor::End, -away)]
                    .map(|(anchor, x)| (anchor, [x, slide - LINE_HEIGHT / 2])),
            };
            positions.extend(
                [sides[first], sides[1 - first]]
                    .map(|(anchor, by)| anchor.at(translated(centre, by))),
            );
        }
    }
    positions
}

const NAME_POSITIONS: usize = 8;

fn name_positions(at: Point) -> [TextPosition; NAME_POSITIONS] {
    use Anchor::*;
    let positions = [
        (Middle, [0, -10]),
        (Start, [7, 0]),
        (End, [-7, 0]),
        (Start, [4, -10]),
        (End, [-4, -10]),
        (Middle, [0, 10]),
        (Start, [4, 10]),
        (End, [-4, 10]),
    ];
    positions.map(|(anchor, by)| anchor.at(translated(at, by)))
}

/// The wire ends and pins of a net, with the topmost first.
fn net_points(sheet: &Sheet, net: usize) -> Vec<Point> {
    let wires = sheet.wires.iter().filter(|wire| wire.net == net);
    let mut places = Vec::from_iter(wires.flat_map(|wire| wire.ends.map(scaled)));
    let pins = sheet.symbols.iter().flat_map(|symbol| &symbol.pins);
    places.extend(pins.filter(|pin| pin.net == net).map(|pin| scaled(pin.at)));
    if let Some(top) = (0..places.len()).min_by_key(|&at| places[at][1]) {
        places.swap(0, top);
    }
    places
}

/// Chooses the first of the positions with the fewest overlaps, adds its box to `occupied`, and
/// returns its index.
fn place_label(
    occupied: &mut Vec<Rect>,
    positions: &[TextPosition],
    width: i32,
    lines: i32,
) -> usize {
    let mut best = (usize::MAX, 0);
    for (index, position) in positions.iter().enumerate() {
        let area = position.area(width, lines).inflated([1, 0]);
        best = best.min((
            occupied.iter().filter(|it| it.intersects(area)).count(),
            index,
        ));
        if best.0 == 0 {
            break;
        }
    }
    occupied.push(positions[best.1].area(width, lines));
    best.1
}
