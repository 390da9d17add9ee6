//! TOML as people save it, read with the position of every key and value.
//!
//! [`parse`] gives a tree of [`Node`]s. [`FromToml`] turns a node into a typed value, reporting
//! every problem rather than the first, and describes the type as a JSON Schema. The
//! [`table!`](crate::table) and [`words!`](crate::words) macros implement it.

mod macros;
mod node;
mod source;
mod typed;
mod write;

pub use node::{Entry, Node, Table, Value, load, parse};
pub use source::{Source, Span, decode};
pub use typed::{
    At, FromToml, Named, OneOrMany, Within, choose, describe, object_schema, read_key,
};
pub use write::{hex_bytes, key, parse_hex, quote};
