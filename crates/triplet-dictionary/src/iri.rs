//! Which IRI does this reference name? Resolution by RFC 3986, section 5.2.
//!
//! Nothing here checks characters, so it serves the invalid IRIs of a lenient load too.

/// Whether `reference` starts with a scheme, and so needs no base.
pub fn has_scheme(reference: &str) -> bool {
    scheme_length(reference) > 0
}

/// The IRI that `reference` names in a document whose base is `base`.
///
/// A reference with a scheme comes back as it is, dot segments included: RDF resolves only
/// relative references, and tells IRIs apart by their characters.
pub fn resolve(base: &str, reference: &str) -> String {
    let mut target = String::with_capacity(base.len() + reference.len() + 1);
    resolve_into(base, reference, &mut target);
    target
}

/// Appends what [`resolve`] gives, which is at most one byte longer than its two arguments.
pub fn resolve_into(base: &str, reference: &str, target: &mut String) {
    if has_scheme(reference) {
        return target.push_str(reference);
    }
    let base = Components::of(base);
    let reference = Components::of(reference);
    let mut query = reference.query;
    target.push_str(base.scheme);
    if !reference.authority.is_empty() {
        target.push_str(reference.authority);
        push_without_dot_segments(reference.path, target);
    } else if reference.path.is_empty() {
        target.extend([base.authority, base.path]);
        if query.is_empty() {
            query = base.query;
        }
    } else {
        let directory = match base.path.rfind('/') {
            _ if reference.path.starts_with('/') => "",
            Some(slash) => &base.path[..=slash],
            None if base.authority.is_empty() => "",
            None => "/",
        };
        target.push_str(base.authority);
        push_without_dot_segments(&[directory, reference.path].concat(), target);
    }
    target.extend([query, reference.fragment]);
}

/// Each has its delimiter, so an empty one is undefined: `?` is a query, and `//` an authority.
struct Components<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
    fragment: &'a str,
}

impl<'a> Components<'a> {
    fn of(text: &'a str) -> Self {
        let (scheme, rest) = text.split_at(scheme_length(text));
        let (rest, fragment) = rest.split_at(rest.find('#').unwrap_or(rest.len()));
        let (rest, query) = rest.split_at(rest.find('?').unwrap_or(rest.len()));
        let (authority, path) = rest.split_at(match rest.strip_prefix("//") {
            Some(host) => 2 + host.find('/').unwrap_or(host.len()),
            None => 0,
        });
        Self { scheme, authority, path, query, fragment }
    }
}

/// With its colon, or 0.
fn scheme_length(text: &str) -> usize {
    let is_in_scheme = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let length = text.bytes().take_while(is_in_scheme).count();
    let is_scheme =
        text.starts_with(|c: char| c.is_ascii_alphabetic()) && text[length..].starts_with(':');
    if is_scheme { length + 1 } else { 0 }
}

/// `remove_dot_segments` of section 5.2.4.
fn push_without_dot_segments(mut path: &str, target: &mut String) {
    let root = target.len();
    while let [_, rest @ ..] = path.as_bytes() {
        let slash = rest.iter().position(|&byte| byte == b'/');
        let (segment, after) = path.split_at(slash.map_or(path.len(), |at| at + 1));
        path = after;
        match segment {
            "." | ".." => path = after.get(1..).unwrap_or_default(),
            "/." | "/.." => {
                if segment == "/.." {
                    target.truncate(root + target[root..].rfind('/').unwrap_or(0));
                }
                if after.is_empty() {
                    target.push('/');
                }
            }
            _ => target.push_str(segment),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn references_resolve_by_the_rfc() {
        let page = "http://h/one/two/page?q#f";
        for (base, reference, target) in [
            (page, "", "http://h/one/two/page?q"),
            (page, "#", "http://h/one/two/page?q#"),
            (page, "?", "http://h/one/two/page?"),
            (page, ".", "http://h/one/two/"),
            (page, "..", "http://h/one/"),
            (page, "../../../../é", "http://h/é"),
            (page, "/./a/../b/.", "http://h/b/"),
            (page, "a//../b", "http://h/one/two/a/b"),
            (page, "..a/b../.c", "http://h/one/two/..a/b../.c"),
            (page, "a?x/../y#z/./w?", "http://h/one/two/a?x/../y#z/./w?"),
            (page, "./a:b", "http://h/one/two/a:b"),
            (page, "//other", "http://other"),
            (page, "//other/a/../b/./c", "http://other/b/c"),
            (page, "http://other/a/../b", "http://other/a/../b"),
            ("http://h/a/../b/./page", "c", "http://h/b/c"),
            ("http://h/a/../b/./page", "../c", "http://h/c"),
            ("http://h/a/../b/./page", "#c", "http://h/a/../b/./page#c"),
            ("http://h/a/b/..", "c", "http://h/a/b/c"),
            ("http://h", "a", "http://h/a"),
            ("http://h?x/y", "../a", "http://h/a"),
            ("http://h", "#a", "http://h#a"),
            ("file:///a/b", "../../c", "file:///c"),
            ("urn:a:b", "c", "urn:c"),
            ("urn:a:b", "../c", "urn:c"),
            ("urn:a:b", "..", "urn:"),
            ("tag:a/b", "../c", "tag:/c"),
            ("tag:a", "b/../c", "tag:/c"),
        ] {
            assert_eq!(resolve(base, reference), target, "<{reference}> against <{base}>");
        }
    }
}
