//! Which hosts a user's own query or update may reach.

use triplet_server::{Remote, RemoteHost, UserAgent};

#[derive(clap::Args)]
pub(crate) struct Reach {
    /// Reach only this host over HTTP; may be repeated
    #[arg(long, value_name = "HOST[:PORT]", default_value = "*")]
    allow_remote: Vec<RemoteHost>,
    /// Send this User-Agent to other hosts [default: triplet/VERSION]
    #[arg(long, value_name = "TEXT")]
    user_agent: Option<UserAgent>,
}

impl Reach {
    pub(crate) fn remote(&self) -> Remote {
        Remote::new(self.allow_remote.clone()).user_agent(self.user_agent.clone())
    }
}
