//! Numerical ranges against closed forms and dense eigenvalues.

use crate::common::random::{self, Family};
use crate::{assert_near, common, preset, results_of, scenario_of, study_of};
use arnoldi_explorer::analysis::range::{Enclosure, EnergyBasis, Range, along};
use arnoldi_explorer::linalg::Complex;
use arnoldi_explorer::linalg::{map_outline, moebius};
use arnoldi_explorer::{engine::Product, scenario::Scenario};
use nalgebra::DMatrix;

pub fn reach(polygon: &[Complex], direction: Complex) -> f64 {
    polygon
        .iter()
        .map(|&point| along(direction, point))
        .fold(f64::MIN, f64::max)
}

/// The support function by another route: all eigenvalues of the real form of the Hermitian part.
fn true_reach(matrix: &DMatrix<f64>, direction: Complex) -> f64 {
    let (size, scale) = (matrix.nrows(), matrix.amax());
    let (symmetric, skew) = (matrix + matrix.transpose(), matrix - matrix.transpose());
    let real_form = DMatrix::from_fn(2 * size, 2 * size, |i, j| {
        let place = (i % size, j % size);
        match (i / size, j / size) {
            (0, 1) => direction.im * skew[place],
            (1, 0) => -direction.im * skew[place],
            _ => direction.re * symmetric[place],
        }
    });
    (real_form / scale).symmetric_eigenvalues().max() * scale / 2.0
}

fn directions(count: usize) -> impl Iterator<Item = Complex> {
    (0..=count).map(move |k| Complex::cis(std::f64::consts::PI * k as f64 / count as f64))
}

#[test]
fn the_true_range_lies_between_the_inner_and_outer_polygons() {
    for seed in 0..24 {
        let mut random = random::Random(seed);
        let size = 1 + seed as usize % 8;
        let matrix = DMatrix::from_vec(size, size, random.vector(size * size));
        let (sketch, range) = (
            Range::exact(matrix.clone()).sketched(),
            Range::exact(matrix.clone()).completed(),
        );
        for direction in directions(37) {
            let truth = true_reach(&matrix, direction);
            let (inner, outer) = (
                reach(&range.inner(), direction),
                reach(&range.outer(), direction),
            );
            assert!(
                inner <= truth + 1e-13 && truth <= outer + 1e-13,
                "seed {seed}: {inner} {truth} {outer}"
            );
            assert!(truth - inner < 5e-3 && truth <= reach(&sketch.outer(), direction) + 1e-13);
        }
    }
}

#[test]
fn a_normal_matrix_has_the_hull_of_its_eigenvalues() {
    let matrix = DMatrix::from_row_slice(3, 3, &[1.0, 2.0, 0.0, -2.0, 1.0, 0.0, 0.0, 0.0, 5.0]);
    let corners = [Complex::new(1.0, 2.0), Complex::new(1.0, -2.0), 5.0.into()];
    let range = Range::exact(matrix).completed();
    for direction in directions(50) {
        assert!((reach(&range.inner(), direction) - reach(&corners, direction)).abs() < 1e-12);
        assert!((reach(&range.outer(), direction) - reach(&corners, direction)).abs() < 1e-12);
    }
}

#[test]
fn an_enclosure_holds_its_points_and_keeps_a_tiny_left_end() {
    let points = [1e-15.into(), Complex::new(1e-9, 1e-7), 1e-3.into()];
    let disk = Enclosure::around(&points).unwrap();
    assert_near(disk.left, 1e-15, 1e-3);
    assert_near(disk.right, 1e-3, 1e-3);
    let disk = Enclosure::around(&[Complex::new(1.0, 1.0)]).unwrap();
    assert_near(disk.radius() / disk.centre(), 0.5f64.sqrt(), 1e-12);
    assert_eq!(Enclosure::around(&[Complex::I, 1.0.into()]), None);
}

/// F_C(B) in a disk does not put F_C(S) in that disk's image.
#[test]
fn the_range_of_g_of_b_can_leave_g_of_the_range() {
    let (centre, radius, gamma) = (1.0, 0.8, 1.0);
    let b = DMatrix::from_row_slice(2, 2, &[centre, 2.0 * radius, 0.0, centre]);
    let s = &b
        * (&b + DMatrix::identity(2, 2) * gamma)
            .try_inverse()
            .unwrap();
    let range_b = Range::exact(b).completed().inner();
    assert!(
        range_b
            .iter()
            .all(|point| ((point - centre).norm() - radius).abs() < 1e-12)
    );

    let mapped = reach(&map_outline(&range_b, gamma, 0.5.into(), 0.5), Complex::ONE);
    assert_near(mapped, moebius((centre + radius).into(), gamma).re, 1e-12);
    let actual = reach(&Range::exact(s).completed().inner(), Complex::ONE);
    let slope = gamma / (centre + gamma).powi(2);
    assert_near(
        actual,
        moebius(centre.into(), gamma).re + radius * slope,
        1e-12,
    );
    assert!(actual > 1.08 * mapped);
}

