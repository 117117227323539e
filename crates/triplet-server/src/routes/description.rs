//! The service description.

use triplet::Query;

use crate::call::Call;
use crate::endpoint::Endpoint;
use crate::failure::Outcome;
use crate::parameters::iri;

/// A query that constructs the description, which so comes in every format that a graph does.
pub(super) fn query(endpoint: &Endpoint, call: &Call) -> Outcome<Query> {
    let takes_updates = endpoint.options.writable && call.head.uri.path() == "/sparql";
    let update = if takes_updates { ", sd:SPARQL11Update" } else { "" };
    let union = if endpoint.options.union_default_graph { ", sd:UnionDefaultGraph" } else { "" };
    let text = format!(
        "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
         PREFIX format: <http://www.w3.org/ns/formats/>
         CONSTRUCT {{
           [] a sd:Service ;
              sd:endpoint ?endpoint ;
              sd:supportedLanguage sd:SPARQL10Query, sd:SPARQL11Query{update} ;
              sd:feature sd:EmptyGraphs{union} ;
              sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple> ;
              sd:resultFormat format:SPARQL_Results_JSON, format:SPARQL_Results_XML,
                format:SPARQL_Results_CSV, format:SPARQL_Results_TSV, format:Turtle,
                format:N-Triples, format:RDF_XML, format:JSON-LD, format:N-Quads, format:TriG
         }} {{}}"
    );
    Ok(Query::parse(&text)?.substitute("endpoint", iri("Host", &call.base(endpoint))?))
}
