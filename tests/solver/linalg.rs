use crate::common::{random::Random, seeded};
use arnoldi_explorer::linalg::*;
use nalgebra::DMatrix;
use proptest::prelude::*;

/// A shuffled diagonal keeps it regular and forces pivots off the diagonal.
fn random_sparse(random: &mut Random, size: usize) -> Sparse {
    let shift = random.below(size);
    let mut terms: Vec<_> = (0..size).map(|j| ((j + shift) % size, j, 8.0)).collect();
    terms.extend((0..3 * size).map(|_| (random.below(size), random.below(size), random.signed())));
    Sparse::from_terms(size, &terms)
}

fn assert_near(got: &[f64], exact: &[f64], limit: f64) {
    let error = got
        .iter()
        .zip(exact)
        .map(|(a, b)| a - b)
        .collect::<Vec<_>>();
    assert!(max_abs(&error) <= limit, "{got:?} is not {exact:?}");
}

/// `V D V⁻¹ e₁` must be the first column.
fn assert_reassembles(hessenberg: &DMatrix<f64>) -> BlockDiagonal {
    let split = BlockDiagonal::of_hessenberg(hessenberg).unwrap();
    let start = split.modal_e1();
    let mut image: Vec<Complex> = start
        .iter()
        .zip(&split.eigenvalues)
        .map(|(x, value)| x * value)
        .collect();
    for Cluster { members, block } in &split.clusters {
        for (i, &member) in members.iter().enumerate() {
            image[member] = members
                .iter()
                .enumerate()
                .map(|(j, &k)| block[(i, j)] * start[k])
                .sum();
        }
    }
    assert_near(&split.expand(&image), hessenberg.column(0).as_slice(), 1e-8);
    split
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn lu_solves_and_solves_transposed(seed: u64, size in 1..80usize) {
        let mut random = Random(seed);
        let (matrix, x) = (random_sparse(&mut random, size), random.vector(size));
        let lu = Lu::new(&matrix).unwrap();
        let (mut b, mut transposed) = (matrix.mul(&x), matrix.mul_transposed(&x));
        lu.solve(&mut b);
        lu.solve_transposed(&mut transposed);
        assert_near(&b, &x, 1e-10);
        assert_near(&transposed, &x, 1e-10);
    }

    /// One wide supernode, with its rows swapped at almost every step.
    #[test]
    fn lu_solves_a_full_matrix_with_a_tiny_diagonal(seed: u64, size in 2..40usize) {
        let mut random = Random(seed);
        let places = (0..size * size).map(|k| (k / size, k % size));
        let scale = |i, j| if i == j { 1e-9 } else { 1.0 };
        let terms: Vec<_> = places.map(|(i, j)| (i, j, scale(i, j) * random.signed())).collect();
        let (matrix, b) = (Sparse::from_terms(size, &terms), random.vector(size));
        let (lu, mut x) = (Lu::new(&matrix).unwrap(), b.clone());
        lu.solve(&mut x);
        assert_near(&matrix.mul(&x), &b, 1e-10 * max_abs(&x));
        assert_eq!(lu.fill(), size * size);
    }

    #[test]
    fn block_diagonal_form_reassembles(seed: u64, size in 1..40usize) {
        let mut random = Random(seed);
        assert_reassembles(&DMatrix::from_fn(size, size, |i, j| if i <= j + 1 { random.signed() } else { 0.0 }));
    }
}

#[test]
fn lu_reports_a_matrix_that_is_singular_up_to_rounding() {
    let conductance = |a, b, g: f64| [(a, a, g), (b, b, g), (a, b, -g), (b, a, -g)];
    let floating = [
        conductance(0, 1, 0.1),
        conductance(1, 2, 0.7),
        conductance(0, 2, 0.3),
    ]
    .concat();
    assert!(Lu::new(&Sparse::from_terms(3, &floating)).is_err());
    assert_eq!(
        Lu::new(&Sparse::from_terms(2, &[(0, 0, 1.0)]))
            .unwrap_err()
            .column,
        1
    );
}

