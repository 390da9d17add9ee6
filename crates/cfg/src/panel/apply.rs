//! Changing a file by the keys of a TOML table.

use dwin_core::layout::{Context, Fallback, Fields, View};
use dwin_core::text::{Entry, Table, read_key};
use dwin_core::{Code, Diagnostic, Platform, Report, Rotation};

use super::dialect::{Block, Dialect};
use super::fields::{Buzzer, Display, ENCRYPT, RENAME, SdFolder, Touch};
use super::{Config, LONGEST, SHORTEST};

/// Top-level keys that are no settings. The caller reads `platform` and `mode`.
pub(super) const FILE_KEYS: [&str; 5] = ["platform", "mode", "confirm", "length", "bytes"];
/// Where the map ends.
pub(super) const MAP_BYTES: usize = 0x80;

impl Config {
    /// The file after each of `tables`. Hazards are not judged here.
    pub(super) fn with(&self, tables: &[Table], report: &mut Report) -> Config {
        tables
            .iter()
            .fold(self.clone(), |config, table| config.with_one(table, report))
    }

    fn with_one(&self, table: &Table, report: &mut Report) -> Config {
        let dialect = self.dialect();
        let context = Context::default();
        let system = dialect.system();
        let blocks = dialect.blocks();
        let known: Vec<&str> = system
            .keys()
            .into_iter()
            .chain(blocks.iter().map(|block| block.name))
            .chain(FILE_KEYS)
            .collect();
        report.extend(
            table
                .entries()
                .iter()
                .filter(|entry| !known.contains(&&*entry.key))
                .map(|entry| unknown(dialect, "", entry)),
        );

        let stated = table
            .get("length")
            .and_then(|node| report.take(node.integer(SHORTEST as i64, LONGEST as i64)));
        let mut length = stated.map_or(self.file.len(), |length| length as usize);
        let mut file = self.file.clone();
        file.resize(length.max(MAP_BYTES), 0);
        update(&system, &mut file, table, report);
        let mut given = vec![(&system, table)];
        let mut enabled = Vec::new();
        for block in &blocks {
            let Some(keys) = table
                .get(block.name)
                .and_then(|node| report.take(node.table()))
            else {
                continue;
            };
            let strange = keys
                .entries()
                .iter()
                .filter(|entry| !block.keys().contains(&&*entry.key));
            report.extend(strange.map(|entry| unknown(dialect, block.name, entry)));
            if report
                .strictly(|report| {
                    self.apply_block(block, &mut file, keys, report)
                        .then_some(())
                })
                .is_some()
            {
                length = length.max(block.extent.end);
                enabled.push((block.name, keys));
            }
            given.push((&block.fields, keys));
        }
        if let Some(bytes) = table
            .get("bytes")
            .and_then(|node| report.take(node.table()))
        {
            overlay(&mut file[..length], dialect.magic().len(), bytes, report);
            // A named key wins over the byte that holds it.
            for (fields, keys) in &given {
                fields.update(&mut file, keys, &context, &mut Report::default());
            }
        }
        file.truncate(length);
        let config = Config {
            target: self.target,
            file,
        };
        report.extend(
            enabled
                .into_iter()
                .filter_map(|(block, keys)| config.broken_rule(block, keys)),
        );
        config
    }

    /// Tells whether the block is now enabled.
    fn apply_block(
        &self,
        block: &Block,
        file: &mut [u8],
        keys: &Table,
        report: &mut Report,
    ) -> bool {
        let enable = read_key::<Option<bool>>(keys, "enabled", "", report)
            .flatten()
            .unwrap_or(true);
        let shorthands = || {
            block
                .shorthands
                .iter()
                .filter_map(|shorthand| Some((shorthand, keys.get(shorthand.key)?)))
        };
        let marker = block.extent.start..block.extent.start + block.marker.len();
        match (block.is_enabled(&self.file), enable) {
            (true, false) => file[marker].fill(0),
            (false, true) => {
                // A disabled block holds leftovers, often another panel's, so none of them may come
                // into force.
                file[marker].copy_from_slice(block.marker);
                block.fields.reset(file);
                let covered = |key| {
                    keys.get(key).is_some()
                        || shorthands().any(|(shorthand, _)| shorthand.covers.contains(&key))
                };
                let required = block
                    .fields
                    .iter()
                    .filter(|field| matches!(field.fallback(), Fallback::Required));
                let missing: Vec<&str> = required
                    .map(|field| field.name())
                    .filter(|key| !covered(key))
                    .collect();
                if !missing.is_empty() {
                    let message = format!("enabling `{}` needs {}", block.name, missing.join(", "));
                    let help = format!(
                        "state what is missing, as `{}.KEY`. {}",
                        block.name, block.doc
                    );
                    report.push(Code::MissingKey.error(message, help).at(keys.span()));
                }
            }
            _ => {}
        }
        update(&block.fields, file, keys, report);
        for (shorthand, node) in shorthands() {
            report.take((shorthand.apply)(node, file));
            block
                .fields
                .update(file, keys, &Context::default(), &mut Report::default());
        }
        enable
    }

