//! The grammar of RDF/XML, against the same statements in Turtle.

use triplet::{RdfFormat, Store};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::content;

use super::{assert_says, loaded, loaded_with, loader, xml};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

#[track_caller]
fn assert_means(text: &str, turtle: &str) {
    let quads = |text: &str, format| {
        let store = Store::temporary().unwrap();
        let loader = loader(&store, text, Some(format)).base_iri("http://e/d");
        loader.run().unwrap_or_else(|error| panic!("{text}: {error}"));
        content(&store)
    };
    let found = quads(text, RdfFormat::RdfXml);
    let expected = quads(&format!("PREFIX r: <{RDF}> PREFIX : <a:> {turtle} ."), RdfFormat::Turtle);
    assert!(same_quads(&found, &expected), "{text}: {found:?}");
}

#[test]
fn each_production_makes_its_statements() {
    for (properties, turtle) in [
        ("<a:p/><a:q> </a:q>", "'' ; :q ' '"),
        ("<a:p r:datatype='t'/>", "''^^<t>"),
        ("<a:p xml:lang='EN' r:datatype='a:t'>x</a:p>", "'x'^^:t"),
        ("<a:p r:type='T'/>", "[ a <T> ]"),
        ("<a:p r:type='T' r:resource='o' a:q='x' xml:lang='fy'/>", "<o> . <o> a <T> ; :q 'x'@fy"),
        ("<a:p r:nodeID='n' type='a:T'/><a:q r:nodeID='n'>\n</a:q>", "_:n ; :q _:n . _:n a :T"),
        ("<a:p resource='a:o'/>", ":o"),
        ("<a:p parseType='Resource'><a:q>x</a:q></a:p>", "[ :q 'x' ]"),
        ("<a:p> <a:T ID='o' type='a:U' a:q='x'/> </a:p>", "<#o> . <#o> a :T, :U ; :q 'x'"),
        ("<a:p xmlns='b:'><T about='a:o'/></a:p>", ":o . :o a <b:T>"),
        ("<a:p r:parseType='Collection'/>", "()"),
        ("<a:p r:parseType='Collection'><a:T/> <r:Description about='o'/></a:p>", "([a :T] <o>)"),
        (
            "<r:li>1</r:li><a:p r:parseType='Resource'><r:li>x</r:li></a:p><r:_7/><r:li>2</r:li>",
            "[ r:_1 'x' ] ; r:_1 '1' ; r:_7 '' ; r:_2 '2'",
        ),
        (
            "<a:p r:ID='n' r:parseType='Collection'><r:Description r:about='a:o'/></a:p>",
            "_:l . _:l r:first :o ; r:rest () .
             <#n> a r:Statement ; r:subject :s ; r:predicate :p ; r:object _:l",
        ),
        (
            "<a:p xml:base='x/y#f'><a:T xml:base='../z/' r:ID='i'><a:q resource=''/></a:T></a:p>\
             <a:q r:resource='#o' xml:space='default' XMLnote='x'/>",
            "<z/#i> ; :q <#o> . <z/#i> a :T ; :q <z/>",
        ),
        (
            "<a:p r:parseType='Literal' xml:lang='fy' xmlns='d:' xmlns:b='b:' xmlns:unused='u:'>\
             <e b:y='1' z='2' a:z='3'><f xmlns=''><?pi   x?></f><b:g/></e><![CDATA[<]]></a:p>",
            r#"'<e xmlns="d:" xmlns:a="a:" xmlns:b="b:" z="2" a:z="3" b:y="1"><f xmlns=""><?pi x?></f><b:g></b:g></e>&lt;'^^r:XMLLiteral"#,
        ),
    ] {
        assert_means(&xml("", properties), &format!(":s :p {turtle}"));
    }
    assert_means("<T xmlns='http://e/' about='s'><p>x</p></T>", "<s> a <T> ; <p> 'x'");
}

#[test]
fn what_no_production_matches_is_refused() {
    for (properties, words) in [
        ("text", "expected a property element"),
        (
            "<a:p xml:base='d/' r:resource='a:o'/><a:p xml:base='d/' r:resource='o'/>",
            "<o> is a rel",
        ),
        ("<p/>", "p has no namespace"),
        ("<a:p name='x'/>", "name has no namespace"),
        ("<a:p nodeID='x'/>", "nodeID has no namespace"),
        ("<a:p resource='a:o' r:resource='a:o'/>", "given twice"),
        ("<a:p>x<a:T/></a:p>", "either text or one node"),
        ("<a:p><a:T/>x</a:p>", "either text or one node"),
        ("<a:p><a:T/><a:T/></a:p>", "either text or one node"),
        ("<a:p r:resource='a:o'>x</a:p>", "must be empty"),
        ("<a:p a:q='x'><a:T/></a:p>", "must be empty"),
        ("<a:p r:datatype='a:t'><a:T/></a:p>", "only text"),
        ("<a:p r:about='a:o'/>", "cannot have the attribute rdf:about"),
        ("<a:p r:parseType='Resource' a:q='x'/>", "cannot have the attribute a:q"),
        ("<a:p r:parseType='Collection'>x</a:p>", "expected a node element"),
        ("<a:p><a:T r:resource='a:o'/></a:p>", "cannot have the attribute rdf:resource"),
        ("<a:p><a:T r:about='a:o' r:nodeID='n'/></a:p>", "only one of"),
        ("<a:p r:resource='a:o' r:nodeID='n'/>", "only one of"),
        ("<a:p xml:base='a:d' r:ID='n'><a:T r:ID='n'/></a:p>", "used twice"),
        ("<a:p r:bagID='n'/>", "cannot be an attribute"),
        ("<a:p><r:li/></a:p>", "cannot be a node element"),
        ("<r:Description/>", "cannot be a property element"),
    ] {
        assert_says(loaded(xml("", properties)), words);
    }
}

#[test]
fn an_attribute_of_the_root_is_reported() {
    let (sender, names) = std::sync::mpsc::channel();
    let text = xml("", "<a:p/>").replace("<r:RDF", "<r:RDF a:schema='x'");
    let found = loaded_with(text, |it| it.on_ignored(move |name| sender.send(name).unwrap()));
    assert_eq!(found.unwrap(), "<a:s> <a:p> \"\" .\n");
    assert_eq!(names.iter().collect::<Vec<_>>(), ["rdf:RDF's attribute a:schema of data"]);
}
