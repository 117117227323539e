//! Loading and dumping Turtle, TriG and RDF/XML.

#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::io::Cursor;
use std::path::PathBuf;

use triplet::RdfFormat::{self, NQuads, NTriples, RdfXml, TriG, Turtle};
use triplet::model::NamedNode;
use triplet::{BulkLoader, Error, Result, Store};

const RDF: &str = "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='e:'>";

fn dump(store: &Store, format: RdfFormat) -> Result<String> {
    let mut text = Vec::new();
    store.snapshot()?.dump(&mut text, format)?;
    Ok(String::from_utf8(text).unwrap())
}

fn store(loader: impl FnOnce(BulkLoader) -> BulkLoader) -> Result<Store> {
    let store = Store::temporary()?;
    loader(store.bulk_loader()).run()?;
    Ok(store)
}

fn text(text: &str, format: RdfFormat) -> impl FnOnce(BulkLoader) -> BulkLoader + use<> {
    let reader = Cursor::new(text.to_owned());
    move |loader| loader.reader("text", reader, format)
}

/// The N-Quads lines of a new store.
fn load(loader: impl FnOnce(BulkLoader) -> BulkLoader) -> BTreeSet<String> {
    dump(&store(loader).unwrap(), NQuads).unwrap().lines().map(str::to_owned).collect()
}

fn lines(lines: &[&str]) -> BTreeSet<String> {
    lines.iter().map(|line| format!("{line} .")).collect()
}

#[test]
fn a_file_has_the_format_of_its_extension_and_needs_a_base() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    let xml =
        format!("{RDF}<r:Description r:about='#s'><p r:resource='e:o'/></r:Description></r:RDF>");
    let (turtle, trig) = ("<#s> <e:p> <e:o> .", "{ <#s> <e:p> <e:o> }");
    for (extension, content) in [
        ("ttl", turtle),
        ("TTL.gz", turtle),
        ("trig", trig),
        ("rdf", &xml),
        ("xml", &xml),
        ("owl.zst", &xml),
    ] {
        let path = folder.path().join(format!("sub/../a b#.{extension}"));
        std::fs::write(&path, content).unwrap();
        assert!(matches!(store(|loader| loader.file(&path)), Err(Error::Syntax(_))));
        let based = load(|loader| loader.file(&path).base_iri("e:base"));
        assert_eq!(based, lines(&["<e:base#s> <e:p> <e:o>"]));
        assert!(store(|loader| loader.format(NTriples).file(&path)).is_err());
    }
}

#[test]
fn the_chosen_graph_takes_only_the_default_graph() {
    let graph = NamedNode::new("e:target").unwrap();
    let many: String = (0..3000).map(|n| format!("<e:s{n}> <e:p> <e:o> .\n")).collect();
    for (format, named) in
        [(NQuads, "<e:s> <e:p> <e:o> <e:g> ."), (TriG, "<e:g> { <e:s> <e:p> <e:o> }")]
    {
        let input = text(&format!("{many}{named}"), format);
        let quads = load(|loader| input(loader).graph(graph.clone()).memory(64 << 10).threads(3));
        assert_eq!(quads.iter().filter(|line| line.ends_with("<e:target> .")).count(), 3000);
        assert!(quads.len() == 3001 && quads.contains("<e:s> <e:p> <e:o> <e:g> ."));
    }
}

#[test]
fn an_invalid_base_or_graph_is_the_callers_fault() {
    let graph = NamedNode::new_unchecked("no graph");
    assert!(matches!(store(|loader| loader.base_iri("relative")), Err(Error::InvalidArgument(_))));
    assert!(matches!(store(|loader| loader.graph(graph)), Err(Error::InvalidArgument(_))));
}

#[test]
fn blank_nodes_have_short_labels_of_their_input() {
    let turtle = "[] <e:p> _:0 . _:0 <e:p> [] .";
    let xml = format!("{RDF}<r:Description><p r:nodeID='a.'/></r:Description></r:RDF>");
    assert_eq!(
        load(|loader| text(&xml, RdfXml)(text(turtle, TriG)(text(turtle, Turtle)(loader)))),
        lines(&[
            "_:b0_-0 <e:p> _:b0_0",
            "_:b0_0 <e:p> _:b0_-1",
            "_:b1_-0 <e:p> _:b1_0",
            "_:b1_0 <e:p> _:b1_-1",
            "_:b2_-0 <e:p> _:b2_-_612e",
        ])
    );
}

