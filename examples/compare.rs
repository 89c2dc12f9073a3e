//! Rings a tank circuit, and measures three methods against its closed form.
//!
//! Run it with `cargo run --example compare`.

use arnoldi_explorer::{Circuit, Error, FixedStep, Method, Solver};

const TANK: &str = "A lossless tank that rings at 1e6 rad/s
C1 top 0 1u IC=1
L1 top 0 1u
.tran 0.5u 100u UIC
";

fn main() -> Result<(), Error> {
    let circuit = Circuit::parse(TANK)?;
    let solvers = [
        ("adaptive, tolerance 1e-9", Solver::adaptive(1e-9)),
        (
            "structured, h = 10 µs",
            FixedStep::new(Method::Structured, 10e-6).m(2).into(),
        ),
        (
            "trapezoidal, h = 0.1 µs",
            FixedStep::new(Method::Trapezoidal, 0.1e-6).into(),
        ),
    ];
    for (name, solver) in solvers {
        let transient = circuit.run(&solver)?;
        let volts = transient.probe("v(top)").expect("every node is probed");
        let error = (transient.times().iter().zip(volts))
            .map(|(time, volts)| (volts - (1e6 * time).cos()).abs())
            .fold(0.0, f64::max);
        println!("{name:26} largest error {error:.1e} V");
    }
    Ok(())
}
