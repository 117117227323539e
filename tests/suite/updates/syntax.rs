//! What the parser of updates reads, and what it says of mistakes.

use triplet::{Error, Store, Update};
use triplet_tests::stores::{PREFIXES, content};

use super::{assert_holds, update};

#[test]
fn data_means_what_it_does_in_trig() {
    for data in [
        r#":s :p 1, +1, -1.50, .5, 1e0, 1.E-2, true, false, "01"^^xsd:integer, 'x'^^xsd:string ."#,
        r#":s :p 'a\tb\\\'"\u00e9\U0001F600', """l"o""n
g""", '''''', "x"@EN-gb, "x" @en, "x" ^^ :t, "x" ."#,
        r":a.b.c :p\.q :\~x%20y, :, :1:2, <http://example.org/\u00e9>, :😀 .",
        ":s a :C ;; :p :o ; . :t :p 1.",
        "[] :p [ :q [ :r 1 ; ] ], [ # nothing\n ] . [ :p 2 ] . [ :p 3 ] :q _:a . _:a :p _:b .",
        ":s :p (), (1 (2 :x) [ :p () ]) . (3) :p 4 . () :p 5 .",
        ":s :p 1 . GRAPH :g { :s :p _:a } GRAPH :h { _:a :p 2 . } :s :p 3 .",
    ] {
        let store = Store::temporary().unwrap();
        store.execute_update(&update(&format!("INSERT DATA {{ {data} }}"))).unwrap();
        assert_holds(&store, data);
    }
}

#[test]
fn each_operation_has_the_declarations_before_it() {
    let store = Store::temporary().unwrap();
    let text = r"BASE <http://example.org/a/> insert data { <s> <../p> TRUE } ;
        PREFIX : <b#> BASE <c/> \u0049NSERT { ?s :p ?iri } WHERE { ?s ?p true BIND(IRI('d') AS ?iri) } ;
        PREFIX : <http://example.org/> DELETE WHERE { $s :p ?o } ; PREFIX unused: <e:>";
    store.update(text).unwrap();
    let a = "http://example.org/a";
    assert_holds(&store, &format!("<{a}/s> <{a}/b#p> <{a}/c/d> ."));
}

#[test]
fn a_mistake_is_named_with_its_place() {
    for (text, words) in [
        ("¦SELECT * {}", "starts a query"),
        ("¦; CLEAR ALL", "expected an operation"),
        ("CLEAR ALL ¦CLEAR ALL", "expected `;`"),
        ("DROP ¦:g", "expected GRAPH, DEFAULT"),
        ("PREFIX ¦a:b <e:>", "a prefix and its"),
        ("INSERT { :s :p :o }¦", "expected WHERE"),
        ("INSERT DATA { :s :p :o ¦", "the end of the update"),
        ("INSERT DATA { :s :p :o ¦:t :p :o }", "expected `.`"),
        ("INSERT DATA { :s :p ¦?o }", "is a variable"),
        ("INSERT DATA { [] ¦}", "expected a predicate"),
        ("INSERT DATA { ¦'a' :p :o }", "cannot be a subject"),
        ("INSERT DATA { :s ¦'a' :o }", "expected a predicate"),
        ("INSERT DATA { :s :p ¦x:o }", "not declared"),
        ("INSERT DATA { :s :p ¦<o> }", "no base IRI"),
        ("INSERT DATA { :s :p ¦<e:%zz> }", "not a valid IRI"),
        ("INSERT DATA { :s :p ¦<e:a b> }", "holds no space"),
        ("INSERT DATA { :s :p 'a'¦@abcdefghijk }", "not a valid language tag"),
        ("INSERT DATA { _:a :p 1 } ; INSERT DATA { ¦_:a :p 2 }", "another INSERT DATA"),
        ("DELETE DATA { :s :p ¦[] }", "DELETE cannot have"),
        ("DELETE WHERE { ¦_:a :p ?o }", "DELETE cannot have"),
        ("DELETE { ?s :p ¦(1) } WHERE {}", "DELETE cannot have"),
        ("WITH :g INSERT ¦DATA {}", "expected `{`"),
        ("CLEAR ALL ; DELETE { ?s ?p ?o } WHERE { ?s :é ?o . ?s ¦x:p 1 }", "not declared"),
        ("INSERT { ?s :p 1 } WHERE { ?s :p ?o BIND(1 AS ¦?o) }", "already bound"),
        ("INSERT {} WHERE ¦{ { }", "never closed"),
    ] {
        let column = text.chars().position(|c| c == '¦').unwrap() as u64 + 1;
        match Update::parse(&format!("{PREFIXES}\n{}", text.replace('¦', ""))) {
            Err(Error::Syntax(error)) => {
                assert_eq!((error.line, error.column), (2, column), "{text}: {error}");
                let message = error.to_string();
                assert!(message.contains(words) && message.contains("in the update"), "{message}");
            }
            other => panic!("{text}: {other:?}"),
        }
    }
}

#[test]
fn no_cut_of_an_update_panics() {
    let text = format!(
        r#"{PREFIXES} WITH :g DELETE {{ ?s :é "\u00e9"@fr }} INSERT {{ GRAPH ?g {{ [ a (1 'x'^^:t) ] }} }}
        USING NAMED :h WHERE {{ ?s ?p ?g FILTER(?g < 2) }} ; LOAD SILENT :d INTO GRAPH :g ; MOVE :g TO DEFAULT"#
    );
    Update::parse(&text).map(drop).unwrap();
    for (at, character) in text.char_indices() {
        for cut in
            [text[..at].to_owned(), [&text[..at], &text[at + character.len_utf8()..]].concat()]
        {
            assert!(matches!(Update::parse(&cut), Ok(_) | Err(Error::Syntax(_))), "{cut}");
        }
    }
}

#[test]
fn length_is_no_obstacle_and_depth_has_a_limit() {
    let store = Store::temporary().unwrap();
    let list = format!("INSERT DATA {{ :s :p ({}) }} ;", "1 ".repeat(4000));
    let singles: String = (0..1000).map(|n| format!("INSERT DATA {{ :s :q {n} }} ;")).collect();
    store.execute_update(&update(&(list + &singles))).unwrap();
    assert_eq!(content(&store).len(), 9001);

    let nested =
        |depth| format!("INSERT DATA {{ {}1{} }}", "[ a ".repeat(depth), "]".repeat(depth));
    assert_eq!(store.update(&nested(256)).unwrap().inserted, 256);
    let error = store.update(&nested(50_000)).unwrap_err();
    assert!(matches!(&error, Error::Limit(it) if it.starts_with("the update")), "{error}");
}

#[test]
fn what_a_lenient_load_kept_can_be_deleted() {
    let (store, data) = (Store::temporary().unwrap(), "<e:%zz> <e:p> \"a\"@en_US .");
    for form in ["DATA", "WHERE"] {
        store.bulk_loader().lenient(true).reader("data", data.as_bytes(), None).run().unwrap();
        assert_eq!(store.update(&format!("DELETE {form} {{ {data} }}")).unwrap().deleted, 1);
    }
}
