//! Tests of the command as a user runs it, with a module for each subcommand.

#![cfg(test)]

mod completions;
mod dump;
mod experiment;
mod explain;
mod flags;
mod generate;
#[cfg(unix)]
mod leftovers;
mod load;
#[cfg(unix)]
mod ownership;
mod query;
mod rejects;
mod remote;
mod serve;
mod shell;
mod stats;
mod update;
mod upkeep;
mod usage;
mod workload;
