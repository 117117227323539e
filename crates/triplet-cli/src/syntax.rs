//! RDF syntaxes as flags name them, and their errors as a terminal shows them.

use triplet::{LoadRemedy, RdfFormat, SyntaxError};
use unicode_width::UnicodeWidthStr;

use crate::table::escape_lines;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Syntax {
    /// N-Triples
    Nt,
    /// N-Quads
    Nq,
    /// Turtle
    Ttl,
    /// TriG
    Trig,
    /// RDF/XML
    Rdf,
    /// JSON-LD
    Jsonld,
}

impl From<Syntax> for RdfFormat {
    fn from(syntax: Syntax) -> Self {
        match syntax {
            Syntax::Nt => Self::NTriples,
            Syntax::Nq => Self::NQuads,
            Syntax::Ttl => Self::Turtle,
            Syntax::Trig => Self::TriG,
            Syntax::Rdf => Self::RdfXml,
            Syntax::Jsonld => Self::JsonLd,
        }
    }
}

/// The error, its line with a pointer, and the flag of `load` that would get past it.
pub(crate) fn describe(error: &SyntaxError) -> String {
    let mut text = error.to_string();
    if let Some(excerpt) = &error.excerpt {
        let [before, after] =
            [&excerpt.before, &excerpt.after].map(|part| escape_lines(&part.replace('\t', " ")));
        text += &format!("\n  {before}{after}\n  {}^", " ".repeat(before.width()));
    }
    text.extend(error.remedy.map(|remedy| match remedy {
        LoadRemedy::BaseIri => "\nTo resolve relative IRIs, load with --base IRI.",
        LoadRemedy::Encoding => {
            "\nTo name the encoding, load with --encoding, such as --encoding windows-1252."
        }
        LoadRemedy::Format => {
            "\nIf the file has another syntax than its name says, load with --format."
        }
        LoadRemedy::Lenient => "\nTo keep such terms, load with --lenient.",
        _ => "\nTo leave out such lines, load with --skip-errors. --rejects FILE keeps them.",
    }));
    text
}
