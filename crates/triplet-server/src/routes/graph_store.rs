//! The Graph Store Protocol.

use std::io::Cursor;

use axum::extract::State;
use axum::http::header::LOCATION;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::Response;
use triplet::model::{BlankNode, GraphName, GraphNameRef, NamedNode, NamedNodeRef, Term};
use triplet::{Document, Error, Query, RdfFormat, ResultsFormat, Snapshot, Transaction, Update};

use super::Shared;
use super::payload::{self, Payload};
use super::update::limited;
use crate::access;
use crate::call::Call;
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::formats::{self, GRAPHS};
use crate::parameters::iri;
use crate::reply::{self, Reply};

/// The graph that a request names by its path or its parameters. `None` stands for all.
fn target(endpoint: &Endpoint, call: &Call) -> Outcome<Option<GraphName>> {
    let is_direct = call.head.uri.path() != "/store";
    Ok(match (is_direct, call.parameters.one("graph")?, call.parameters.has("default")) {
        (false, None, false) => None,
        (false, None, true) => Some(GraphName::DefaultGraph),
        (false, Some(name), false) => Some(iri("graph", &name)?.into()),
        (true, None, false) => Some(iri("the URL", &call.base(endpoint))?.into()),
        _ => return Err(Failure::bad_request("the request names more than one graph")),
    })
}

fn exists(snapshot: &Snapshot, graph: &GraphName) -> Outcome<bool> {
    match graph {
        GraphName::NamedNode(name) => Ok(snapshot.contains_graph(name)?),
        _ => Ok(true),
    }
}

fn missing(graph: &GraphName) -> Failure {
    Failure::new(StatusCode::NOT_FOUND, format!("there is no graph {graph}"))
}

/// A query whose default graph is `graph`.
fn query_of(graph: &GraphName, sparql: &str) -> Outcome<Query> {
    let query = Query::parse(sparql)?;
    Ok(match graph {
        GraphName::NamedNode(name) => query.default_graph(name.clone()),
        _ => query,
    })
}

pub(super) async fn read(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    reply::from_job(&endpoint, &endpoint.readers, move |endpoint, reply| {
        let snapshot = endpoint.store.snapshot()?;
        let Some(graph) = target(endpoint, &call)? else {
            let offers = GRAPHS.iter().copied().filter(|offer| payload::has_graphs(offer.1));
            let (content_type, syntax) = formats::choose(&call, &Vec::from_iter(offers))?;
            reply.set_type(content_type);
            return Ok(snapshot.dump(reply, syntax).map(drop)?);
        };
        if !exists(&snapshot, &graph)? {
            return Err(missing(&graph));
        }
        let (content_type, syntax) = formats::choose(&call, GRAPHS)?;
        reply.set_type(content_type);
        if syntax != RdfFormat::JsonLd {
            return Ok(snapshot.dump_graph(reply, syntax, &graph).map(drop)?);
        }
        // A dump would put the triples under the graph's name, where a reader of graphs misses them.
        let all = query_of(&graph, "CONSTRUCT WHERE { ?s ?p ?o }")?;
        let all = all.memory(endpoint.memory).cancellation(reply.token.clone());
        Ok(snapshot.execute(&all)?.write(reply, ResultsFormat::JsonLd)?)
    })
    .await
}

