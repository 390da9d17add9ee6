//! The schema and the reference page of the settings.

use dwin_core::layout::Fields;
use dwin_core::text::{FromToml, Within, describe};
use dwin_core::{Mode, Platform};
use serde_json::{Value as Json, json};

use super::dialect::{Block, Dialect};
use super::{Config, Hazard, PRESETS};

fn block_schema(block: &Block) -> Json {
    let shorthands = block.shorthands.iter().map(|shorthand| {
        let schema = match shorthand.key {
            "preset" => {
                json!({ "enum": PRESETS.iter().map(|preset| preset.name).collect::<Vec<_>>() })
            }
            _ => f64::schema(),
        };
        (shorthand.key, describe(schema, shorthand.doc))
    });
    let enabled = (
        "enabled",
        describe(
            bool::schema(),
            "`false` keeps the values in the file, but not in force.",
        ),
    );
    describe(block.fields.schema(shorthands.chain([enabled])), block.doc)
}

impl Config {
    /// The JSON Schema of the TOML of any dialect, which may also have the keys `extra`.
    pub fn schema(extra: &[(&str, Json)]) -> Json {
        let dialect_schema = |dialect: Dialect| {
            let file_keys = [
                ("platform", describe(Platform::schema(), "The chip.")),
                ("mode", describe(Mode::schema(), "The kernel of a T5L.")),
                (
                    "confirm",
                    describe(
                        Vec::<Hazard>::schema(),
                        "The dangerous settings that this file is meant to have.",
                    ),
                ),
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
            ];
            let blocks = dialect
                .blocks()
                .into_iter()
                .map(|block| (block.name, block_schema(&block)));
            describe(
                dialect
                    .system()
                    .schema(extra.iter().cloned().chain(file_keys).chain(blocks)),
                dialect.title(),
            )
        };
        json!({ "anyOf": Dialect::ALL.map(dialect_schema) })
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
        let mut blocks: Vec<(Block, Vec<&str>)> = Vec::new();
        for (dialect, block) in Dialect::ALL
            .into_iter()
            .flat_map(|d| d.blocks().into_iter().map(move |block| (d, block)))
        {
            let same = |fields: &Fields| fields.reference() == block.fields.reference();
            match blocks.iter_mut().find(|(other, _)| same(&other.fields)) {
                Some((_, dialects)) => dialects.push(dialect.title()),
                None => blocks.push((block, vec![dialect.title()])),
            }
        }
        blocks.sort_by_key(|(block, _)| block.extent.start);
        for (block, dialects) in blocks {
            let name = block.name;
            let start = block.extent.start;
            text += &format!(
                "### `[{name}]` on {}\n\n{} Marker at {start:02X}.\n\n",
                dialects.join(", "),
                block.doc
            );
            text += &block.fields.reference();
            text.extend(
                block
                    .shorthands
                    .iter()
                    .map(|short| format!("| `{}` | | | | {} |\n", short.key, short.doc)),
            );
            text += "\n";
        }
        text
    }
}
