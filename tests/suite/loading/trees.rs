//! RDF/XML and JSON-LD.

use triplet::{RdfFormat, Store};

use super::{assert_says, dumped, loaded, loaded_with, loader, syntax_error, xml};

#[test]
fn xml_is_read_as_its_specification_says() {
    let literal = "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>";
    let cases = [
        ("<a:p> <![CDATA[<&]]>b<!-- c -->&e;\r\n&#13;</a:p>", r#"" <&bE&\n\r""#.to_owned()),
        ("<a:p xml:lang=''>a</a:p>", "\"a\"".into()),
        ("<a:p r:parseType='Literal'/>", format!("\"\"{literal}")),
        (
            "<a:p r:parseType='Other'><a:b z='&e;' c=\"\n\"><a:i/></a:b>&gt;<!--c--></a:p>",
            format!(
                r#""<a:b xmlns:a=\"a:\" c=\" \" z=\"E&amp;\"><a:i></a:i></a:b>&gt;<!--c-->"{literal}"#
            ),
        ),
    ];
    for (property, object) in cases {
        let text = xml("<!DOCTYPE r [<!ENTITY e 'E&amp;'> <!ENTITY u SYSTEM 'unused'>]>", property);
        assert_eq!(loaded(text).unwrap(), format!("<a:s> <a:p> {object} .\n"));
    }
}

#[test]
fn an_error_in_xml_has_its_line() {
    let many = "<a:p>a</a:p>\r\n".repeat(9000);
    let error = syntax_error(loaded(xml("", &format!("{many}  <a:p r:nodeID='1'/>"))));
    assert_eq!((error.line, error.column), (9003, 3));
    assert_eq!(error.excerpt.unwrap().after, "<a:p r:nodeID='1'/>");
    assert_says(loaded(xml("", "").replace("</r:RDF>", "")), "ends before");
}

#[test]
fn entities_are_bounded_and_external_ones_are_not_read() {
    let with = |entities: &str, text: &str| {
        loaded(xml(&format!("<!DOCTYPE r [{entities}]>"), &format!("<a:p>{text}</a:p>")))
    };
    let level = |n: u32| format!("<!ENTITY e{} \"{}\">", n + 1, format!("&e{n};").repeat(10));
    let laughs =
        |levels| "<!ENTITY e0 \"ha\">".to_owned() + &(0..levels).map(level).collect::<String>();
    assert_says(with(&laughs(12), "&e12;"), "entity bomb");
    assert_says(with(&laughs(4), &"&e4;".repeat(100_000)), "entity bomb");
    let file = tempfile::NamedTempFile::new().unwrap();
    let external = format!("<!ENTITY x SYSTEM \"file://{}\">", file.path().display());
    assert_says(with(&external, "&x;"), "is never read");
}

#[test]
fn json_ld_has_contexts_graphs_and_lists() {
    let text = r#"[{"@context": {"@vocab": "a:", "q": {"@container": "@list"}},
        "@id": "a:g", "@graph": {"@id": "_:a", "p": "}\"", "q": []}},
        {"@id": "_:a", "unmapped": {"@id": "a:no", "a:p": 1}, "a:p": {"@value": "b", "@language": "EN"}}]"#;
    let nil = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#nil>";
    let expected =
        format!("# <a:p> \"b\"@en .\n# <a:p> \"}}\\\"\" <a:g> .\n# <a:q> {nil} <a:g> .\n");
    let (sender, ignored) = std::sync::mpsc::channel();
    let found =
        loaded_with(text, |it| it.on_ignored(move |name| sender.send(name).unwrap())).unwrap();
    assert_eq!(ignored.iter().collect::<Vec<_>>(), ["the unmapped key \"unmapped\" of data"]);
    assert_eq!(found.replace(found.split(' ').next().unwrap(), "#"), expected);
    assert_eq!(loaded(found).unwrap().lines().count(), 3);
    let odd = text.replace("_:a", "_:a b");
    assert_says(loaded(&odd), "the label _:a b is invalid");
    let mapped = loaded(odd.replace("unmapped", "a:mapped")).unwrap();
    assert_eq!(loaded(mapped).unwrap().lines().count(), 5);
    let deep = format!("{}1{}", r#"{"@id": "a:s", "a:p": "#.repeat(128), "}".repeat(128));
    assert_eq!(loaded(deep).unwrap().lines().count(), 2);
}

#[test]
fn an_error_in_json_ld_has_its_line() {
    let cases = [
        ("{\"@context\": \"a:context\"}]", "remote context is never fetched"),
        ("{\"a:p\": tru}]", "tru"),
        ("{\"a:p\": 1} {}]", "expected `,` or `]`"),
        ("{\"a:p\": 1}", "ends before"),
    ];
    for (rest, words) in cases {
        let error = syntax_error(loaded(format!("[{{\"@id\":\n\"a:s\"}},\n{rest}")));
        assert!(error.line == 3 && error.message.contains(words), "{error}");
    }
}

#[test]
fn a_dump_in_json_ld_loads_again() {
    let (store, mut dump) = (Store::temporary().unwrap(), Vec::new());
    let text = "<a:s> <a:p> \"01\"^^<a:t> <a:g> .\n<a:s> <a:p> \"a\"@en .\n";
    loader(&store, text, None).run().unwrap();
    assert_eq!(store.snapshot().unwrap().dump(&mut dump, RdfFormat::JsonLd).unwrap(), 2);
    assert_eq!(loaded_with(dump, |it| it).unwrap(), dumped(&store));
}