#[test]
fn a_long_list_stays_linked_in_little_memory() {
    let turtle = format!("[] <e:p> ({}) ; <e:q> 1 .", "1 ".repeat(3000));
    let quads = load(|loader| text(&turtle, Turtle)(loader).memory(64 << 10).threads(3));
    let blanks = |column| -> BTreeSet<_> {
        let terms = quads.iter().filter_map(|line| line.split(' ').nth(column));
        terms.filter(|term| term.starts_with("_:")).collect()
    };
    assert_eq!((quads.len(), blanks(0).len(), blanks(2).len()), (6002, 3001, 3000));
    assert!(blanks(2).is_subset(&blanks(0)));
}

#[test]
fn a_fault_is_named_at_its_place() {
    let padding = "<T r:about='e:é'/>\r\n".repeat(2000);
    let laughs: String =
        (1..30).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">\n", n - 1)).collect();
    for (format, content, place, words) in [
        (Turtle, "<e:s> <e:p> 1 .\n<e:é> no:p 2 .".to_owned(), (2, 7), "no:"),
        (Turtle, "\n<s> <e:p> 1 .".to_owned(), (2, 1), "no base IRI"),
        (TriG, "<e:g> {\n  <e:s> <e:p> }".to_owned(), (2, 15), "}"),
        (
            RdfXml,
            format!("{RDF}\n{padding}<!--é--><T r:ID='1'/>{padding}</r:RDF>"),
            (2002, 9),
            "ID",
        ),
        (RdfXml, format!("{RDF}\n<T></U></r:RDF>"), (2, 4), "</U>"),
        (RdfXml, format!("{RDF}\n{padding}"), (2002, 1), "ends before"),
        (
            RdfXml,
            format!("<!DOCTYPE r [<!ENTITY e0 \"ha\">\n{laughs}]>{RDF}</r:RDF>"),
            (17, 1),
            "entity e16 is over the limit",
        ),
    ] {
        let Err(Error::Syntax(error)) = store(text(&content, format)) else { panic!("{words}") };
        assert_eq!((error.line, error.column), place, "{error}");
        assert!(error.input.as_deref() == Some("text") && error.message.contains(words), "{error}");
    }
}

#[test]
fn xml_markup_and_line_ends_are_read_as_xml_says() {
    let xml = format!(
        "<?xml version='1.0'?><!DOCTYPE r [<!ENTITY e \"e:\">]><!-- it's <open> -->{RDF}\
         <r:Description r:about='&e;s' xmlns:e='e:' e:q='/>'><p>a\r\nb\rc&#13;</p></r:Description></r:RDF>"
    );
    assert_eq!(
        load(text(&xml, RdfXml)),
        lines(&[r#"<e:s> <e:p> "a\nb\nc\r""#, r#"<e:s> <e:q> "/>""#])
    );
}

#[test]
fn every_format_is_dumped_so_that_it_loads_back() {
    let trig = r#"<e:s> a <e:1> ; <http://e/a&b/1é.x> "", " ", " <&\"\r\n\t]]> ", "x"@en, 01, ""^^<e:t> .
        <e:t?a&b> <e:p> <e:s>, _:x . _:x <e:p> 1.0e0 .
        <e:g> { <e:s> <e:p> 1, 2 } _:x { <e:s> <e:p> 3 }"#;
    let (original, all) = (store(text(trig, TriG)).unwrap(), load(text(trig, TriG)));
    for format in [NTriples, NQuads, Turtle, TriG, RdfXml] {
        let has_graphs = matches!(format, NQuads | TriG);
        let is_named = |line: &&String| line.starts_with("<e:s> <e:p>");
        let expected = all.iter().filter(|line| has_graphs || !is_named(line));
        let expected: BTreeSet<_> = expected.map(|line| line.replace("_:", "_:b0_")).collect();
        assert_eq!(expected.len(), if has_graphs { 13 } else { 10 });
        assert_eq!(load(text(&dump(&original, format).unwrap(), format)), expected, "{format:?}");
        let empty = dump(&Store::temporary().unwrap(), format).unwrap();
        assert!(load(text(&empty, format)).is_empty());
    }
}

#[test]
fn what_xml_cannot_hold_is_refused() {
    let li = "<e:s> <http://www.w3.org/1999/02/22-rdf-syntax-ns#li> 1 .";
    for turtle in ["<e:s> <e:1> 1 .", r"<e:s> <e:p> '\u0001' .", li] {
        let store = store(text(turtle, Turtle)).unwrap();
        assert!(matches!(dump(&store, RdfXml), Err(Error::Unsupported(_))), "{turtle}");
    }
}

#[test]
#[ignore = "needs the published data under TRIPLET_SHARED"]
fn the_brick_ontology_loads() {
    let shared = PathBuf::from(std::env::var("TRIPLET_SHARED").unwrap());
    let store = store(|loader| loader.file(shared.join("data/published/brick.ttl.gz"))).unwrap();
    assert_eq!(store.len().unwrap(), 60_604);
}
