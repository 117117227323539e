//! `LOAD`.

use std::{fs, io};

use triplet::{CancellationToken, Document, Error, RdfFormat, Store};

use super::{assert_holds, update};

#[test]
fn a_file_is_read_only_where_that_is_allowed() {
    let (store, folder) = (Store::temporary().unwrap(), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("my data.ttl"), "<#s> <e:p> _:a .").unwrap();
    let url = format!("file://{}/my%20data.ttl", folder.path().display());
    let load = update(&format!("LOAD <{url}> ; LOAD <{url}> INTO GRAPH :g"));
    assert!(matches!(store.execute_update(&load), Err(Error::Update(_))));

    assert_eq!(store.execute_update(&load.documents(Document::local_file)).unwrap().inserted, 2);
    assert_holds(&store, &format!("<{url}#s> <e:p> [] . :g {{ <{url}#s> <e:p> [] }}"));

    for other in ["e:data.ttl", "file://elsewhere.invalid/data.ttl"] {
        let load = update(&format!("LOAD <{other}>")).documents(Document::local_file);
        let error = store.execute_update(&load).unwrap_err().to_string();
        assert!(error.contains(other) && error.contains("only a local file"), "{error}");
    }
}

#[test]
fn a_malformed_document_adds_nothing_even_in_silence() {
    let store = Store::temporary().unwrap();
    let broken = |_: oxrdf::NamedNodeRef<'_>| {
        Ok(Document::new(&b"<e:s> <e:p> 1 .\n<e:s> <e:p> ."[..], RdfFormat::Turtle))
    };
    let error = store.execute_update(&update("LOAD :d").documents(broken)).unwrap_err();
    assert!(error.to_string().contains("<http://example.org/d>: line 2"), "{error}");
    let silent = update("LOAD SILENT :d INTO GRAPH :g ; INSERT DATA { :a :p 1 }");
    store.execute_update(&silent.documents(broken)).unwrap();
    assert_holds(&store, ":a :p 1 .");
    assert_eq!(store.named_graphs().unwrap(), []);
}

#[test]
fn silence_does_not_cover_a_cancellation() {
    let token = CancellationToken::new();
    let load = update("LOAD SILENT :d").cancellation(token.clone()).documents(move |_| {
        token.cancel();
        Ok(Document::new(io::repeat(b'\n'), RdfFormat::NTriples))
    });
    assert!(matches!(Store::temporary().unwrap().execute_update(&load), Err(Error::Cancelled)));
}
