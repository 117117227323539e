//! RDF/XML.

use super::{assert_says, loaded, syntax_error, xml};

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
