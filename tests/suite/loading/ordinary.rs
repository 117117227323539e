//! An ordinary file gives the same store as a clean one.

use std::fs;
use std::sync::mpsc;

use triplet::{Encoding, RdfFormat, Store};

use super::{CLEAN, assert_says, dumped, loaded, loaded_with, loader, syntax_error, xml};

fn syntaxes() -> [String; 4] {
    [
        CLEAN.into(),
        "# one\n@prefix : <a:> .\n:s :p 'é' ;\n  :q :é .\n".into(),
        xml("<?xml version='1.0'?>\n", "<a:p>é</a:p><a:q r:resource='a:é'/>"),
        "{\"@id\": \"a:s\",\n\"a:p\": \"é\", \"a:q\": {\"@id\": \"a:é\"}}\n".into(),
    ]
}

#[test]
fn marks_utf16_and_line_ends_change_nothing_in_any_syntax() {
    for text in syntaxes() {
        let marked = format!("\u{feff}{text}");
        let mut variants = vec![
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            marked.repeat(2).into(),
            marked.trim_end().repeat(3).into(),
        ];
        for text in [&text, &marked, &marked.repeat(2)] {
            variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in variants {
            let shown = bytes.escape_ascii();
            assert_eq!(loaded(&bytes).unwrap_or_else(|error| panic!("{shown}: {error}")), CLEAN);
        }
    }
}

#[test]
fn spacing_and_escapes_change_nothing() {
    let text = "\n# note\n\t<a:s>\t<a:p>\t\"\\u00E9\".  # note\n\n<a:s><a:q><a:\\u00e9>.";
    assert_eq!(loaded(text).unwrap(), CLEAN);
    assert_eq!(loaded("").unwrap(), "");
}

#[test]
fn ill_typed_literals_and_marks_within_strings_stay() {
    let text = "<a:s> <a:p> \"a.\u{feff} b\"^^<http://www.w3.org/2001/XMLSchema#integer> .\n";
    for format in [RdfFormat::NTriples, RdfFormat::Turtle] {
        assert_eq!(loaded_with(text, |it| it.format(format)).unwrap(), text);
    }
}

#[test]
fn a_code_page_is_named_and_can_be_read() {
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let encoding = Encoding::for_label("Latin-1").unwrap();
    for (text, line) in syntaxes().iter().zip([1, 3, 4, 2]) {
        let error = syntax_error(loaded(latin1(text)));
        assert!(error.message.contains("0xE9") && error.message.contains("code page"), "{error}");
        assert_eq!((error.line, error.remedy), (line, Some(triplet::LoadRemedy::Encoding)));
        assert_eq!(loaded_with(latin1(text), |it| it.encoding(encoding)).unwrap(), CLEAN);
    }
    let declared = syntaxes()[2].replace("?>", " encoding='ISO-8859-1'?>");
    assert_eq!(loaded(latin1(&declared)).unwrap(), CLEAN);
    let mut units: Vec<_> = CLEAN.encode_utf16().collect();
    units[32] = 0xd800;
    let error =
        syntax_error(loaded(units.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
    assert_eq!((error.line, &*error.message), (2, "these bytes are not valid in UTF-16LE"));
}

#[test]
fn relative_iris_need_a_base_in_every_syntax() {
    let texts = [
        "<s> <http://e/p> <#o> .".into(),
        "PREFIX : <http://e/>\n<s> :p <#o> .".into(),
        xml("", "<p xmlns='http://e/' r:resource='#o'/>").replace("'a:s'", "'s'"),
        r##"{"@id": "s", "http://e/p": {"@id": "#o"}}"##.into(),
    ];
    for text in texts {
        assert_eq!(
            syntax_error(loaded(&text)).remedy,
            Some(triplet::LoadRemedy::BaseIri),
            "{text}"
        );
        let found = loaded_with(&text, |it| it.base_iri("http://e/d")).unwrap();
        assert_eq!(found, "<http://e/s> <http://e/p> <http://e/d#o> .\n");
    }
    assert_says(loaded_with("<s> <a:p> <a b> .", |it| it.base_iri("http://e/")), "not a valid IRI");
}

#[test]
fn a_literal_may_be_longer_than_any_parsers_buffer() {
    let value = "0123456789abcdef".repeat((1 << 20) + 1);
    let expected = format!("<a:s> <a:p> \"{value}\" .\n");
    let json = format!(r#"{{"@id": "a:s", "a:p": "{value}"}}"#);
    let turtle = format!("@prefix : <a:> . :s :p '''{value}''' .");
    for text in [&expected, &turtle, &json, &xml("", &format!("<a:p>{value}</a:p>"))] {
        assert!(loaded(text).unwrap() == expected, "{}", &text[..20]);
    }
}

#[test]
fn a_folder_gives_its_files_and_names_those_that_are_not_rdf() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("parts.ttl")).unwrap();
    for n in 0..1100 {
        fs::write(path(&format!("parts.ttl/{n}")), format!("<a:{n}> <a:p> _:b <a:g> .")).unwrap();
    }
    let [lines, turtle, xml, json] = syntaxes();
    let files = [("a.NT", &*lines), ("a.N3", &turtle), ("a.owl", &turtle), ("b.owl", &xml)];
    let more = [("a.json", &*json), ("empty.ttl", ""), (".hidden", "?"), ("README", "Some dumps.")];
    files.iter().chain(&more).for_each(|(name, text)| fs::write(path(name), text).unwrap());
    let (store, (sender, ignored)) = (Store::temporary().unwrap(), mpsc::channel());
    let loader = store.bulk_loader().on_ignored(move |name| sender.send(name).unwrap());
    let report = loader.file(folder.path()).run().unwrap();
    assert_eq!((report.statements, report.quads), (1110, 1102));
    assert_eq!(ignored.iter().collect::<Vec<_>>(), [path("README").display().to_string()]);
    assert_eq!(store.load(path("parts.ttl")).unwrap().added, 1100);
}

#[test]
fn spills_go_to_the_temporary_folder_and_leave_nothing() {
    let (store, folder) = (Store::temporary().unwrap(), tempfile::tempdir().unwrap());
    let missing = loader(&store, CLEAN, None).temp_dir(folder.path().join("missing")).run();
    assert_says(missing.map(|_| dumped(&store)), "missing");
    let text: String = (0..20_000).map(|n| format!("<a:{n}> <a:p> <a:o> .\n")).collect();
    let loader = loader(&store, text, None).temp_dir(folder.path()).memory(1 << 16);
    assert!(loader.run().unwrap().spilled_bytes > 0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
