//! Sources that depend on time alone, beside closed forms and quadrature.

use crate::{resaved::encodings, support::*};
use arnoldi_explorer::{
    Circuit, Message, Solver,
    netlist::{self, Deck, Diagnostic},
    scenario,
    system::System,
    transient::Reference,
};
use std::f64::consts::{PI, TAU};

type Exact = fn(f64) -> f64;

fn run(cards: &str, probe: &str, tolerance: f64) -> Vec<(f64, f64)> {
    let mut circuit = Circuit::parse(&text(cards)).unwrap_or_else(|e| panic!("{cards}: {e}"));
    circuit.set_probes([probe]).unwrap();
    let run = circuit
        .run(&Solver::adaptive(tolerance))
        .unwrap_or_else(|e| panic!("{cards}: {e}"));
    // A formula that is steep far from time 0 is blurred by the rounding of time, and says so.
    // And the rows miss the corners on purpose.
    let is_expected = |notice: &Message| {
        let openings = ["rounding leaves", "the rows are too far apart"];
        openings.iter().any(|it| notice.text().starts_with(it))
    };
    assert!(
        run.notices().iter().all(is_expected),
        "{cards}: {:?}",
        run.notices()
    );
    run.times()
        .iter()
        .copied()
        .zip(run.probe(probe).unwrap().iter().copied())
        .collect()
}

#[track_caller]
fn assert_close(
    rows: &[(f64, f64)],
    mut exact: impl FnMut(f64) -> f64,
    tolerance: f64,
    what: &str,
) {
    let expected = Vec::from_iter(rows.iter().map(|row| exact(row.0)));
    let swing = expected.iter().fold(f64::MIN, |a, &b| a.max(b))
        - expected.iter().fold(f64::MAX, |a, &b| a.min(b));
    for (&(time, found), expected) in rows.iter().zip(expected) {
        assert!(
            (found - expected).abs() <= tolerance * swing,
            "{what} at {time}: {found}, not {expected}"
        );
    }
}

/// Checks the source itself, on rows that miss its corners. Returns the system's estimate of its
/// error.
#[track_caller]
fn assert_source(card: &str, exact: Exact) -> f64 {
    let cards = format!("{card} | R9 a 0 1 | .tran 0.00731 1");
    assert_close(&run(&cards, "v(a)", 1e-9)[1..136], exact, 1e-10, card);
    System::new(&circuit(&cards)).unwrap().source_error
}

#[test]
fn lines_and_exponentials_are_exact() {
    let cases: [(&str, Exact); 16] = [
        ("B1 a 0 V=2+3*time", |t| 2.0 + 3.0 * t),
        ("B1 0 a I=5*exp(-time/0.2)*cos(2*pi*7*time+1)", |t| {
            5.0 * (-t / 0.2).exp() * (TAU * 7.0 * t + 1.0).cos()
        }),
        ("E1 a 0 VALUE={sin(9*TIME)**3-cosh(time)}", |t| {
            (9.0 * t).sin().powi(3) - t.cosh()
        }),
        ("G1 0 a cur='2**time/exp(3*time)' m=2", |t| {
            2.0 * t.exp2() / (3.0 * t).exp()
        }),
        (
            "B1 a 0 V=u(time-0.9)*exp(-(time-0.9)/1m)+uramp(time-0.5)",
            |t| {
                (t - 0.5).max(0.0)
                    + if t > 0.9 {
                        (-(t - 0.9) / 1e-3).exp()
                    } else {
                        0.0
                    }
            },
        ),
        ("B1 a 0 V=abs(sin(40*time))", |t| (40.0 * t).sin().abs()),
        (
            "B1 a 0 V=sgn(sin(40*time))+limit(2*sin(9*time),1,-0.5)",
            |t| (40.0 * t).sin().signum() + (2.0 * (9.0 * t).sin()).clamp(-0.5, 1.0),
        ),
        (
            "B1 a 0 V=if(time>=0.2 & time<0.6, 1-time, time>0.8 ? 3 : 0)",
            |t| match t {
                0.2..0.6 => 1.0 - t,
                0.8.. => 3.0,
                _ => 0.0,
            },
        ),
        (
            "B1 a 0 V=time%0.3+floor(4*time)-ceil(3*time)+round(7*time)",
            |t| t % 0.3 + (4.0 * t).floor() - (3.0 * t).ceil() + (7.0 * t).round(),
        ),
        ("B1 a 0 V=asin(sin(20*time))+acos(cos(9*time))", |t| {
            (20.0 * t).sin().asin() + (9.0 * t).cos().acos()
        }),
        ("B1 a 0 V=table(time,0.2,1,0.4,3)", |t| {
            (10.0 * t - 1.0).clamp(1.0, 3.0)
        }),
        ("E1 a 0 TABLE {time} = (0.2,1) (0.4,3)", |t| {
            (10.0 * t - 1.0).clamp(1.0, 3.0)
        }),
        (
            "B1 a 0 V=f(w)-2*v(b) | V1 b 0 {time} | .func f(x) {-x} | .param w={k*time} k=3",
            |t| -5.0 * t,
        ),
        ("V1 a 0 AM(2 3 2 30 0.1)", |t| {
            2.0 * (3.0 + (TAU * 2.0 * (t - 0.1)).sin()) * (TAU * 30.0 * (t - 0.1).max(0.0)).sin()
        }),
        ("V1 a 0 AM(1 3 2 2 30)", |t| {
            1.0 + (3.0 + 2.0 * (TAU * 2.0 * t).sin()) * (TAU * 30.0 * t).sin()
        }),
        ("V1 a 0 SFFM(1 2 5)", |t| 1.0 + 2.0 * (TAU * 5.0 * t).sin()),
    ];
    for (card, exact) in cases {
        assert_eq!(assert_source(card, exact), 0.0, "{card}");
    }
}

