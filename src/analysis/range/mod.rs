//! Numerical ranges: exact supports for small matrices, Lanczos iteration for large operators.
//!
//! For a direction θ, the top eigenvector of the Hermitian part of `e^{−iθ}M` gives the point of
//! M's range that lies furthest that way, its *support* (Johnson's algorithm). These points span an
//! inner polygon, which is drawn. Their tangents bound an outer polygon, to which enclosing disks
//! are fitted. A point from Lanczos is a Rayleigh quotient, so the inner polygon stays inside the
//! range even where Lanczos has not converged. In the disk it falls short by at most about 0.002.

mod boundary;
mod dense;
mod lanczos;
mod maps;
mod outer_polygon;
mod polygon;
mod tridiagonal;

pub(crate) use dense::least_real_part;
pub use maps::{EnergyBasis, TimeConstants, shift_invert_matrix};
pub use outer_polygon::OuterPolygon;
pub use polygon::{Enclosure, along, minimize};

use crate::krylov::Variant;
use crate::{
    krylov::Pencil,
    krylov::ShiftInvert,
    linalg::{Complex, axpy},
};
use boundary::{Boundary, Detail, Support, tangent_intersection};
use nalgebra::DMatrix;
use polygon::symmetric_hull;

/// Up to this order a dense support takes about a millisecond, as a Lanczos run does.
const DENSE_ORDER: usize = 48;
/// At this order a dense support takes a tenth of a second.
const MAX_DENSE_ORDER: usize = 200;
/// Shift and invert factors a matrix of four times the order for each support.
const MAX_INVERTED_STATES: usize = 2500;
/// The first supports use short Lanczos runs, so that a first outline comes at once.
const SKETCH_SUPPORTS: usize = 7;
const SKETCH_ITERATIONS: usize = 12;
/// In a continuum of eigenvalues, k iterations fall short by about 1/k² of the spread.
const FULL_ITERATIONS: usize = 60;
/// A neighbour's vector can be orthogonal to the one sought, so this much noise is mixed in.
const START_NOISE: f64 = 0.03;
/// A support this small beside the range is lost in the cluster at 0 without shift and invert.
const SMALL_SUPPORT: f64 = 0.05;
/// The shift clears the outer polygon by this factor, as that polygon is only an estimate.
const SHIFT_MARGIN: f64 = 1.2;
/// A few hundred roundings, as a fraction of the range's size.
const ROUNDING: f64 = 1e-13;
/// What Lanczos resolves without shift and invert.
const LANCZOS_NOISE: f64 = 4e-4;

const IN_MU_PLANE: &[f64] = &[0.0];
const IN_DISK: &[f64] = &[0.0, 1.0];

/// A real operator on a space with an inner product.
trait LinearMap {
    fn size(&self) -> usize;
    fn apply(&self, x: &[f64]) -> Vec<f64>;
    fn apply_adjoint(&self, x: &[f64]) -> Vec<f64>;
    /// `Mx`, for the Gram matrix M of the inner product.
    fn apply_gram(&self, x: &[f64]) -> Vec<f64> {
        x.to_vec()
    }
    /// Projects `x` onto the space that the operator acts on.
    fn project(&self, _x: &mut [f64]) {}
    /// Scales a vector whose entries are of one size, so that each adds alike to its norm.
    fn equilibrate(&self, _x: &mut [f64]) {}
    /// `x ↦ (shift − H)⁻¹x` up to a positive factor, for the Hermitian part H of
    /// `conj(direction)·self`.
    fn resolvent(&self, _direction: Complex, _shift: f64) -> Option<Resolvent<'_>> {
        None
    }
}

type Resolvent<'a> = Box<dyn Fn(&[f64]) -> Vec<f64> + 'a>;

enum Source {
    Dense(DMatrix<f64>),
    Iterated(Box<dyn LinearMap>),
}

/// A numerical range, as far as it has been traced.
pub struct Range {
    source: Source,
    boundary: Boundary,
    /// The quick first outline of an iterated range, which the careful one starts over from.
    sketch: Option<Boundary>,
    /// The range lies in the right half plane, so negative real parts can only be rounding.
    accretive: bool,
    complete: bool,
    random: Random,
}

impl Range {
    fn new(source: Source, foci: &'static [f64], noise: f64, accretive: bool) -> Self {
        let detail = |max_supports| Detail {
            foci,
            noise,
            max_supports,
        };
        let (order, max_supports, sketch) = match &source {
            Source::Dense(matrix) => (matrix.nrows(), 400, None),
            Source::Iterated(map) => (map.size(), 80, Some(detail(SKETCH_SUPPORTS))),
        };
        Self {
            source,
            boundary: Boundary::new(detail(max_supports)),
            sketch: sketch.map(Boundary::new),
            accretive,
            complete: order == 0,
            random: Random::default(),
        }
    }

