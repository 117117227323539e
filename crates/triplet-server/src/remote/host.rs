//! The hosts that `SERVICE` and `LOAD` may reach.

use std::str::FromStr;

use axum::http::Uri;
use axum::http::uri::Authority;

/// A host that may be reached: `NAME` on the ports 80 and 443, `NAME:PORT`, or `*` for any.
/// Names are compared as they are written, and not by the addresses that they have.
#[derive(Debug, Clone)]
pub struct RemoteHost(Option<Authority>);

impl RemoteHost {
    pub(super) fn covers(&self, url: &Uri) -> bool {
        let Some(allowed) = &self.0 else { return true };
        let usual = if url.scheme_str() == Some("https") { 443 } else { 80 };
        url.host().is_some_and(|host| host.eq_ignore_ascii_case(allowed.host()))
            && url.port_u16().unwrap_or(usual) == allowed.port_u16().unwrap_or(usual)
    }
}

/// Whether it is a host and perhaps a port, and nothing else that a reader could take for those.
pub(super) fn is_plain(authority: &Authority) -> bool {
    let port = authority.port_u16().map(|port| format!(":{port}")).unwrap_or_default();
    !authority.host().is_empty() && authority.as_str() == format!("{}{port}", authority.host())
}

impl FromStr for RemoteHost {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<Authority>() {
            _ if text == "*" => Ok(Self(None)),
            Ok(authority) if is_plain(&authority) && !text.contains('*') => {
                Ok(Self(Some(authority)))
            }
            _ => Err("expected a host such as query.wikidata.org or localhost:3030, or *"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::RemoteHost;

    #[test]
    fn a_host_covers_its_own_name_and_port() {
        for (host, url, is_covered) in [
            ("example.org", "http://EXAMPLE.org/a", true),
            ("example.org", "https://example.org:443/", true),
            ("example.org", "http://example.org:8080/", false),
            ("example.org", "http://www.example.org/", false),
            ("example.org", "http://example.org.test/", false),
            ("example.org:443", "https://example.org/", true),
            ("example.org:443", "http://example.org/", false),
            ("[::1]:81", "http://[::1]:81/", true),
            ("*", "http://example.org:8080/", true),
        ] {
            let covers =
                host.parse::<RemoteHost>().map(|it| url.parse().map(|url| it.covers(&url)));
            assert!(matches!(covers, Ok(Ok(it)) if it == is_covered), "{host} {url}");
        }
        for host in ["", "http://example.org", "a@example.org", "a:99999", "*.example.org", ":80"] {
            assert!(host.parse::<RemoteHost>().is_err(), "{host}");
        }
    }
}
