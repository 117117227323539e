//! The W3C's suites of RDF syntaxes, and published vocabularies, through the loader.

use std::path::PathBuf;

use triplet::{Error, LoadRemedy, Store};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::content;
use triplet_tests::w3c::{self, Failure, MF, ROOT, Scoreboard, Test};

fn check(test: &Test) -> Result<(), Failure> {
    let action = test.node.one(MF, "action")?;
    let (iri, path) = (action.text(), w3c::path(action.text())?);
    let load = |lenient, skip_errors| {
        let store = Store::temporary()?;
        let mut loader = store.bulk_loader().file(&path).lenient(lenient).skip_errors(skip_errors);
        // These two have no base, and some of their tests rely on that.
        if !matches!(w3c::extension(iri), "nt" | "nq") {
            loader = loader.base_iri(iri);
        }
        loader.run().map(|report| (content(&store), report.skipped))
    };
    if test.kind.contains("Negative") {
        return match (load(false, false), load(false, true)) {
            (Err(Error::Syntax(_)), Err(Error::Syntax(_)) | Ok((_, 1..))) => Ok(()),
            other => Err(format!("it gave {other:?}").into()),
        };
    }
    let result = test.node.all(MF, "result").pop();
    let expected = result.as_ref().map_or(iri, |result| result.text());
    let mut expected = w3c::quads(expected)?;
    let mut seen = std::collections::HashSet::new();
    expected.retain(|quad| seen.insert(quad.clone()));
    // The options for broken files change nothing in a sound one.
    for (lenient, skip_errors) in [(false, false), (true, true)] {
        let (found, skipped) = load(lenient, skip_errors)?;
        if skipped > 0 || !same_quads(&found, &expected) {
            return Err(format!("with lenient {lenient}, it gave {found:?}").into());
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn suites() {
    let suites = [("n-triples", 70), ("n-quads", 87), ("turtle", 313), ("trig", 356), ("xml", 166)];
    std::thread::scope(|scope| {
        for (name, total) in suites {
            scope.spawn(move || {
                let mut board = Scoreboard::new(&[]);
                let tests = w3c::tests(&format!("{ROOT}rdf/rdf11/rdf-{name}/manifest.ttl"));
                tests.unwrap().iter().for_each(|test| board.run(test, check));
                board.finish(name, total);
            });
        }
    });
}

fn published(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TRIPLET_SHARED").unwrap()).join("data/published").join(name)
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn vocabularies_load_to_their_counts() {
    let counts =
        [("dbo.nq", 31_050), ("schema.nq", 17_823), ("unit.nq", 59_753), ("brick.ttl", 60_604)];
    for (name, count) in counts {
        let report = Store::temporary().unwrap().load(published(&format!("{name}.gz"))).unwrap();
        assert_eq!(report.quads, count, "{name}");
    }
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn the_lubm_generators_output_needs_a_base() {
    let (store, path) = (Store::temporary().unwrap(), published("lubm-generator-output.nt.gz"));
    let Err(Error::Syntax(error)) = store.load(&path) else { panic!("it loaded") };
    assert_eq!((error.line, error.remedy), (1, Some(LoadRemedy::BaseIri)));
    let report = store.bulk_loader().file(path).base_iri("http://e.org/u").run().unwrap();
    assert_eq!(report.statements, 3000);
    assert!(store.query("ASK { <http://e.org/u> a ?class }").unwrap().into_boolean().unwrap());
}