const FITTED: [(&str, Exact); 10] = [
    ("V1 a 0 SFFM(1 2 20 5 3)", |t| {
        1.0 + 2.0 * (TAU * 20.0 * t + 5.0 * (TAU * 3.0 * t).sin()).sin()
    }),
    ("V1 a 0 SFFM(0 1 9 2 1 90 180)", |t| {
        (TAU * 9.0 * t - 2.0 * (TAU * t).sin()).cos()
    }),
    ("B1 a 0 V=time*time", |t| t * t),
    ("B1 a 0 V=sin(200*time**2)", |t| (200.0 * t * t).sin()),
    ("B1 a 0 V=time*exp(-5*time)", |t| t * (-5.0 * t).exp()),
    ("B1 a 0 V=tanh(50*(time-0.4))+atan(time)", |t| {
        (50.0 * (t - 0.4)).tanh() + t.atan()
    }),
    ("B1 a 0 V=exp(-((time-0.3)/0.02)**2)", |t| {
        (-((t - 0.3) / 0.02).powi(2)).exp()
    }),
    ("B1 a 0 V=sin(30*(time-0.5))/(time-0.5)", |t| {
        if t == 0.5 {
            30.0
        } else {
            (30.0 * (t - 0.5)).sin() / (t - 0.5)
        }
    }),
    ("B1 a 0 V=log10(1+time)/(2+cos(20*time))", |t| {
        (1.0 + t).log10() / (2.0 + (20.0 * t).cos())
    }),
    ("B1 a 0 V=exp(900*(time-1))", |t| (900.0 * (t - 1.0)).exp()),
];

#[test]
fn other_formulas_are_fitted_nearly_to_rounding() {
    for (card, exact) in FITTED.into_iter().take(9).chain([
        ("B1 a 0 V=sqrt(time)", f64::sqrt as Exact),
        ("B1 a 0 V=u(time-0.5)*sqrt(time-0.5)", |t| {
            (t - 0.5).max(0.0).sqrt()
        }),
        ("B1 a 0 V=sin(9*time)/time", |t| (9.0 * t).sin() / t),
    ]) {
        let error = assert_source(card, exact);
        assert!(
            error > 0.0
                && error
                    < if card.contains("sqrt(time-") {
                        1e-7
                    } else {
                        1e-11
                    },
            "{card}: {error}"
        );
    }
}

