//! The W3C's `toRdf` suite of JSON-LD.
//!
//! Every test runs through the processor, with its options and the contexts in the suite's folder.
//! Those that need neither run through the loader too.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use oxrdf::Quad;
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::Value;
use triplet::Store;
use triplet_jsonld::{ContextLoader, Event, Mode, Options, Processor, RdfDirection, Root};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::content;

const SUITE: &str = "https://w3c.github.io/json-ld-api/tests/";
const NEED_GENERALISED_RDF: [&str; 2] = ["#t0118", "#te075"];
/// These name a context by its URL, and would load or fail otherwise if it were fetched.
const NEED_A_REMOTE_CONTEXT: [&str; 16] = [
    "#tc031", "#tc034", "#te126", "#te127", "#te128", "#ter05", "#tso03", "#tso05", "#tso06",
    "#tso07", "#tso08", "#tso09", "#tso10", "#tso11", "#tso12", "#tso13",
];

/// The statements of a document, or the message of its error.
type Outcome = Result<Vec<Quad>, String>;

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TRIPLET_SHARED").unwrap()).join("w3c/json-ld").join(name)
}

#[derive(Debug)]
struct Folder;

impl ContextLoader for Folder {
    fn load(&self, url: &str) -> Result<String, String> {
        let name = url.strip_prefix(SUITE).ok_or("it is not in the suite")?;
        fs::read_to_string(path(name)).map_err(|error| error.to_string())
    }
}

fn options(test: &Value) -> Options {
    let option = |name: &str| test["option"][name].as_str();
    let is_1_0 = [option("processingMode"), option("specVersion")].contains(&Some("json-ld-1.0"));
    let own_url = format!("{SUITE}{}", test["input"].as_str().unwrap());
    Options {
        base: Some(option("base").map_or(own_url, str::to_owned)),
        lenient: false,
        mode: if is_1_0 { Mode::JsonLd10 } else { Mode::JsonLd11 },
        rdf_direction: option("rdfDirection").map(|name| match name {
            "i18n-datatype" => RdfDirection::I18nDatatype,
            _ => RdfDirection::CompoundLiteral,
        }),
        expand_context: option("expandContext").map(|name| format!("{SUITE}{name}")),
        loader: Some(Arc::new(Folder)),
    }
}

fn processed(input: &str, options: Options) -> Outcome {
    let mut processor = Processor::new(options);
    let text = fs::read_to_string(path(input)).unwrap();
    processor.start(text.into(), Root::Document).map_err(|error| error.to_string())?;
    let mut quads = Vec::new();
    while let Some(event) = processor.next_event().map_err(|error| error.to_string())? {
        if let Event::Statement { quad, .. } = event {
            let line = format!("{quad} .");
            let mut strictly = RdfParser::from_format(RdfFormat::NQuads).for_slice(&line);
            quads.extend(strictly.all(|it| it.is_ok()).then_some(quad));
        }
    }
    Ok(quads)
}

fn loaded(input: &str, base: &str) -> Outcome {
    let store = Store::temporary().unwrap();
    match store.bulk_loader().file(path(input)).base_iri(base).on_ignored(drop).run() {
        Ok(_) => Ok(content(&store)),
        Err(triplet::Error::Syntax(error)) => Err(error.message),
        Err(other) => panic!("{input}: {other}"),
    }
}

fn passes(test: &Value, outcome: &Outcome) -> bool {
    let distinct = |quads: Vec<Quad>| Vec::from_iter(HashSet::<Quad>::from_iter(quads));
    match (outcome, test["expectErrorCode"].as_str(), test["expect"].as_str()) {
        (Err(message), Some(code), _) => message.starts_with(&format!("{code}:")),
        (Ok(found), None, Some(expected)) => {
            let text = fs::read(path(expected)).unwrap();
            let expected = RdfParser::from_format(RdfFormat::NQuads).for_slice(&text);
            let expected = expected.collect::<Result<_, _>>();
            expected.is_ok_and(|it| same_quads(&distinct(found.clone()), &distinct(it)))
        }
        (Ok(_), None, None) => true,
        _ => false,
    }
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn to_rdf() {
    let manifest = fs::read(path("toRdf-manifest.jsonld")).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    let mut failures = Vec::new();
    let mut by_processor = 0;
    let mut by_loader = 0;
    for test in manifest["sequence"].as_array().unwrap() {
        let name = test["@id"].as_str().unwrap();
        if NEED_GENERALISED_RDF.contains(&name) {
            continue;
        }
        let input = test["input"].as_str().unwrap();
        let options = options(test);
        let outcome = processed(input, options.clone());
        by_processor += 1;
        if !passes(test, &outcome) {
            failures.push(format!("{name} in the processor: {outcome:?}"));
        }
        if options.mode == Mode::JsonLd10
            || options.rdf_direction.is_some()
            || options.expand_context.is_some()
        {
            continue;
        }
        let outcome = loaded(input, &options.base.unwrap());
        let is_right = if NEED_A_REMOTE_CONTEXT.contains(&name) {
            outcome.as_ref().is_err_and(|message| message.contains("never fetched"))
        } else {
            by_loader += 1;
            passes(test, &outcome)
        };
        if !is_right {
            failures.push(format!("{name} in the loader: {outcome:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!((by_processor, by_loader), (465, 427));
}