#[test]
fn cancellation_is_seen_through_a_wide_supernode() {
    // Unit conductances join every pair of nodes, and one small one holds them all to the ground.
    let (size, leak) = (21, 1e-6);
    let entry = |i, j| (i, j, if i == j { size as f64 - 1.0 } else { -1.0 });
    let mut terms: Vec<_> = (0..size * size)
        .map(|k| entry(k / size, k % size))
        .collect();
    terms.push((0, 0, leak));
    let lu = Lu::new(&Sparse::from_terms(size, &terms)).unwrap();
    // The last pivot is the leak, left by a diagonal entry and updates that sum to as much.
    let expected = 2.0 * (size as f64 - 1.0) / leak;
    assert!((lu.cancellation() / expected - 1.0).abs() < 1e-3);
}

#[test]
fn verification_catches_a_pivot_that_is_only_rounding_error() {
    for seed in 0..50 {
        let mut random = Random(seed);
        let mut terms = Vec::new();
        for k in 1..12 {
            let (other, g) = (random.below(k), random.between(1e-3, 1e3));
            terms.extend([(k, k, g), (other, other, g), (k, other, -g), (other, k, -g)]);
        }
        assert!(
            Solver::new(Sparse::from_terms(12, &terms))
                .and_then(Solver::verified)
                .is_err(),
            "{seed}"
        );
    }
}

#[test]
fn refinement_keeps_a_megohm_beside_a_microhm() {
    let terms = [
        (0, 0, 1e6),
        (1, 1, 1e6),
        (0, 1, -1e6),
        (1, 0, -1e6),
        (1, 1, 1e-6),
    ];
    let solver = Solver::new(Sparse::from_terms(2, &terms)).unwrap();
    assert_near(&solver.solve(vec![1e-6, 0.0]), &[1.0 + 1e-12, 1.0], 1e-15);
}

#[test]
fn a_cyclic_permutation_has_the_roots_of_unity() {
    let values = eigenvalues(&DMatrix::from_fn(8, 8, |i, j| f64::from(i == (j + 1) % 8))).unwrap();
    assert!(
        values
            .iter()
            .all(|value| (value.powu(8) - 1.0).norm() < 1e-13)
    );
    assert!(values.iter().sum::<Complex>().norm() < 1e-13);
}

#[test]
fn a_jordan_block_stays_together_and_leaves_the_rest_alone() {
    let jordan = DMatrix::from_row_slice(3, 3, &[0.5, 0.0, 0.0, 1.0, 0.5, 0.0, 0.0, 1.0, 0.1]);
    let split = assert_reassembles(&jordan);
    assert_eq!(
        split
            .clusters
            .iter()
            .map(|cluster| cluster.members.len())
            .collect::<Vec<_>>(),
        [2]
    );
}

#[test]
fn matrices_that_are_not_finite_are_refused() {
    for bad in [f64::NAN, f64::INFINITY] {
        assert!(eigenvalues(&DMatrix::from_element(4, 4, bad)).is_none());
        assert!(BlockDiagonal::of_hessenberg(&DMatrix::from_element(2, 2, bad)).is_none());
        assert!(triangular_exp(&DMatrix::from_element(1, 1, bad.into()))[0].is_nan());
    }
}

#[test]
fn a_slow_mode_keeps_its_digits_beside_a_rate_of_1e39() {
    let entries = [-1e39, 1e39, 0.0, -1.0].map(Complex::from);
    let exponential = triangular_exp(&DMatrix::from_row_slice(2, 2, &entries));
    assert!((exponential[(0, 1)].re - (-1.0f64).exp()).abs() < 1e-14);
}

#[test]
fn phi_functions_are_accurate_on_both_sides_of_the_series() {
    for x in [1e-12, -1e-4, 0.49, -0.51, 3.0, -800.0] {
        assert!(
            (phi(1, x.into()).re / (f64::exp_m1(x) / x) - 1.0).abs() < 1e-15,
            "{x}"
        );
        let [_, first, second] = phis(x.into());
        assert!(
            (1.0 + x * second - first).norm() < 1e-14 && (second - phi(2, x.into())).norm() < 1e-15
        );
    }
}
