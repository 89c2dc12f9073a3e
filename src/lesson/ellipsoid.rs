//! A [`Geometry`] as SVG: the energy ellipsoid, with Arnoldi's moves or a step's paths.

use super::geometry::{Geometry, Vector, along, cross, dot, length, scaled, unit};
use std::{
    f64::consts::{FRAC_PI_2, TAU},
    fmt::Write,
};

/// Arnoldi's moves: the start, then apply, subtract and scale for each vector. The last vector
/// leaves nothing to scale.
pub const LAST_MOVE: usize = 8;

/// The SVG units in a length of 1.
const UNIT: f64 = 134.0;
/// Half the picture's width and height, in SVG units.
const HALF_SIDES: [f64; 2] = [190.0, 160.0];
const CIRCLE_POINTS: usize = 72;
/// The side of the mark on a right angle.
const CORNER: f64 = 0.07;
/// Rounding may put a path this far outside the ellipsoid.
const ROUNDING: f64 = 1e-9;
const ORIGIN: Vector = [0.0; 3];
const AXES: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const SUBSCRIPTS: [char; 3] = ['₁', '₂', '₃'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The azimuth about the third axis, in radians.
    pub turn: f64,
    /// The elevation above the plane of the first two axes, in radians.
    pub tilt: f64,
    /// The axes are stretched until the ellipsoid is a sphere.
    pub is_round: bool,
}

impl Camera {
    /// A little off the normal of the first two vectors' plane, so that the third shows too.
    pub fn facing(geometry: &Geometry) -> Self {
        let [first, second] = geometry.plane().map(|it| stretched(geometry.semi_axes, it));
        let normal = unit(cross(first, second));
        let [x, y, z] = scaled(normal[2].signum(), normal);
        let facing = Self {
            turn: y.atan2(x),
            tilt: z.asin(),
            is_round: false,
        };
        facing.turned(0.45, 0.35)
    }

    pub fn turned(self, turn: f64, tilt: f64) -> Self {
        Self {
            turn: self.turn + turn,
            tilt: (self.tilt + tilt).clamp(-FRAC_PI_2, FRAC_PI_2),
            ..self
        }
    }
}

fn stretched(factors: Vector, a: Vector) -> Vector {
    [0, 1, 2].map(|k| factors[k] * a[k])
}

struct Sketch {
    /// The rows of the orthographic projection onto the picture.
    right: Vector,
    up: Vector,
    svg: String,
}

impl Sketch {
    /// A sketch that holds the ellipsoid and its axes.
    fn new(geometry: &Geometry, camera: Camera) -> Self {
        let semi_axes = match camera.is_round {
            true => [1.0; 3],
            false => geometry.semi_axes,
        };
        let ((sin, cos), (rise, run)) = (camera.turn.sin_cos(), camera.tilt.sin_cos());
        let [x, y] = HALF_SIDES;
        let mut sketch = Self {
            right: stretched(semi_axes, [-sin, cos, 0.0]),
            up: stretched(semi_axes, [-rise * cos, -rise * sin, run]),
            svg: format!(
                "<svg viewBox='-{x} -{y} {} {}' aria-hidden='true'>",
                2.0 * x,
                2.0 * y
            ),
        };
        let (towards, across) = (unit(cross(sketch.right, sketch.up)), unit(sketch.right));
        sketch.line("body", &circle([across, cross(towards, across)]));
        for (k, name) in geometry.names.iter().enumerate() {
            let ring = circle([AXES[(k + 1) % 3], AXES[(k + 2) % 3]]);
            sketch.two_tone(["ring", "ring far"], &ring, &|it| dot(it, towards) < 0.0);
            let end = scaled(1.0 + 0.06 / semi_axes[k], AXES[k]);
            sketch.line("axis", &[ORIGIN, end]);
            sketch.label(
                "axis",
                end,
                &name.replace('&', "&amp;").replace('<', "&lt;"),
            );
        }
        sketch
    }

    fn place(&self, a: Vector) -> [f64; 2] {
        [UNIT * dot(self.right, a), -UNIT * dot(self.up, a)]
    }

    fn outline(&mut self, class: &str, places: &[[f64; 2]]) {
        let _ = write!(self.svg, "<polyline class='{class}' points='");
        for [x, y] in places.iter().filter(|[x, y]| (x + y).is_finite()) {
            let _ = write!(self.svg, "{x:.1},{y:.1} ");
        }
        self.svg += "'/>";
    }

    fn line(&mut self, class: &str, points: &[Vector]) {
        self.outline(
            class,
            &Vec::from_iter(points.iter().map(|&it| self.place(it))),
        );
    }

    /// A line that takes the second class wherever the test holds.
    fn two_tone(&mut self, classes: [&str; 2], points: &[Vector], test: &dyn Fn(Vector) -> bool) {
        let mut from = 0;
        for to in 1..points.len() {
            if to + 1 == points.len() || test(points[to + 1]) != test(points[to]) {
                self.line(classes[usize::from(test(points[to]))], &points[from..=to]);
                from = to;
            }
        }
    }

    fn arrow(&mut self, class: &str, from: Vector, to: Vector) {
        self.line(class, &[from, to]);
        let ([x0, y0], [x, y]) = (self.place(from), self.place(to));
        let head = 9.0 / (x - x0).hypot(y - y0).max(9.0);
        let (dx, dy) = (head * (x - x0), head * (y - y0));
        let barb = |side: f64| [x - dx + side * dy, y - dy - side * dx];
        self.outline(&format!("{class} head"), &[barb(0.35), [x, y], barb(-0.35)]);
    }

