//! Writing a store out as RDF.

mod json_ld;
mod rdf_xml;
mod serializer;
mod turtle;

use std::io::{BufWriter, Write};

use oxrdf::{GraphNameRef, NamedOrBlankNodeRef};

pub(crate) use self::serializer::Serializer;
use crate::{RdfFormat, Result, Snapshot};

impl Snapshot {
    /// Writes every quad, or in a format without graph names the default graph. TriG and JSON-LD
    /// also get the named graphs that are empty. Gives how many statements it wrote.
    ///
    /// RDF/XML cannot hold most control characters, or a predicate that does not end in an XML
    /// name. JSON-LD cannot hold the invalid terms that a lenient load keeps. At such a statement
    /// the dump stops with [`Error::Unsupported`](crate::Error::Unsupported).
    pub fn dump(&self, writer: impl Write, format: RdfFormat) -> Result<u64> {
        self.write(writer, format, (!has_graphs(format)).then_some(GraphNameRef::DefaultGraph))
    }

    /// Like [`dump`](Self::dump), for one graph. A format with graph names keeps its name.
    pub fn dump_graph<'a>(
        &self,
        writer: impl Write,
        format: RdfFormat,
        graph: impl Into<GraphNameRef<'a>>,
    ) -> Result<u64> {
        self.write(writer, format, Some(graph.into()))
    }

    fn write(
        &self,
        writer: impl Write,
        format: RdfFormat,
        graph: Option<GraphNameRef<'_>>,
    ) -> Result<u64> {
        let mut quads = self.quads_for_pattern(None, None, None, graph)?;
        let mut serializer = Serializer::new(BufWriter::with_capacity(1 << 16, writer), format)?;
        let mut count = 0;
        while let Some(mut quad) = quads.next_ref()? {
            if !has_graphs(format) {
                quad.graph_name = GraphNameRef::DefaultGraph;
            }
            serializer.quad(quad)?;
            count += 1;
        }
        if matches!(format, RdfFormat::TriG | RdfFormat::JsonLd) {
            let mut if_empty = |name: NamedOrBlankNodeRef<'_>| {
                let mut quads = self.quads_for_pattern(None, None, None, Some(name.into()))?;
                match quads.next_ref()?.is_none() && self.contains_graph(name)? {
                    true => serializer.empty_graph(name),
                    false => Ok(()),
                }
            };
            match graph {
                None => self.named_graphs()?.iter().try_for_each(|it| if_empty(it.as_ref()))?,
                Some(GraphNameRef::NamedNode(name)) => if_empty(name.into())?,
                Some(GraphNameRef::BlankNode(name)) => if_empty(name.into())?,
                Some(GraphNameRef::DefaultGraph) => {}
            }
        }
        serializer.finish().map(|()| count)
    }
}

fn has_graphs(format: RdfFormat) -> bool {
    matches!(format, RdfFormat::NQuads | RdfFormat::TriG | RdfFormat::JsonLd)
}
