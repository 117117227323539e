//! The content of `rdf:parseType="Literal"`, in Exclusive XML Canonicalization with comments.

use std::sync::Arc;

use crate::read::xml::{Namespaces, Tag};

#[derive(Default)]
pub(super) struct XmlLiteral {
    pub(super) text: String,
    /// What the open elements were written to declare.
    declared: Namespaces,
}

impl XmlLiteral {
    pub(super) fn start(&mut self, tag: &Tag) {
        let mut attributes: Vec<_> = tag.attributes.iter().collect();
        attributes.sort_by_key(|(name, _)| (&name.namespace, name.local()));
        let prefixed = attributes.iter().map(|it| &it.0).filter(|name| !name.prefix().is_empty());
        let mut used: Vec<_> = prefixed.chain([&tag.name]).collect();
        used.sort_unstable_by_key(|name| name.prefix());
        self.text.extend(["<", &tag.name.written]);
        self.declared.open();
        // Only the namespaces that the element uses, unless one around it has declared them.
        for name in used {
            let prefix = name.prefix();
            if prefix != "xml" && self.declared.get(prefix) != &*name.namespace {
                let colon = if prefix.is_empty() { "" } else { ":" };
                push_attribute(&mut self.text, &format!("xmlns{colon}{prefix}"), &name.namespace);
                self.declared.bind(prefix, Arc::clone(&name.namespace));
            }
        }
        for (name, value) in attributes {
            push_attribute(&mut self.text, &name.written, value);
        }
        self.text.push('>');
    }

    /// Gives `false` if no element is open, so that the end is that of the literal itself.
    pub(super) fn end(&mut self, name: &str) -> bool {
        self.declared.close().then(|| self.text.extend(["</", name, ">"])).is_some()
    }

    pub(super) fn push_text(&mut self, text: &str) {
        push_escaped(&mut self.text, text, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r'));
    }
}

fn push_attribute(out: &mut String, name: &str, value: &str) {
    out.extend([" ", name, "=\""]);
    push_escaped(out, value, |byte| matches!(byte, b'&' | b'<' | b'"' | b'\t' | b'\n' | b'\r'));
    out.push('"');
}

fn push_escaped(out: &mut String, mut text: &str, is_escaped: impl Fn(u8) -> bool) {
    while let Some(at) = text.bytes().position(&is_escaped) {
        let escape = match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#x9;",
            b'\n' => "&#xA;",
            _ => "&#xD;",
        };
        out.extend([&text[..at], escape]);
        text = &text[at + 1..];
    }
    out.push_str(text);
}
