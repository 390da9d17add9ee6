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
        let mut config = self.clone();
        for table in tables {
            config = config.with_one(table, report);
        }
        config
    }

    fn with_one(&self, table: &Table, report: &mut Report) -> Config {
        let dialect = self.dialect();
        let system = dialect.system();
        let blocks = dialect.blocks();
        let mut known = system.keys();
        known.extend(blocks.iter().map(|block| block.name));
        known.extend(FILE_KEYS);
        reject_unknown(dialect, "", table, &known, report);

        let mut length = self.file.len();
        if let Some(node) = table.get("length")
            && let Some(stated) = report.take(node.integer(SHORTEST as i64, LONGEST as i64))
        {
            length = stated as usize;
        }
        let mut file = self.file.clone();
        file.resize(length.max(MAP_BYTES), 0);
        update(&system, &mut file, table, report);

        let mut given = vec![(&system, table)];
        let mut enabled = Vec::new();
        for block in &blocks {
            let Some(keys) = inner_table(table, block.name, report) else {
                continue;
            };
            reject_unknown(dialect, block.name, keys, &block.keys(), report);
            if report.strictly(|report| Some(self.apply_block(block, &mut file, keys, report)))
                == Some(true)
            {
                length = length.max(block.extent.end);
                enabled.push((block.name, keys));
            }
            given.push((&block.fields, keys));
        }

        if let Some(bytes) = inner_table(table, "bytes", report) {
            overlay(&mut file[..length], dialect.magic().len(), bytes, report);
            // A named key wins over the byte that holds it.
            for (fields, keys) in given {
                fields.update(&mut file, keys, &Context::default(), &mut Report::default());
            }
        }
        file.truncate(length);
        let config = Config {
            target: self.target,
            file,
        };
        for (block, keys) in enabled {
            report.extend(config.broken_rule(block, keys));
        }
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
        let was_enabled = block.is_enabled(&self.file);
        let stated = read_key::<Option<bool>>(keys, "enabled", "", report);
        let is_enabled = stated.flatten().unwrap_or(true);
        let marker = block.extent.start..block.extent.start + block.marker.len();
        if was_enabled && !is_enabled {
            file[marker].fill(0);
        } else if is_enabled && !was_enabled {
            // A disabled block holds leftovers, often another panel's, so none of them may come
            // into force.
            file[marker].copy_from_slice(block.marker);
            block.fields.reset(file);
            report.extend(missing_keys(block, keys));
        }
        update(&block.fields, file, keys, report);
        for shorthand in block.shorthands {
            if let Some(node) = keys.get(shorthand.key) {
                report.take((shorthand.apply)(node, file));
                // A field's own key wins over a shorthand.
                block
                    .fields
                    .update(file, keys, &Context::default(), &mut Report::default());
            }
        }
        is_enabled
    }

    /// The error for an enabled block whose values do not go together.
    fn broken_rule(&self, block: &str, keys: &Table) -> Option<Diagnostic> {
        let error = |key, message: &str, help: &str| {
            Some(Code::BadValue.error(message, help).at(keys.span_of(key)))
        };
        let platform = self.target.platform();
        let is_t5f0 = platform == Platform::T5f0;
        let largest = platform.limits().screen;
        let display = Display::of(&self.file);
        let pixels = usize::from(display.width()) * usize::from(display.height());
        let touch = Touch::of(&self.file);
        let buzzer = Buzzer::of(&self.file);
        let folder = SdFolder::of(&self.file);
        let name = folder.name().0;
        match block {
            "display" if is_t5f0 && pixels > largest.pixels() => {
                let message =
                    format!("the display has {pixels} pixels; {platform} drives {largest} at most");
                error(
                    "preset",
                    &message,
                    "choose a smaller display, or the right platform",
                )
            }
            "touch" if !touch.is_resistive() && (32..255).contains(&touch.sensitivity()) => {
                let message = format!(
                    "a sensitivity of {} is not for a capacitive sensor",
                    touch.sensitivity()
                );
                error(
                    "sensitivity",
                    &message,
                    "use 0 to 31, or 255 to leave the controller's own",
                )
            }
            "touch" if is_t5f0 && touch.calibrate() && self.rotation() >= Rotation::R180 => {
                let message = "T5F0 cannot calibrate at 180 or 270 degrees";
                error("calibrate", message, "calibrate with rotation 0 or 90")
            }
            "buzzer" if buzzer.duty() > buzzer.divisor2() => {
                let message = format!(
                    "`duty` is {}, above `divisor2` at {}",
                    buzzer.duty(),
                    buzzer.divisor2()
                );
                error("duty", &message, "set `duty_percent` instead")
            }
            "sd_folder"
                if [RENAME, ENCRYPT].contains(&folder.action())
                    && !crate::is_folder_name(&name) =>
            {
                let message = format!(
                    "{:?} is no name that the panel takes",
                    String::from_utf8_lossy(&name)
                );
                error(
                    "name",
                    &message,
                    "give `name` 1 to 8 letters, digits, `-` or `_`",
                )
            }
            _ => None,
        }
    }
}

