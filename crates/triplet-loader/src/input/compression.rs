//! Compression, told by magic numbers. Streams may follow one another, each of any kind.

use std::io::{self, BufRead, ErrorKind, Read};

use super::peek_reader::PeekReader;

/// A server may compress a compressed file again. More layers than this are no accident.
const MAX_LAYERS: usize = 3;
const LONGEST_MAGIC: usize = 6;

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Codec {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The second is a skippable frame, with which parallel compressors start.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Says what a decoder's error means for the file.
    fn explain(self, error: io::Error, window: usize) -> io::Error {
        let name = ["gzip", "bzip2", "xz", "zstd"][self as usize];
        let message = match error.kind() {
            _ if error.raw_os_error().is_some() => return error,
            ErrorKind::UnexpectedEof => format!("its {name} data ends early: it is truncated"),
            // Neither crate gives this a kind of its own.
            _ if error.to_string().contains("memory") => format!(
                "its {name} window is over {} MiB; give the load twice the window as its memory",
                window >> 20
            ),
            _ => format!("its {name} data is damaged ({error})"),
        };
        io::Error::new(error.kind(), message)
    }
}

/// The bytes with all compression undone, by decoders that may keep `window` bytes of history.
pub(super) fn unpacked(
    mut bytes: PeekReader,
    is_named_compressed: bool,
    window: usize,
) -> io::Result<PeekReader> {
    let head = bytes.peek(LONGEST_MAGIC)?;
    let magics: [&[u8]; 4] = [b"\x1f\x8b", b"BZh9", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"];
    if (is_named_compressed || !head.is_empty()) && magics.iter().any(|m| m.starts_with(head)) {
        let message = "it ends within the header of its compression: it is truncated";
        return Err(io::Error::new(ErrorKind::UnexpectedEof, message));
    }
    for _ in 0..=MAX_LAYERS {
        let Some(codec) = Codec::of(bytes.peek(LONGEST_MAGIC)?) else { return Ok(bytes) };
        let stream = Some(Stream::new(codec, bytes, window)?);
        bytes = PeekReader::new(Box::new(MultiStreamDecoder { stream, codec, window }));
    }
    let message = format!("it is compressed more than {MAX_LAYERS} times over");
    Err(io::Error::new(ErrorKind::InvalidData, message))
}

enum Stream {
    Gzip(Box<flate2::bufread::GzDecoder<PeekReader>>),
    Bzip2(bzip2::bufread::BzDecoder<PeekReader>),
    Xz(liblzma::bufread::XzDecoder<PeekReader>),
    Zstd(zstd::Decoder<'static, PeekReader>),
}

impl Stream {
    fn new(codec: Codec, bytes: PeekReader, window: usize) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(flate2::bufread::GzDecoder::new(bytes).into()),
            Codec::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(bytes)),
            Codec::Xz => {
                // Its limit also covers a little state beside the window.
                let limit = window as u64 + (1 << 20);
                let stream = liblzma::stream::Stream::new_stream_decoder(limit, 0)?;
                Self::Xz(liblzma::bufread::XzDecoder::new_stream(bytes, stream))
            }
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(bytes)?.single_frame();
                decoder.window_log_max(window.ilog2().min(if usize::BITS < 64 {
                    30
                } else {
                    31
                }))?;
                Self::Zstd(decoder)
            }
        })
    }

    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Self::Gzip(decoder) => decoder,
            Self::Bzip2(decoder) => decoder,
            Self::Xz(decoder) => decoder,
            Self::Zstd(decoder) => decoder,
        }
    }

    fn into_rest(self) -> PeekReader {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
        }
    }
}

struct MultiStreamDecoder {
    /// `None` after the last.
    stream: Option<Stream>,
    codec: Codec,
    window: usize,
}

impl MultiStreamDecoder {
    fn start_next(&mut self, mut rest: PeekReader) -> io::Result<()> {
        // Tapes and xz pad with zeros.
        while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            rest.consume(zeros);
        }
        let head = rest.peek(LONGEST_MAGIC)?;
        if head.is_empty() {
            return Ok(());
        }
        let message = "other bytes follow its compressed data: it is damaged or truncated";
        self.codec = Codec::of(head).ok_or(io::Error::new(ErrorKind::InvalidData, message))?;
        self.stream = Some(Stream::new(self.codec, rest, self.window)?);
        Ok(())
    }
}

impl Read for MultiStreamDecoder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = &mut self.stream {
            let read = stream.decoder().read(out);
            let count = read.map_err(|error| self.codec.explain(error, self.window))?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            if let Some(ended) = self.stream.take() {
                self.start_next(ended.into_rest())?;
            }
        }
        Ok(0)
    }
}
