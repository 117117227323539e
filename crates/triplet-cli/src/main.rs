//! The `triplet` command. Data goes to standard output and messages to standard error. It exits
//! with 0, with 1 for a failure, or with 2 for a mistake in its usage.

mod allocator;
#[cfg(target_os = "linux")]
mod bus_error;
mod cell;
mod commands;
mod failure;
#[cfg_attr(not(unix), path = "interrupt_elsewhere.rs")]
mod interrupt;
mod leftovers;
mod numbers;
mod progress;
mod question;
mod reach;
mod rejects;
mod stores;
mod syntax;
mod table;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::{dump, explain, load, query, stats};

/// An embedded, disk-backed RDF store with a fast SPARQL engine.
#[derive(Parser)]
#[command(name = "triplet", version)]
enum Command {
    /// Add RDF files to a store, creating it if need be
    Load(load::Arguments),
    /// Answer a SPARQL query
    Query(query::Arguments),
    /// Change a store with a SPARQL update
    Update(commands::update::Arguments),
    /// Show how a query is planned, and why
    Explain(explain::Arguments),
    /// Serve a store over HTTP, as a SPARQL endpoint
    Serve(commands::serve::Arguments),
    /// Write a store's statements
    Dump(dump::Arguments),
    /// Show a store's counts
    Stats(stats::Arguments),
    /// Fold a store's log into its index, and drop unused terms
    Compact(commands::compact::Arguments),
    /// Check every byte of a store, and its parts against each other
    Verify(commands::verify::Arguments),
    /// Copy a store as of one commit, even while others write to it
    Backup(commands::backup::Arguments),
    /// Write a script that completes this command in a shell
    Completions(commands::completions::Arguments),
    /// Write synthetic data as N-Triples
    Generate(commands::generate::Arguments),
    /// Sample chain, star, star-chain and loop queries from a store
    Workload(commands::workload::Arguments),
    /// Compare planners on data sets and queries, and write a report
    Experiment(commands::experiment::Arguments),
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    bus_error::catch();
    leftovers::remove_after_signal();
    let outcome = leftovers::removed_on_failure(|| match Command::parse() {
        Command::Load(arguments) => load::run(arguments),
        Command::Query(arguments) => query::run(arguments),
        Command::Update(arguments) => commands::update::run(arguments),
        Command::Compact(arguments) => commands::compact::run(arguments),
        Command::Verify(arguments) => commands::verify::run(arguments),
        Command::Backup(arguments) => commands::backup::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Serve(arguments) => commands::serve::run(arguments),
        Command::Dump(arguments) => dump::run(arguments),
        Command::Stats(arguments) => stats::run(arguments),
        Command::Completions(arguments) => commands::completions::run(arguments),
        Command::Generate(arguments) => commands::generate::run(arguments),
        Command::Workload(arguments) => commands::workload::run(arguments),
        Command::Experiment(arguments) => commands::experiment::run(arguments),
    });
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