fn inner_table<'a>(table: &'a Table, key: &str, report: &mut Report) -> Option<&'a Table> {
    report.take(table.get(key)?.table())
}

/// The error for a block that is enabled without all of its required keys.
fn missing_keys(block: &Block, keys: &Table) -> Option<Diagnostic> {
    let mut missing = Vec::new();
    for field in block.fields.iter() {
        if matches!(field.fallback(), Fallback::Required) && keys.get(field.name()).is_none() {
            missing.push(field.name());
        }
    }
    for shorthand in block.shorthands {
        if keys.get(shorthand.key).is_some() {
            missing.retain(|key| !shorthand.covers.contains(key));
        }
    }
    if missing.is_empty() {
        return None;
    }
    let message = format!("enabling `{}` needs {}", block.name, missing.join(", "));
    let help = format!(
        "state what is missing, as `{}.KEY`. {}",
        block.name, block.doc
    );
    Some(Code::MissingKey.error(message, help).at(keys.span()))
}

/// Stores the given keys. A derived field that was at its default follows them.
fn update(fields: &Fields, file: &mut [u8], keys: &Table, report: &mut Report) {
    let context = Context::default();
    let mut following = Vec::new();
    for field in fields.iter() {
        if matches!(field.fallback(), Fallback::Derived(..))
            && keys.get(field.name()).is_none()
            && field.default_for(file, &context) == Some(field.read(file))
        {
            following.push(field);
        }
    }
    fields.update(file, keys, &context, report);
    for field in following {
        field.write(file, &field.default_for(file, &context).unwrap_or_default());
    }
}

/// Stores the `[bytes]` table: offsets with the byte for each.
fn overlay(file: &mut [u8], first: usize, bytes: &Table, report: &mut Report) {
    for entry in bytes.entries() {
        let byte = report.take(entry.node.byte());
        if let Some(digits) = entry.key.strip_prefix("0x")
            && let Ok(offset) = usize::from_str_radix(digits, 16)
            && (first..file.len()).contains(&offset)
        {
            file[offset] = byte.unwrap_or(file[offset]);
        } else {
            let message = format!("`{}` is no offset in the file", entry.key);
            let help = format!(
                "write an offset from 0x{first:02X} to 0x{:02X}, or raise `length`",
                file.len() - 1
            );
            report.push(Code::UnknownKey.error(message, help).at(&entry.span));
        }
    }
}

fn reject_unknown(
    dialect: Dialect,
    block: &str,
    table: &Table,
    known: &[&str],
    report: &mut Report,
) {
    for entry in table.entries() {
        if !known.contains(&entry.key.as_str()) {
            report.push(unknown(dialect, block, entry));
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
