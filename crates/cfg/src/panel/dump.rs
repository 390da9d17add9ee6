//! A file as TOML that builds to the same bytes.

use dwin_core::layout::{Context, Field, Fields};
use dwin_core::text::{self, Source, quote};
use dwin_core::{Platform, Report};

use super::Config;
use super::apply::MAP_BYTES;
use super::dialect::Block;
use crate::Setting;

/// A key with its value as TOML. A stored number that the key does not allow has none.
type Line = (&'static str, Option<String>);

fn line_of(field: &Field, file: &[u8]) -> Line {
    (field.name(), field.show(&field.read(file)))
}

fn lines(settings: &[Line]) -> String {
    let mut text = String::new();
    for (key, value) in settings {
        if let Some(value) = value {
            text += &format!("{key} = {value}\n");
        }
    }
    text
}

/// The settings of a block, with its shorthands in place of the keys that they cover.
fn shortened(block: &Block, settings: &[Line], file: &[u8]) -> Vec<Line> {
    let is_covered = |key: &str| {
        block
            .shorthands
            .iter()
            .any(|shorthand| shorthand.covers.contains(&key))
    };
    let mut short = Vec::new();
    if settings.iter().any(|(key, _)| is_covered(key)) {
        for shorthand in block.shorthands {
            short.push((shorthand.key, (shorthand.show)(file)));
        }
    }
    short.extend(settings.iter().filter(|(key, _)| !is_covered(key)).cloned());
    short
}

fn enabled_table(block: &Block, settings: &[Line]) -> String {
    format!("\n[{}]\n{}", block.name, lines(settings))
}

/// A disabled block that holds nothing needs no table.
fn disabled_table(block: &Block, settings: &[Line]) -> String {
    let body = lines(settings);
    if body.is_empty() {
        return body;
    }
    format!("\n[{}]\nenabled = false\n{body}", block.name)
}

/// Which keys a dump has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keys {
    Changed,
    All,
}

impl Keys {
    fn of(self, fields: &Fields, file: &[u8]) -> Vec<Line> {
        match self {
            Keys::Changed => fields.changed(file, &Context::default()),
            Keys::All => fields.iter().map(|field| line_of(field, file)).collect(),
        }
    }
}

impl Config {
    /// The file as TOML that builds to the same bytes with no further flags.
    pub fn dump(&self) -> String {
        self.dump_with(Keys::Changed)
    }

    /// As [`Config::dump`], with the settings that are at their default too.
    pub fn dump_all(&self) -> String {
        self.dump_with(Keys::All)
    }

    fn dump_with(&self, keys: Keys) -> String {
        let mut head = format!("platform = \"{}\"\n", self.target.platform());
        if self.target.platform() != Platform::T5uic1 {
            head += &format!("mode = \"{}\"\n", self.target.mode());
        }
        if self.file.len() != self.dialect().usual_length() {
            head += &format!("length = {}\n", self.file.len());
        }
        let hazards: Vec<String> = self
            .hazards()
            .iter()
            .map(|hazard| quote(&hazard.to_string()))
            .collect();
        if !hazards.is_empty() {
            head += &format!("confirm = [{}]\n", hazards.join(", "));
        }
        head += &lines(&keys.of(&self.dialect().system(), &self.file));
        let blocks: String = self
            .dialect()
            .blocks()
            .iter()
            .map(|block| self.dump_block(block, &head, keys))
            .collect();
        let mut text = head + &blocks;

        let rebuilt = self.rebuilt(&text).unwrap_or_default();
        let mut rest = String::new();
        for (offset, byte) in self.file.iter().enumerate() {
            if rebuilt.get(offset) != Some(byte) {
                rest += &format!("0x{offset:02X} = 0x{byte:02X}\n");
            }
        }
        if !rest.is_empty() {
            text += &format!("\n# Bytes that no key gives.\n[bytes]\n{rest}");
        }
        text
    }

    fn rebuilt(&self, toml: &str) -> Option<Vec<u8>> {
        Report::default().strictly(|report| {
            let table = text::parse(&Source::new("dump", toml), report)?;
            Some(Config::new(self.target).with(&[table], report).file)
        })
    }

    /// The shortest table that gives the block's bytes. What none gives is left to `[bytes]`.
    fn dump_block(&self, block: &Block, head: &str, keys: Keys) -> String {
        let mut file = self.file.clone();
        file.resize(file.len().max(MAP_BYTES), 0);
        let mut leftovers = Vec::new();
        for field in block.fields.iter() {
            if field.read(&file).iter().any(|number| *number != 0) {
                leftovers.push(line_of(field, &file));
            }
        }
        let candidates = if block.is_enabled(&self.file) {
            let settings = keys.of(&block.fields, &file);
            [
                enabled_table(block, &shortened(block, &settings, &file)),
                enabled_table(block, &settings),
            ]
        } else {
            [
                disabled_table(block, &shortened(block, &leftovers, &file)),
                disabled_table(block, &leftovers),
            ]
        };
        for table in candidates {
            if let Some(rebuilt) = self.rebuilt(&format!("{head}{table}"))
                && block
                    .fields
                    .iter()
                    .all(|field| field.read(&rebuilt) == field.read(&file))
            {
                return table;
            }
        }
        disabled_table(block, &leftovers)
    }

    fn setting(&self, prefix: &str, field: &Field) -> Setting {
        let raw = field.read(&self.file);
        let value = field
            .show(&raw)
            .unwrap_or_else(|| format!("(stored as {})", raw[0]));
        (format!("{prefix}{}", field.name()), value)
    }

    /// Every setting, defaults and disabled blocks included, for comparing files.
    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = Vec::new();
        for field in self.dialect().system().iter() {
            settings.push(self.setting("", field));
        }
        for block in self.dialect().blocks() {
            let prefix = format!("{}.", block.name);
            settings.push((
                format!("{prefix}enabled"),
                block.is_enabled(&self.file).to_string(),
            ));
            for field in block.fields.iter() {
                settings.push(self.setting(&prefix, field));
            }
        }
        settings.push(("length".into(), self.file.len().to_string()));
        settings
    }
}
