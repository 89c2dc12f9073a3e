//! The notice that a run's rows are too far apart to show a probe.

use crate::{command, common, common::random::Random, execute, explorer};
use arnoldi_explorer::{Circuit, FixedStep, Method, Solver};

const NOTICE: &str = "the rows are too far apart to show v(out)";

fn is_noticed(cards: &str, solver: &Solver) -> bool {
    let circuit = Circuit::parse(&format!("rows\n{cards}\n.print tran v(out)\n")).unwrap();
    let run = circuit.run(solver).unwrap();
    run.notices().iter().any(|it| it.text().starts_with(NOTICE))
}

#[test]
fn the_rows_stay_and_the_notice_gives_a_value_that_they_hide() {
    let deck =
        "sine\nV1 out 0 SIN(0 1 1k)\nR1 out a 1k\nC1 a 0 1n\n.tran 1m 1\n.print tran v(out)\n";
    for flags in ["", "--h 10m --m 1"] {
        let outcome = execute(&mut command(&format!("run - {flags}")), deck);
        assert_eq!((outcome.status, outcome.waveforms().times.len()), (0, 1001));
        assert!(outcome.stderr.contains(NOTICE), "{}", outcome.stderr);
        let mut numbers = outcome
            .stderr
            .split(['=', ';', ' '])
            .filter_map(|it| it.parse().ok());
        let value: f64 = numbers.next_back().unwrap();
        assert!((0.9..=1.0).contains(&value.abs()), "{}", outcome.stderr);
    }
}

#[test]
fn ringing_sines_and_pulses_get_it_just_when_the_rows_miss_them() {
    for seed in 0..60 {
        let mut random = Random(seed);
        let is_coarse = seed % 2 == 0;
        let period = match is_coarse {
            true => [1e-6, 0.5e-6, 1e-8][random.below(3)] * [1.0, 1.002][random.below(2)],
            false => random.between(2e-5, 3e-4),
        };
        let omega = std::f64::consts::TAU / period;
        let source = match seed % 3 {
            0 => format!(
                "V1 in 0 PWL(0 0 1p 1)\nR1 in a {:e}\nL1 a out 1\nC1 out 0 {:e}",
                omega / random.between(2.0, 1e4),
                omega.powi(-2)
            ),
            1 => format!(
                "V1 in 0 SIN(0 1 {:e})\nR1 in out 1\nC1 out 0 {:e}",
                1.0 / period,
                1.0 / omega
            ),
            _ => format!(
                "V1 out 0 PULSE(0 5 0 10p 10p {:e} {period:e})\nR1 out a 1k\nC1 a 0 1n",
                0.3 * period
            ),
        };
        let cards = format!("{source}\n.tran 1u 0.3m");
        let fixed = FixedStep::new(Method::Structured, 1e-5).m(2);
        assert_eq!(is_noticed(&cards, &Solver::default()), is_coarse, "{cards}");
        if period > 1e-7 {
            assert_eq!(is_noticed(&cards, &fixed.into()), is_coarse, "{cards}");
        }
    }
}

#[test]
fn an_edge_or_a_decay_between_two_rows_hides_nothing() {
    for cards in [
        "V1 in 0 PWL(0 0 1.5m 0 1.5001m 1)\nR1 in out 1\nC1 out 0 1n\n.tran 1m 10m",
        "V1 in 0 1\nR1 in out 1\nC1 out 0 1n\n.tran 1 1 UIC",
        // A balanced bridge, whose output is rounding.
        "V1 in 0 SIN(0 1 1k)\nR1 in a 3\nC1 a 0 7u\nR2 in b 7\nC2 b 0 3u\nE1 out 0 a b 1\n.tran 1m 1",
    ] {
        assert!(!is_noticed(cards, &Solver::default()), "{cards}");
    }
}

#[test]
fn of_the_presets_only_the_one_whose_step_is_three_periods_gets_it() {
    for name in common::DECKS {
        let said = explorer(&format!("run {name}.cir")).stderr;
        assert_eq!(
            said.contains("too far apart"),
            name == "lossless",
            "{name}: {said}"
        );
    }
}
