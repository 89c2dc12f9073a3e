//! Data flows one way: the order of the folders is that of the table in `docs/architecture.md`.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// Folders that may import less than all those above them.
const NARROW: [(&str, &[&str]); 5] = [
    ("text", &["units"]),
    ("schematic", &["units", "text", "netlist", "transient"]),
    ("krylov", &["linalg"]),
    ("netlist", &[]),
    ("chart", &["units", "text", "linalg"]),
];
/// Folders whose files do not import each other in a circle.
const ACYCLIC: [&str; 4] = ["netlist", "system", "scenario", "session"];
/// The engine's own modules, in the same manner.
const ENGINE: [&str; 7] = [
    "results",
    "cache",
    "task_context",
    "runs",
    "workspace",
    "job",
    "products",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each file's module path below `src`, with its code less the comments.
fn modules(folder: &Path, above: &[String]) -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = [above, &[name][..]].concat();
        if path.is_dir() {
            found.extend(modules(&path, &module));
        } else if path.extension().is_some_and(|it| it == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"));
            let module = if path.ends_with("mod.rs") {
                above.to_vec()
            } else {
                module
            };
            found.push((module, Vec::from_iter(code).join("\n")));
        }
    }
    found
}

/// Every path that starts at `crate` or `super`, made absolute, with braces multiplied out.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let spaced = ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&"]
        .iter()
        .fold(code.to_owned(), |code, sign| {
            code.replace(sign, &format!(" {sign} "))
        });
    let mut words = spaced.split_whitespace().peekable();
    let mut found = Vec::new();
    while let Some(word) = words.next() {
        if !matches!(word, "crate" | "super") || words.peek() != Some(&"::") {
            continue;
        }
        let kept = if word == "crate" { 0 } else { module.len() - 1 };
        let (mut path, mut branches) = (module[..kept].to_vec(), Vec::new());
        let mut after_name = true;
        for word in words.by_ref() {
            match word {
                "::" => after_name = false,
                "super" => drop(path.pop()),
                "{" if !after_name => branches.push(path.len()),
                "," | "}" if !branches.is_empty() => {
                    found.push(path.clone());
                    path.truncate(*branches.last().unwrap());
                    after_name = word == "}" && branches.pop().is_some();
                }
                _ if after_name && branches.is_empty() => break,
                name => {
                    path.push(name.into());
                    after_name = true;
                }
            }
        }
        found.push(path);
    }
    found
}

fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let folder = |line: &str| Some(line.strip_prefix("| `src/")?.split('`').next()?.to_owned());
    page.lines().filter_map(folder).collect()
}

fn wrong_way(order: &[String], module: &[String], code: &str) -> Vec<String> {
    let rank = |name: &String| order.iter().position(|it| it == name);
    let inner = |path: &[String]| {
        ENGINE
            .iter()
            .position(|it| path.get(1).is_some_and(|name| name == it))
    };
    let narrow = NARROW.iter().find(|entry| entry.0 == module[0]);
    let is_wrong = |path: &Vec<String>| match path.first() {
        None => false,
        Some(own) if *own == module[0] => {
            own == "engine" && inner(module).is_some() && inner(path) > inner(module)
        }
        Some(other) => {
            rank(other) > rank(&module[0])
                || narrow.is_some_and(|entry| !entry.1.contains(&other.as_str()))
        }
    };
    let wrong = imports(module, code).into_iter().filter(is_wrong);
    wrong
        .map(|path| format!("{} imports {}", module.join("::"), path.join("::")))
        .collect()
}

type Modules = BTreeMap<Vec<String>, String>;

/// The file that defines what a path names, found by following the re-exports.
fn defining_file(all: &Modules, path: &[String]) -> Option<Vec<String>> {
    let length = (1..=path.len()).rfind(|&length| all.contains_key(&path[..length]))?;
    let (module, name) = (&path[..length], path.get(length));
    let own = format!("use super::{}::", module[length - 1]);
    let re_exports = all[module]
        .replace("pub use ", &own)
        .replace(") use ", &format!(") {own}"));
    let source = imports(module, &re_exports).into_iter().find(|source| {
        source.len() > length + 1 && source.starts_with(module) && source.last() == name
    });
    match source {
        Some(source) if all.contains_key(&source[..=length]) => defining_file(all, &source),
        _ => Some(module.to_vec()),
    }
}

/// The files of a folder that lie on a circle of imports, or import from one.
fn in_circles(all: &Modules, folder: &str) -> Vec<String> {
    let files = all.iter().filter(|(module, _)| module[0] == folder);
    let mut left = Vec::from_iter(files.map(|(module, code)| {
        let paths = imports(module, code);
        let sources = paths.iter().filter_map(|path| defining_file(all, path));
        (
            module,
            BTreeSet::from_iter(sources.filter(|it| it != module)),
        )
    }));
    // A topological sort: take away a file that imports none of the rest, for as long as there is one.
    while let Some(place) = (left.iter())
        .position(|(_, sources)| left.iter().all(|(other, _)| !sources.contains(*other)))
    {
        left.swap_remove(place);
    }
    left.iter().map(|(module, _)| module.join("::")).collect()
}

#[test]
fn files_do_not_import_each_other_in_a_circle() {
    let all = Modules::from_iter(modules(&root().join("src"), &[]));
    for folder in ACYCLIC {
        assert_eq!(in_circles(&all, folder), [""; 0]);
    }
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let file =
        |(module, code): (&str, &str)| (module.split(' ').map(String::from).collect(), code.into());
    let mut all = Modules::from_iter(
        [
            ("link", "pub use read::{Keys, read};"),
            ("link read", "use super::write::write;"),
            ("link write", ""),
        ]
        .map(file),
    );
    assert_eq!(in_circles(&all, "link"), [""; 0]);
    all.extend([file(("link write", "use super::Keys;"))]);
    assert_eq!(in_circles(&all, "link").len(), 2);
}

#[test]
fn every_folder_is_documented_and_imports_only_from_those_above_it() {
    let (order, mut all) = (documented_order(), modules(&root().join("src"), &[]));
    all.retain(|(module, _)| module != &["lib"]);
    let folders = BTreeSet::from_iter(all.iter().map(|(module, _)| &module[0]));
    assert_eq!(folders, BTreeSet::from_iter(&order));
    let wrong = all
        .iter()
        .flat_map(|(module, code)| wrong_way(&order, module, code));
    assert_eq!(Vec::from_iter(wrong), [""; 0]);
}

#[test]
fn only_the_web_folder_knows_the_browser() {
    for (module, code) in modules(&root().join("src"), &[]) {
        assert!(
            module[0] == "web" || !code.contains("web_sys"),
            "{module:?}"
        );
    }
}

#[test]
fn a_wrong_import_is_found_however_it_is_spelled() {
    let order = documented_order();
    for (module, code) in [
        ("krylov step", "use crate::system::System;"),
        (
            "krylov step",
            "use crate::{linalg::{axpy, dot}, units::si};",
        ),
        (
            "system start",
            "let run = super::super::transient::run_fixed(it);",
        ),
        (
            "chart layers",
            "fn ink(method: &crate::scenario::Method) {}",
        ),
        ("engine workspace", "use super::{kept::Samples, job::Job};"),
    ] {
        let module = Vec::from_iter(module.split(' ').map(String::from));
        assert_eq!(wrong_way(&order, &module, code).len(), 1, "{code}");
    }
}
