//! Conventions for the names of nodes and elements in the flat circuit.

pub(crate) fn is_ground(name: &str) -> bool {
    matches!(name, "0" | "gnd" | "gnd!")
}

/// Whether a node or element is one that the reader adds, such as `l1 (rser)` for `Rser=`.
/// No name in a deck has a space.
pub fn is_internal(name: &str) -> bool {
    name.contains(' ')
}

/// The name of the 0 V source that is added to measure the whole current of an element with parts
/// in parallel.
pub(crate) fn ammeter_name(element: &str) -> String {
    format!("{element} (terminal)")
}

/// The flat names that a name may stand for: PSpice writes `[a]`, Xyce and LTspice `x1:a`, and
/// ngspice `r.x1.r1`. LTspice's card for an inductor named `coil` is `l§coil`.
pub(crate) fn spellings(name: &str) -> impl Iterator<Item = String> {
    let bare = name
        .strip_prefix('[')
        .and_then(|name| name.strip_suffix(']'));
    let untyped = (name.get(1..3) == Some(".x")).then(|| &name[2..]);
    let dotted = name.contains(':').then(|| name.replace(':', "."));
    ([Some(name), bare, untyped]
        .into_iter()
        .flatten()
        .map(str::to_owned))
    .chain(dotted)
    .chain(
        "rclviefghb"
            .chars()
            .map(move |letter| format!("{letter}§{name}")),
    )
}