    /// The error for an enabled block whose values do not go together.
    fn broken_rule(&self, block: &str, keys: &Table) -> Option<Diagnostic> {
        let error = |key, message: String, help: &str| {
            Some(Code::BadValue.error(message, help).at(keys.span_of(key)))
        };
        let platform = self.target.platform();
        let file = &self.file[..];
        let touch = Touch::of(file);
        let buzzer = Buzzer::of(file);
        let folder = SdFolder::of(file);
        let pixels =
            usize::from(Display::of(file).width()) * usize::from(Display::of(file).height());
        let name = folder.name().0;
        match block {
            "display"
                if platform == Platform::T5f0 && pixels > platform.limits().screen.pixels() =>
            {
                error(
                    "preset",
                    format!(
                        "the display has {pixels} pixels; {platform} drives {} at most",
                        platform.limits().screen
                    ),
                    "choose a smaller display, or the right platform",
                )
            }
            "touch" if !touch.is_resistive() && (32..255).contains(&touch.sensitivity()) => error(
                "sensitivity",
                format!(
                    "a sensitivity of {} is not for a capacitive sensor",
                    touch.sensitivity()
                ),
                "use 0 to 31, or 255 to leave the controller's own",
            ),
            "touch"
                if platform == Platform::T5f0
                    && touch.calibrate()
                    && self.rotation() >= Rotation::R180 =>
            {
                error(
                    "calibrate",
                    "T5F0 cannot calibrate at 180 or 270 degrees".into(),
                    "calibrate with rotation 0 or 90",
                )
            }
            "buzzer" if buzzer.duty() > buzzer.divisor2() => error(
                "duty",
                format!(
                    "`duty` is {}, above `divisor2` at {}",
                    buzzer.duty(),
                    buzzer.divisor2()
                ),
                "set `duty_percent` instead",
            ),
            "sd_folder"
                if [RENAME, ENCRYPT].contains(&folder.action())
                    && !crate::is_folder_name(&name) =>
            {
                error(
                    "name",
                    format!(
                        "{:?} is no name that the panel takes",
                        String::from_utf8_lossy(&name)
                    ),
                    "give `name` 1 to 8 letters, digits, `-` or `_`",
                )
            }
            _ => None,
        }
    }
}

/// Stores the given keys. A derived field that was at its default follows them.
fn update(fields: &Fields, file: &mut [u8], keys: &Table, report: &mut Report) {
    let context = Context::default();
    let derived = fields.iter().filter(|field| {
        matches!(field.fallback(), Fallback::Derived(..)) && keys.get(field.name()).is_none()
    });
    let following: Vec<_> = derived
        .filter(|field| field.default_for(file, &context) == Some(field.read(file)))
        .collect();
    fields.update(file, keys, &context, report);
    for field in following {
        field.write(file, &field.default_for(file, &context).unwrap_or_default());
    }
}

/// Stores the `[bytes]` table: offsets with the byte for each.
fn overlay(file: &mut [u8], first: usize, bytes: &Table, report: &mut Report) {
    for entry in bytes.entries() {
        let offset = entry
            .key
            .strip_prefix("0x")
            .and_then(|digits| usize::from_str_radix(digits, 16).ok());
        match (
            offset.filter(|offset| (first..file.len()).contains(offset)),
            report.take(entry.node.integer(0, 255)),
        ) {
            (Some(offset), Some(byte)) => file[offset] = byte as u8,
            (Some(_), None) => {}
            (None, _) => {
                let help = format!(
                    "write an offset from 0x{first:02X} to 0x{:02X}, or raise `length`",
                    file.len() - 1
                );
                report.push(
                    Code::UnknownKey
                        .error(format!("`{}` is no offset in the file", entry.key), help)
                        .at(&entry.span),
                );
            }
        }
    }
}

/// The error for a key that this dialect lacks, naming the dialects that have it.
fn unknown(dialect: Dialect, block: &str, entry: &Entry) -> Diagnostic {
    let path = if block.is_empty() {
        entry.key.clone()
    } else {
        format!("{block}.{}", entry.key)
    };
    let owners: Vec<&str> = Dialect::ALL
        .into_iter()
        .filter(|other| other.keys().contains(&path))
        .map(Dialect::title)
        .collect();
    if owners.is_empty() {
        // The guides' names for keys in blocks, such as `touch_sensitivity`, differ only by the
        // dot.
        let keys = dialect.keys();
        let help = match keys
            .iter()
            .find(|key| key.replace('.', "_") == path || key.ends_with(&format!(".{path}")))
        {
            Some(key) => format!("did you mean `{key}`?"),
            None if path == "baud_divisor" => {
                "did you mean `baud`? It takes the rate itself".into()
            }
            None => dwin_core::suggest(&path, keys.iter().map(String::as_str).chain(FILE_KEYS)),
        };
        return Code::UnknownKey
            .error(format!("unknown key `{path}`"), help)
            .at(&entry.span);
    }
    let message = format!(
        "`{path}` is a setting of {}, not of {}",
        owners.join(" and "),
        dialect.title()
    );
    Code::OtherDialect
        .error(message, "remove it, or name the right platform and mode")
        .at(&entry.span)
}
