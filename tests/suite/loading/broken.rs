//! Errors are named, and skipping them costs exactly their lines.

use std::io::{self, Read};
use std::sync::mpsc;

use triplet::RdfFormat::{NQuads, NTriples, TriG, Turtle};
use triplet::{LoadRemedy, RdfFormat, Store};

use super::{assert_says, dumped, loaded, loaded_with, loader, syntax_error};

/// The store, the rejected text, and the line of each error.
fn skipping(text: &str, format: RdfFormat) -> (Store, String, Vec<u64>) {
    let (store, (sender, lines)) = (Store::temporary().unwrap(), mpsc::channel());
    let file = tempfile::NamedTempFile::new().unwrap();
    let loader = loader(&store, text, Some(format)).rejects(file.reopen().unwrap());
    let loader = loader.on_skipped(move |error| sender.send(error.line).unwrap());
    let report = loader.memory(1 << 17).threads(4).run().unwrap();
    let rejected = std::fs::read_to_string(file).unwrap();
    assert_eq!(report.skipped, rejected.lines().count() as u64);
    (store, rejected, lines.iter().collect())
}

#[test]
fn an_error_has_its_place_and_its_remedy() {
    let cases = [
        ("<a:é> <a:p> ¦<a:b c> .", LoadRemedy::Lenient),
        ("<a:s> <a:p> ¦<o> .", LoadRemedy::BaseIri),
        ("<a:s> <a:p> ¦\"open .", LoadRemedy::SkipErrors),
        ("<a:s> ¦<a:p <a:o> .", LoadRemedy::SkipErrors),
        ("<a:s> <a:p> ¦nonsense .", LoadRemedy::SkipErrors),
    ];
    for (line, remedy) in cases {
        for (format, end) in [(NTriples, "\n"), (NQuads, "\r"), (Turtle, "\r\n"), (TriG, "\r")] {
            let text = ["<a:s> <a:p> <a:o> .", "", &line.replace('¦', ""), "<a:s> <a:p> \"\" ."];
            let error = syntax_error(loaded_with(text.join(end), |it| it.format(format)));
            let (before, after) = line.split_once('¦').unwrap();
            let place = (3, before.chars().count() as u64 + 1, Some(remedy));
            assert_eq!((error.line, error.column, error.remedy), place, "{format:?} {error}");
            let excerpt = error.excerpt.unwrap();
            assert_eq!((&*excerpt.before, &*excerpt.after), (before, after));
        }
    }
    for text in ["@prefix : <a:> .", "<a:s> <a:p> <a:o> <a:g> ."] {
        let error = syntax_error(loaded_with(text, |it| it.format(NTriples)));
        assert_eq!(error.remedy, Some(LoadRemedy::Format));
    }
}

#[test]
fn exactly_the_bad_lines_are_skipped_and_leave_no_term_behind() {
    let bad =
        ["<a:x#> <a:y> \"open .", "<a:x#> <a:y <a:z> .", "<a:x#> <a:y> \"z\" ? .", "<a:x#> ."];
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut text, mut good, mut rejected, mut lines) =
        <(String, String, String, Vec<_>)>::default();
    for n in 1..=3000 {
        let (line, part) = if rng.u8(..10) == 0 {
            lines.push(n);
            (rng.choice(bad).unwrap().replace('#', &n.to_string()) + "\n", &mut rejected)
        } else {
            (format!("<a:{n}> <a:p> \"{}\" .\n", n % 7), &mut good)
        };
        *part += &line;
        text += &line;
    }
    for format in [NTriples, NQuads, Turtle, TriG] {
        let (store, found, found_lines) = skipping(&text, format);
        assert_eq!((&found, &found_lines), (&rejected, &lines));
        assert_eq!(dumped(&store), loaded(&good).unwrap());
        let terms = store.snapshot().unwrap().statistics().unwrap().terms;
        assert_eq!(terms, good.lines().count() as u64 + 8);
    }
}

#[test]
fn a_bad_statement_of_trig_costs_neither_its_graph_nor_the_prefixes() {
    let bad = "  :s :p 1 ;\n    :q <a b> ;\n    :r 2 .\n";
    let text = format!(
        "PREFIX : <a:>\nBASE <http://e/>\n:g {{\n# note\n{bad}:s :p <o> .\n:s ? }}\n:s :p '''.\n''' .\n:s"
    );
    let (store, rejected, lines) = skipping(&text, TriG);
    assert_eq!(dumped(&store), "<a:s> <a:p> \".\\n\" .\n<a:s> <a:p> <http://e/o> <a:g> .\n");
    assert_eq!((rejected, lines), (format!("{bad}:s ? }}\n:s\n"), vec![6, 9, 12]));
}

#[test]
fn what_later_lines_depend_on_is_not_skipped() {
    for text in ["@prefix : <a b> .", "<a b> {\n<a:s> <a:p> 1 .\n}"] {
        assert_says(loaded_with(text, |it| it.format(TriG).skip_errors(true)), "cannot be skipped");
    }
    let unclosed = "@prefix : <a:> .\n:s :p '''a .\n:s :p 1 .\n";
    assert_eq!(syntax_error(loaded_with(unclosed, |it| it.skip_errors(true))).line, 2);
}

#[test]
fn rejects_that_cannot_be_written_fail_the_load() {
    let full = io::BufWriter::new(io::Cursor::new([0; 2]));
    assert_says(loaded_with("<a:s> .", |it| it.rejects(full)), "cannot write the rejected lines");
}

#[test]
fn endless_lines_and_nesting_are_refused() {
    let endless = |start: &'static str, byte, format| {
        let (store, reader) = (Store::temporary()?, start.as_bytes().chain(io::repeat(byte)));
        store.bulk_loader().reader("data", reader, format).run().map(|_| dumped(&store))
    };
    let error = syntax_error(endless("\n<a:s> <a:p> \"", b'a', NTriples));
    assert_eq!((error.line, &*error.message), (2, "the line is over the limit of 256 MiB"));
    assert_says(endless("{\"@graph\":", b'[', RdfFormat::JsonLd), "limit of 128 levels");
    let nested =
        |depth| format!("<a:s> <a:p> {}1{} .", "[<a:p>\n".repeat(depth), "]".repeat(depth));
    assert_eq!(
        loaded_with(nested(10_000), |it| it.format(Turtle)).unwrap().lines().count(),
        10_001
    );
    assert_says(loaded_with(nested(10_001), |it| it.format(Turtle)), "limit of 10000 levels");
    let elements = "<a:p r:parseType='Resource'>".repeat(10_000);
    assert_says(loaded(super::xml("", &elements)), "limit of 10000 levels");
}
