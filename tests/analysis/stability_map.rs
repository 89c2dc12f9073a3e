//! The stability map.

use crate::{linked, sallen_key, serve, steps::tank_null_gain};
use arnoldi_explorer::engine::{Engine, Product, Request, results::StabilityMaps};
use arnoldi_explorer::linalg::Work;
use arnoldi_explorer::scenario::{MapAxes, MapMeasure, Method, Scenario};

fn request(keys: &str) -> Request {
    Request::new(linked(keys), &[Product::StabilityMaps])
}

fn maps(request: &Request) -> StabilityMaps {
    serve(&mut Engine::default(), request)
        .stability_maps
        .unwrap()
}

#[test]
fn the_tanks_map_has_the_boundary_of_the_closed_form_and_keeps_its_narrow_bands() {
    let StabilityMaps { xs, ys, maps, .. } = maps(&request("method=plain"));
    let half = (xs[1] / xs[0]).sqrt();
    let (mut bands, mut missed) = (0, 0);
    for (index, &growth) in maps[0].growth.iter().enumerate() {
        let (h, gamma) = (xs[index % xs.len()], ys[index / xs.len()]);
        let across = (-20..=20).map(|k| tank_null_gain(h * half.powf(f64::from(k) / 20.0), gamma));
        let (centre, worst) = (tank_null_gain(h, gamma), across.fold(0.0, f64::max));
        let is_unstable = growth > 1.0 + 1e-7;
        // The closed form leaves out the tank's slight loss.
        assert!(
            is_unstable || centre < 1.005,
            "h = {h:e}, γ = {gamma:e}: {growth} for {centre}"
        );
        assert!(
            !is_unstable || worst > 0.995,
            "h = {h:e}, γ = {gamma:e}: {growth} for {worst}"
        );
        // A band lies inside the cell and touches no centre beside it.
        let beside = [h / half / half, h, h * half * half].map(|h| tank_null_gain(h, gamma));
        if worst > 1.001 && beside.iter().all(|&gain| gain < 1.0) && h < 8e-9 {
            let near = &maps[0].growth[index.saturating_sub(1)..index + 2];
            bands += 1;
            missed += usize::from(near.iter().all(|&growth| growth <= 1.0 + 1e-7));
        }
    }
    assert!(
        bands >= 10 && missed == 0,
        "{missed} of {bands} bands are lost"
    );
}

/// Its energy swings in each period. The gain of 3 parts decay from growth, at the rate (gain − 3)/2RC.
#[test]
fn an_active_filter_grows_only_where_its_modes_do() {
    for method in [
        Method::Structured,
        Method::Trapezoidal,
        Method::BackwardEuler,
    ] {
        for gain in [1.0, 2.8, 2.999, 3.0] {
            let scenario = Scenario {
                method,
                ..sallen_key(gain)
            };
            let all = maps(&Request::new(scenario, &[Product::StabilityMaps]));
            let worst = all.maps[0].growth.iter().copied().fold(0.0, f64::max);
            assert!(
                worst <= 1.0 + 1e-7 && !all.may_overstate_growth,
                "{method:?}, {gain}: {worst}"
            );
        }
    }
    let StabilityMaps { xs, maps, .. } =
        maps(&Request::new(sallen_key(3.01), &[Product::StabilityMaps]));
    for (growth, h) in maps[0].growth.iter().zip(xs.iter().cycle()) {
        // Short steps see only a part of a period, in which the rate varies.
        let error = if *h > 1e-4 { 0.15 } else { 0.8 };
        crate::assert_near(growth.ln(), 50.0 * h, error);
    }
}

#[test]
fn every_method_has_a_map_on_every_pair_of_axes() {
    for map_axes in [MapAxes::HM, MapAxes::GammaM] {
        let all = maps(&Request {
            map_axes,
            ..request("compare=1")
        });
        let grows = all
            .maps
            .iter()
            .map(|map| map.growth.iter().any(|&it| it > 1.0 + 1e-7));
        assert_eq!(Vec::from_iter(grows), [false, false, true, false, false]);
    }
}

#[test]
fn the_map_of_errors_shows_the_trapezoidal_rules_second_order() {
    let map = maps(&Request {
        map_measure: MapMeasure::Error,
        map_axes: MapAxes::HM,
        ..request("circuit=rc-line&method=trapezoidal")
    });
    let errors = &map.maps[0].errors;
    let order = (errors[8] / errors[0]).ln() / (map.xs[8] / map.xs[0]).ln();
    assert!((1.5..2.5).contains(&order), "{order}");
}

#[test]
fn moving_on_the_map_computes_nothing() {
    let (mut engine, before) = (Engine::default(), request("method=plain"));
    serve(&mut engine, &before);
    let (after, work) = (request("method=plain&h=20n&gamma=20p"), Work::so_far());
    serve(&mut engine, &after);
    assert_eq!(Work::since(work).solves, 0);
}
