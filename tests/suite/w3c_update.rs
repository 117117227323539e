//! The W3C's SPARQL 1.1 tests of update syntax and evaluation.

use oxrdf::{GraphName, NamedNode, Quad};
use triplet::{Error, Update};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::{content, n_quads, store_of};
use triplet_tests::w3c::{self, Failure, MF, Node, ROOT, Scoreboard, Test};

const UT: &str = "http://www.w3.org/2009/sparql/tests/test-update#";
const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";

fn parse(file: &Node) -> Result<triplet::Result<Update>, Failure> {
    Ok(Update::parse_with_base(&w3c::read(file.text())?, file.text()))
}

/// The quads and the named graphs that a test's action or result describes.
fn dataset(node: &Node) -> Result<(Vec<Quad>, Vec<NamedNode>), Failure> {
    let (mut quads, mut names) = (Vec::new(), Vec::new());
    for file in node.all(UT, "data") {
        quads.extend(w3c::quads(file.text())?);
    }
    for graph in node.all(UT, "graphData") {
        let name = NamedNode::new(graph.one(RDFS, "label")?.text())?;
        let named = |quad| Quad { graph_name: GraphName::from(name.clone()), ..quad };
        quads.extend(w3c::quads(graph.one(UT, "graph")?.text())?.into_iter().map(named));
        names.push(name);
    }
    Ok((quads, names))
}

fn evaluate(action: &Node, result: &Node) -> Result<(), Failure> {
    let ((before, graphs), (expected, _)) = (dataset(action)?, dataset(result)?);
    let store = store_of(&before);
    let mut transaction = store.transaction()?;
    for graph in &graphs {
        transaction.create_graph(graph)?;
    }
    transaction.execute_update(&parse(&action.one(UT, "request")?)??)?;
    transaction.commit()?;
    let found = content(&triplet::Store::open_existing(store.path())?);
    match same_quads(&found, &expected) {
        true => Ok(store.verify()?),
        false => Err(format!("found\n{}not\n{}", n_quads(&found), n_quads(&expected)).into()),
    }
}

fn check(test: &Test) -> Result<(), Failure> {
    let action = test.node.one(MF, "action")?;
    match test.kind.as_str() {
        "PositiveUpdateSyntaxTest11" | "PositiveUpdateSyntaxTest" => Ok(parse(&action)?.map(drop)?),
        "NegativeUpdateSyntaxTest11" | "NegativeUpdateSyntaxTest" | "NegativeSyntaxTest11" => {
            match parse(&action)? {
                Err(Error::Syntax(_)) => Ok(()),
                other => Err(format!("expected a syntax error, not {:?}", other.map(drop)).into()),
            }
        }
        "UpdateEvaluationTest" => evaluate(&action, &test.node.one(MF, "result")?),
        other => Err(format!("{other} is an unknown kind of test").into()),
    }
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_11_update() {
    let (manifest, mut scoreboard) =
        ("sparql11/manifest-sparql11-update.ttl", Scoreboard::new(&[]));
    for test in w3c::tests(&format!("{ROOT}sparql/{manifest}")).unwrap() {
        scoreboard.run(&test, check);
    }
    scoreboard.finish(manifest, 157);
}
