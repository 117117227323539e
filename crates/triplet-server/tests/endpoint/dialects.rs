//! `SERVICE` reads answers as other endpoints write them.

use flate2::read::{DeflateEncoder, ZlibEncoder};

use crate::mock::{JSON, Mock, XML, fails, gzip, json, packed, xml};

const LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
const CAFE: &str = r#"{"type":"literal","value":"café"}"#;

#[track_caller]
fn gives(head: &str, body: impl AsRef<[u8]>, terms: &[&str]) {
    let text = String::from_utf8_lossy(body.as_ref()).into_owned();
    assert_eq!(Mock::of(head, body).terms().unwrap(), terms, "{head}: {text:.500}");
}

#[test]
fn json_members_come_in_any_order_and_among_others() {
    let rows = format!(r#""bindings":[{{"y":{CAFE},"x":{CAFE}}}]"#);
    for document in [
        format!(r#"{{"results":{{{rows}}},"head":{{"vars":["x"]}}}}"#),
        format!(r#"{{"head":{{"link":[],"vars":[]}},"results":{{"distinct":false,{rows}}}}}"#),
        format!(r#"{{"results":{{{rows},"ordered":true}},"meta":{{"result-size-total":1}}}}"#),
        format!(r#" {{"a":[{{"results":[-1.5e3,[]]}},{{}}],"error":null,"results":{{{rows}}}}} "#),
        json(&[CAFE]).replace(r#""x""#, r#""?x""#),
    ] {
        gives(JSON, document, &["\"café\""]);
    }
    gives(JSON, r#"{"results":{"bindings":[null,{},{"x":null}]}}"#, &["", "", ""]);
    gives(JSON, json(&[]), &[]);
}

#[test]
fn json_terms_are_taken_as_they_come() {
    let tagged =
        format!(r#"{{"datatype":"{LANG_STRING}","xml:lang":"DE","type":"literal","value":"a"}}"#);
    for (term, expected) in [
        (r#"{"value":"7","datatype":"p:t","type":"typed-literal"}"#, r#""7"^^<p:t>"#),
        (r#"{"type":"literal","value":7.50,"datatype":"p:t","more":[{}]}"#, r#""7.50"^^<p:t>"#),
        (r#"{"type":"uri","value":"p:50%|a b"}"#, "<p:50%|a b>"),
        (r#"{"type":"uri","value":"relative"}"#, "<relative>"),
        (r#"{"type":"literal","xml:lang":"pt_BR","value":"a"}"#, r#""a"@pt_br"#),
        (r#"{"type":"literal","xml:lang":"","datatype":null,"value":""}"#, r#""""#),
        (&tagged, r#""a"@de"#),
        (r#"{"type":"literal","value":"\ud83c\udf0a\U0001F30A\u00e9\/\'"}"#, "\"🌊🌊é/'\""),
        ("{\"type\":\"literal\",\"value\":\"a\n\\n\"}", r#""a\n\n""#),
    ] {
        gives(JSON, json(&[term]), &[expected]);
    }
}

#[test]
fn xml_terms_are_taken_as_they_come() {
    let tagged = format!("<literal datatype='{LANG_STRING}' xml:lang='de'>a</literal>");
    for (term, expected) in [
        ("<literal> a &amp;<![CDATA[ <b> ]]><!-- c -->&#xe9; </literal>", "\" a & <b> é \""),
        ("<literal>\r\n&#13;</literal>", r#""\n\r""#),
        ("<literal/>", r#""""#),
        ("<literal datatype='p:t?a&amp;b'>7</literal>", r#""7"^^<p:t?a&b>"#),
        ("<literal xml:lang='pt_BR'>a</literal>", r#""a"@pt_br"#),
        (&tagged, r#""a"@de"#),
        ("\n<uri>\n p:50%\n</uri>\n", "<p:50%>"),
        ("<unbound/>", ""),
    ] {
        gives(XML, xml(&[term]), &[expected]);
    }
    let prefixed = "<?xml version='1.0'?><!-- a --><r:sparql xmlns:r='p:r'><r:results ordered='true'>\
        <r:result><r:binding name='x'><r:uri>p:a</r:uri></r:binding></r:result><r:result/>\
        </r:results><r:head><r:link href='p:b'/></r:head></r:sparql>\n<!-- b -->";
    gives(XML, prefixed, &["<p:a>", ""]);
}

#[test]
fn blank_nodes_with_any_labels_keep_their_identity() {
    let labels = ["nodeID://b7", "nodeID://b8", "nodeID://b7"];
    let in_json = labels.map(|it| format!(r#"{{"type":"bnode","value":"{it}"}}"#));
    let in_xml = labels.map(|it| format!("<bnode>{it}</bnode>"));
    for body in [json(&in_json.each_ref().map(|it| &**it)), xml(&in_xml.each_ref().map(|it| &**it))]
    {
        let terms = Mock::of("200 OK", body).terms().unwrap();
        assert!(terms[0].starts_with("_:") && terms[0] != terms[1] && terms[0] == terms[2]);
    }
}

#[test]
fn any_type_encoding_and_compression_is_read() {
    let declared = "<?xml version='1.0' encoding='ISO-8859-1'?>";
    let latin = |text: &str| Vec::from_iter(text.chars().map(|it| it as u8));
    let in_xml = xml(&["<literal>café</literal>"]);
    gives(XML, latin(&format!("{declared}{in_xml}")), &["\"café\""]);
    gives(&format!("{JSON};charset=ISO-8859-1"), json(&[CAFE]), &["\"café\""]);
    for text in [json(&[CAFE]), in_xml] {
        let marked = format!("\u{feff}{text}");
        let level = flate2::Compression::fast();
        for (header, body) in [
            ("Content-Type: text/plain", text.clone().into_bytes()),
            ("Content-Type: Application/JSON; charset=\"UTF-8\"", marked.clone().into_bytes()),
            ("Content-Type: text/xml; charset=ISO-8859-1", latin(&text)),
            ("Server: none", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("Content-Encoding: gzip", gzip(&marked)),
            ("Content-Encoding: identity, GZIP, x-gzip", gzip(gzip(&text))),
            ("Content-Encoding: deflate", packed(ZlibEncoder::new(text.as_bytes(), level))),
            ("Content-Encoding: deflate", packed(DeflateEncoder::new(text.as_bytes(), level))),
        ] {
            gives(&format!("200 OK\r\n{header}"), body, &["\"café\""]);
        }
        fails(Mock::of("200 OK", latin(&text)).terms(), "not UTF-8");
        fails(Mock::of("200 OK\r\nContent-Encoding: br", text).terms(), "\"br\"");
    }
}

#[test]
fn what_could_be_read_in_two_ways_is_refused() {
    for (body, cause) in [
        (json(&[&format!("{CAFE},\"x\":{CAFE}")]), "?x twice"),
        (json(&[r#"{"type":"uri","value":"p:a","value":"p:b"}"#]), "more than one `value`"),
        (json(&[r#"{"type":"literal","value":"a","xml:lang":"en","datatype":"p:t"}"#]), "both"),
        (json(&[r#"{"type":"literal","value":"a","xml:lang":"e\u0000n"}"#]), "no language tag"),
        (json(&[r#"{"type":"literal","value":"a","xml:lang":"ar","its:dir":"rtl"}"#]), "direction"),
        (json(&[r#"{"type":"literal","value":"\ud83c and so on"}"#]), "no character"),
        (json(&[r#"{"type":"triple","value":{}}"#]), "triple term"),
        (r#"{"results":{"bindings":[],"bindings":[]}}"#.into(), "more than one list"),
        (r#"{"head":{"vars":["x"]}}"#.into(), "no results"),
        (xml(&["<uri>p:a</uri><uri>p:b</uri>"]), "more than one term"),
        (xml(&["<literal>a<b>c</b></literal>"]), "holds elements"),
        (xml(&["<literal datatype='p:a' datatype='p:b'/>"]), "repeats an attribute"),
        ("<sparql><head/></sparql>".into(), "no results"),
        ("<sparql><boolean>true</boolean></sparql>".into(), "a boolean"),
        ("<!DOCTYPE html><html></html>".into(), "not SPARQL results"),
    ] {
        fails(Mock::of("200 OK", body).terms(), cause);
    }
}

/// At these sizes a quadratic or a recursive reader does not come to an end.
#[test]
fn wide_deep_and_long_documents_are_read() {
    let many = |item: fn(usize) -> String| String::from_iter((0..300_000).map(item));
    let attributes = many(|n| format!(" xmlns:a{n}='p:{n}'"));
    gives(XML, xml(&[&format!("<uri{attributes}>p:a</uri>")]), &["<p:a>"]);
    let [open, close] = ["[", "]"].map(|it| it.repeat(300_000));
    let members = many(|n| format!(r#""m{n}":{n},"#));
    let term = format!(r#"{{{members}"deep":{open}{close},"type":"uri","value":"p:a"}}"#);
    gives(JSON, json(&[&term]), &["<p:a>"]);
}
