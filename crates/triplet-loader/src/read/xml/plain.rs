//! Rewrites XML, a tag at a time, into the plain kind that `oxrdfxml` reads correctly.
//!
//! Line ends and attributes are normalised, entities are expanded, text is joined across comments
//! and CDATA, and an XML literal becomes text with a datatype.

use std::borrow::Cow;
use std::io;

use oxiri::Iri;
use oxrdf::vocab::rdf;
use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{QName, ResolveResult};

use super::entities::Entities;
use super::literal::{XmlLiteral, push_attribute, push_text};
use super::trail::Trail;
use super::{Name, Tag};
use crate::read::document::{Flaw, MAX_NESTING};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// What `xml:lang=""` becomes, because the parser cannot take a language away.
pub(super) const NO_LANGUAGE: &str = "x-triplet-none";

pub(super) struct Plain {
    pub(super) reader: NsReader<Trail>,
    entities: Entities,
    /// The base IRI of the document, and then that which each open element sets.
    bases: Vec<Option<Iri<String>>>,
    literal: Option<XmlLiteral>,
    is_empty_element: bool,
    event: Vec<u8>,
}

impl Plain {
    pub(super) fn new(trail: Trail, base: Option<Iri<String>>) -> Self {
        let mut reader = NsReader::from_reader(trail);
        reader.config_mut().expand_empty_elements = true;
        let (entities, event) = Default::default();
        Self { reader, entities, bases: vec![base], literal: None, is_empty_element: false, event }
    }

    /// Writes the next tag and the text before it, or at the end nothing. A [`Flaw`] comes as the
    /// cause of an I/O error.
    pub(super) fn next(&mut self, out: &mut String) -> io::Result<()> {
        let mut buffer = std::mem::take(&mut self.event);
        loop {
            let position = self.reader.buffer_position();
            buffer.clear();
            let is_blank = self.literal.is_none() && out.trim_ascii_end().is_empty();
            // The end of an empty element is where its start is.
            if is_blank && !std::mem::take(&mut self.is_empty_element) {
                self.reader.get_mut().mark(position);
            }
            let event = self.reader.read_event_into(&mut buffer).map_err(|error| match error {
                quick_xml::Error::Io(error) => std::sync::Arc::try_unwrap(error)
                    .unwrap_or_else(|shared| io::Error::new(shared.kind(), shared)),
                other => io::Error::other(Flaw::new(0, other.to_string())),
            })?;
            self.entities.read = self.reader.buffer_position();
            self.is_empty_element =
                matches!(event, Event::Start(_)) && self.reader.get_ref().ends_with(b"/>");
            if self.take(&event, out).map_err(io::Error::other)? {
                self.event = buffer;
                return Ok(());
            }
        }
    }

    /// Tells whether `out` is complete.
    fn take(&mut self, event: &Event<'_>, out: &mut String) -> Result<bool, Flaw> {
        let text = match event {
            Event::Start(_) => Cow::Borrowed(""),
            _ => normalised(event)?,
        };
        match (event, &mut self.literal) {
            (Event::Start(start), _) => return self.start(start, out),
            (Event::End(_), literal) => {
                self.bases.pop();
                if literal.as_mut().is_some_and(|literal| literal.end(&text)) {
                    return Ok(false);
                }
                push_text(out, &literal.take().unwrap_or_default().text);
                out.extend(["</", &text, ">"]);
                return Ok(true);
            }
            (Event::Text(_) | Event::CData(_), literal) => {
                let is_data = matches!(event, Event::CData(_));
                let text =
                    if is_data { Cow::Borrowed(&*text) } else { self.entities.expand(&text)? };
                // The mark of a file that was joined to this one.
                let text =
                    if self.bases.len() == 1 { text.replace('\u{feff}', "").into() } else { text };
                push_text(literal.as_mut().map_or(out, |literal| &mut literal.text), &text);
            }
            (Event::Comment(_), Some(literal)) => literal.text.extend(["<!--", &text, "-->"]),
            (Event::PI(_), Some(literal)) => literal.text.extend(["<?", &text, "?>"]),
            (Event::DocType(_), _) => self.entities.declare(&text)?,
            (Event::Eof, _) if self.bases.len() > 1 => {
                return Err(Flaw::new(0, "the document ends before its elements are closed"));
            }
            (Event::Eof, _) => return Ok(true),
            _ => {}
        }
        Ok(false)
    }

    fn start(&mut self, start: &BytesStart<'_>, out: &mut String) -> Result<bool, Flaw> {
        if self.bases.len() > MAX_NESTING {
            return Err(Flaw::too_deep(0, MAX_NESTING));
        }
        let (tag, mut base) = (self.tag(start)?, None);
        if let Some(literal) = &mut self.literal {
            literal.start(&tag);
            self.bases.push(None);
            return Ok(false);
        }
        out.extend(["<", &tag.name.written]);
        let has =
            |local| tag.attributes.iter().any(|(it, _)| it.namespace == RDF && it.local() == local);
        for (name, value) in &tag.attributes {
            match (&*name.written, &**value) {
                ("xml:lang", "") => push_attribute(out, "xml:lang", NO_LANGUAGE),
                ("xml:base", _) => {
                    base = self.bases.iter().flatten().last().and_then(|it| it.resolve(value).ok());
                    base = base.or_else(|| Iri::parse(value.clone()).ok());
                    push_attribute(out, "xml:base", base.as_deref().unwrap_or(value));
                }
                (_, kind)
                    if (&*name.namespace, name.local()) == (RDF, "parseType")
                        && !matches!(kind, "Resource" | "Collection") =>
                {
                    if ["resource", "nodeID", "datatype", "about"].into_iter().any(has) {
                        return Err(Flaw::new(
                            0,
                            "an XML literal can have no attribute but rdf:ID",
                        ));
                    }
                    let datatype = format!("{}:datatype", name.prefix());
                    push_attribute(out, &datatype, rdf::XML_LITERAL.as_str());
                    self.literal = Some(XmlLiteral::default());
                }
                _ => push_attribute(out, &name.written, value),
            }
        }
        out.push('>');
        self.bases.push(base);
        Ok(true)
    }

    fn tag(&mut self, start: &BytesStart<'_>) -> Result<Tag, Flaw> {
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|error| Flaw::new(0, error.to_string()))?;
            let mut value = normalised(&attribute.value)?;
            if value.contains(['\t', '\n']) {
                value = value.replace(['\t', '\n'], " ").into();
            }
            let value = self.entities.expand(&value)?.into_owned();
            attributes.push((self.name(attribute.key, true)?, value));
        }
        Ok(Tag { name: self.name(start.name(), false)?, attributes })
    }

    fn name(&mut self, name: QName<'_>, is_attribute: bool) -> Result<Name, Flaw> {
        let written = normalised(name.as_ref())?.into_owned();
        let namespace = match self.reader.resolve(name, is_attribute).0 {
            ResolveResult::Bound(it) => {
                self.entities.expand(&normalised(it.as_ref())?)?.into_owned()
            }
            ResolveResult::Unbound => String::new(),
            ResolveResult::Unknown(_) => {
                return Err(Flaw::new(0, format!("the prefix of {written} is not declared")));
            }
        };
        Ok(Name { written, namespace })
    }
}

/// The text with each line end as a line feed.
fn normalised(bytes: &[u8]) -> Result<Cow<'_, str>, Flaw> {
    let text = str::from_utf8(bytes).map_err(|error| Flaw::new(0, error.to_string()))?;
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    })
}
