//! Numbers, suffixes, expressions and parameters.

use crate::support::*;
use arnoldi_explorer::netlist::{format_number, parse_number};
use proptest::{prelude::*, test_runner::RngSeed};

#[test]
fn suffixes_and_units() {
    #[rustfmt::skip]
    let cases = [
        ("1M", 1e-3), ("1m", 1e-3), ("1MEG", 1e6), ("2.2Megohm", 2.2e6), ("4k7", 4700.0),
        ("4R7", 4.7), ("2n2F", 2.2e-9), ("1meg5", 1.5e6), ("3V3", 3.3), ("10mH", 0.01),
        ("5Vdc", 5.0), ("5S", 5.0), ("47Ω", 47.0), ("4.7k\u{2126}", 4700.0), ("1µ", 1e-6),
        ("1μF", 1e-6), ("100R", 100.0), (".5", 0.5), ("5.", 5.0), ("-1e-3k", -1.0), ("+2T", 2e12),
        ("1D-3", 1e-3), ("1f", 1e-15), ("1A", 1.0), ("0.1u", 1e-7), ("500 ps", 5e-10), ("−3", -3.0),
        ("1.0000000000000001e-11", 1.0000000000000001e-11), ("0e-999", 0.0),
    ];
    for (text, expected) in cases {
        assert_eq!(parse_number(text), Ok(expected), "{text}");
    }
    assert!((parse_number("2mil").unwrap() - 50.8e-6).abs() < 1e-19);
}

#[test]
fn what_is_no_number() {
    for text in [
        "", ".", "k", "1e", "1e+", "1.2.3", "4.7k7", "4,7k", "1e999", "1e-999", "nan", "inf",
        "1 2", "0x10", "1q", "--1",
    ] {
        assert!(parse_number(text).is_err(), "{text}");
    }
}

#[test]
fn ambiguous_suffixes_get_a_hint() {
    assert_notice("R1 a 0 1M", 2, &["1M", "MEG"]);
    assert_notice("R1 a 0 4M7", 2, &["MEG"]);
    assert_notice("R1 a 0 2MΩ", 2, &["MEG"]);
    assert_notice("V1 a 0 SIN(0 1 1MHz)", 2, &["MEG"]);
    assert_notice("V1 a 0 SIN(0 1 1M)", 2, &["MEG"]);
    assert_notice(".param Rin=1M | R1 a 0 {rin}", 2, &["MEG"]);
    assert_notice("C1 a 0 1F", 2, &["femto"]);
    assert_notice("R1 a 0 10q", 2, &["10q", "no known unit"]);
    assert_eq!(
        deck("R1 a 0 1m | L1 a 0 1MH | R2 a 0 1MEG | C1 a 0 1fF").notices,
        []
    );
    assert_eq!(value("R1 a 0 1X", "r1"), 1e6);
    assert_eq!(value("C1 a 0 1aF", "c1"), 1e-18);
}

#[test]
fn expressions() {
    #[rustfmt::skip]
    let cases = [
        ("{1+2*3}", 7.0), ("'(1 + 2) * 3'", 9.0), ("a+b", 5.0), ("{-a**2}", -4.0), ("{a^b^2}", 64.0),
        ("{a**-1*4}", 2.0), ("{8/a/2}", 2.0), ("{1-a-b}", -4.0), ("{2*-a}", -4.0), ("{1k/a}", 500.0),
        ("{a>b ? 1 : a<b ? 2 : 3}", 2.0), ("{if(a==2 && !0, 5, 1/0)}", 5.0), ("max(a, b)", 3.0), 
        ("{sqrt(16)+abs(-1)}", 5.0), ("{log(exp(2))}", 2.0), ("{pwr(-2,3)}", 8.0), ("{{a}*{b}}", 6.0),
        ("{limit(9,1,b)}", 3.0), ("{table(a,0,0,4,8)}", 4.0), ("{cos(2*pi)}", 1.0), ("{temp}", 27.0),
        ("{square(b)+1}", 10.0), ("{mean(a, b)}", 2.5), ("{agauss(7,1,3)}", 7.0), ("{a | + *b}", 6.0),
    ];
    for (text, expected) in cases {
        let cards =
            format!(".param a=2 b=3 mean(x,y)='(x+y)/2' | .func square(a) {{a*a}} | R1 n 0 {text}");
        assert_eq!(value(&cards, "r1"), expected, "{text}");
    }
}

#[test]
fn parameters_come_in_any_order_and_spelling() {
    assert_eq!(
        value(
            "R1 n 0 {c} | .param c = a * b + 1, b={a+1} | .PARAM A 2",
            "r1"
        ),
        7.0
    );
    assert_eq!(value(".param a=1 | R1 n 0 a | .param a=2", "r1"), 2.0);
    assert_eq!(value(".param a=3>=2 b=a==0?4:5 | R1 n 0 b", "r1"), 5.0);
    assert_notice(".param a=1 | R1 n 0 a | .param a=2", 4, &["`a`", "again"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_formatted_number_reads_back_exactly(mantissa in -10.0..10.0_f64, power in -30..30, digits in 0..17_usize) {
        let value: f64 = format!("{mantissa:.digits$}e{power}").parse().unwrap();
        prop_assert_eq!(parse_number(&format_number(value)), Ok(value));
    }
}