/// The reference is the convolution, by Simpson's rule.
#[test]
fn a_filter_meets_a_tight_tolerance() {
    const TAU_RC: f64 = 0.05;
    for (card, source) in FITTED {
        let rows = run(
            &format!("{card} | R1 a b 1 | C1 b 0 {TAU_RC} | .tran 0.01 1"),
            "v(b)",
            1e-9,
        );
        let (mut last, mut volts) = (0.0, source(0.0));
        let exact = |time: f64| {
            let h = (time - last) / 2000.0;
            let weight = |k: usize| {
                if k.is_multiple_of(2000) {
                    1.0
                } else {
                    2.0 + 2.0 * (k % 2) as f64
                }
            };
            let term = |k| {
                weight(k) * source(last + k as f64 * h) * ((k as f64 - 2000.0) * h / TAU_RC).exp()
            };
            volts = volts * ((last - time) / TAU_RC).exp()
                + (0..=2000).map(term).sum::<f64>() * h / 3.0 / TAU_RC;
            last = time;
            volts
        };
        assert_close(&rows, exact, 1e-9, card);
    }
}

#[test]
fn a_capacitor_across_a_fitted_source_gets_its_slope() {
    let rows = run(
        "B1 a 0 V=sin(50*time**2) | C1 a 0 1 | .tran 0.001 1",
        "i(c1)",
        1e-7,
    );
    assert_close(
        &rows,
        |t| 100.0 * t * (50.0 * t * t).cos(),
        1e-7,
        "the current",
    );
}

#[test]
fn a_pulse_between_the_rows_is_not_missed() {
    for (pulse, area) in [
        ("exp(-((time-0.3123)/1n)**2)", 1e-9 * PI.sqrt()),
        ("(time>0.3123)*(time<0.3123+1u)", 1e-6),
        ("1/cosh((time-0.3123)/10n)", 1e-8 * PI),
    ] {
        let rows = run(
            &format!("B1 0 a I={pulse} | C1 a 0 1 | .tran 0.1 1 uic"),
            "v(a)",
            1e-6,
        );
        assert!((rows[10].1 / area - 1.0).abs() < 1e-6, "{pulse}: {rows:?}");
    }
}

#[test]
fn a_fit_that_rounding_blurs_gets_a_notice() {
    let deck = text("B1 a 0 V=1e6+time**2.5 | R1 a 0 1 | .tran 1");
    let run = Circuit::parse(&deck)
        .unwrap()
        .run(&Solver::adaptive(1e-10))
        .unwrap();
    assert!(
        run.notices()
            .iter()
            .any(|notice| notice.text().contains("may not be met"))
    );
}

#[test]
fn the_dense_reference_declines_a_cusp() {
    let reference = |source: &str| {
        let system = System::new(&circuit(&format!(
            "{source} | R1 a b 1k | C1 b 0 10n | .tran 2m"
        )));
        Reference::new(&system.unwrap()).map(drop)
    };
    assert_eq!(reference("V1 a 0 SFFM(0 1 20k 5 1k)"), Ok(()));
    assert!(
        reference("B1 a 0 V=sqrt(time)")
            .unwrap_err()
            .message
            .contains("time scales")
    );
}

#[test]
fn what_cannot_be_resolved_is_refused_by_name() {
    for (formula, cause) in [
        ("1/(time-0.5)", "pole"),
        ("tan(3*time)", "pole"),
        ("1/(3*time-1)", "pole"),
        ("1/(time-1)", "pole"),
        ("u(time-0.3)/sqrt(abs(time-0.3))", "pole"),
        (
            "tanh((time-0.2)/1n+2)-tanh((time-0.2)/1n-2)+1m/(time-0.6)",
            "pole",
        ),
        ("1/(time-0.3)**2", "pole"),
        ("ln(abs(time-0.7))", "pole"),
        ("sqrt(0.5-time)", "no finite value"),
        ("exp(1000*time)", "no finite value"),
        ("1/time", "time 0"),
        ("time*v(b)", "varies with time"),
        ("white(time)", "white"),
    ] {
        let deck = text(&format!(
            "R1 a b 1 | Bwave a 0 V={formula} | R2 b 0 1 | .tran 1"
        ));
        let error = Circuit::parse(&deck)
            .and_then(|it| it.run(&Solver::default()))
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with("line 3: Bwave") && error.contains(cause),
            "{formula}: {error}"
        );
    }
    assert_refused("R1 a 0 {1+time}", 2, &["R1", "time", "source"]);
    assert_refused("V1 a 0 AM(1 0 10 1k 0 30)", 2, &["V1", "delay"]);
}

