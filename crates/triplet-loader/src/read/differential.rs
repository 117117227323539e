//! Differential testing of the fast path against `oxttl`, for the property test and the fuzzer.

use oxrdf::{BlankNode, GraphName, Quad, Term};
use oxttl::{NQuadsParser, NTriplesParser};
use triplet_dictionary::key;

use super::document::{Document, first_line};
use super::fast_path::FastPath;
use crate::terms::{DEFAULT_GRAPH, Interner, LocalId};
use crate::{Format, Options};

/// Tells how many lines of `text` the fast path takes.
///
/// # Panics
///
/// If `oxttl` refuses such a line, or reads another quad from it.
#[cfg_attr(not(feature = "fuzzing"), expect(unreachable_pub))]
pub fn assert_fast_path_agrees(mut text: &[u8], format: Format) -> usize {
    let document = Document::new(String::new(), format, 7, &Options::default());
    // One interner and one parser for all lines, so that what they remember is tested too.
    let mut fast = FastPath::new(&document);
    let mut interner = Interner::default();
    let mut taken = 0;
    while !text.is_empty() {
        let line = &text[..first_line(text).1];
        let terms = interner.end();
        if let Some((ids, rest)) = fast.line(text, &mut interner) {
            let shown = line.escape_ascii();
            assert_eq!(text.len() - rest.len(), line.len(), "{shown}");
            let is_triple = || NTriplesParser::new().for_slice(line).all(|triple| triple.is_ok());
            assert!(format == Format::NQuads || is_triple(), "{shown}");
            let quads: Result<Vec<_>, _> = NQuadsParser::new().for_slice(line).collect();
            let Ok([quad]) = quads.as_deref() else { panic!("{shown}: {quads:?}") };
            assert_eq!(ids, interned(quad.clone(), &mut interner), "{shown}");
            taken += 1;
        } else if line.len().is_multiple_of(2) {
            // As when a line is skipped.
            interner.truncate(terms);
            fast = FastPath::new(&document);
        }
        text = &text[line.len()..];
    }
    taken
}

fn interned(quad: Quad, interner: &mut Interner) -> [LocalId; 4] {
    let mut id = |term: Term| {
        let term = match term {
            Term::BlankNode(node) => {
                BlankNode::new_unchecked(format!("b7_{}", node.as_str())).into()
            }
            other => other,
        };
        interner.intern(&key::of_term(term.as_ref()))
    };
    let graph = match quad.graph_name {
        GraphName::NamedNode(node) => id(node.into()),
        GraphName::BlankNode(node) => id(node.into()),
        GraphName::DefaultGraph => DEFAULT_GRAPH,
    };
    let [s, p, o] = [quad.subject.into(), quad.predicate.into(), quad.object].map(id);
    [s, p, o, graph]
}
