//! Bounds on work, which only the processor can count.

use super::*;
use crate::{Code, ContextLoader};

/// How many statements the texts make, and the bytes of the definitions that were made for them.
fn read(options: Options, texts: impl IntoIterator<Item = String>) -> Result<(usize, u64), Error> {
    let mut processor = Processor::new(options);
    let mut statements = 0;
    for text in texts {
        processor.start(text.into(), Root::Document)?;
        while let Some(event) = processor.next_event()? {
            statements += usize::from(matches!(event, Event::Statement { .. }));
            assert!(processor.tasks.len() < 1000 && processor.ready.len() < 10);
        }
    }
    Ok((statements, processor.expander.contexts.spent()))
}

fn joined(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(",")
}

#[test]
fn work_on_contexts_is_in_step_with_the_input() {
    let terms = |count| joined(count, |n| format!(r#""t{n}": "a:{n}""#));
    let graph = |context: String, nodes: String| {
        vec![format!(r#"{{"@graph": [{nodes}], "@context": {{{context}}}}}"#)]
    };
    let scoped = |count, node: &str| {
        let context = format!(r#""@vocab": "a:", "s": {{"@context": {{{}}}}}"#, terms(count));
        graph(context, joined(count, |_| node.to_owned()))
    };
    let shapes: [&dyn Fn(usize) -> Vec<String>; 4] = [
        &|count| scoped(count, r#"{"@type": "s"}"#),
        &|count| scoped(count, r#"{"@context": {"u": "a:u"}, "s": 1}"#),
        &|count| {
            let own = |n| format!(r#"{{"@context": {{"t0": "b:{n}"}}, "t0": 1}}"#);
            graph(terms(count), joined(count, own))
        },
        &|count| {
            let context = joined(count, |n| format!(r#""t{n}": {{"@context": {{"u": "a:u"}}}}"#));
            let nodes = joined(count, |n| format!(r#"{{"t{n}": 1}}"#));
            graph(format!(r#""@vocab": "a:", {context}"#), nodes)
        },
    ];
    for shape in shapes {
        let (statements, large) = read(Options::default(), shape(2000)).unwrap();
        let (_, small) = read(Options::default(), shape(200)).unwrap();
        assert_eq!(statements, 2000);
        assert!(large < 11 * small, "{small} grew to {large}");
    }
}

#[test]
fn a_context_that_texts_repeat_is_processed_once() {
    let texts = |count| vec![r#"{"@context": {"p": "a:p"}, "p": 1}"#.to_owned(); count];
    let (_, once) = read(Options::default(), texts(1)).unwrap();
    assert_eq!(read(Options::default(), texts(100)), Ok((100, once)));
}

#[test]
fn long_chains_of_terms_and_long_lists_need_no_stack() {
    let chain = joined(50_000, |n| format!(r#""t{n}": "t{}""#, n + 1));
    let list = joined(50_000, |n| n.to_string());
    let text =
        format!(r#"{{"@context": {{{chain}, "t50000": "a:p"}}, "t0": {{"@list": [{list}]}}}}"#);
    assert_eq!(read(Options::default(), [text]).unwrap().0, 100_001);
}

#[test]
fn a_long_prefix_or_subject_cannot_be_repeated_without_limit() {
    let uses = joined(30_000, |_| r#""p:""#.to_owned());
    let long = format!("a:{}/", "x".repeat(30_000));
    for start in [format!(r#""@context": {{"p": "{long}"}}"#), format!(r#""@id": "{long}""#)] {
        let error = read(Options::default(), [format!(r#"{{{start}, "@type": [{uses}]}}"#)]);
        assert_eq!(error.unwrap_err().code, Code::ContextOverflow);
    }
}

#[derive(Debug)]
struct Copies;

impl ContextLoader for Copies {
    fn load(&self, url: &str) -> Result<String, String> {
        match url {
            "http://e/one" => Ok(r#"{"@context": ["two", {"p": "x:p"}]}"#.to_owned()),
            "http://e/two" => Ok(r#"{"@context": {"x": "a:"}}"#.to_owned()),
            "http://e/loop" => Ok(r#"{"@context": "loop"}"#.to_owned()),
            _ => Err(format!("no copy of {url}")),
        }
    }
}

#[test]
fn remote_contexts_come_from_the_loader() {
    let with = |name: &str| {
        let options = Options { loader: Some(Arc::new(Copies)), ..Options::default() };
        let outcome = read(options, [format!(r#"{{"@context": "http://e/{name}", "p": 1}}"#)]);
        outcome.map(|(statements, _)| statements).map_err(|error| (error.code, error.at))
    };
    assert_eq!(with("one"), Ok(1));
    assert_eq!(with("loop"), Err((Code::ContextOverflow, 13)));
    assert_eq!(with("other"), Err((Code::LoadingRemoteContextFailed, 13)));
}