fn with_file(source: &str, bytes: &[u8]) -> Result<Deck, Vec<Diagnostic>> {
    let mut include = |path: &str| match path {
        "in.txt" | "C:/My Data/in.txt" => Ok(bytes.to_vec()),
        _ => Err("no such file".to_owned()),
    };
    netlist::read_with(&text(&format!("V1 a 0 {source} | .tran 9m")), &mut include)
}

#[track_caller]
fn assert_file(source: &str, bytes: &[u8], plain: &str) {
    let what = String::from_utf8_lossy(bytes);
    let found = with_file(source, bytes).unwrap_or_else(|e| panic!("{source}, {what}: {e:?}"));
    let expected = circuit(&format!("V1 a 0 {plain} | .tran 9m"));
    assert_eq!(
        meaning(&found.circuit),
        meaning(&expected),
        "{source}, {what}"
    );
}

#[test]
fn points_from_a_file() {
    let (file, plain) = (b"0 0\n1m 2\n2m -1.5\n", "PWL(0 0 1m 2 2m -1.5)");
    for source in [
        "PWL file=in.txt",
        "PWL(FILE = in.txt) AC 1",
        "PWL FILE \"in.txt\"",
        "PWL PWLFILE='./in.txt'",
        "PWL file=C:\\My Data\\in.txt",
    ] {
        assert_file(source, file, plain);
    }
    assert_file(
        "PWL REPEAT FOREVER (file=in.txt) ENDREPEAT",
        file,
        &format!("{plain} r=0"),
    );
    assert_file(
        "PWL VALUE_SCALE_FACTOR=2 file=in.txt td=1m Rser=1",
        file,
        "PWL(1m 0 2m 4 3m -3) Rser=1",
    );
    for written in [
        "0,0\r\n0.001,2\r\n0.002,-1.5",
        "Time (s);Volts\r0;0\r1e-3;2\r2E-3;-1.5\r;\r",
        "* logged\n\n\"0\",\"0\"\n 1000µ\t2V ; peak\n2ms, -1.5,,\n# end\n",
        "0 0 1m 2 2m -1.5",
        "#TIME V\n0 0 #start\n#0.5m 7\n1m 2 * peak\n2m -1.5",
        "(0,0) (1m,2)\n(2m,-1.5)",
        "0 0\n+1m 2\n+1m -1.5",
        "+0.0E+00,+0.0E+00\n+1.0E-03,+2.0E+00\n+2.0E-03,-1.5E+00",
    ] {
        encodings(written)
            .iter()
            .for_each(|bytes| assert_file("PWL file=in.txt", bytes, plain));
    }
}

#[test]
fn faults_of_a_file_are_named_on_its_lines() {
    for (written, line, word) in [
        ("0 0\n1,5 2", 2, "decimal comma"),
        ("0;0\n0,5;2,5", 2, "decimal comma"),
        ("0,0\n\"0,5\",\"2\"", 2, "decimal comma"),
        ("0,0,1,1\n1,2,3,4", 2, "each line"),
        ("0 0\n1 2 3", 2, "one time and one value"),
        ("0 0\n1", 2, "one time and one value"),
        ("0 0\n1,(2.5)", 2, "parentheses"),
        ("time,v\nn/a,0\n1,2", 3, "no time"),
        ("volts,time\n0,0\n1,2", 2, "second"),
        ("0 0\n1 nan", 2, "not a number"),
        ("time,v\n#DIV/0!,0\n1,2", 3, "no time"),
        ("0,0\n#N/A,1\n2,2", 2, "not a number"),
        ("0 0\n1 1.#INF", 2, "not a number"),
        ("0 0\n1 2*3", 2, "not a number"),
        ("0 0\n\n2 1\n1 0", 4, "run back"),
    ] {
        let errors = with_file("PWL file=in.txt", written.as_bytes()).unwrap_err();
        assert_says(&errors, line, &["V1", word]);
        assert_eq!(
            errors[0].place.as_ref().unwrap().file.as_deref(),
            Some("in.txt")
        );
    }
    assert_says(
        &with_file("PWL file=in.txt", b"").unwrap_err(),
        2,
        &["V1", "no line"],
    );
    assert_says(
        &with_file("PWL file=x.txt", b"").unwrap_err(),
        2,
        &["V1", "cannot read `x.txt`"],
    );
}

