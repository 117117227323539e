//! The parameters of a URL and of a form. A value is decoded only when it is asked for, which for
//! a long one is on the thread of its job.

use axum::body::Bytes;
use percent_encoding::percent_decode;
use triplet::model::NamedNode;

use crate::failure::{Failure, Outcome};

const MAX_PARAMETERS: usize = 10_000;

/// Names and values, still encoded.
#[derive(Default)]
pub(crate) struct Parameters(Vec<(Bytes, Bytes)>);

impl Parameters {
    pub(crate) fn add(&mut self, encoded: &Bytes) -> Outcome {
        for pair in encoded.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
            if self.0.len() == MAX_PARAMETERS {
                let message = format!("there are more than {MAX_PARAMETERS} parameters");
                return Err(Failure::bad_request(message));
            }
            let mut parts = pair.splitn(2, |&byte| byte == b'=');
            let mut next = || encoded.slice_ref(parts.next().unwrap_or_default());
            self.0.push((next(), next()));
        }
        Ok(())
    }

    fn encoded(&self, name: &str) -> impl Iterator<Item = &Bytes> {
        let pairs = self.0.iter().filter(move |(it, _)| percent_decode(it).eq(name.bytes()));
        pairs.map(|(_, value)| value)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.encoded(name).next().is_some()
    }

    /// Fails if there is a parameter that is not one of these.
    pub(crate) fn only(&self, known: &[&str]) -> Outcome {
        self.only_among(known, |_, _| true)
    }

    /// The same for the parameters whose name and encoded value `matter`.
    pub(crate) fn only_among(&self, known: &[&str], matter: fn(&str, &[u8]) -> bool) -> Outcome {
        let pairs = self.0.iter().map(|(name, it)| (percent_decode(name).decode_utf8_lossy(), it));
        let mut names = pairs.filter(|(name, value)| matter(name, value)).map(|(name, _)| name);
        names.find(|name| !known.contains(&&**name)).map_or(Ok(()), |name| {
            Err(Failure::bad_request(format!("`{name:.200}` is none of {}", known.join(", "))))
        })
    }

    /// The value of a parameter that may be given once.
    pub(crate) fn one(&self, name: &str) -> Outcome<Option<String>> {
        let mut values = self.encoded(name);
        match (values.next(), values.next()) {
            (value, None) => value.map(|value| decode(name, value)).transpose(),
            _ => Err(Failure::bad_request(format!("`{name}` is given more than once"))),
        }
    }

    /// Like [`one`](Self::one), but a field of a form that was left blank counts as absent.
    pub(crate) fn filled(&self, name: &str) -> Outcome<Option<String>> {
        Ok(self.one(name)?.filter(|value| !value.is_empty()))
    }

    /// The values that are not blank.
    pub(crate) fn all(&self, name: &str) -> Outcome<Vec<String>> {
        let values = self.encoded(name).filter(|value| !value.is_empty());
        values.map(|value| decode(name, value)).collect()
    }

    pub(crate) fn iris(&self, name: &str) -> Outcome<Vec<NamedNode>> {
        self.all(name)?.iter().map(|value| iri(name, value)).collect()
    }

    /// A parameter whose name alone turns it on.
    pub(crate) fn switch(&self, name: &str) -> Outcome<Option<bool>> {
        match self.one(name)?.as_deref() {
            None => Ok(None),
            Some("" | "true" | "on" | "1") => Ok(Some(true)),
            Some("false" | "off" | "0") => Ok(Some(false)),
            Some(_) => Err(Failure::bad_request(format!("`{name}` must be true or false"))),
        }
    }
}

pub(crate) fn iri(what: &str, value: &str) -> Outcome<NamedNode> {
    NamedNode::new(value).map_err(|error| {
        Failure::bad_request(format!("`{what}` is {value:.200}, which is no absolute IRI: {error}"))
    })
}

/// Bytes that are not UTF-8 are refused: to replace them would change what is asked or stored.
fn decode(name: &str, value: &[u8]) -> Outcome<String> {
    let spaced = Vec::from_iter(value.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }));
    let mut bytes = Vec::with_capacity(value.len());
    bytes.extend(percent_decode(&spaced));
    String::from_utf8(bytes).map_err(|_| Failure::bad_request(format!("`{name}` is not UTF-8")))
}
