//! Shows which coils are coupled: by a core between two that face each other, else by a dashed
//! link where there is a clear way, and else in a note under the drawing.

use super::geometry::{
    Anchor, Coupling, LINE_HEIGHT, Part, Point, Rect, Schematic, TextPosition, midpoint,
    text_width, translated, truncated,
};
use crate::{netlist::Circuit, units::si};

/// Coils farther apart than this share no core.
const MAX_CORE_GAP: i32 = 64;
/// At most this many couplings are linked, and as many are noted. The rest are only counted.
const MAX_SHOWN: usize = 24;

pub(super) fn add(schematic: &mut Schematic, circuit: &Circuit) {
    let mut notes = Vec::new();
    for (index, coupling) in circuit.couplings.iter().enumerate() {
        let find = |id| schematic.parts.iter().find(|it| it.element == Some(id));
        let [Some(first), Some(second)] = coupling.inductors.map(find) else {
            continue;
        };
        // A card that couples many coils is shown from its first coil to each of the others.
        let lead = circuit.couplings[..index]
            .iter()
            .find(|it| it.name == coupling.name);
        if lead.is_some_and(|it| it.inductors[0] != coupling.inductors[0]) {
            continue;
        }
        let (name, k) = (truncated(&coupling.written), si(coupling.k, "", 3));
        let mut drawn = Coupling {
            card: coupling.name.clone(),
            text: format!("{name}: {k}"),
            label: TextPosition::default(),
            lines: Vec::new(),
            is_core: false,
        };
        if schematic.couplings.len() + notes.len() < MAX_SHOWN
            && connect(schematic, [first, second], &mut drawn)
        {
            schematic.couplings.push(drawn);
        } else {
            let [first, second] = [first, second].map(|coil| truncated(&coil.name));
            drawn.text = format!("{name} couples {first} and {second}, {k}");
            notes.push(drawn);
        }
    }
    if notes.len() > MAX_SHOWN {
        notes[MAX_SHOWN - 1].text = format!("and {} more couplings", notes.len() + 1 - MAX_SHOWN);
        notes.truncate(MAX_SHOWN);
    }
    let bounds = schematic.bounds();
    let [mut x, mut y] = [bounds.low[0] + 3, bounds.high[1] + LINE_HEIGHT / 2];
    for mut note in notes {
        let width = text_width(&note.text);
        if x > bounds.low[0] + 3 && x + width > bounds.high[0] {
            [x, y] = [bounds.low[0] + 3, y + LINE_HEIGHT + 3];
        }
        note.label = Anchor::Start.at([x, y]);
        x += width + 16;
        schematic.couplings.push(note);
    }
}

/// Gives `drawn` a core or a dashed link if there is a clear route, and returns whether its label
/// found room too.
fn connect(schematic: &Schematic, coils: [&Part; 2], drawn: &mut Coupling) -> bool {
    let (obstacles, lines) = (schematic.obstacles(), schematic.lines());
    let is_clear = |area: Rect| !obstacles.iter().chain(&lines).any(|it| it.intersects(area));
    let mut positions = Vec::new();
    if let Some(core) = core(coils).filter(|it| is_clear(Rect::between([it[0][0], it[1][1]]))) {
        (drawn.lines, drawn.is_core) = (core.into(), true);
        let centre = midpoint([core[0][0], core[1][1]]);
        for away in 20..64 {
            positions
                .extend([-away, away].map(|down| Anchor::Middle.at(translated(centre, [0, down]))));
        }
    } else {
        // A link may cross wires, but not run beside one.
        let is_open = |&piece: &[Point; 2]| {
            let area = Rect::between(piece);
            let along = usize::from(area.size()[0] == 0);
            let is_beside =
                |it: &Rect| it.size()[along] > 0 && it.intersects(area.inflated([3, 3]));
            !obstacles.iter().any(|it| it.intersects(area)) && !lines.iter().any(is_beside)
        };
        let mut shortest = i32::MAX;
        for route in candidate_routes(coils) {
            let pieces = route.windows(2).map(|pair| [pair[0], pair[1]]);
            let pieces = Vec::from_iter(pieces.filter(|piece| piece[0] != piece[1]));
            let sizes = pieces.iter().flat_map(|&piece| Rect::between(piece).size());
            let length = sizes.sum::<i32>() + 12 * pieces.len() as i32;
            if length < shortest && pieces.iter().all(is_open) {
                (shortest, drawn.lines) = (length, pieces);
            }
        }
        let lines = drawn
            .lines
            .iter()
            .map(|&[from, to]| [from, midpoint([from, to]), to]);
        let places =
            lines.flat_map(|[from, half, to]| [half, midpoint([from, half]), midpoint([half, to])]);
        for at in places {
            let beside = |by| translated(at, by);
            positions.extend([[0, 8], [0, -8]].map(|by| Anchor::Middle.at(beside(by))));
            positions.extend([
                Anchor::Start.at(beside([4, 0])),
                Anchor::End.at(beside([-4, 0])),
            ]);
        }
    }
    let has_room = |position: &TextPosition| {
        let area = position.area(text_width(&drawn.text), 1).inflated([2, 1]);
        is_clear(area)
            && !drawn
                .lines
                .iter()
                .any(|&it| Rect::between(it).intersects(area))
    };
    let position = positions.into_iter().find(has_room);
    drawn.label = position.unwrap_or_default();
    position.is_some()
}

/// The two lines of a core, if the coils are parallel and side by side.
fn core(coils: [&Part; 2]) -> Option<[[Point; 2]; 2]> {
    let [a, b] = coils.map(|coil| midpoint(coil.ends));
    let apart = Rect::between([a, b]).size();
    let faces = |along: &usize| {
        let is_aligned = |coil: &&Part| coil.ends[0][1 - along] == coil.ends[1][1 - along];
        coils.iter().all(is_aligned) && apart[*along] <= 12 && apart[1 - along] <= MAX_CORE_GAP
    };
    let along = (0..2).find(faces)?;
    let place = |x, y| translated(midpoint([a, b]), if along == 0 { [x, y] } else { [y, x] });
    Some([-2, 2].map(|across| [place(-12, across), place(12, across)]))
}

/// Orthogonal routes with up to four bends from beside one coil to beside the other.
fn candidate_routes(coils: [&Part; 2]) -> Vec<[Point; 6]> {
    let exits = coils.map(|coil| {
        let is_upright = coil.ends[0][0] == coil.ends[1][0];
        let beside = |by| {
            translated(
                midpoint(coil.ends),
                if is_upright { [by, 0] } else { [0, by] },
            )
        };
        [-1, 1].map(|side| [beside(7 * side), beside(13 * side)])
    });
    let mut candidate_routes = Vec::new();
    for [start, from] in exits[0] {
        for [end, to] in exits[1] {
            for shift in [0, 12, -12, 26, -26, 44, -44, 62, -62] {
                for [x, y] in [from, to].map(|it| translated(it, [shift; 2])) {
                    candidate_routes.push([start, from, [from[0], y], [to[0], y], to, end]);
                    candidate_routes.push([start, from, [x, from[1]], [x, to[1]], to, end]);
                }
            }
        }
    }
    candidate_routes
}
