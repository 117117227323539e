//! The W3C's test suites, read from `w3c/` in the folder that `TRIPLET_SHARED` names.
//!
//! Files go by the IRIs at which the suites are published. Nothing is fetched.

mod manifest;
mod outcome;
mod results;

use std::fs;
use std::path::PathBuf;

use oxrdf::Quad;
use oxrdfio::{RdfFormat, RdfParser};

pub use self::manifest::{MF, Node, QT, Test, tests};
pub use self::outcome::Scoreboard;
pub use self::results::{Results, Table};

/// The IRI of the suites' top folder.
pub const ROOT: &str = "https://w3c.github.io/rdf-tests/";

/// Why a test failed.
pub type Failure = Box<dyn std::error::Error>;

/// Where the file with this IRI is.
pub fn path(iri: &str) -> Result<PathBuf, Failure> {
    let shared = std::env::var_os("TRIPLET_SHARED");
    let shared = shared.ok_or("set TRIPLET_SHARED to the folder that holds w3c/")?;
    let relative = iri.strip_prefix(ROOT).ok_or_else(|| format!("{iri} is not in the suites"))?;
    Ok(PathBuf::from(shared).join("w3c").join(relative))
}

/// The text of a file.
pub fn read(iri: &str) -> Result<String, Failure> {
    let path = path(iri)?;
    Ok(fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// What follows the last dot.
pub fn extension(iri: &str) -> &str {
    iri.rsplit('.').next().unwrap_or_default()
}

/// The statements of an RDF file, with blank nodes of their own.
pub fn quads(iri: &str) -> Result<Vec<Quad>, Failure> {
    let format = RdfFormat::from_extension(extension(iri));
    let parser = RdfParser::from_format(format.ok_or_else(|| format!("{iri} is not RDF"))?);
    let parser = parser.with_base_iri(iri)?.rename_blank_nodes();
    Ok(parser.for_slice(&read(iri)?).collect::<Result<_, _>>()?)
}