    /// F(matrix) from exact supports, whatever its order.
    pub fn exact(matrix: DMatrix<f64>) -> Self {
        Self::new(Source::Dense(matrix), IN_DISK, ROUNDING, false)
    }

    /// F(H_m).
    pub fn of_hessenberg(matrix: DMatrix<f64>) -> Self {
        if matrix.nrows() <= DENSE_ORDER {
            return Self::exact(matrix);
        }
        Self::new(
            Source::Iterated(Box::new(matrix)),
            IN_DISK,
            LANCZOS_NOISE,
            false,
        )
    }

    /// F_C(S), unless the circuit is too large.
    pub fn of_shift_invert(operator: &ShiftInvert) -> Option<Self> {
        let system = operator.pencil();
        Some(match is_dense(system)? {
            true => Self::exact(shift_invert_matrix(operator, Variant::Structured)),
            false => Self::new(
                Source::Iterated(Box::new(operator.clone())),
                IN_DISK,
                LANCZOS_NOISE,
                false,
            ),
        })
    }

    /// F(S), on the range of C.
    pub fn of_shift_invert_euclidean(operator: &ShiftInvert) -> Self {
        if operator.pencil().projector.rank() <= DENSE_ORDER {
            return Self::exact(shift_invert_matrix(operator, Variant::Regularized));
        }
        let map = maps::EuclideanShiftInvert(operator.clone());
        Self::new(Source::Iterated(Box::new(map)), &[], LANCZOS_NOISE, false)
    }

    /// F_C(B), unless the circuit is too large.
    pub fn of_time_constants(b: &TimeConstants) -> Option<Self> {
        let system = &b.system;
        let source = match is_dense(system)? {
            true => Source::Dense(EnergyBasis::new(system).matrix_of(|x| b.apply(x))),
            false if system.projector.rank() > MAX_INVERTED_STATES => return None,
            false => Source::Iterated(Box::new(b.clone())),
        };
        Some(Self::new(source, IN_MU_PLANE, ROUNDING, system.passive))
    }

    /// F(B), over all unknowns.
    pub fn of_time_constants_euclidean(b: &TimeConstants) -> Self {
        let map = maps::Euclidean(b.clone());
        let size = map.size();
        if size > DENSE_ORDER {
            return Self::new(Source::Iterated(Box::new(map)), &[], LANCZOS_NOISE, false);
        }
        let units = DMatrix::<f64>::identity(size, size);
        let columns = units.as_slice().chunks_exact(size.max(1));
        let matrix = DMatrix::from_vec(size, size, columns.flat_map(|x| map.apply(x)).collect());
        Self::new(Source::Dense(matrix), IN_MU_PLANE, ROUNDING, false)
    }

    /// Adds one support. Returns false once there is nothing left to add.
    pub fn refine(&mut self) -> bool {
        if self.complete {
            return false;
        }
        let random = &mut self.random;
        let added = match &self.source {
            Source::Dense(matrix) => {
                let find = |direction, _: &_| (dense::support(matrix, direction), Vec::new());
                self.boundary.refine(find)
            }
            Source::Iterated(map) => {
                let mut advance = |boundary: &mut Boundary, iterations, size| {
                    boundary.refine(|direction, neighbours| {
                        lanczos_support(
                            map.as_ref(),
                            direction,
                            neighbours,
                            random,
                            iterations,
                            size,
                        )
                    })
                };
                let size = self.boundary.size();
                let sketch = self.sketch.as_mut();
                sketch.is_some_and(|sketch| advance(sketch, SKETCH_ITERATIONS, 0.0))
                    || advance(&mut self.boundary, FULL_ITERATIONS, size)
            }
        };
        self.complete = !added;
        added
    }

    /// Adds one support, unless there are enough for a first picture.
    pub fn refine_sketch(&mut self) -> bool {
        let supports = match &self.source {
            Source::Dense(matrix) => {
                // As many supports as cost what two do at `DENSE_ORDER`.
                let order = matrix.nrows().max(1) as f64;
                SKETCH_SUPPORTS.max((DENSE_ORDER as f64 / order).powi(2) as usize * 2)
            }
            Source::Iterated(_) => SKETCH_SUPPORTS,
        };
        self.supports() < supports && self.refine()
    }

    pub fn sketched(mut self) -> Self {
        while self.refine_sketch() {}
        self
    }

