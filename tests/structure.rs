//! Data flows one way: the order of the folders is that of the table in `docs/architecture.md`.

use std::{collections::BTreeSet, fs, path::Path};

/// Folders that may import less than all those above them.
const NARROW: [(&str, &[&str]); 3] = [
    ("krylov", &["linalg"]),
    ("netlist", &[]),
    ("chart", &["units", "linalg"]),
];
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
