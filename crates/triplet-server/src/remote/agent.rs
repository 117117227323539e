//! The connections to other hosts.

use std::io::{self, ErrorKind};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use ureq::tls::TlsConfig;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Error};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// It follows no redirect and uses no proxy, so it connects only to URLs that have been checked.
pub(super) static AGENT: LazyLock<Agent> = LazyLock::new(|| {
    #[allow(
        deprecated,
        reason = "it lacks post-quantum key exchange, but is small and quick to build"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .max_redirects(0)
        .proxy(None)
        .http_status_as_error(false)
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .build();
    let connector = DefaultConnector::new().chain(StrictConnector);
    Agent::with_parts(config, connector, DefaultResolver::default())
});

#[derive(Debug)]
struct StrictConnector;

impl<T: Transport> Connector<T> for StrictConnector {
    type Out = Strict<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Strict<T>>, Error> {
        Ok(inner.map(Strict))
    }
}

/// A connection whose breaking is an error. `ureq` takes that for the proper end of a body without
/// a length, which by RFC 9112, section 8, it is not.
#[derive(Debug)]
struct Strict<T>(T);

impl<T: Transport> Transport for Strict<T> {
    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        use ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
        self.0.await_input(timeout).map_err(|error| match error {
            Error::Io(it)
                if matches!(it.kind(), ConnectionAborted | ConnectionReset | UnexpectedEof) =>
            {
                Error::Io(io::Error::other(format!("the connection broke: {it}")))
            }
            other => other,
        })
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.0.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.0.transmit_output(amount, timeout)
    }

    fn is_open(&mut self) -> bool {
        self.0.is_open()
    }

    fn is_tls(&self) -> bool {
        self.0.is_tls()
    }
}
