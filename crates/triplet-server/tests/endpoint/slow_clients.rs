//! Clients that read or send slowly, or not at all.

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use crate::client::{Client, Request};
use crate::served::{Served, eventually, product};

/// A query with 100 to the power of `factors` rows, of 2 kB each.
fn wide(factors: usize) -> Request {
    Request::query(&format!("SELECT ('{}' AS ?v) {{ {} }}", "v".repeat(2000), product(factors)), "")
}

/// A client whose endless answer has begun, and which reads no more of it.
fn stalled(served: &Served) -> Client {
    let mut client = served.client();
    client.send(&wide(7).bytes());
    client.head().unwrap().is(200, "");
    client
}

#[test]
fn stalled_readers_and_senders_keep_nobody_waiting() {
    let served = Served::new(|options| {
        options.writable = true;
        options.max_queries = NonZeroUsize::MIN;
        options.max_queue = 0;
    });
    let mut clients = Vec::from_iter((0..63).map(|_| stalled(&served)));
    let update = Request::update("CLEAR ALL").bytes();
    for length in (1..update.len()).step_by(4) {
        let mut client = served.client();
        client.send(&update[..length]);
        clients.push(client);
    }
    served.ask(Request::update("INSERT DATA { <p:new> <p:m> 7 }")).is(204, "");
    assert_eq!(served.ask(wide(2)).body.lines().count(), 10_001);

    // Past the bound, only long answers are refused, and before they begin.
    eventually(|| {
        let mut client = served.client();
        client.send(&wide(7).bytes());
        let status = client.head().unwrap().status;
        clients.push(client);
        status == 200
    });
    served.ask(wide(2)).is(503, "long answers");
    assert_eq!(served.rows("SELECT ?s { ?s <p:m> 7 }", ""), "p:new");
    clients.swap_remove(0);
    eventually(|| served.ask(wide(2)).status == 200);
}

#[test]
fn a_fast_reader_of_an_endless_answer_shares_its_slot_and_times_out() {
    let served = Served::new(|options| options.max_queries = NonZeroUsize::MIN);
    let mut endless = stalled(&served);
    thread::spawn(move || endless.drain());
    assert_eq!(served.rows("SELECT ?s { ?s <p:n> 7 }", ""), "p:s7");

    let mut limited = served.client();
    limited
        .send(&Request::query(&format!("SELECT * {{ {} }}", product(7)), "&timeout=0.5").bytes());
    let status = limited.head().map(|it| it.status);
    assert!(status.is_ok_and(|it| it == 504) || limited.drain().is_err());
}

#[test]
fn a_steady_reader_outlasts_the_time_limit_and_the_patience() {
    let served = Served::new(|options| {
        options.timeout = Duration::from_secs(3);
        options.patience = Duration::from_millis(500);
    });
    let mut client = served.client();
    let request = String::from_utf8(wide(2).bytes()).unwrap().replace("HTTP/1.1", "HTTP/1.0");
    client.send(request.as_bytes());
    client.head().unwrap().is(200, "");
    // Too slowly for the system to call the server's socket writable in all this time.
    for _ in 0..80 {
        client.0.read_exact(&mut [0; 16_000]).unwrap();
        thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(client.drain(), Ok(3 + 10_000 * 2002 - 80 * 16_000));
}

#[test]
fn a_reader_that_stops_is_dropped() {
    let served = Served::new(|options| options.patience = Duration::from_millis(100));
    let mut client = stalled(&served);
    eventually(|| client.0.get_mut().write_all(b"\r\n").is_err());
}
