//! The W3C's tests of the protocol, the graph store and the service description.

use oxrdfio::{RdfFormat, RdfParser};
use triplet::Store;
use triplet::model::vocab::{rdf, rdfs};
use triplet::model::{NamedNode, Quad};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::w3c::{self, Failure, MF, Node, ROOT, Results, Scoreboard, Test};

use crate::client::{Request, Response};
use crate::served::Served;

const HT: &str = "http://www.w3.org/2011/http#";
const CNT: &str = "http://www.w3.org/2011/content#";
const UT: &str = "http://www.w3.org/2009/sparql/tests/test-update#";
const SD: &str = "http://www.w3.org/ns/sparql-service-description#";
const HOST: &str = "www.example";

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn protocol() {
    run("protocol", 34, converse);
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn graph_store() {
    run("graph-store-protocol", 13, converse);
}

#[test]
#[ignore = "needs TRIPLET_SHARED"]
fn service_description() {
    run("service-description", 3, |test, served| describes(&test.name, served));
}

/// The manifest gives these three a name and nothing to run, so they need no file.
#[test]
fn the_description_is_right_for_a_read_only_server_too() {
    let served = Served::new(|options| options.hosts.push(HOST.into()));
    for name in ["returns-rdf", "has-endpoint-triple", "conforms-to-schema"] {
        describes(name, &served).unwrap();
    }
    let has_update = |it: Served| it.ask(Request::new("GET", "/sparql")).body.contains("11Update");
    assert_eq!((has_update(served), has_update(Served::writable())), (false, true));
}

fn run(suite: &str, total: usize, check: impl Fn(&Test, &Served) -> Result<(), Failure>) {
    let mut board = Scoreboard::new(&[]);
    for test in w3c::tests(&format!("{ROOT}sparql/sparql11/{suite}/manifest.ttl")).unwrap() {
        let served = Served::of(Store::temporary().unwrap(), |options| {
            (options.writable, options.hosts) = (true, vec![HOST.into()]);
        });
        board.run(&test, |test| check(test, &served));
    }
    board.finish(suite, total);
}

fn converse(test: &Test, served: &Served) -> Result<(), Failure> {
    for data in test.node.all(UT, "graphData") {
        let name = NamedNode::new(data.one(rdfs::LABEL.as_str(), "")?.text())?;
        let file = w3c::path(data.one(UT, "graph")?.text())?;
        served.store.bulk_loader().file(file).graph(name).run()?;
    }
    let (requests, mut location) =
        (test.node.one(MF, "action")?.list(HT, "requests"), String::new());
    assert!(!requests.is_empty());
    for node in requests {
        let path = node.one(HT, "absolutePath")?.text().replace("$LOCATION$", &location);
        let path = match path.strip_prefix("/gsp") {
            Some(rest) => format!("/store{rest}"),
            None => path.replacen("/sparql/", "/sparql", 1),
        };
        let mut request =
            Request::new(node.one(HT, "methodName")?.text(), &path).header("host", HOST);
        for (name, value) in headers(&node)? {
            request = request.header(&name, &value);
        }
        if let Ok(body) = node.one(HT, "body") {
            let text = body.one(CNT, "chars")?.text().to_owned();
            request = match body.one(CNT, "characterEncoding")?.text() {
                "UTF-16" => {
                    request.body("", Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)))
                }
                _ => request.body("", text),
            };
        }
        let (response, expected) = (served.ask(request), node.one(HT, "resp")?);
        compare(&response, &expected).map_err(|fault| format!("{path}: {fault}: {response:?}"))?;
        if expected.one(MF, "expectedLocation").is_ok() {
            location = response.header("location").ok_or("no Location")?.to_owned();
        }
    }
    Ok(())
}

fn headers(message: &Node) -> Result<Vec<(String, String)>, Failure> {
    let field = |header: &Node, name| header.one(HT, name).map(|it| it.text().to_owned());
    let pair = |header: &Node| Ok((field(header, "fieldName")?, field(header, "fieldValue")?));
    message.list(HT, "headers").iter().map(pair).collect()
}

fn ensure(holds: bool, fault: &str) -> Result<(), Failure> {
    holds.then_some(()).ok_or_else(|| fault.into())
}

fn compare(response: &Response, expected: &Node) -> Result<(), Failure> {
    let is_status = |status: &Node| match status.text().rsplit('#').next().unwrap() {
        "OK" => response.status == 200,
        "Created" => response.status == 201,
        "NoContent" => response.status == 204,
        "NotFound" => response.status == 404,
        class => class == format!("StatusCode{}xx", response.status / 100),
    };
    ensure(expected.all(MF, "expectedStatus").iter().any(is_status), "another status")?;
    for (name, value) in headers(expected)? {
        ensure(response.header(&name) == Some(&*value), "another header")?;
    }
    if let Ok(body) = expected.one(HT, "body") {
        let expected = parse("text/turtle", body.one(CNT, "chars")?.text())?;
        ensure(same_quads(&graph(response)?, &expected), "another graph")?;
    }
    let Ok(format) = expected.one(MF, "expectedFormat") else { return Ok(()) };
    if format.text() == "RDF" {
        return graph(response).map(drop);
    }
    ensure(response.header("content-type") == Some("application/sparql-results+json"), "no JSON")?;
    match (format.text(), Results::parse(&response.body, "srj")?) {
        ("tabular", Results::Solutions(_)) => Ok(()),
        ("boolean", Results::Boolean(answer)) => {
            let expected = expected.all(MF, "expectedBoolean");
            ensure(expected.iter().all(|it| it.text() == answer.to_string()), "another answer")
        }
        _ => Err("another kind of answer".into()),
    }
}

fn graph(response: &Response) -> Result<Vec<Quad>, Failure> {
    parse(response.header("content-type").ok_or("no Content-Type")?, &response.body)
}

fn parse(media: &str, text: &str) -> Result<Vec<Quad>, Failure> {
    let parser = RdfParser::from_format(RdfFormat::from_media_type(media).ok_or("not RDF")?);
    Ok(parser.for_slice(text).collect::<Result<_, _>>()?)
}

fn describes(name: &str, served: &Served) -> Result<(), Failure> {
    let quads =
        graph(&served.ask(Request::new("GET", "/sparql").header("host", HOST)).is(200, ""))?;
    let service = Node::of_type(&quads, SD, "Service").ok_or("no sd:Service")?;
    match name.rsplit('/').next().unwrap() {
        "returns-rdf" => Ok(()),
        "has-endpoint-triple" => ensure(
            service.one(SD, "endpoint")?.text() == "http://www.example/sparql",
            "another URL",
        ),
        "conforms-to-schema" => {
            let properties =
                "endpoint supportedLanguage feature resultFormat defaultEntailmentRegime";
            let is_defined = |quad: &Quad| {
                let name = quad.predicate.as_str().strip_prefix(SD);
                quad.predicate == rdf::TYPE || properties.split(' ').any(|it| Some(it) == name)
            };
            ensure(
                quads.iter().all(|it| is_defined(it) && it.object.is_named_node()),
                "off schema",
            )?;
            service.one(SD, "supportedLanguage").map(drop)
        }
        _ => Err("an unknown test".into()),
    }
}
