//! Saving a deck with its files, and opening zip archives.

use arnoldi_explorer::scenario::{
    Deck, decode_files,
    zip::{unzip, zip},
};

fn saved(cards: &str, files: &[(&str, &str)]) -> Vec<(String, String)> {
    let deck = Deck {
        text: format!("Title\nI1 0 a 1\nC1 a 0 1\n{cards}\n"),
        files: files
            .iter()
            .map(|&(name, text)| (name.into(), text.into()))
            .collect(),
    };
    deck.files_to_save("circuit.cir")
}

fn names(files: &[(String, String)]) -> Vec<&str> {
    files[1..].iter().map(|file| file.0.as_str()).collect()
}

#[test]
fn only_used_files_are_saved_where_the_deck_looks_for_them() {
    let files = [
        ("a.lib", ".inc b.inc"),
        ("b.inc", "R1 a 0 1"),
        ("readme.bat", ""),
    ];
    let files = saved(
        ".include gone.lib\n.include models/a.lib\n* .include readme.bat",
        &files,
    );
    assert_eq!(names(&files), ["models/a.lib", "models/b.inc"]);
    assert!(files[0].1.contains(".include models/a.lib\n"));
}

#[test]
fn an_unsafe_name_changes_and_the_saved_deck_still_reads_it() {
    for (path, safe) in [
        ("run.bat", "run.bat.txt"),
        ("../../.bashrc", "bashrc.txt"),
        ("/etc/x.lib", "x.lib"),
        ("C:\\my models\\x.lib", "x.lib"),
        ("NUL.lib", "_NUL.lib"),
        ("a\u{202e}bil.exe", "a_bil.exe.txt"),
        ("Circuit.cir", "1-Circuit.cir"),
    ] {
        let mut files = saved(&format!(".INCLUDE \"{path}\""), &[(path, "R1 a 0 1")]);
        assert_eq!(names(&files), [safe]);
        let text = files.remove(0).1;
        assert!(text.contains(&format!(".INCLUDE \"{safe}\"\n")), "{text}");
        let files = files.into_iter().collect();
        assert_eq!(Deck { text, files }.circuit().unwrap().elements.len(), 3);
    }
}

fn opened(members: &[(&str, &[u8])]) -> Result<Deck, String> {
    let texts = decode_files(vec![("saved.zip".into(), zip(members))])?;
    Ok(Deck::default().open(texts).unwrap().deck)
}

#[test]
fn a_saved_archive_opens_again_and_so_does_a_packed_folder() {
    let files = [("a.lib", ".inc b.inc"), ("b.inc", "R1 a 0 1")];
    let files = saved(".include models/a.lib", &files);
    for folder in ["", "course/week 1/"] {
        let paths = Vec::from_iter(files.iter().map(|it| format!("{folder}{}", it.0)));
        let members = paths.iter().zip(&files);
        let mut members = Vec::from_iter(members.map(|(path, it)| (&**path, it.1.as_bytes())));
        members.extend([("__MACOSX/._a.lib", &b"x"[..]), ("course/", b"")]);
        let deck = opened(&members).unwrap();
        assert_eq!(deck.circuit().unwrap().elements.len(), 3);
        assert_eq!(deck.files_to_save("circuit.cir"), files);
    }
}

#[test]
fn an_archive_that_cannot_be_opened_says_why() {
    let matrices = opened(&[("C.mtx", b"%%MatrixMarket matrix")]);
    assert!(
        matrices
            .unwrap_err()
            .contains("saved.zip: it holds matrices")
    );
    assert!(opened(&[]).unwrap_err().contains("no netlist"));

    let members = [("a.cir".to_owned(), b"Title\nR1 a 0 1\n".to_vec())];
    let archive = zip(&[(&members[0].0, &members[0].1)]);
    assert!(unzip(&archive, 10).unwrap_err().contains("limit"));
    for at in 0..archive.len() {
        let mut damaged = archive.clone();
        damaged[at] ^= 0xf1;
        for bytes in [&damaged[..], &archive[..at]] {
            let files = unzip(bytes, 100).unwrap_or_default();
            assert!(files.iter().all(|file| file.1 == members[0].1), "byte {at}");
        }
    }
}
