//! `triplet completions`.

use std::io::Write;

use clap::CommandFactory;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The shell to write the script for
    shell: clap_complete::Shell,
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    // The generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut crate::Command::command(),
        "triplet",
        &mut script,
    );
    Ok(std::io::stdout().write_all(&script)?)
}
