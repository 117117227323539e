//! Tests of the command as a user runs it, with a module for each subcommand.

#![cfg(test)]

mod dump;
mod explain;
mod flags;
mod load;
mod query;
mod shell;
mod stats;
mod usage;
