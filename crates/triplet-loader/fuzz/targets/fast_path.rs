//! Whatever line the fast path takes, `oxttl` reads as the same quad.

#![no_main]

use triplet_loader::{Format, assert_fast_path_agrees};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for format in [Format::NTriples, Format::NQuads] {
        assert_fast_path_agrees(text, format);
    }
});
