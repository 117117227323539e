//! Files that are named like RDF and are something else.

use triplet::RdfFormat::{RdfXml, Turtle};

use super::{assert_says, loaded, loaded_with};

const OWL: &str = "xmlns='http://www.w3.org/2002/07/owl#' \
                   xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'";

#[test]
fn another_syntax_is_named_whatever_the_options() {
    for (text, words) in [
        ("# made by hand\n\nPrefix ( ex: = <a:> )\nOntology()", "OWL functional syntax"),
        ("Ontology(<a:o>\nSubClassOf(<a:A> <a:B>))", "OWL functional syntax"),
        ("Prefix: ex: <a:>\nOntology: <a:o>\nClass: ex:A", "OWL Manchester syntax"),
        ("format-version: 1.4\n\n[Term]\nid: X:1\n", "OBO"),
        ("! note\r\n[Term]\r\nid: X:1\r\n", "OBO"),
        ("(define-primitive-concept A B)", "KRSS"),
        ("<html lang=\"en\"><script>", "HTML page"),
        ("%PDF-1.7\n", "PDF"),
    ] {
        assert_says(loaded(text), words);
        for format in [RdfXml, Turtle] {
            assert_says(loaded_with(text, |it| it.format(format).skip_errors(true)), words);
        }
    }
}

#[test]
fn other_xml_is_named() {
    for (text, words) in [
        (&*format!("<Ontology {OWL} ontologyIRI='a:o'/>"), "OWL/XML"),
        (&format!("<Ontology {OWL}><Declaration><Class/></Declaration></Ontology>"), "OWL/XML"),
        ("<TriX xmlns='http://www.w3.org/2004/03/trix/trix-1/'><graph/></TriX>", "TriX"),
        ("<sparql xmlns='http://www.w3.org/2005/sparql-results#'><head/></sparql>", "SPARQL"),
        ("<feed xmlns='http://www.w3.org/2005/Atom'><title>x</title></feed>", "Atom"),
        ("<rss version='2.0'><channel/></rss>", "RSS 2.0"),
        ("<Error><Code>NoSuchKey</Code></Error>", "plain XML with the root <Error>"),
        ("<project xmlns='http://e/4.0'><name>x</name></project>", "plain XML"),
        ("<RDF xmlns='http://e/rdf#'><Description/></RDF>", "the namespace of RDF must be"),
    ] {
        assert_says(loaded(text), words);
        assert_says(loaded_with(text, |it| it.format(RdfXml).lenient(true)), words);
    }
}

#[test]
fn rdf_that_only_looks_like_them_loads() {
    let owl = format!("<Ontology {OWL} r:about='a:o'><imports r:resource='a:p'/></Ontology>");
    for text in [&owl, "Prefix Class: <a:>\nClass:s Class:p 1, 2 .", "Prefix : <a:>\n:s :p 1, 2 ."]
    {
        assert_eq!(loaded(text).unwrap().lines().count(), 2, "{text}");
    }
}
