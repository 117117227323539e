//! Tests of the server over loopback, with a module for each topic.

#![cfg(test)]

mod access;
mod client;
mod conditions;
mod dialects;
mod framing;
mod graph_store;
mod limits;
mod mock;
mod negotiation;
mod queries;
mod remote;
mod served;
mod slow_clients;
mod updates;
mod w3c;
mod warnings;
