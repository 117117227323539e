//! Compressed files, and files that only stand in for a dump.

use std::io::Read;

use super::{CLEAN, assert_says, loaded, loaded_with};

/// With gzip, bzip2, xz and zstd.
fn packed(bytes: &[u8]) -> [Vec<u8>; 4] {
    let encoders: [Box<dyn Read>; 4] = [
        Box::new(flate2::read::GzEncoder::new(bytes, Default::default())),
        Box::new(bzip2::read::BzEncoder::new(bytes, Default::default())),
        Box::new(liblzma::read::XzEncoder::new(bytes, 0)),
        Box::new(zstd::stream::read::Encoder::new(bytes, 1).unwrap()),
    ];
    encoders.map(|mut encoder| {
        let mut packed = Vec::new();
        encoder.read_to_end(&mut packed).unwrap();
        packed
    })
}

#[test]
fn streams_are_read_to_the_end() {
    let (head, tail) = CLEAN.as_bytes().split_at(14);
    for (head, empty) in packed(head).iter().zip(packed(b"")) {
        for tail in packed(tail) {
            assert_eq!(
                loaded([head, &empty[..], &[0; 4], &tail, &[0; 9]].concat()).unwrap(),
                CLEAN
            );
        }
        assert_eq!(loaded(empty).unwrap(), "");
    }
    assert_eq!(loaded(&packed(&packed(CLEAN.as_bytes())[1])[0]).unwrap(), CLEAN);
}

#[test]
fn a_cut_anywhere_is_an_error_even_if_errors_are_skipped() {
    let store = triplet::Store::temporary().unwrap();
    for stream in packed(CLEAN.as_bytes()) {
        let twice = stream.repeat(2);
        for end in (1..twice.len()).filter(|&end| end != stream.len()) {
            let outcome = super::loader(&store, &twice[..end], None).skip_errors(true).run();
            assert_says(outcome.map(|_| end.to_string()), "truncated");
        }
        assert_says(loaded([&stream[..], b"more"].concat()), "other bytes follow");
    }
}

#[test]
fn a_window_must_fit_the_memory() {
    let mut encoder = zstd::stream::read::Encoder::new(CLEAN.as_bytes(), 1).unwrap();
    encoder.window_log(28).unwrap();
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    assert_says(loaded_with(&bytes, |it| it.memory(256 << 20)), "window is over 128 MiB");
    assert_eq!(loaded_with(&bytes, |it| it.memory(512 << 20)).unwrap(), CLEAN);
}

#[test]
fn what_is_no_dump_is_named() {
    let tar = [&b"a.nt"[..], &[0; 253], b"ustar\x0000", &[0; 247]].concat();
    let cases: [(&[u8], _); 6] = [
        (b"\n<!DOCTYPE html>\n<html><body>404</body></html>", "HTML page"),
        (b"<html>\r\n<head><title>502 Bad Gateway</title></head>", "HTML page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:1\nsize 1\n", "Git LFS pointer"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (&tar, "tar archive"),
        (&packed(&tar)[0], "tar archive"),
    ];
    for (bytes, words) in cases {
        assert_says(loaded(bytes), words);
        let named = |it: triplet::BulkLoader| it.format(triplet::RdfFormat::NTriples);
        assert_says(loaded_with(bytes, |it| named(it).skip_errors(true)), words);
    }
    assert_says(loaded(r#"[{"id": "Q1"}]"#), "no JSON-LD keyword");
}
