//! The entity tag of a graph: a digest of what it holds. So it needs nothing on disk, is the same in
//! every process, and outlasts compaction and writes to other graphs.

use axum::http::HeaderValue;
use sha2::{Digest, Sha256};
use triplet::model::{GraphName, GraphNameRef, TermRef};
use triplet::{CancellationToken, Error, RdfFormat, Snapshot};

use crate::failure::Outcome;

/// A multiset hash: the sum of the statements' digests, which their order does not change.
#[derive(Clone, Copy)]
pub(super) struct Version(u128);

impl Version {
    /// That of a graph, or with `None` of all. It reads every statement.
    pub(super) fn of(
        snapshot: &Snapshot,
        graph: Option<&GraphName>,
        token: &CancellationToken,
    ) -> Outcome<Self> {
        let mut version = Self(0);
        match graph {
            Some(graph) => version.add(name_of(graph.as_ref())),
            None => snapshot.named_graphs()?.iter().for_each(|it| version.add([it.into()])),
        }
        for quad in snapshot.quads_for_pattern(None, None, None, graph.map(GraphName::as_ref))? {
            if token.is_cancelled() {
                return Err(Error::Cancelled.into());
            }
            let quad = quad?;
            let quad = quad.as_ref();
            let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
            version.add(triple.into_iter().chain(name_of(quad.graph_name)));
        }
        Ok(version)
    }

    fn add<'a>(&mut self, terms: impl IntoIterator<Item = TermRef<'a>>) {
        let mut digest = Sha256::new();
        for term in terms {
            let (kind, text, qualifier) = match term {
                TermRef::NamedNode(node) => (0, node.as_str(), ""),
                TermRef::BlankNode(node) => (1, node.as_str(), ""),
                TermRef::Literal(literal) => match literal.language() {
                    Some(language) => (2, literal.value(), language),
                    None => (3, literal.value(), literal.datatype().as_str()),
                },
            };
            // UTF-8 has no byte 0xFF, so no two lists of terms give the same bytes.
            for part in [&[kind], text.as_bytes(), &[0xff], qualifier.as_bytes(), &[0xff]] {
                digest.update(part);
            }
        }
        let half = digest.finalize().first_chunk().copied().unwrap_or_default();
        self.0 = self.0.wrapping_add(u128::from_le_bytes(half));
    }

    /// The tag of the representation in this syntax, without its quotes.
    pub(super) fn tag(self, syntax: RdfFormat) -> String {
        format!("{:032x}-{syntax:?}", self.0).to_ascii_lowercase()
    }

    pub(super) fn header(self, syntax: RdfFormat) -> Option<HeaderValue> {
        HeaderValue::try_from(format!("\"{}\"", self.tag(syntax))).ok()
    }
}

fn name_of(graph: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match graph {
        GraphNameRef::NamedNode(node) => Some(node.into()),
        GraphNameRef::BlankNode(node) => Some(node.into()),
        GraphNameRef::DefaultGraph => None,
    }
}
