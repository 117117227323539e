//! The content of `rdf:parseType="Literal"`, in Exclusive XML Canonicalization with comments.

use super::Tag;

#[derive(Default)]
pub(super) struct XmlLiteral {
    pub(super) text: String,
    /// For each open element, the prefixes that it was written to declare, with their namespaces.
    declared: Vec<Vec<(String, String)>>,
}

impl XmlLiteral {
    pub(super) fn start(&mut self, tag: &Tag) {
        let mut attributes: Vec<_> = tag.attributes.iter().filter(|it| !it.0.declares()).collect();
        attributes.sort_by_key(|(name, _)| (&name.namespace, name.local()));
        // Only the namespaces that the element uses, unless one around it has declared them.
        let prefixed = attributes.iter().map(|it| &it.0).filter(|name| !name.prefix().is_empty());
        let mut needed: Vec<_> = prefixed
            .chain([&tag.name])
            .filter(|name| {
                name.prefix() != "xml" && self.namespace(name.prefix()) != name.namespace
            })
            .map(|name| (name.prefix().to_owned(), name.namespace.clone()))
            .collect();
        needed.sort_unstable();
        needed.dedup();
        self.text.extend(["<", &tag.name.written]);
        for (prefix, namespace) in &needed {
            let colon = if prefix.is_empty() { "" } else { ":" };
            push_attribute(&mut self.text, &format!("xmlns{colon}{prefix}"), namespace);
        }
        for (name, value) in attributes {
            push_attribute(&mut self.text, &name.written, value);
        }
        self.text.push('>');
        self.declared.push(needed);
    }

    /// Gives `false` if no element is open, so that the end is that of the literal itself.
    pub(super) fn end(&mut self, name: &str) -> bool {
        self.declared.pop().map(|_| self.text.extend(["</", name, ">"])).is_some()
    }

    fn namespace(&self, prefix: &str) -> &str {
        let found = self.declared.iter().rev().flatten().find(|(known, _)| known == prefix);
        found.map_or("", |(_, namespace)| namespace)
    }
}

pub(super) fn push_text(out: &mut String, text: &str) {
    push_escaped(out, text, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r'));
}

pub(super) fn push_attribute(out: &mut String, name: &str, value: &str) {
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
