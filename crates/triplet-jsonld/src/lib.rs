//! Which statements does a JSON-LD document make?
//!
//! This is the way to RDF of the W3C's *JSON-LD 1.1 Processing Algorithms and API*, whose step
//! numbers the comments cite. It knows no store, and opens no file or connection.
//!
//! An object's entries are all at hand before any is interpreted, so their order has no effect. The
//! elements of `@graph` and `@included` are expanded one at a time, as statements are asked for.
//!
//! ```
//! use triplet_jsonld::{Event, Options, Processor, Root};
//!
//! let text = r#"{"@id": "a:s", "name": "x", "@context": {"name": "a:p"}}"#;
//! let mut processor = Processor::new(Options::default());
//! processor.start(text.to_owned().into(), Root::Document)?;
//! let Some(Event::Statement { quad, .. }) = processor.next_event()? else { panic!() };
//! assert_eq!(quad.to_string(), r#"<a:s> <a:p> "x""#);
//! # Ok::<(), triplet_jsonld::Error>(())
//! ```

mod budget;
mod context;
mod error;
mod event;
mod expanded;
mod expansion;
mod json;
mod keyword;
mod literal;
mod options;
mod processor;
mod stack;

pub use self::error::{Cause, Code, Error};
pub use self::event::{Event, Omission};
pub use self::json::MAX_NESTING;
pub use self::options::{ContextLoader, Mode, Options, RdfDirection};
pub use self::processor::{Processor, Root};
