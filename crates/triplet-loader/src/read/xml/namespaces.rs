//! Namespaces in XML 1.0: which namespace a prefix stands for.

use std::sync::Arc;

use hashbrown::HashMap;

use super::cursor::is_part_of_qname;
use crate::read::document::{Document, SyntaxError};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// The name of an element or an attribute.
pub(in crate::read) struct Name {
    pub(in crate::read) written: String,
    /// Empty for none.
    pub(in crate::read) namespace: Arc<str>,
    local_start: usize,
}

impl Name {
    pub(in crate::read) fn prefix(&self) -> &str {
        &self.written[..self.local_start.saturating_sub(1)]
    }

    pub(in crate::read) fn local(&self) -> &str {
        &self.written[self.local_start..]
    }
}

/// The prefixes in scope, of which the empty one is the default namespace's.
#[derive(Default)]
pub(in crate::read) struct Namespaces {
    bound: HashMap<String, Arc<str>>,
    /// What each binding replaced, and how many there were at the start of each open element.
    shadowed: Vec<(String, Option<Arc<str>>)>,
    marks: Vec<usize>,
}

impl Namespaces {
    pub(super) fn predefined() -> Self {
        let mut namespaces = Self::default();
        namespaces.bind("xml", XML.into());
        namespaces
    }

    pub(in crate::read) fn open(&mut self) {
        self.marks.push(self.shadowed.len());
    }

    /// Undoes the bindings since the last [`Self::open`]. Gives `false` if there was none.
    pub(in crate::read) fn close(&mut self) -> bool {
        let Some(mark) = self.marks.pop() else { return false };
        for (prefix, before) in self.shadowed.drain(mark..).rev() {
            match before {
                Some(namespace) => self.bound.insert(prefix, namespace),
                None => self.bound.remove(&prefix),
            };
        }
        true
    }

    pub(in crate::read) fn bind(&mut self, prefix: &str, namespace: Arc<str>) {
        let before = self.bound.insert(prefix.to_owned(), namespace);
        self.shadowed.push((prefix.to_owned(), before));
    }

    /// Empty if it has none.
    pub(in crate::read) fn get(&self, prefix: &str) -> &str {
        self.bound.get(prefix).map_or("", |namespace| namespace)
    }

    /// Whether any prefix stands for `namespace`.
    pub(in crate::read) fn has(&self, namespace: &str) -> bool {
        self.shadowed.iter().any(|(prefix, _)| self.get(prefix) == namespace)
    }

    /// Takes an attribute if it declares a namespace, and tells whether it does.
    pub(super) fn declare(&mut self, name: &str, value: &str) -> Result<bool, SyntaxError> {
        let prefix = match name.strip_prefix("xmlns:") {
            Some(prefix) if is_part_of_qname(prefix) => prefix,
            Some(_) => return Err(SyntaxError::new(0, format!("{name} names no valid prefix"))),
            None if name == "xmlns" => "",
            None => return Ok(false),
        };
        if (prefix == "xml") != (value == XML) || prefix == "xmlns" || value == XMLNS {
            return Err(SyntaxError::new(0, format!("{name} rebinds what XML reserves")));
        }
        self.bind(prefix, value.into());
        Ok(true)
    }

    /// An attribute without a prefix has no namespace, and an element has the default one.
    pub(super) fn name(
        &self,
        written: &str,
        is_element: bool,
        document: &Document,
    ) -> Result<Name, SyntaxError> {
        let Some((prefix, local)) = written.split_once(':') else {
            let default = is_element.then(|| self.bound.get("").cloned()).flatten();
            let namespace = default.unwrap_or_default();
            return Ok(Name { written: written.to_owned(), namespace, local_start: 0 });
        };
        if prefix.is_empty() || !is_part_of_qname(local) {
            document.tolerate(format_args!("{written} is not a valid name in XML"))?;
        }
        let namespace = self.bound.get(prefix).filter(|it| !it.is_empty()).cloned();
        let undeclared = || SyntaxError::new(0, format!("the prefix of {written} is not declared"));
        let namespace = namespace.ok_or_else(undeclared)?;
        Ok(Name { written: written.to_owned(), namespace, local_start: prefix.len() + 1 })
    }
}