/// `PUT`, `POST` and `DELETE`, each in one commit.
pub(super) async fn write(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    access::check_write(&endpoint, &call.head)?;
    let payloads = match call.head.method {
        Method::DELETE => Vec::new(),
        _ => payload::of(&call).await?,
    };
    reply::from_job(&endpoint, &endpoint.writer, move |endpoint, reply| {
        // A misspelt `graph` must not replace the whole store.
        call.parameters.only(&["graph", "default", "timeout"])?;
        let is_dataset = payloads.iter().any(|it| it.syntax.is_some_and(payload::has_graphs));
        let mut location = None;
        let graph = match (target(endpoint, &call)?, &call.head.method) {
            (Some(graph), _) => Some(graph),
            (None, _) if is_dataset => None,
            (None, &Method::POST) => {
                let url = call.url(endpoint, &format!("/store/{}", BlankNode::default().as_str()));
                location = HeaderValue::try_from(&url).ok();
                Some(iri("Host", &url)?.into())
            }
            (None, _) => return Err(Failure::bad_request("name a graph: ?graph=IRI or ?default")),
        };
        let transaction = endpoint.store.transaction()?;
        let mut change = Change { endpoint, call: &call, reply, transaction };
        let status = change.apply(graph.as_ref(), payloads)?;
        change.transaction.commit()?;
        *reply.response.status_mut() = status;
        reply.response.headers_mut().extend(location.map(|url| (LOCATION, url)));
        Ok(())
    })
    .await
}

/// A write under way. It is made of updates, so it has their limits.
struct Change<'a> {
    endpoint: &'a Endpoint,
    call: &'a Call,
    reply: &'a Reply,
    transaction: Transaction,
}

impl Change<'_> {
    fn apply(&mut self, graph: Option<&GraphName>, payloads: Vec<Payload>) -> Outcome<StatusCode> {
        let existed = graph.map_or(Ok(true), |it| exists(&self.transaction.snapshot(), it))?;
        let place = match graph {
            Some(GraphName::NamedNode(name)) => format!("GRAPH {name}"),
            Some(_) => "DEFAULT".to_owned(),
            None => "ALL".to_owned(),
        };
        match (&self.call.head.method, graph) {
            (&Method::DELETE, Some(graph)) if !existed => return Err(missing(graph)),
            (&Method::POST, _) => {}
            _ => _ = self.run(Update::parse(&format!("DROP SILENT {place}"))?)?,
        }
        for payload in payloads {
            self.load(graph, payload)?;
        }
        Ok(if existed { StatusCode::NO_CONTENT } else { StatusCode::CREATED })
    }

    /// Gives how many quads were new.
    fn run(&mut self, update: Update) -> Outcome<u64> {
        let update = limited(update, self.endpoint, self.call, self.reply)?;
        match self.transaction.execute_update(&update) {
            Err(Error::Update(malformed)) => Err(Failure::bad_request(malformed)),
            report => Ok(report?.inserted),
        }
    }

    fn load(&mut self, graph: Option<&GraphName>, Payload { bytes, syntax }: Payload) -> Outcome {
        // The IRI after LOAD is the payload's base, and nothing is fetched from it.
        let text = match graph.map(GraphName::as_ref) {
            Some(GraphNameRef::NamedNode(name)) => format!("LOAD {name} INTO GRAPH {name}"),
            _ => format!("LOAD {}", self.base()?),
        };
        let open = move |_: NamedNodeRef<'_>| Ok(Document::new(Cursor::new(bytes.clone()), syntax));
        let watched = graph.filter(|_| syntax.is_none_or(payload::has_graphs));
        let before = watched.map(|graph| self.count(graph)).transpose()?;
        let inserted = self.run(Update::parse(&text)?.documents(open))?;
        match watched.zip(before) {
            Some((graph, before)) if self.count(graph)? != before + inserted => {
                Err(Failure::bad_request("the body names other graphs: send it to /store itself"))
            }
            _ => Ok(()),
        }
    }

    fn base(&self) -> Outcome<NamedNode> {
        iri("Host", &self.call.base(self.endpoint))
    }

    fn count(&self, graph: &GraphName) -> Outcome<u64> {
        let query = query_of(graph, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")?;
        let row = self.transaction.execute(&query)?.into_solutions()?.next().transpose()?;
        Ok(match row.as_ref().and_then(|row| row.get("n")) {
            Some(Term::Literal(count)) => count.value().parse().unwrap_or(0),
            _ => 0,
        })
    }
}