    /// Writes a label just beyond a point, as seen from the centre. An image `Sw` may lie along a
    /// basis vector, so its label stands to one side.
    fn label(&mut self, class: &str, at: Vector, words: &str) {
        let [x, y] = self.place(at);
        let [dx, dy] = [x, y].map(|it| it / x.hypot(y).max(1.0));
        let [dx, dy] = if class == "image" {
            [dy, -dx]
        } else {
            [dx, dy]
        };
        let (x, y) = (
            x + dx * (8.0 + 4.0 * words.chars().count() as f64),
            y + dy * 14.0,
        );
        let _ = write!(
            self.svg,
            "<text class='{class}' x='{x:.1}' y='{y:.1}'>{words}</text>"
        );
    }

    fn named_arrow(&mut self, class: &str, to: Vector, name: &str) {
        self.arrow(class, ORIGIN, to);
        self.label(class, to, name);
    }

    fn right_angle(&mut self, at: Vector, one: Vector, other: Vector) {
        let [first, second] = [one, other].map(|it| along(at, CORNER, unit(it)));
        self.line(
            "corner",
            &[first, along(first, CORNER, unit(other)), second],
        );
    }

    fn finish(self) -> String {
        self.svg + "</svg>"
    }
}

fn circle([first, second]: [Vector; 2]) -> Vec<Vector> {
    let at = |k| {
        let (sin, cos) = (TAU * k as f64 / CIRCLE_POINTS as f64).sin_cos();
        along(scaled(cos, first), sin, second)
    };
    (0..=CIRCLE_POINTS).map(at).collect()
}

/// The SVG of the structured Arnoldi process after `count` moves, and a sentence on the last move,
/// marked up as a chart's label is.
pub fn moves(geometry: &Geometry, camera: Camera, count: usize) -> (String, String) {
    let mut sketch = Sketch::new(geometry, camera);
    let (basis, newest) = (geometry.basis, count / 3);
    if newest > 0 {
        sketch.line("plane", &circle(geometry.plane()));
    }
    for j in 0..=newest {
        (0..j).for_each(|i| sketch.right_angle(ORIGIN, basis[i], basis[j]));
        sketch.named_arrow("basis", basis[j], &format!("w{}", SUBSCRIPTS[j]));
    }
    let entry = |i: usize, j: usize| {
        let value = format!("{:.2}", geometry.hessenberg_columns[j][i]).replace('-', "−");
        format!("$h$_{{{},{}}}\u{a0}=\u{a0}{value}", i + 1, j + 1)
    };
    let (image, number) = (geometry.image(newest, 3), newest + 1);
    let image_name = format!("Sw{}", SUBSCRIPTS[newest]);
    let sentence = match count % 3 {
        0 if newest == 0 => "Start: $w$_1 is the state $v$, scaled to reach the ellipsoid.".into(),
        0 => {
            sketch.arrow(
                "rest",
                ORIGIN,
                scaled(
                    geometry.hessenberg_columns[newest - 1][newest],
                    basis[newest],
                ),
            );
            let rest = entry(newest, newest - 1);
            format!(
                "Scale what is left, of length {rest}, to reach the ellipsoid. That is $w$_{number}."
            )
        }
        1 => {
            sketch.named_arrow("image", image, &image_name);
            format!("Apply $S$ to $w$_{number}. It turns, and falls inside: some energy is lost.")
        }
        _ => {
            let chain = Vec::from_iter((0..=number).map(|it| geometry.image(newest, it)));
            let foot = chain[number];
            sketch.named_arrow("image", image, &image_name);
            sketch.line("components", &chain);
            let parts = Vec::from_iter((0..number).map(|i| entry(i, newest))).join(", ");
            if count == LAST_MOVE {
                format!("Subtract {parts}. Nothing is left: three vectors fill the space.")
            } else {
                sketch.right_angle(foot, scaled(-1.0, foot), basis[number]);
                sketch.arrow("rest", foot, image);
                format!(
                    "Subtract what lies along the basis: {parts}. The rest is perpendicular to it."
                )
            }
        }
    };
    (sketch.finish(), sentence)
}

/// The exact path of the state and the method's, and a sentence on where the method's ends.
pub fn paths(geometry: &Geometry, camera: Camera) -> (String, String) {
    let mut sketch = Sketch::new(geometry, camera);
    let is_outside = |point: Vector| length(point) > 1.0 + ROUNDING;
    sketch.line("plane", &circle(geometry.plane()));
    sketch.named_arrow("start", geometry.basis[0], "v");
    let mut energies = Vec::new();
    for (class, path) in [("exact", &geometry.exact_path), ("path", &geometry.path)] {
        sketch.two_tone([class, "gained"], path, &is_outside);
        if let [.., before, _, _, end] = path[..] {
            sketch.arrow(if is_outside(end) { "gained" } else { class }, before, end);
            energies.push(crate::units::si(dot(end, end), "", 2));
        }
    }
    let sentence = format!(
        "The true step multiplies the energy by {}. The miniature multiplies it by {}.",
        energies[0], energies[1]
    );
    (sketch.finish(), sentence)
}
