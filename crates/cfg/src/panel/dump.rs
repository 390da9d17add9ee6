//! A file as TOML that builds to the same bytes.

use dwin_core::layout::{Context, Fields};
use dwin_core::text::{self, Source, quote};
use dwin_core::{Platform, Report};

use super::Config;
use super::apply::MAP_BYTES;
use super::dialect::Block;
use crate::Setting;

fn lines(settings: impl IntoIterator<Item = (&'static str, Option<String>)>) -> String {
    settings
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
        .collect()
}

/// Which keys a dump has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keys {
    Changed,
    All,
}

impl Keys {
    fn of(self, fields: &Fields, file: &[u8]) -> Vec<(&'static str, Option<String>)> {
        match self {
            Keys::Changed => fields.changed(file, &Context::default()),
            Keys::All => fields
                .iter()
                .map(|field| (field.name(), field.show(&field.read(file))))
                .collect(),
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
        head += &lines(keys.of(&self.dialect().system(), &self.file));
        let blocks: String = self
            .dialect()
            .blocks()
            .iter()
            .map(|block| self.dump_block(block, &head, keys))
            .collect();
        let mut text = head + &blocks;

        let rebuilt = self.rebuilt(&text).unwrap_or_default();
        let differing = self
            .file
            .iter()
            .enumerate()
            .filter(|(at, byte)| rebuilt.get(*at) != Some(byte));
        let rest: String = differing
            .map(|(at, byte)| format!("0x{at:02X} = 0x{byte:02X}\n"))
            .collect();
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
        let changed = keys.of(&block.fields, &file);
        let stored = block
            .fields
            .iter()
            .filter(|field| field.read(&file).iter().any(|number| *number != 0));
        let leftovers: Vec<_> = stored
            .map(|field| (field.name(), field.show(&field.read(&file))))
            .collect();
        let short = |settings: &[(&'static str, Option<String>)]| {
            let touched = |keys: &[&str]| settings.iter().any(|(key, _)| keys.contains(key));
            let covered: Vec<&str> = block
                .shorthands
                .iter()
                .flat_map(|shorthand| shorthand.covers)
                .copied()
                .collect();
            let shorthands = block
                .shorthands
                .iter()
                .filter(|_| touched(&covered))
                .map(|s| (s.key, (s.show)(&file)));
            lines(
                shorthands.chain(
                    settings
                        .iter()
                        .filter(|(key, _)| !covered.contains(key))
                        .cloned(),
                ),
            )
        };
        let table = |body: String| format!("\n[{}]\n{body}", block.name);
        let disabled = |body: String| {
            if body.is_empty() {
                body
            } else {
                table(format!("enabled = false\n{body}"))
            }
        };
        let candidates = if block.is_enabled(&self.file) {
            [table(short(&changed)), table(lines(changed.clone()))]
        } else {
            [
                disabled(short(&leftovers)),
                disabled(lines(leftovers.clone())),
            ]
        };
        let same = |a: &[u8]| {
            block
                .fields
                .iter()
                .all(|field| field.read(a) == field.read(&file))
        };
        let faithful = |text: &String| {
            self.rebuilt(&format!("{head}{text}"))
                .is_some_and(|rebuilt| same(&rebuilt))
        };
        candidates
            .into_iter()
            .find(faithful)
            .unwrap_or_else(|| disabled(lines(leftovers)))
    }

    /// Every setting, defaults and disabled blocks included, for comparing files.
    pub fn settings(&self) -> Vec<Setting> {
        let list = |prefix: String, fields: Fields| -> Vec<Setting> {
            let value = |raw: Vec<i64>, shown: Option<String>| {
                shown.unwrap_or_else(|| format!("(stored as {})", raw[0]))
            };
            let setting = |field: &dwin_core::layout::Field| {
                (
                    format!("{prefix}{}", field.name()),
                    value(field.read(&self.file), field.show(&field.read(&self.file))),
                )
            };
            fields.iter().map(setting).collect()
        };
        let mut settings = list(String::new(), self.dialect().system());
        for block in self.dialect().blocks() {
            settings.push((
                format!("{}.enabled", block.name),
                block.is_enabled(&self.file).to_string(),
            ));
            settings.extend(list(format!("{}.", block.name), block.fields));
        }
        settings.push(("length".into(), self.file.len().to_string()));
        settings
    }
}
