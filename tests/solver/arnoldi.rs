use crate::common::random::{Family, Random, netlist};
use crate::common::{deck, seeded, system};
use arnoldi_explorer::krylov::{Arnoldi, Phi, ShiftInvert, Step, Variant};
use arnoldi_explorer::krylov::{
    Euclidean, Factorization, GramSchmidt, InnerProduct, LinearOperator,
};
use arnoldi_explorer::linalg::{axpy, dot, max_abs, norm};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;

fn factorization(seed: u64, family: Family, variant: Variant) -> Option<(ShiftInvert, Arnoldi)> {
    let mut random = Random(seed);
    let text = netlist(seed, family, 3 + random.below(25));
    let system = arnoldi_explorer::system::System::new(&crate::common::circuit(&text)).ok()?;
    let operator = system.operator(random.between(1e-12, 1e-7)).ok()?;
    let mut arnoldi = Arnoldi::new(variant, random.vector(system.size()), &operator);
    arnoldi.grow(&operator, 1 + random.below(20));
    Some((operator, arnoldi))
}

fn passive_families() -> impl Strategy<Value = Family> {
    prop::sample::select(vec![Family::Passive, Family::Singular])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_variant_keeps_the_identity_and_an_orthonormal_basis(
        seed: u64,
        variant in prop::sample::select(vec![Variant::Plain, Variant::Regularized, Variant::Structured]),
    ) {
        let (operator, arnoldi) = factorization(seed, Family::Passive, variant).unwrap();
        let (system, m) = (operator.pencil(), arnoldi.len());
        let weighted = |x: &[f64]| if variant == Variant::Structured { system.c.mul(x) } else { x.to_vec() };
        let hessenberg = arnoldi.hessenberg(m);
        for j in 0..m {
            let w = arnoldi.vector(j);
            let mut image = if variant == Variant::Plain { operator.solve(w, None) } else { operator.apply(w) };
            let scale = norm(&image);
            arnoldi.add_combination((-hessenberg.column(j)).as_slice(), &mut image);
            if j + 1 == m {
                axpy(-arnoldi.subdiagonal(m), arnoldi.vector(m), &mut image);
            }
            prop_assert!(norm(&image) <= 1e-11 * scale, "column {j} misses by {:e}", norm(&image) / scale);
            for i in 0..=j {
                prop_assert!((dot(arnoldi.vector(i), &weighted(w)) - f64::from(i == j)).abs() < 1e-11);
            }
        }
    }

    /// F(H) lies in D(1/2,1/2) if ‖H − I/2‖ ≤ 1/2, which is the stronger claim.
    #[test]
    fn the_structured_numerical_range_lies_in_the_disk(seed: u64, family in passive_families()) {
        let built = factorization(seed, family, Variant::Structured);
        prop_assume!(built.is_some());
        let arnoldi = built.unwrap().1;
        let mut centred = arnoldi.hessenberg(arnoldi.len());
        (0..arnoldi.len()).for_each(|k| centred[(k, k)] -= 0.5);
        let radius = centred.singular_values().max();
        prop_assert!(radius <= 0.5 + 1e-10, "radius {radius}");
    }

    #[test]
    fn the_adjoint_is_the_adjoint_in_the_c_inner_product(seed: u64) {
        let (operator, _) = factorization(seed, Family::Passive, Variant::Structured).unwrap();
        let (system, mut random) = (operator.pencil(), Random(!seed));
        let (x, y) = (random.vector(system.size()), random.vector(system.size()));
        let gap = dot(&operator.apply(&x), &system.c.mul(&y)) - dot(&operator.apply_adjoint(&y), &system.c.mul(&x));
        prop_assert!(gap.abs() <= 1e-10 * system.norm(&x) * system.norm(&y));
    }

    #[test]
    fn the_projector_removes_exactly_the_null_space(seed: u64, family in passive_families()) {
        let built = factorization(seed, family, Variant::Structured);
        prop_assume!(built.is_some());
        let operator = built.unwrap().0;
        let system = operator.pencil();
        let (basis, c) = (system.projector.range_basis(), system.c.to_dense());
        let x = DVector::from_vec(Random(seed).vector(system.size()));
        let projected = DVector::from_vec(system.projector.project(x.as_slice().to_vec()));
        prop_assert!((&basis * basis.tr_mul(&x) - &projected).amax() < 1e-12);
        prop_assert!((&c * (x - projected)).amax() < 1e-13 * c.amax());
        prop_assert!(basis.tr_mul(&(&c * &basis)).symmetric_eigenvalues().min() > 1e-12 * c.amax());
    }
}

