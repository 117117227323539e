//! The workbench: the files of `workbench/`, built in, and the counts from which it makes examples.

use std::io::Write;
use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::Response;
use axum::routing::get;
use serde_json::json;
use triplet::{Error, PredicateStatistics};

use crate::endpoint::Endpoint;
use crate::failure::Outcome;
use crate::reply;

/// Nothing inline, nothing from or to elsewhere, and no way to turn a string into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

const MOST_PREDICATES: usize = 100;

macro_rules! files {
    ($($media:literal: $($name:literal)+;)+) => {
        &[$($((
            concat!("/workbench/", $name),
            concat!($media, "; charset=utf-8"),
            include_str!(concat!("../workbench/", $name)),
        )),+),+]
    };
}

/// The path, type and content of each file that the page loads.
const FILES: &[(&str, &str, &str)] = files! {
    "image/svg+xml": "icon.svg";
    "text/css": "answer.css" "editor.css" "page.css";
    "text/javascript": "dom.js" "downloads.js" "editor.js" "endpoint.js" "graphs.js" "main.js"
        "names.js" "plan.js" "planner.js" "queries.js" "rows.js" "sidebar.js" "table.js"
        "tokens.js" "warnings.js";
};

pub(crate) fn router() -> Router<Arc<Endpoint>> {
    let page = ("/", "text/html; charset=utf-8", include_str!("../workbench/index.html"));
    let router = Router::new().route("/statistics", get(statistics));
    FILES.iter().copied().chain([page]).fold(router, |router, (path, content_type, content)| {
        let send = move || async move {
            let headers = [
                (CONTENT_TYPE, content_type),
                (CONTENT_SECURITY_POLICY, POLICY),
                (X_CONTENT_TYPE_OPTIONS, "nosniff"),
                (REFERRER_POLICY, "no-referrer"),
                // Otherwise a browser could mix the files of two versions.
                (CACHE_CONTROL, "no-cache"),
            ];
            (headers, content)
        };
        router.route(path, get(send))
    })
}

async fn statistics(State(endpoint): State<Arc<Endpoint>>) -> Outcome<Response> {
    reply::from_job(&endpoint, &endpoint.readers, None, |endpoint, reply| {
        let all = endpoint.store.snapshot()?.statistics()?;
        let predicate = |it: &PredicateStatistics| {
            let (iri, quads, subjects, objects) = (it.iri.as_str(), it.quads, it.subjects, it.objects);
            json!({ "iri": iri, "quads": quads, "subjects": subjects, "objects": objects })
        };
        let body = json!({
            "quads": all.quads,
            "subjects": all.subjects,
            "objects": all.objects,
            "named_graphs": all.named_graphs,
            "union_default_graph": endpoint.options.union_default_graph,
            "predicate_count": all.predicates.len(),
            "predicates": Vec::from_iter(all.predicates.iter().take(MOST_PREDICATES).map(predicate)),
        });
        reply.set_type("application/json");
        Ok(reply.write_all(body.to_string().as_bytes()).map_err(|_| Error::Cancelled)?)
    })
    .await
}
