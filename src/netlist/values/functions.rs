//! The functions that expressions may call without defining them.

pub(crate) fn built_in(name: &str, arguments: &[f64]) -> Option<f64> {
    let sign = |x: f64| f64::from(x > 0.0) - f64::from(x < 0.0);
    Some(match (name, arguments) {
        ("abs", &[x]) => x.abs(),
        ("sqrt", &[x]) => x.sqrt(),
        ("sqr", &[x]) => x * x,
        ("exp", &[x]) => x.exp(),
        ("ln" | "log", &[x]) => x.ln(),
        ("log10", &[x]) => x.log10(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("asin" | "arcsin", &[x]) => x.asin(),
        ("acos" | "arccos", &[x]) => x.acos(),
        ("atan" | "arctan", &[x]) => x.atan(),
        ("sinh", &[x]) => x.sinh(),
        ("cosh", &[x]) => x.cosh(),
        ("tanh", &[x]) => x.tanh(),
        ("int", &[x]) => x.trunc(),
        ("floor", &[x]) => x.floor(),
        ("ceil", &[x]) => x.ceil(),
        ("round", &[x]) => x.round(),
        ("nint", &[x]) => x.round_ties_even(),
        ("sgn" | "sign", &[x]) => sign(x),
        ("u" | "stp", &[x]) => f64::from(x > 0.0),
        ("uramp", &[x]) => x.max(0.0),
        ("atan2", &[y, x]) => y.atan2(x),
        ("mod" | "fmod", &[x, y]) => x % y,
        ("hypot", &[x, y]) => x.hypot(y),
        ("pow", &[x, y]) => x.powf(y),
        ("pwr", &[x, y]) => x.abs().powf(y),
        ("pwrs", &[x, y]) => sign(x) * x.abs().powf(y),
        ("if" | "ternary_fcn", &[holds, x, _]) if holds != 0.0 => x,
        ("if" | "ternary_fcn", &[_, _, y]) => y,
        // `min` and `max` would otherwise pass over an undefined argument.
        ("min" | "max" | "limit", _) if arguments.iter().any(|x| x.is_nan()) => f64::NAN,
        ("min", &[x, y]) => x.min(y),
        ("max", &[x, y]) => x.max(y),
        ("limit", &[x, a, b]) => x.max(a.min(b)).min(a.max(b)),
        ("table" | "tbl", [x, points @ ..]) if !points.is_empty() && points.len() % 2 == 0 => {
            table_points(points).map_or(f64::NAN, |points| interpolate(*x, points))
        }
        _ => return None,
    })
}

/// The centre of a Monte Carlo function's distribution.
pub(crate) fn nominal(name: &str, arguments: &[f64]) -> Option<f64> {
    match (name, arguments) {
        ("gauss" | "flat", [_]) => Some(0.0),
        ("gauss" | "agauss" | "unif" | "aunif" | "mc", &[centre, _, ..])
        | ("limit", &[centre, _]) => Some(centre),
        _ => None,
    }
}

/// `x₁, y₁, x₂, y₂, …` as points, if they are pairs in order.
pub(crate) fn table_points(numbers: &[f64]) -> Option<&[[f64; 2]]> {
    let (points, []) = numbers.as_chunks::<2>() else {
        return None;
    };
    points.is_sorted_by(|a, b| a[0] <= b[0]).then_some(points)
}

/// Interpolates linearly. The end values hold outside the points.
pub(crate) fn interpolate(x: f64, points: &[[f64; 2]]) -> f64 {
    let (before, after) = points.split_at(points.partition_point(|point| point[0] <= x));
    match (before.last(), after.first()) {
        (Some([x0, y0]), Some([x1, y1])) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        (before, after) => before.or(after).map_or(f64::NAN, |point| point[1]),
    }
}
