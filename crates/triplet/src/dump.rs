//! Writing a store out as RDF.

use std::io::{self, BufWriter, Write};

use oxrdf::vocab::xsd;
use oxrdf::{
    GraphName, GraphNameRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, TermRef, TripleRef,
};
use oxrdfio::{JsonLdProfileSet, RdfSerializer};

use crate::spelling::{self, Spelled};
use crate::{Error, RdfFormat, Result, Snapshot};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The names in that namespace that RDF/XML does not read as the properties of the same name.
const XML_SYNTAX_NAMES: &str = "RDF ID Description about aboutEach aboutEachPrefix bagID datatype li nodeID parseType resource";

impl Snapshot {
    /// Writes every quad, or in a format without graph names the default graph. Gives how many
    /// statements it wrote.
    ///
    /// RDF/XML cannot hold most control characters, or a predicate that does not end in an XML
    /// name. At such a statement the dump stops with [`Error::Unsupported`].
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
        let (mut out, mut count) = (BufWriter::with_capacity(1 << 16, writer), 0);
        if format == RdfFormat::JsonLd {
            let format = oxrdfio::RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
            let mut json = RdfSerializer::from_format(format).for_writer(out);
            while let Some(quad) = quads.next_ref()? {
                json.serialize_quad(quad).map_err(Error::output)?;
                count += 1;
            }
            return json
                .finish()
                .and_then(|mut out| out.flush())
                .map(|()| count)
                .map_err(Error::output);
        }
        let mut blocks = Blocks::default();
        if format == RdfFormat::RdfXml {
            open_rdf_xml(&mut out)?;
        }
        while let Some(mut quad) = quads.next_ref()? {
            if !has_graphs(format) {
                quad.graph_name = GraphNameRef::DefaultGraph;
            }
            let written = match format {
                RdfFormat::Turtle | RdfFormat::TriG => blocks.write(&mut out, quad),
                RdfFormat::RdfXml => out.write_all(description(quad.into())?.as_bytes()),
                _ => writeln!(out, "{} .", Spelled(quad)),
            };
            written.map_err(Error::output)?;
            count += 1;
        }
        let ended = match format {
            RdfFormat::RdfXml => writeln!(out, "</rdf:RDF>"),
            _ => blocks.close(&mut out),
        };
        ended.and_then(|()| out.flush()).map_err(Error::output)?;
        Ok(count)
    }
}

fn has_graphs(format: RdfFormat) -> bool {
    matches!(format, RdfFormat::NQuads | RdfFormat::TriG | RdfFormat::JsonLd)
}

/// Turtle and TriG, which name a graph or a subject once for each run of statements with it.
#[derive(Default)]
pub(crate) struct Blocks {
    open: Option<(NamedOrBlankNode, GraphName)>,
}

impl Blocks {
    pub(crate) fn write(&mut self, out: &mut impl Write, quad: QuadRef<'_>) -> io::Result<()> {
        let [subject, predicate, object] = spelling::triple(quad);
        match &mut self.open {
            Some((open, graph)) if graph.as_ref() == quad.graph_name => {
                if open.as_ref() == quad.subject {
                    return write!(out, " ;\n    {predicate} {object}");
                }
                *open = quad.subject.into_owned();
                writeln!(out, " .")?;
            }
            _ => {
                self.close(out)?;
                self.open = Some((quad.subject.into_owned(), quad.graph_name.into_owned()));
                if let Some(graph) = spelling::graph(quad.graph_name) {
                    writeln!(out, "{graph} {{")?;
                }
            }
        }
        write!(out, "{subject} {predicate} {object}")
    }

    pub(crate) fn close(&mut self, out: &mut impl Write) -> io::Result<()> {
        match self.open.take() {
            Some((_, GraphName::DefaultGraph)) => writeln!(out, " ."),
            Some(_) => writeln!(out, " .\n}}"),
            None => Ok(()),
        }
    }
}

pub(crate) fn open_rdf_xml(out: &mut impl Write) -> Result<()> {
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"{RDF}\">")
        .map_err(Error::output)
}

/// One triple in RDF/XML. The serializer of `oxrdfio` writes malformed XML where this refuses.
pub(crate) fn description(
    TripleRef { subject, predicate, object }: TripleRef<'_>,
) -> Result<String> {
    let (namespace, name) = split_predicate(predicate.as_str()).ok_or_else(|| {
        Error::Unsupported(format!("writing the predicate {predicate} in RDF/XML"))
    })?;
    let subject = match subject {
        NamedOrBlankNodeRef::NamedNode(node) => attribute("rdf:about", node.as_str())?,
        NamedOrBlankNodeRef::BlankNode(node) => attribute("rdf:nodeID", node.as_str())?,
    };
    let object = match object {
        TermRef::NamedNode(node) => attribute("rdf:resource", node.as_str())? + "/>",
        TermRef::BlankNode(node) => attribute("rdf:nodeID", node.as_str())? + "/>",
        TermRef::Literal(literal) => {
            let kind = match literal.language() {
                Some(language) => attribute("xml:lang", language)?,
                None if literal.datatype() == xsd::STRING => String::new(),
                None => attribute("rdf:datatype", literal.datatype().as_str())?,
            };
            format!("{kind}>{}</p:{name}>", escape(literal.value())?)
        }
    };
    let namespace = attribute("xmlns:p", namespace)?;
    Ok(format!("  <rdf:Description{subject}><p:{name}{namespace}{object}</rdf:Description>\n"))
}

/// A namespace, and the longest XML name of letters, digits and `_-.` with which the IRI ends.
fn split_predicate(iri: &str) -> Option<(&str, &str)> {
    let starts = |c: char| {
        c == '_' || c.is_ascii_alphabetic() || (c >= 'À' && c.is_alphabetic() && !is_symbol(c))
    };
    let stem = iri.trim_end_matches(|c| starts(c) || matches!(c, '0'..='9' | '-' | '.'));
    let (namespace, name) = iri.split_at(stem.len() + iri[stem.len()..].find(starts)?);
    let is_reserved = namespace == "http://www.w3.org/2000/xmlns/"
        || (namespace == RDF && XML_SYNTAX_NAMES.split(' ').any(|syntax| syntax == name));
    (!is_reserved).then_some((namespace, name))
}

/// Whether it is among the marks and symbols, some alphabetic, that start no XML name.
fn is_symbol(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{36f}' | '\u{2190}'..='\u{2bff}')
}

fn attribute(name: &str, value: &str) -> Result<String> {
    // A reader turns white space in an attribute into spaces.
    let value = escape(value)?.replace('\t', "&#9;").replace('\n', "&#10;");
    Ok(format!(" {name}=\"{value}\""))
}

fn escape(text: &str) -> Result<String> {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\r' => escaped.push_str("&#13;"),
            '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'.. => escaped.push(character),
            _ => {
                let code = u32::from(character);
                return Err(Error::Unsupported(format!("writing U+{code:04X} in RDF/XML")));
            }
        }
    }
    Ok(escaped)
}