    pub fn completed(mut self) -> Self {
        while self.refine() {}
        self
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    fn supports(&self) -> usize {
        self.boundary.supports() + self.sketch.as_ref().map_or(0, Boundary::supports)
    }

    /// The inner polygon, widened to take in `members`, which are known to lie in the range.
    pub fn inner_with(&self, members: &[Complex]) -> Vec<Complex> {
        let sketched = self.sketch.iter().flat_map(Boundary::points);
        let points = self.boundary.points().chain(sketched);
        let rounding = if self.accretive {
            ROUNDING * self.boundary.size()
        } else {
            0.0
        };
        let mut points: Vec<Complex> = points.chain(members.iter().copied()).collect();
        for point in points
            .iter_mut()
            .filter(|it| (-rounding..0.0).contains(&it.re))
        {
            point.re = 0.0;
        }
        symmetric_hull(points)
    }

    pub fn inner(&self) -> Vec<Complex> {
        self.inner_with(&[])
    }

    /// The outer polygon. It surely holds the range only if the supports are exact.
    pub fn outer(&self) -> Vec<Complex> {
        self.boundary.outer()
    }

    /// The tightest disk clear of zero around the outer polygon, with room for rounding. `None`
    /// if the range touches the imaginary axis as far as rounding can tell.
    pub fn enclosure(&self) -> Option<Enclosure> {
        let rounding = ROUNDING * self.boundary.size();
        let widened = |corner: Complex| [corner - rounding, corner + rounding];
        let corners = self.outer().into_iter().filter(|corner| corner.im >= 0.0);
        Enclosure::around(&corners.flat_map(widened).collect::<Vec<_>>())
    }
}

/// Whether a range in the C inner product is traced densely; `None` if it must be, but is too
/// large.
fn is_dense(system: &Pencil) -> Option<bool> {
    let states = system.projector.rank();
    // With a negative element, the sparse adjoint is not that of the inner product.
    match system.weight == system.c {
        true => Some(states <= DENSE_ORDER),
        false => (states <= MAX_DENSE_ORDER).then_some(true),
    }
}

/// One support by Lanczos iteration, started from its `neighbours`' vectors. With the range's
/// `size` known, supports near 0 use shift and invert.
fn lanczos_support(
    map: &dyn LinearMap,
    direction: Complex,
    neighbours: &[Support],
    random: &mut Random,
    iterations: usize,
    size: f64,
) -> (Complex, Vec<f64>) {
    let mut start = random.vector(map);
    for neighbour in neighbours {
        axpy(1.0 / START_NOISE, &neighbour.vector, &mut start);
    }
    let estimate = match neighbours {
        [first, second] => along(direction, tangent_intersection(first, second)),
        _ if direction.re < 0.0 => 0.0,
        _ => size,
    };
    let shift = (SHIFT_MARGIN * estimate).max(ROUNDING * size);
    let resolvent = (shift < SMALL_SUPPORT * size).then(|| map.resolvent(direction, shift));
    let plain = |x: &[f64]| lanczos::hermitian_part(map, direction, x);
    let hermitian = resolvent.flatten().unwrap_or_else(|| Box::new(plain));
    let vector = lanczos::top_vector(map, &hermitian, start, iterations);
    (lanczos::rayleigh_quotient(map, &vector), vector)
}

/// Rayleigh quotients of B at seeded random vectors: the Euclidean ones, then those in energy.
pub fn sampled_quotients(b: &TimeConstants, count: usize) -> [Vec<Complex>; 2] {
    let maps: [&dyn LinearMap; 2] = [&maps::Euclidean(b.clone()), b];
    let mut random = Random::default();
    maps.map(|map| {
        let sample = |index: usize| {
            // In many dimensions plain random vectors all give the mean. Smoothing some of them
            // with B and its adjoint, by varying amounts, spreads their quotients over the range.
            let mut x = random.vector(map);
            let direction = Complex::cis(std::f64::consts::PI * random.next());
            for _ in 0..index % 3 {
                let mut image = lanczos::hermitian_part(map, direction, &x);
                lanczos::normalize(map, &mut image);
                axpy(2.0 * random.next(), &image, &mut x);
                lanczos::normalize(map, &mut x);
            }
            lanczos::rayleigh_quotient(map, &x)
        };
        (0..count).map(sample).filter(|z| z.is_finite()).collect()
    })
}

/// A random number generator with a fixed seed, so that a link always shows the same picture.
#[derive(Default)]
struct Random(u64);

impl Random {
    /// Uniform in [−1, 1), from Knuth's 64-bit linear congruential generator.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        self.0 as i64 as f64 / i64::MAX as f64
    }

    /// A complex vector of unit length in the map's space.
    fn vector(&mut self, map: &dyn LinearMap) -> Vec<f64> {
        let mut x: Vec<f64> = (0..2 * map.size()).map(|_| self.next()).collect();
        for half in x.chunks_exact_mut(map.size().max(1)) {
            map.equilibrate(half);
            map.project(half);
        }
        lanczos::normalize(map, &mut x);
        x
    }
}
