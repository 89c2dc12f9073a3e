//! One step of a circuit with three states, as vectors that can be drawn.

use crate::{
    analysis::Study,
    krylov::{Phi, Variant},
    scenario::Scenario,
    system::System,
};

pub type Vector = [f64; 3];

/// Points on a path, after the first.
const PATH_POINTS: usize = 96;

/// Each state is multiplied by the root of its capacitance or inductance, so that everyday lengths
/// and angles are those of energy. The step's start vector has length 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    /// The names of the states: `v(a)`, `i(l1)`.
    pub names: Vec<String>,
    /// The semi-axes of the energy ellipsoid in volts and amperes, as fractions of the longest.
    pub semi_axes: Vector,
    /// `w₁, w₂, w₃`. The structured method's have length 1.
    pub basis: [Vector; 3],
    /// The columns of `H₃`.
    pub(super) hessenberg_columns: [Vector; 3],
    /// The state during the step, from m vectors and from all three.
    pub path: Vec<Vector>,
    pub exact_path: Vec<Vector>,
}

impl Geometry {
    /// The geometry of the trial step in the φ₀ form. `None` unless the method is regularized or
    /// structured, `C` is diagonal with rank three, and the Krylov space fills all three
    /// dimensions.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let variant = (scenario.method.variant()).filter(|&it| it != Variant::Plain)?;
        let system = System::new(&scenario.deck.circuit()?).ok()?;
        let diagonal = Vec::from_iter(system.pencil.c.entries().filter(|it| it.2 != 0.0));
        let diagonal: [_; 3] = diagonal.try_into().ok()?;
        diagonal
            .iter()
            .all(|it| it.0 == it.1 && it.2 > 0.0)
            .then_some(())?;
        let operator = system.operator(scenario.gamma).ok()?;
        let mut step = Study::new(&system, 3).new_step(&operator, variant, Phi::Zero);
        step.grow(3);
        let arnoldi = Some(step.arnoldi()).filter(|it| it.len() == 3)?;

        let energy_coordinates = |x: &[f64]| diagonal.map(|(row, _, value)| x[row] * value.sqrt());
        let first = length(energy_coordinates(arnoldi.vector(0)));
        let basis = [0, 1, 2].map(|j| scaled(1.0 / first, energy_coordinates(arnoldi.vector(j))));
        let path = |m| {
            let approximation = step.approximate(m, false);
            let at = |k| {
                let moved = approximation.increment(scenario.h * k as f64 / PATH_POINTS as f64);
                along(
                    basis[0],
                    1.0 / (first * arnoldi.start_norm()),
                    energy_coordinates(&moved),
                )
            };
            (0..=PATH_POINTS).map(at).collect()
        };
        let least = diagonal.iter().map(|it| it.2).fold(f64::INFINITY, f64::min);
        let hessenberg = arnoldi.hessenberg(3);
        Some(Self {
            names: Vec::from(diagonal.map(|it| system.unknowns[it.0].name.clone())),
            semi_axes: diagonal.map(|it| (least / it.2).sqrt()),
            basis,
            hessenberg_columns: [0, 1, 2].map(|j| [0, 1, 2].map(|i| hessenberg[(i, j)])),
            path: path(scenario.m),
            exact_path: path(3),
        })
    }

    /// The part of `S w_{j+1}` that lies along the first `count` vectors.
    pub fn image(&self, j: usize, count: usize) -> Vector {
        let terms = self.hessenberg_columns[j]
            .iter()
            .zip(self.basis)
            .take(count);
        terms.fold([0.0; 3], |sum, (&entry, vector)| along(sum, entry, vector))
    }

    /// Two perpendicular vectors of length 1 in the plane of `w₁` and `w₂`.
    pub fn plane(&self) -> [Vector; 2] {
        let [first, second, _] = self.basis;
        [first, unit(along(second, -dot(first, second), first))]
    }
}

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

pub fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

pub(super) fn unit(a: Vector) -> Vector {
    scaled(1.0 / length(a), a)
}

pub(super) fn scaled(factor: f64, a: Vector) -> Vector {
    a.map(|it| factor * it)
}

/// `from + distance · direction`.
pub(super) fn along(from: Vector, distance: f64, direction: Vector) -> Vector {
    [0, 1, 2].map(|k| from[k] + distance * direction[k])
}
