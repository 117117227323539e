//! The settings of a processor.

use std::fmt;
use std::sync::Arc;

/// How to read documents.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// The absolute IRI that relative ones resolve against.
    pub base: Option<String>,
    /// Whether a value's type may be any IRI with a scheme, valid or not.
    pub lenient: bool,
    /// The version of JSON-LD.
    pub mode: Mode,
    /// How a string's base direction is written in RDF. If unset, it is left out.
    pub rdf_direction: Option<RdfDirection>,
    /// The URL of a context that applies before a document's own.
    pub expand_context: Option<String>,
    /// The source of remote contexts. If unset, each is an error.
    pub loader: Option<Arc<dyn ContextLoader>>,
}

/// The source of the contexts that documents name by URL.
pub trait ContextLoader: fmt::Debug + Send + Sync {
    /// The JSON document at `url`, or why there is none. A processor asks once for each.
    fn load(&self, url: &str) -> Result<String, String>;
}

/// The processing mode.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    /// `json-ld-1.0`
    JsonLd10,
    /// `json-ld-1.1`
    #[default]
    JsonLd11,
}

/// A way to write a base direction in RDF 1.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RdfDirection {
    /// A datatype such as `https://www.w3.org/ns/i18n#ar_rtl`.
    I18nDatatype,
    /// A blank node with `rdf:value`, `rdf:language` and `rdf:direction`.
    CompoundLiteral,
}
