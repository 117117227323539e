mod errors;
mod limits;
mod mends;
mod suite;

use super::parse_query;

const PROLOGUE: &str = "PREFIX : <e:>\n";

/// The query's algebra as an S-expression.
fn algebra(query: &str) -> String {
    match parse_query(&format!("{PROLOGUE}{query}"), None) {
        Ok(syntax) => syntax.query.to_sse().replace("http://www.w3.org/2001/XMLSchema#", ""),
        Err(error) => panic!("{query}: {error}"),
    }
}
