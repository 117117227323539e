//! XML 1.0 and its namespaces, beneath RDF/XML.

use std::sync::mpsc;

use triplet::{LoadRemedy, RdfFormat};

use super::{assert_says, loaded, loaded_with, syntax_error, xml};

fn with_dtd(subset: &str, properties: &str) -> String {
    xml(&format!("<!DOCTYPE r:RDF [{subset}]>"), properties)
}

#[test]
fn the_internal_subset_is_read_in_full() {
    let text = "<a:p>&e;</a:p>";
    let attribute = "<a:p>x</a:p>";
    for (subset, property, object) in [
        ("<!-- it's a > ] <b --><?note ]> \" ?><!ENTITY e 'x'>", text, r#""x""#),
        ("<!-- <!ENTITY e 'old'> --><!ENTITY e \"a>b]>'\">", text, r#""a>b]>'""#),
        ("<!ENTITY e 'first'><!ENTITY e 'second'>", text, r#""first""#),
        ("<!ENTITY e '&f;&f;'><!ENTITY f '&g;.'><!ENTITY g 'x'>", text, r#""x.x.""#),
        ("<!ENTITY e '&#38;#38;&#38;amp;&amp;amp;'>", text, r#""&&&amp;""#),
        ("<!ENTITY lt '&#38;#60;'><!ENTITY e '&lt;'>", text, r#""<""#),
        ("<!ENTITY e 'a\r\nb&#13;&#10;'>", text, r#""a\nb\r\n""#),
        ("<!ENTITY e '<![CDATA[&f;]]><!--c-->x'>", text, r#""&f;x""#),
        ("<!ENTITY e '<a:p xml:lang=\"de\">&f;</a:p>'><!ENTITY f 'x'>", "&e;", r#""x"@de"#),
        ("<!ENTITY % e 'no'><!ENTITY % d '<!ENTITY e \"x\">'> %d;", text, r#""x""#),
        ("<!ENTITY % a '&#37;b;'><!ENTITY % b '&#60;!ENTITY e \"x\">'>%a;", text, r#""x""#),
        ("<!ENTITY % v 'x'><!ENTITY % d '<!ENTITY e \"&#37;v;\">'>%d;", text, r#""x""#),
        ("<!ENTITY e 'x'><!ENTITY unused '&missing;&unused;<'>", text, r#""x""#),
        (
            "<!ELEMENT a:p (#PCDATA | a:q)*><!ELEMENT a:q ((b, c?)+ | d)><!NOTATION n PUBLIC 'n'>\
             <!ENTITY picture SYSTEM 'a>b' NDATA n><!ENTITY e 'x'>",
            text,
            r#""x""#,
        ),
        ("<!ATTLIST a:p xml:lang CDATA 'fy'>", attribute, r#""x"@fy"#),
        ("<!ATTLIST a:p xml:lang CDATA 'fy'>", "<a:p xml:lang=''>x</a:p>", r#""x""#),
        ("<!ATTLIST r:RDF xml:lang (fy | nl) #FIXED ' fy '>", attribute, r#""x"@fy"#),
        ("<!ATTLIST a:p xml:lang CDATA #IMPLIED xml:lang CDATA 'fy'>", attribute, r#""x""#),
        ("<!ENTITY t 'a:t'><!ATTLIST a:p r:datatype CDATA '&t;'>", attribute, r#""x"^^<a:t>"#),
        ("<!ATTLIST p xmlns CDATA 'a:'>", "<p>x</p>", r#""x""#),
        ("<!ATTLIST b:p xmlns:b CDATA #FIXED 'a:'>", "<b:p>x</b:p>", r#""x""#),
        ("<!ATTLIST a:p r:resource NMTOKEN #REQUIRED>", "<a:p r:resource='\n a:o '/>", "<a:o>"),
    ] {
        let found =
            loaded(with_dtd(subset, property)).unwrap_or_else(|it| panic!("{subset}: {it}"));
        assert_eq!(found, format!("<a:s> <a:p> {object} .\n"), "{subset}");
    }
}

#[test]
fn attributes_are_normalised_by_their_type() {
    let entities = "<!ENTITY raw '&#9;'><!ENTITY kept '&#38;#9;'><!ENTITY quote \"'\">";
    let value = |list: &str| {
        let text = with_dtd(&format!("{entities}{list}"), "");
        loaded(text.replace("'a:s'", "'a:s' a:p=' 1\r\n\t2&#10;3&raw;4&kept;&quote; '")).unwrap()
    };
    assert_eq!(value(""), "<a:s> <a:p> \" 1  2\\n3 4\\t' \" .\n");
    let tokens = value("<!ATTLIST r:Description a:p NMTOKENS #IMPLIED>");
    assert_eq!(tokens, "<a:s> <a:p> \"1 2\\n3 4\\t'\" .\n");
}

#[test]
fn what_is_not_well_formed_is_refused() {
    for (subset, property, words) in [
        ("<!ENTITY e '&f;'><!ENTITY f '&e;'>", "<a:p>&e;</a:p>", "e refers to itself"),
        ("<!ENTITY e '&e;'>", "<a:p a:q='&e;'/>", "e refers to itself"),
        ("<!ENTITY % e '&#37;e;'>%e;", "", "e refers to itself"),
        ("<!ENTITY e '<a:p>'>", "&e;</a:p>", "e ends before its elements are closed"),
        ("<!ENTITY e '</a:p><a:p>'>", "<a:p>&e;</a:p>", "e closes what it did not open"),
        ("<!ENTITY e '<a:p'>", "&e;/>", "e ends before a tag is closed"),
        ("<!ENTITY % e ']>'>%e;", "", "e closes what it did not open"),
        ("<!ENTITY e SYSTEM 'e.txt'>", "<a:p a:q='&e;'/>", "e is external"),
        ("<!ENTITY % e 'x'>", "<a:p>&e;</a:p>", "e is not declared"),
        ("<!ENTITY e 'a & b'>", "", "&amp;"),
        ("<!ENTITY e>", "", "expected a space"),
        ("<!ATTLIST a:p a:q TEXT 'x'>", "", "TEXT is not a type"),
        ("stray", "", "expected a declaration"),
        ("", "<a:p>R&D</a:p>", "&amp;"),
        ("", "<a:p>&#0;</a:p>", "names no character"),
        ("", "<a:p>&#xD800;</a:p>", "names no character"),
        ("", "<a:p a:q='1' a:q='2'/>", "given twice"),
        ("", "<a:p xmlns:b='a:' a:q='1' b:q='2'/>", "given twice"),
        ("", "<a:p a:q=1/>", "in quotes"),
        ("", "<a:p xmlns:b='a:'/><b:p/>", "prefix of b:p is not declared"),
        ("", "<a:p xmlns:xml='a:'/>", "reserves"),
        ("", "<!-- open", "ends before a comment"),
    ] {
        for lenient in [false, true] {
            assert_says(loaded_with(with_dtd(subset, property), |it| it.lenient(lenient)), words);
        }
    }
    assert_says(loaded(xml("", "") + "more"), "outside its root");
    assert_says(loaded("<?xml version='1.0'?>\n"), "ends before its first element");
}

#[test]
fn a_lenient_load_passes_what_leaves_no_doubt() {
    for (subset, property, object) in [
        ("", "<!-- a -- b --><a:p>x</a:p>", r#""x""#),
        ("", "<a:p>]]></a:p>", r#""]]>""#),
        ("", "<a:p>\u{1}</a:p>", r#""\u0001""#),
        ("", "<a:p>&#1;</a:p>", r#""\u0001""#),
        ("", "<a:p xml:lang='en'xml:space='preserve'>x</a:p>", r#""x"@en"#),
        ("<!ENTITY e 'a:%20'>", "<a:p r:resource='&e;'/>", "<a:%20>"),
    ] {
        let text = with_dtd(subset, property);
        assert_eq!(syntax_error(loaded(&text)).remedy, Some(LoadRemedy::Lenient), "{text}");
        let found = loaded_with(&text, |it| it.lenient(true)).unwrap();
        assert_eq!(found, format!("<a:s> <a:p> {object} .\n"));
    }
}

#[test]
fn what_lies_in_another_file_is_reported() {
    let load = |text: String| {
        let (sender, names) = mpsc::channel();
        let found = loaded_with(text, |it| it.on_ignored(move |name| sender.send(name).unwrap()));
        found.map(|found| found + &names.iter().collect::<String>())
    };
    let found = load(xml("<!DOCTYPE r PUBLIC 'name' 'r[1].dtd'>", "<a:p>x</a:p>")).unwrap();
    assert_eq!(found, "<a:s> <a:p> \"x\" .\nthe external DTD \"r[1].dtd\" of data");

    // The unread entity could declare `e` first.
    let text =
        with_dtd("<!ENTITY % more SYSTEM 'more.ent'>%more;<!ENTITY e 'x'>", "<a:p>&e;</a:p>");
    assert_says(load(text.clone()), "e is declared after an external entity");
    let found = load(format!("<?xml version='1.0' standalone='yes'?>{text}")).unwrap();
    assert_eq!(found, "<a:s> <a:p> \"x\" .\nthe external entity more of data");
}

#[test]
fn joined_documents_have_their_own_declarations() {
    let document = |value: &str| {
        let text = with_dtd(&format!("<!ENTITY e '{value}'>"), "<a:p>&e;</a:p>");
        format!("\u{feff}<?xml version='1.0'?>{text}")
    };
    let found = loaded(document("1") + &document("2")).unwrap();
    assert_eq!(found, "<a:s> <a:p> \"1\" .\n<a:s> <a:p> \"2\" .\n");
}

#[test]
fn a_token_can_lie_across_two_reads() {
    let property = "<a:p><![CDATA[é]]>\r\n&#233;<!--c-->&e;</a:p>";
    let start = with_dtd("<!ENTITY e 'é'>", property).find("<a:p>").unwrap();
    for shift in 0..property.len() {
        let padding = " ".repeat((64 << 10) - start - shift);
        let text = with_dtd("<!ENTITY e 'é'>", &format!("{padding}{property}"));
        let found = loaded_with(text, |it| it.format(RdfFormat::RdfXml)).unwrap();
        assert_eq!(found, "<a:s> <a:p> \"é\\néé\" .\n");
    }
}
