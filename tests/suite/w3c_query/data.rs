//! The dataset of an evaluation test.

use std::collections::BTreeSet;

use oxrdf::{GraphName, NamedNode, Quad};
use spargebra::Query;
use triplet_tests::w3c::{self, Failure, Node, QT};

/// Each file's IRI and quads. One that `FROM` or `FROM NAMED` mentions becomes a named graph,
/// since a store fetches nothing.
pub(super) fn files(
    action: &Node,
    query: Option<&Query>,
) -> Result<Vec<(String, Vec<Quad>)>, Failure> {
    let listed = |property| action.all(QT, property).into_iter().map(|it| it.text().to_owned());
    let mut named: BTreeSet<String> = listed("graphData").collect();
    if let Some(dataset) = query.and_then(Query::dataset) {
        let names = dataset.default.iter().chain(dataset.named.iter().flatten());
        named.extend(names.map(|name| name.as_str().to_owned()));
    }
    let named = named.into_iter().map(|iri| (NamedNode::new_unchecked(&iri).into(), iri));
    let read = |(graph, iri): (GraphName, String)| {
        let mut quads = w3c::quads(&iri)?;
        for quad in quads.iter_mut().filter(|quad| quad.graph_name.is_default_graph()) {
            quad.graph_name.clone_from(&graph);
        }
        Ok((iri, quads))
    };
    listed("data").map(|iri| (GraphName::DefaultGraph, iri)).chain(named).map(read).collect()
}
