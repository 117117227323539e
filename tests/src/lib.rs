//! What the tests compare the store with: a slow evaluator of SPARQL, generators of data and
//! queries, and readers of the W3C's test suites. It uses only the public API of `triplet`.

#![expect(clippy::unwrap_used, reason = "all of this is test code, in which a panic is a failure")]

pub mod differential;
pub mod generate;
pub mod isomorphism;
pub mod oracle;
pub mod planners;
pub mod stores;
pub mod w3c;