#[test]
fn lanczos_finds_the_ranges_that_dense_eigenvalues_do() {
    let texts = [
        preset("grid").deck.text.clone(),
        random::netlist(5, Family::Passive, 55),
    ];
    for text in texts {
        let study = study_of(&text);
        let basis = EnergyBasis::new(&study.system);
        assert!(
            study.system.projector.rank() > 48,
            "small enough for the dense route"
        );
        for gamma in [1e-13, 5e-11, 1e-8] {
            let operator = study.operators.at(gamma).unwrap();
            let dense = basis.matrix_of(|x| operator.apply(x));
            let polygon = Range::of_shift_invert(&operator)
                .unwrap()
                .completed()
                .inner();
            for direction in directions(7) {
                let gap = true_reach(&dense, direction) - reach(&polygon, direction);
                assert!(
                    (-1e-10..2e-3).contains(&gap),
                    "{gap:e} at γ = {gamma:e}, {direction}"
                );
            }
        }

        // Towards π the supports of F_C(B) shrink by many decades, and g magnifies each of them.
        let b = study.time_constants().unwrap();
        let dense = basis.matrix_of(|x| b.times(x));
        let polygon = Range::of_time_constants(&b).unwrap().completed().inner();
        let near_pi = [0.3, 0.1, 0.03, 0.01].map(|angle| -Complex::cis(-angle));
        for direction in directions(5).chain(near_pi) {
            let furthest = polygon
                .iter()
                .max_by(|a, b| along(direction, **a).total_cmp(&along(direction, **b)));
            let gap = true_reach(&dense, direction) - reach(&polygon, direction);
            let allowed = 3e-3 * furthest.unwrap().norm() + 1e-9 * dense.amax();
            assert!(
                gap.abs() < allowed,
                "{gap:e} against {allowed:e} along {direction}"
            );
        }
    }
}

#[test]
fn the_theorems_show_in_the_disk_of_random_passive_circuits() {
    let mut drawn = [0; 3];
    for seed in 0..24 {
        let family = [Family::Passive, Family::Singular][seed as usize % 2];
        let gamma = random::Random(seed).between(1e-13, 1e-7);
        let scenario = Scenario {
            gamma,
            ..scenario_of(&random::netlist(seed, family, 9))
        };
        let disk = results_of(&scenario, &[Product::Disk]).disk.unwrap();
        let mapped = map_outline(&disk.range_b, gamma, 0.5.into(), 0.5);
        // An empty range would pass every check below.
        for (count, range) in
            drawn
                .iter_mut()
                .zip([&mapped, &disk.range_s, &disk.projections[0].range_h])
        {
            *count += usize::from(!range.is_empty());
        }
        for point in mapped
            .iter()
            .chain(&disk.range_s)
            .chain(&disk.projections[0].range_h)
        {
            assert!((point - 0.5).norm() < 0.5 + 1e-8, "seed {seed}: {point}");
        }
        // Traced by itself, without the points that the picture borrows.
        let operator = study_of(&scenario.deck.text).operators.at(gamma).unwrap();
        let outer = Range::of_shift_invert(&operator)
            .unwrap()
            .completed()
            .outer();
        for direction in directions(20) {
            assert!(
                reach(&disk.range_s, direction) < reach(&outer, direction) + 1e-7,
                "seed {seed}"
            );
        }
    }
    assert!(drawn.iter().all(|&count| count >= 15), "{drawn:?}");
}

#[test]
fn a_zoom_shows_the_tanks_range_part_from_the_rim() {
    let (gamma, study) = (5e-10, study_of(&common::deck("tank")));
    let polygon = Range::of_time_constants(&study.time_constants().unwrap())
        .unwrap()
        .completed()
        .inner();
    // The ellipse's right vertex, 5.05e-14 from the axis, lands this far inside the rim at 0.
    let (depth, zoom) = (5.05e-14 / gamma, 2e-4);
    let outline = map_outline(&polygon, gamma, Complex::ZERO, zoom);
    let in_view: Vec<_> = outline
        .iter()
        .filter(|point| point.norm() < 50.0 * zoom)
        .collect();
    let depths = in_view.iter().map(|&point| 0.5 - (point - 0.5).norm());
    assert_near(depths.clone().fold(0.0, f64::max), depth, 1e-3);
    assert!(depths.fold(1.0, f64::min).abs() < 1e-3 * depth);
}
