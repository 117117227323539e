//! Which hosts a user's own query or update may reach.

use triplet_server::{Remote, RemoteHost};

#[derive(clap::Args)]
pub(crate) struct Reach {
    /// Reach only this host over HTTP; may be repeated
    #[arg(long, value_name = "HOST[:PORT]", default_value = "*")]
    allow_remote: Vec<RemoteHost>,
}

impl Reach {
    pub(crate) fn remote(&self) -> Remote {
        Remote::new(self.allow_remote.clone())
    }
}