struct Dense(DMatrix<f64>);

impl LinearOperator for Dense {
    fn apply(&mut self, x: &[f64]) -> Vec<f64> {
        (&self.0 * DVector::from_column_slice(x)).data.into()
    }
}

/// `⟨x, y⟩ = xᵀM y` for a diagonal `M`, which may have zeros.
struct Diagonal(Vec<f64>);

impl InnerProduct for Diagonal {
    fn product(&self, x: &[f64], mx: &mut [f64]) {
        (0..x.len()).for_each(|k| mx[k] = self.0[k] * x[k]);
    }

    fn project(&self, x: &mut [f64]) {
        (0..x.len()).for_each(|k| x[k] *= f64::from(self.0[k] > 0.0));
    }

    fn nullity(&self) -> usize {
        self.0.iter().filter(|&&entry| entry == 0.0).count()
    }
}

/// With no shift, no pencil and no circuit: this is polynomial Krylov.
#[test]
fn the_bare_loop_factors_a_dense_matrix_in_any_inner_product() {
    const SIZE: usize = 20;
    let mut random = Random(1);
    let mut a = Dense(DMatrix::from_vec(SIZE, SIZE, random.vector(SIZE * SIZE)));
    let singular = Diagonal((0..SIZE).map(|k| (k % 5) as f64).collect());
    let cases: [(&dyn InnerProduct, _, _); 2] = [
        (&Euclidean, vec![1.0; SIZE], GramSchmidt::Full),
        (&singular, singular.0.clone(), GramSchmidt::LocalFirst),
    ];
    for (inner, diagonal, gram_schmidt) in cases {
        let weight = DMatrix::from_diagonal(&DVector::from_vec(diagonal));
        let projector = weight.map(|entry| f64::from(entry > 0.0));
        let rank = SIZE - inner.nullity();
        let mut arnoldi = Factorization::new(random.vector(SIZE), inner, gram_schmidt);
        for asked in [1, 12, 2 * SIZE] {
            arnoldi.grow(&mut a, inner, asked);
            let m = arnoldi.columns.len();
            assert_eq!((m, arnoldi.is_invariant), (asked.min(rank), asked >= rank));
            let w = DMatrix::from_fn(SIZE, m + 1, |i, j| arnoldi.basis[j][i]);
            let h = DMatrix::from_fn(m + 1, m, |i, j| *arnoldi.columns[j].get(i).unwrap_or(&0.0));
            let w_m = w.columns(0, m);
            assert!((&projector * &a.0 * w_m - &w * h).amax() < 1e-13, "m = {m}");
            let gram = w_m.transpose() * &weight * w_m;
            assert!((gram - DMatrix::identity(m, m)).amax() < 1e-13, "m = {m}");
        }
    }
}

#[test]
fn a_zero_vector_gives_zero() {
    let system = system(&deck("ladder"));
    let (operator, rest) = (system.operator(1e-10).unwrap(), vec![0.0; system.size()]);
    let mut step = Step::new(
        &operator,
        Variant::Structured,
        Phi::Zero,
        &rest,
        &system.drive(0.0),
    );
    step.grow(5);
    assert!(step.arnoldi().is_empty());
    assert_eq!(step.approximate(5, false).solution(1e-10), rest);
}

#[test]
fn the_residual_is_the_next_vector_times_beta() {
    let system = system(&deck("ladder"));
    let (operator, rest) = (system.operator(5e-11).unwrap(), vec![0.0; system.size()]);
    for phi in Phi::ALL {
        let mut step = Step::new(
            &operator,
            Variant::Structured,
            phi,
            &rest,
            &system.drive(2e-10),
        );
        step.grow(4);
        let approximation = step.approximate(4, false);
        let mut residual = approximation.residual(1e-10);
        let size = max_abs(&residual);
        axpy(
            approximation.residual_factor(1e-10),
            &system.c.mul(step.arnoldi().vector(4)),
            &mut residual,
        );
        assert!(size > 1e-8 && max_abs(&residual) < 1e-8 * size, "{phi:?}");
    }
}
