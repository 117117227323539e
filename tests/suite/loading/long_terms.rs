//! Terms that are long beside the memory budget.

use triplet::{Error, Store};

use super::{dumped, loader};

/// Sorted lines whose literals differ only at their start, or only at their end.
fn long_lines(count: usize) -> String {
    let filler = "long ".repeat(60_000);
    let line = |n| match n % 2 {
        0 => format!("<a:s{n:03}> <a:p> \"{n}{filler}\" .\n"),
        _ => format!("<a:s{n:03}> <a:p> \"{filler}{}\" .\n", n % 10),
    };
    (0..count).map(line).collect()
}

#[test]
fn long_terms_wait_on_disk_and_come_back_whole() {
    let store = Store::temporary().unwrap();
    let text = long_lines(50);
    for _ in 0..2 {
        loader(&store, &text, None).memory(256 << 10).threads(2).run().unwrap();
        assert!(dumped(&store) == text);
    }
    store.verify().unwrap();
}

#[test]
fn a_load_of_few_statements_goes_through_the_log_only_if_their_bytes_fit() {
    let store = Store::temporary().unwrap();
    let many: String =
        (0..66_000).map(|n| format!("<a:{}> <a:p> <a:{}> .\n", n / 256, n % 256)).collect();
    loader(&store, many, None).run().unwrap();
    let is_rebuilt = || !store.path().join("generation-1").exists();
    loader(&store, long_lines(1), None).memory(2 << 20).run().unwrap();
    assert!(!is_rebuilt());
    loader(&store, long_lines(3), None).memory(2 << 20).run().unwrap();
    assert!(is_rebuilt());
}

#[test]
fn a_line_that_is_far_past_the_budget_is_refused_by_name() {
    let endless = std::io::Read::chain(&b"<a:s> <a:p> \""[..], std::io::repeat(b'x'));
    let loader = Store::temporary().unwrap().bulk_loader().reader("endless", endless, None);
    let outcome = loader.memory(8 << 20).run();
    assert!(matches!(&outcome, Err(Error::Limit(it)) if it.contains("endless")), "{outcome:?}");
}
