//! The ways in which a successful response says that it is only part of the answer.

use std::io::{self, Read};

use axum::http::HeaderMap;

/// Fuseki ends an answer that timed out with a line that has this. In Turtle that is a comment.
const FUSEKI_MARK: &str = "Incomplete results";
const TAIL_BYTES: usize = 128;

fn values<'a>(headers: &'a HeaderMap, name: &str) -> impl Iterator<Item = String> + use<'a> {
    let all = headers.get_all(name).into_iter();
    all.map(|value| String::from_utf8_lossy(value.as_bytes()).trim().to_owned())
}

/// Virtuoso answers a query that timed out with what it has found so far, and says so in a header.
pub(super) fn check(status: u16, headers: &HeaderMap) -> Result<(), String> {
    let header = |name: &str, is_sign: fn(&str) -> bool| {
        values(headers, name).find(|it| is_sign(it)).map(|value| format!("{name}: {value:.100}"))
    };
    let sign = header("X-SQL-State", |state| !matches!(state, "" | "00000"))
        .or_else(|| header("X-SPARQL-Anytime", |_| true))
        .or_else(|| header("Content-Range", |range| !is_whole_range(range)))
        .or_else(|| (status == 206).then(|| "206 Partial Content".to_owned()));
    let Some(sign) = sign else { return Ok(()) };
    let more = values(headers, "X-SQL-Message").next().map(|it| format!(": {it:.300}"));
    Err(format!("it sent only part of its answer ({sign}){}", more.unwrap_or_default()))
}

fn is_whole_range(range: &str) -> bool {
    let ends = range.strip_prefix("bytes 0-").and_then(|rest| rest.split_once('/'));
    let ends = ends.and_then(|(last, all)| last.parse::<u64>().ok().zip(all.parse::<u64>().ok()));
    ends.is_some_and(|(last, all)| last.checked_add(1) == Some(all))
}

/// The number of rows at which the endpoint says that it stops.
pub(super) fn row_limit(headers: &HeaderMap) -> Result<Option<u64>, String> {
    let limits = values(headers, "X-SPARQL-MaxRows").map(|it| it.parse().map_err(|_| cut_at(it)));
    Ok(limits.collect::<Result<Vec<u64>, _>>()?.into_iter().min())
}

pub(super) fn cut_at(limit: impl std::fmt::Display) -> String {
    format!("it sent only part of its answer, up to its row limit (X-SPARQL-MaxRows: {limit})")
}

/// A document that fails at its end if that is a note which says that more was to come.
pub(super) struct Unabridged<R> {
    inner: R,
    tail: Vec<u8>,
}

impl<R> Unabridged<R> {
    pub(super) fn new(inner: R) -> Self {
        Self { inner, tail: Vec::new() }
    }
}

impl<R: Read> Read for Unabridged<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.tail.extend(&buffer[count.saturating_sub(TAIL_BYTES)..count]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        if count == 0 && !buffer.is_empty() {
            let tail = String::from_utf8_lossy(&self.tail);
            let last = tail.trim_end().lines().last().unwrap_or_default();
            if last.starts_with("##") && last.trim_matches(['#', '*', ' ']) == FUSEKI_MARK {
                return Err(io::Error::other("it sent only part of its answer, as its end says"));
            }
        }
        Ok(count)
    }
}
