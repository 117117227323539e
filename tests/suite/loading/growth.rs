//! Work stays in step with the input. At these sizes, quadratic work would not end.

use triplet::RdfFormat::{self, RdfXml, TriG, Turtle};
use triplet::Store;

use super::{assert_says, loaded_with, loader, xml};

const MANY: usize = 60_000;

fn many(item: impl Fn(usize) -> String) -> String {
    (0..MANY).map(item).collect()
}

fn statements(text: &str, format: RdfFormat) -> usize {
    let store = Store::temporary().unwrap();
    loader(&store, text, Some(format)).skip_errors(true).run().unwrap().statements as usize
}

#[test]
fn xml_may_have_many_of_anything() {
    let attributes = many(|n| format!(" xmlns:n{n}='a:{n}' n{n}:p=''"));
    assert_eq!(statements(&xml("", &format!("<a:p{attributes}/>")), RdfXml), MANY + 1);

    let children = many(|n| format!("<n{n}:e/>"));
    let literal = format!("<a:p r:parseType='Literal'><e{attributes}>{children}</e></a:p>");
    assert_eq!(statements(&xml("", &literal), RdfXml), 1);

    let spaced_comments = format!("<a:p>{}</a:p>", " <!-- -->".repeat(4 * MANY));
    assert_eq!(statements(&xml("", &spaced_comments), RdfXml), 1);

    let chain = many(|n| format!("<!ENTITY e{n} '&e{};'><!ATTLIST a:p b{n} ID #IMPLIED>", n + 1));
    let doctype = format!("<!DOCTYPE r [{chain}<!ENTITY e{MANY} 'x'>]>");
    let properties =
        "<a:p a:q='&e0;'>".to_owned() + "</a:p><a:p>&e0;</a:p>" + &"<a:p/>".repeat(MANY);
    assert_eq!(statements(&xml(&doctype, &properties), RdfXml), MANY + 3);
}

#[test]
fn a_skipped_error_does_not_cost_every_prefix() {
    let count = 5000;
    let prefixes = many(|n| format!("@prefix p{n}: <a:{n}/> .\n"));
    let lines: String = (0..count).map(|n| format!("? .\np{n}:s p0:p 1 .\n")).collect();
    assert_eq!(statements(&format!("{prefixes}{lines}"), Turtle), count);
    assert_eq!(statements(&format!("{prefixes}p7:g {{\n{lines}}}"), TriG), count);
}

#[test]
fn prefixes_keep_their_latest_meaning_across_errors() {
    let text = "PREFIX a: <a:> PREFIX ba: <b:> PREFIX : <c:>\n? .\nPREFIX a: <d:> a:s <a:p>\nba:o .\n\
                ? .\n:g {\n? .\na:s :p 1,2.\nba:s :p :o }\n";
    let found = loaded_with(text, |it| it.format(TriG).skip_errors(true)).unwrap();
    let number =
        |n| format!("<d:s> <c:p> \"{n}\"^^<http://www.w3.org/2001/XMLSchema#integer> <c:g> .\n");
    assert_eq!(
        found,
        format!("<b:s> <c:p> <c:o> <c:g> .\n<d:s> <a:p> <b:o> .\n{}{}", number(1), number(2))
    );
    let hidden = "PREFIX a: <a:>\n? . @prefix a: <b:> .\na:s a:p a:o .";
    assert_says(loaded_with(hidden, |it| it.skip_errors(true)), "cannot be skipped");
}

#[test]
fn a_long_name_cannot_be_repeated_without_end() {
    let long = "x".repeat(16_000);
    for text in [
        format!("PREFIX : <a:{long}>\n{}", "[] a :o .\n".repeat(MANY)),
        format!("BASE <a:/{long}>\n{}", "BASE <>\n".repeat(MANY)),
        xml("", &format!("<a:p xmlns:b='a:{long}'{}/>", many(|n| format!(" b:p{n}=''")))),
        xml("", &"<a:p/>".repeat(MANY)).replace("a:s", &format!("a:{long}")),
    ] {
        assert_says(loaded_with(text, |it| it.skip_errors(true)), "limit of 500 times");
    }
    for text in [
        format!("@prefix : <a:{long}{long}> ."),
        format!("BASE <a:/{long}/>\nBASE <{long}/>\n<s> <p> <o> ."),
    ] {
        assert_says(loaded_with(text, |it| it.skip_errors(true)), "limit of 16 KiB");
    }
}

#[test]
fn defaults_and_later_entities_make_no_bomb() {
    let defaults: String = (0..1000).map(|n| format!(" xmlx{n} CDATA ''")).collect();
    let levels = (0..20).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n + 1).repeat(9)));
    let doctype = format!(
        "<!DOCTYPE r [<!ATTLIST a:p{defaults}>{}<!ENTITY e20 ''>]>",
        levels.collect::<String>()
    );
    for properties in [&*"<a:p/>".repeat(MANY), "<a:q>&e0;</a:q>", "<a:q a:r='&e0;'/>"] {
        assert_says(loaded_with(xml(&doctype, properties), |it| it), "entity bomb");
    }
}
