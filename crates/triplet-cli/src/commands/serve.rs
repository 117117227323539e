//! `triplet serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use triplet_server::{Options, Remote, RemoteHost, Server, StartError, UserAgent};

use crate::failure::{Failure, Outcome, say};
use crate::numbers::{parse_seconds, parse_size, parse_threads};
use crate::question::open_store;
use crate::table::escape_lines;
use crate::{interrupt, leftovers, stores};

const TOKEN_VARIABLE: &str = "TRIPLET_TOKEN";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A store's folder, or an RDF file to serve read-only from a temporary store
    store: PathBuf,
    /// Where to listen; with port 0 the system chooses
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7878", value_parser = parse_address)]
    bind: SocketAddr,
    /// Accept updates and writes to the graph store, and create the store if need be
    #[arg(long)]
    writable: bool,
    /// Require of each write the bearer token in this file [default: the one in TRIPLET_TOKEN]
    #[arg(long, value_name = "F")]
    token_file: Option<PathBuf>,
    /// Let pages of this origin read and write, or with `*` let any page read
    #[arg(long, value_name = "ORIGIN")]
    cors: Vec<String>,
    /// On loopback, answer to this host name too, as behind a proxy
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Let SERVICE and LOAD reach this host, or with `*` any; may be repeated
    #[arg(long, value_name = "HOST[:PORT]")]
    allow_remote: Vec<RemoteHost>,
    /// Send this User-Agent to those hosts [default: triplet/VERSION]
    #[arg(long, value_name = "TEXT")]
    user_agent: Option<UserAgent>,
    /// Match patterns outside GRAPH in all graphs together
    #[arg(long)]
    union_default_graph: bool,
    /// Stop a query or an update once it has run this long [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Each query's memory budget [default: half of the machine's on Linux, else 2G, divided by --max-queries]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// The most threads that work on one query or update [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
    /// The largest body of a request [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_body: Option<usize>,
    /// How many queries run at once [default: two for each core, and at least 8]
    #[arg(long, value_name = "N")]
    max_queries: Option<NonZeroUsize>,
    /// How many more queries may wait, and how many writes, before the answer is 503 [default: 128]
    #[arg(long, value_name = "N")]
    max_queue: Option<usize>,
    /// How long a client may stall, and requests have to end after SIGTERM [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    patience: Option<Duration>,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let options = arguments.options()?;
    options.check(arguments.bind)?;
    let store = match arguments.writable {
        true if arguments.store.is_file() => {
            let advice =
                "writes to a file's temporary store would be lost: `triplet load` it first";
            return Err(Failure::Usage(advice.to_owned()));
        }
        true => stores::writable(&arguments.store)?,
        false => open_store(&arguments.store, None)?,
    };
    let server = Server::bind(store, arguments.bind, options)?;
    // This may install the command's handler of signals, which would displace the server's.
    leftovers::keep();
    server.stop_on_signals()?;
    interrupt::leave_to_server();
    let mode = if arguments.writable { "writable" } else { "read-only" };
    say(format_args!("Serving at http://{}/sparql ({mode})", server.address()));
    server.run();
    Ok(())
}

impl Arguments {
    fn options(&self) -> Outcome<Options> {
        let mut options = Options::default();
        options.writable = self.writable;
        options.token = self.token()?;
        options.cors = self.cors.clone();
        options.hosts = self.allow_host.clone();
        options.remote = Remote::new(self.allow_remote.clone()).user_agent(self.user_agent.clone());
        options.union_default_graph = self.union_default_graph;
        options.timeout = self.timeout.unwrap_or(options.timeout);
        options.memory = self.memory;
        options.threads = self.threads;
        options.max_body = self.max_body.unwrap_or(options.max_body);
        options.max_queries = self.max_queries.unwrap_or(options.max_queries);
        options.max_queue = self.max_queue.unwrap_or(options.max_queue);
        options.patience = self.patience.unwrap_or(options.patience);
        options.log = |message| say(format_args!("error: {}", escape_lines(message)));
        Ok(options)
    }

    /// There is no flag for the token itself, since other users can read a process's arguments.
    fn token(&self) -> Outcome<Option<String>> {
        let text = match &self.token_file {
            Some(path) => Some(fs::read_to_string(path).map_err(|error| {
                Failure::Other(format!("cannot read {}: {error}", path.display()))
            })?),
            None => env::var_os(TOKEN_VARIABLE).map(|it| it.to_string_lossy().into_owned()),
        };
        Ok(text.map(|text| text.trim().to_owned()))
    }
}

fn parse_address(text: &str) -> Result<SocketAddr, String> {
    let addresses = text.to_socket_addrs().ok();
    let address = addresses.and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| "expected a host and a port, such as 127.0.0.1:7878".to_owned())
}

impl From<StartError> for Failure {
    fn from(error: StartError) -> Self {
        match error {
            StartError::Io(..) => Self::Other(error.to_string()),
            StartError::NoToken(_) => {
                Self::Usage(format!("{error}: use --token-file, or set {TOKEN_VARIABLE}"))
            }
            _ => Self::Usage(error.to_string()),
        }
    }
}
