//! Text in a syntax that is not RDF, but is often named as if it were.

const FUNCTIONAL: &str = "OWL functional syntax";
const MANCHESTER: &str = "OWL Manchester syntax";
const OBO: &str = "the OBO format";
const KRSS: &str = "KRSS";

/// The first word, the mark after it, and the syntax. No RDF document starts so: in Turtle, a
/// prefix must be declared before it is used.
const STARTS: [(&[&str], u8, &str); 5] = [
    (&["Prefix", "Ontology", "Namespace", "Import", "Declaration"], b'(', FUNCTIONAL),
    (&["Prefix", "Ontology", "Namespace", "Import", "Class", "Individual"], b':', MANCHESTER),
    (&["ObjectProperty", "DataProperty", "AnnotationProperty", "Datatype"], b':', MANCHESTER),
    (&["format-version", "data-version", "ontology", "default-namespace"], b':', OBO),
    (&["[Term", "[Typedef", "[Instance"], b']', OBO),
];

/// Why text that starts with `head` cannot be loaded, if it is in such a syntax.
pub(super) fn refusal(head: &[u8]) -> Option<String> {
    let other = match head {
        [b'%', b'P', b'D', b'F', b'-', ..] => Some("a PDF document"),
        _ if head.starts_with(b"SQLite format 3\0") => Some("an SQLite database"),
        _ if head.starts_with(b"BRDF\0") => Some("RDF4J's binary format"),
        _ if head.starts_with(b"%YAML") => Some("YAML"),
        _ => None,
    };
    if let Some(kind) = other {
        return Some(format!("it is {kind}, which is not supported"));
    }
    let syntax = ontology_syntax(head)?;
    Some(format!("it is in {syntax}, not RDF; save the ontology as RDF/XML or Turtle"))
}

fn ontology_syntax(head: &[u8]) -> Option<&'static str> {
    let mut text = head.trim_ascii_start();
    while let [b'#' | b'!' | b';', ..] | [b'/', b'/', ..] = text {
        text = text[memchr::memchr2(b'\n', b'\r', text)?..].trim_ascii_start();
    }
    let lisp = ["(define-concept", "(define-primitive-", "(defconcept", "(defprim", "(implies"];
    if lisp.iter().any(|start| text.starts_with(start.as_bytes())) {
        return Some(KRSS);
    }
    let (_, _, syntax) = STARTS.iter().find(|(words, mark, _)| {
        let mut rests = words.iter().filter_map(|word| text.strip_prefix(word.as_bytes()));
        // Turtle may start `Prefix : <…>`, so only a bracket can stand apart.
        rests.any(|rest| {
            let rest = if *mark == b'(' { rest.trim_ascii_start() } else { rest };
            rest.first() == Some(mark)
        })
    })?;
    Some(syntax)
}