#[test]
fn a_dropped_file_of_points_joins_its_deck() {
    let schematic =
        crate::schematics::LOW_PASS.replace("PULSE(0 1 0 1n)", "PWL file=C:\\\\logs\\\\In.csv");
    for deck in [
        text("V1 a 0 PWL(file=logs/in.csv) | R1 a 0 1"),
        text("V1 a 0 PWL | + FILE \"in.csv\""),
        schematic,
    ] {
        let files = [
            ("in.csv".to_owned(), "0,0\n1,1".to_owned()),
            ("deck".to_owned(), deck),
        ];
        let together = scenario::Deck::default().open(files.to_vec()).unwrap();
        assert!(together.unused.is_empty() && together.deck.circuit().is_some());
        let alone = scenario::Deck::default()
            .open(files[1..].to_vec())
            .unwrap()
            .deck;
        assert_eq!(alone.open(files[..1].to_vec()).unwrap().deck, together.deck);
    }
}

#[test]
fn a_function_gives_the_same_whether_or_not_its_argument_varies() {
    for (call, expected) in [
        ("if(0.3 X,1,2)", 2.0),
        ("if(0.7 X,1,2)", 1.0),
        ("round(-1.5 X)", -2.0),
        ("round(2.5 X)", 3.0),
        ("round(-0.4 X)", 0.0),
        ("nint(0.5 X)", 0.0),
        ("nint(1.5 X)", 2.0),
        ("nint(-2.5 X)", -2.0),
        ("nint(0.6 X)", 1.0),
    ] {
        for varying in ["", "+floor(time/2)"] {
            let value = call.replace(" X", varying);
            let cards = format!("B1 a 0 V={value} | R1 a 0 1 | .tran 0.25 1 | .backanno");
            let volts = Circuit::parse(&text(&cards))
                .unwrap()
                .run(&Solver::adaptive(1e-9))
                .unwrap();
            assert_eq!(volts.probe("v(a)").unwrap()[2], expected, "{value}");
        }
    }
}

#[test]
fn a_capital_m_gets_its_notice_in_every_function_of_time() {
    for card in [
        "B1 a 0 V=sin(2*pi*1M*time)",
        "V1 a 0 {sin(2*pi*1M*time)}",
        "I1 a 0 {sin(2*pi*1M*time)}",
        "E1 a 0 TABLE {1M*time} = (0,0) (1,1)",
    ] {
        assert_notice(
            &format!("{card} | R1 a 0 1 | .tran 1n 1u"),
            2,
            &["1M", "MEG"],
        );
    }
}

#[test]
fn a_bounded_source_is_never_taken_for_a_pole() {
    // Each is a narrow pulse between the samples that first size it up, with its area.
    let x = "((time-0.3137m)/10n)";
    for (pulse, area) in [
        (format!("tanh({x}+2)-tanh({x}-2)"), 8.0),
        (format!("1meg*(tanh({x}+1u)-tanh({x}-1u))"), 4.0),
        (format!("1/(1+exp(-{x}-3))-1/(1+exp(-{x}+3))"), 6.0),
        (format!("1-tanh({x})**2"), 2.0),
        (format!("(tanh(1k*({x}+2))-tanh(1meg*({x}-2)))/2"), 4.0),
        (format!("(tanh(1t*({x}+2))-tanh(1t*({x}-2)))/2"), 4.0),
        (
            format!("sqrt(uramp({x}))*exp(-uramp({x}))"),
            PI.sqrt() / 2.0,
        ),
    ] {
        let cards = format!("B1 0 a I={pulse} | C1 a 0 10n | .tran 0.1m 1m uic");
        let charged = |time: f64| if time > 0.35e-3 { area } else { 0.0 };
        assert_close(&run(&cards, "v(a)", 1e-8), charged, 1e-7, &pulse);
    }
}
