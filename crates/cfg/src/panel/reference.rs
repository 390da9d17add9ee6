//! The schema and the reference page of the settings.

use dwin_core::text::{FromToml, Within, describe};
use dwin_core::{Mode, Platform};
use serde_json::{Value as Json, json};

use super::dialect::{Block, Dialect};
use super::{Config, Hazard};

fn block_schema(block: &Block) -> Json {
    let mut extra = Vec::new();
    for shorthand in block.shorthands {
        extra.push((shorthand.key, describe((shorthand.schema)(), shorthand.doc)));
    }
    let enabled = "`false` keeps the values in the file, but not in force.";
    extra.push(("enabled", describe(bool::schema(), enabled)));
    describe(block.fields.schema(extra), block.doc)
}

fn dialect_schema(dialect: Dialect, extra: &[(&str, Json)]) -> Json {
    let confirm = "The dangerous settings that this file is meant to have.";
    let mut keys = extra.to_vec();
    keys.extend([
        ("platform", describe(Platform::schema(), "The chip.")),
        ("mode", describe(Mode::schema(), "The kernel of a T5L.")),
        ("confirm", describe(Vec::<Hazard>::schema(), confirm)),
        (
            "length",
            describe(Within::<16, 65536>::schema(), "The file's length in bytes."),
        ),
        (
            "bytes",
            describe(
                json!({ "type": "object" }),
                "Bytes that no key gives, by offset.",
            ),
        ),
    ]);
    for block in dialect.blocks() {
        keys.push((block.name, block_schema(&block)));
    }
    describe(dialect.system().schema(keys), dialect.title())
}

/// Each distinct block, with the titles of the dialects that have it.
fn distinct_blocks() -> Vec<(Block, Vec<&'static str>)> {
    let mut blocks: Vec<(Block, Vec<&str>)> = Vec::new();
    for dialect in Dialect::ALL {
        for block in dialect.blocks() {
            let table = block.fields.reference();
            match blocks
                .iter_mut()
                .find(|(other, _)| other.fields.reference() == table)
            {
                Some((_, dialects)) => dialects.push(dialect.title()),
                None => blocks.push((block, vec![dialect.title()])),
            }
        }
    }
    blocks.sort_by_key(|(block, _)| block.extent.start);
    blocks
}

impl Config {
    /// The JSON Schema of the TOML of any dialect, which may also have the keys `extra`.
    pub fn schema(extra: &[(&str, Json)]) -> Json {
        json!({ "anyOf": Dialect::ALL.map(|dialect| dialect_schema(dialect, extra)) })
    }

    /// Markdown tables of every setting.
    pub fn reference() -> String {
        let mut text = String::new();
        for dialect in Dialect::ALL {
            text += &format!(
                "## {}\n\n{}\n",
                dialect.title(),
                dialect.system().reference()
            );
        }
        text += "## Blocks\n\n";
        for (block, dialects) in distinct_blocks() {
            let name = block.name;
            let start = block.extent.start;
            text += &format!(
                "### `[{name}]` on {}\n\n{} Marker at {start:02X}.\n\n",
                dialects.join(", "),
                block.doc
            );
            text += &block.fields.reference();
            for shorthand in block.shorthands {
                text += &format!("| `{}` | | | | {} |\n", shorthand.key, shorthand.doc);
            }
            text += "\n";
        }
        text
    }
}
