//! Writing statements in any syntax, for a dump or for the graph that a query gives.

use std::io::Write;

use oxrdf::{NamedOrBlankNodeRef, QuadRef};

use super::json_ld::Nodes;
use super::rdf_xml;
use super::turtle::Blocks;
use crate::spelling::Spelled;
use crate::{Error, RdfFormat, Result};

/// Carries each term exactly, or fails with [`Error::Unsupported`].
pub(crate) struct Serializer<W> {
    out: W,
    syntax: Syntax,
}

enum Syntax {
    Lines,
    Turtle(Blocks),
    RdfXml,
    JsonLd(Nodes),
}

impl<W: Write> Serializer<W> {
    pub(crate) fn new(mut out: W, format: RdfFormat) -> Result<Self> {
        let syntax = match format {
            RdfFormat::Turtle | RdfFormat::TriG => Syntax::Turtle(Blocks::default()),
            RdfFormat::JsonLd => Syntax::JsonLd(Nodes::default()),
            RdfFormat::RdfXml => {
                out.write_all(rdf_xml::start().as_bytes()).map_err(Error::output)?;
                Syntax::RdfXml
            }
            _ => Syntax::Lines,
        };
        Ok(Self { out, syntax })
    }

    /// In a format without graph names, the quad must be in the default graph.
    pub(crate) fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let written = match &mut self.syntax {
            Syntax::Lines => writeln!(self.out, "{} .", Spelled(quad)),
            Syntax::Turtle(blocks) => blocks.write(&mut self.out, quad),
            Syntax::RdfXml => self.out.write_all(rdf_xml::description(quad.into())?.as_bytes()),
            Syntax::JsonLd(nodes) => return nodes.write(&mut self.out, quad),
        };
        written.map_err(Error::output)
    }

    /// Goes on with what another has written since it was [restarted](Serializer::restart). That
    /// must have been after a statement with the subject of its own last one, and before another.
    pub(crate) fn append(&mut self, other: Serializer<Vec<u8>>) -> Result<()> {
        self.syntax = other.syntax;
        self.out.write_all(&other.out).map_err(Error::output)
    }

    /// For TriG and JSON-LD.
    pub(super) fn empty_graph(&mut self, name: NamedOrBlankNodeRef<'_>) -> Result<()> {
        match &mut self.syntax {
            Syntax::Turtle(blocks) => {
                blocks.empty_graph(&mut self.out, name).map_err(Error::output)
            }
            Syntax::JsonLd(nodes) => nodes.empty_graph(&mut self.out, name),
            Syntax::Lines | Syntax::RdfXml => Ok(()),
        }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        let ended = match &mut self.syntax {
            Syntax::Lines => Ok(()),
            Syntax::Turtle(blocks) => blocks.close(&mut self.out),
            Syntax::RdfXml => self.out.write_all(rdf_xml::END.as_bytes()),
            Syntax::JsonLd(nodes) => Ok(nodes.finish(&mut self.out)?),
        };
        ended.and_then(|()| self.out.flush()).map_err(Error::output)
    }
}

impl Serializer<Vec<u8>> {
    /// Drops the text so far.
    pub(crate) fn restart(&mut self) {
        self.out.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.out.len()
    }
}
