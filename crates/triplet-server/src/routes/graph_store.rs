//! The Graph Store Protocol.

use std::io::Cursor;

use axum::extract::State;
use axum::http::header::{ETAG, LOCATION};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::Response;
use triplet::model::{BlankNode, GraphName, GraphNameRef, NamedNode, NamedNodeRef, Term};
use triplet::{Document, Error, Query, RdfFormat, ResultsFormat, Snapshot, Transaction, Update};

use super::Shared;
use super::payload::{self, Payload};
use super::preconditions::Preconditions;
use super::update::limited;
use super::version::Version;
use crate::access;
use crate::call::Call;
use crate::endpoint::Endpoint;
use crate::failure::{Failure, Outcome};
use crate::formats::{GRAPHS, Offer};
use crate::negotiation;
use crate::parameters::iri;
use crate::reply::{self, Reply};

/// The graph that a request names by its path or its parameters. `None` stands for all.
fn target(endpoint: &Endpoint, call: &Call) -> Outcome<Option<GraphName>> {
    let is_direct = call.head.uri.path() != "/store";
    let is_default = call.parameters.switch("default")?;
    if is_default == Some(false) {
        return Err(Failure::bad_request("`default` names the default graph, and takes no value"));
    }
    Ok(match (is_direct, call.parameters.one("graph")?, is_default.is_some()) {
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

/// The syntaxes in which a graph comes, or with `None` all graphs.
fn offers(graph: Option<&GraphName>) -> Vec<Offer<RdfFormat>> {
    GRAPHS.iter().copied().filter(|offer| graph.is_some() || payload::has_graphs(offer.1)).collect()
}

pub(super) async fn read(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    reply::from_job(&endpoint, &endpoint.readers, None, move |endpoint, reply| {
        let snapshot = endpoint.store.snapshot()?;
        let graph = target(endpoint, &call)?;
        if let Some(graph) = &graph
            && !exists(&snapshot, graph)?
        {
            return Err(missing(graph));
        }
        let (content_type, syntax) = negotiation::choose(&call, &offers(graph.as_ref()))?;
        let version = Version::of(&snapshot, graph.as_ref(), &reply.token)?;
        reply.response.headers_mut().extend(version.header(syntax).map(|tag| (ETAG, tag)));
        if Preconditions::of(&call.head.headers).is_cached(version.tag(syntax))? {
            *reply.response.status_mut() = StatusCode::NOT_MODIFIED;
            return Ok(());
        }
        reply.set_type(content_type);
        let Some(graph) = graph else { return Ok(snapshot.dump(reply, syntax).map(drop)?) };
        if syntax != RdfFormat::JsonLd {
            return Ok(snapshot.dump_graph(reply, syntax, &graph).map(drop)?);
        }
        // A dump would put the triples under the graph's name, where a reader of graphs misses them.
        let all = query_of(&graph, "CONSTRUCT WHERE { ?s ?p ?o }")?;
        let all = endpoint.limited(all).cancellation(reply.token.clone());
        Ok(snapshot.execute(&all)?.write(reply, ResultsFormat::JsonLd)?)
    })
    .await
}

/// `PUT`, `POST` and `DELETE`, each in one commit.
pub(super) async fn write(State(endpoint): Shared, call: Call) -> Outcome<Response> {
    access::check_write(&endpoint, &call.head)?;
    reply::from_job(&endpoint, &endpoint.writer, None, move |endpoint, reply| {
        // A misspelt `graph` must not replace the whole store.
        call.parameters.only(&["graph", "default", "timeout"])?;
        let payloads = payload::of(&call)?;
        let is_dataset = payloads.iter().any(|it| it.syntax.is_some_and(payload::has_graphs));
        let mut location = None;
        let target = target(endpoint, &call)?;
        let graph = match (target.clone(), &call.head.method) {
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
        let preconditions = Preconditions::of(&call.head.headers);
        change.check(target.as_ref(), &preconditions)?;
        let status = change.apply(graph.as_ref(), payloads)?;
        // A `POST` is not to cost in proportion to the graph, unless its client deals in tags.
        let is_tagged = match call.head.method {
            Method::PUT => true,
            Method::POST => preconditions.have_tags() || status == StatusCode::CREATED,
            _ => false,
        };
        let tag = if is_tagged { change.tag(graph.as_ref())? } else { None };
        change.transaction.commit()?;
        reply.response.headers_mut().extend(tag.map(|tag| (ETAG, tag)));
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
    fn check(&self, target: Option<&GraphName>, preconditions: &Preconditions) -> Outcome {
        let snapshot = self.transaction.snapshot();
        let exists = target.map_or(Ok(true), |graph| exists(&snapshot, graph))?;
        match target {
            Some(graph) if !exists && self.call.head.method == Method::DELETE => {
                Err(missing(graph))
            }
            _ => preconditions
                .check_write(exists, || Version::of(&snapshot, target, &self.reply.token)),
        }
    }

    /// The `ETag` that a `GET` with the same `Accept` would give now.
    fn tag(&self, graph: Option<&GraphName>) -> Outcome<Option<HeaderValue>> {
        let offers = offers(graph);
        let syntax = negotiation::choose(self.call, &offers).map_or(offers[0].1, |chosen| chosen.1);
        Ok(Version::of(&self.transaction.snapshot(), graph, &self.reply.token)?.header(syntax))
    }

    fn apply(&mut self, graph: Option<&GraphName>, payloads: Vec<Payload>) -> Outcome<StatusCode> {
        let existed = graph.map_or(Ok(true), |it| exists(&self.transaction.snapshot(), it))?;
        let place = match graph {
            Some(GraphName::NamedNode(name)) => format!("GRAPH {name}"),
            Some(_) => "DEFAULT".to_owned(),
            None => "ALL".to_owned(),
        };
        if self.call.head.method != Method::POST {
            self.run(Update::parse(&format!("DROP SILENT {place}"))?)?;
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
        let before = watched.map(|graph| self.sizes(graph)).transpose()?;
        let inserted = self.run(Update::parse(&text)?.documents(open))?;
        match watched.zip(before) {
            Some((graph, (quads, others))) if self.sizes(graph)? != (quads + inserted, others) => {
                Err(Failure::bad_request("the body names other graphs: send it to /store itself"))
            }
            _ => Ok(()),
        }
    }

    fn base(&self) -> Outcome<NamedNode> {
        iri("Host", &self.call.base(self.endpoint))
    }

    /// How many quads the graph has, and how many other named graphs there are, empty ones too.
    fn sizes(&self, graph: &GraphName) -> Outcome<(u64, u64)> {
        let quads = self.count(query_of(graph, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")?)?;
        let named = self.count(Query::parse("SELECT (COUNT(*) AS ?n) { GRAPH ?g {} }")?)?;
        let is_named = !graph.is_default_graph() && exists(&self.transaction.snapshot(), graph)?;
        Ok((quads, named.saturating_sub(is_named.into())))
    }

    fn count(&self, query: Query) -> Outcome<u64> {
        let query = self.endpoint.limited(query).cancellation(self.reply.token.clone());
        let row = self.transaction.execute(&query)?.into_solutions()?.next().transpose()?;
        Ok(match row.as_ref().and_then(|row| row.get("n")) {
            Some(Term::Literal(count)) => count.value().parse().unwrap_or(0),
            _ => 0,
        })
    }
}
