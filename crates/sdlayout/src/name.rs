//! What a panel makes of a file's name.

use dwin_core::{Mode, Platform, Slot, Target, files, leading_number};

/// Which of a panel's kernels a file replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kernel {
    /// The one that draws; a T5UIC1's only one.
    Gui,
    /// The one for the 8051 core.
    Os,
}

/// A file that a panel loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FileKind {
    /// `T5LCFG*.CFG` or `T5UIC1.CFG`.
    Config,
    /// `CTPCFG*.CFG`.
    TouchChip,
    /// `T5*.CRC`.
    Crc,
    /// A kernel.
    Kernel(Kernel),
    /// An 8051 program.
    Program,
    /// A DWIN OS program.
    OsProgram,
    /// Start-up sequences for the glass.
    Tcon,
    /// Firmware for the TPS04 touch chip.
    TouchFirmware,
    /// `0T5UIC1.HZK`, which has a flash area of its own.
    Font,
    /// An ICL, or on T5UIC1 an ICO.
    Library(Slot),
    /// A numbered JPEG on T5UIC1.
    Picture(Slot),
    /// A font, controls or other data: `.BIN`, `.HZK`, `.DZK`, `.GTF`.
    Data(Slot),
    /// A WAE.
    Sounds(Slot),
    /// A part of the on-chip database, by its id.
    Lib(u32),
    /// A UI module, by its id.
    Module(u32),
}

impl FileKind {
    /// The slot at which the file starts.
    pub fn slot(self) -> Option<Slot> {
        match self {
            FileKind::Library(slot)
            | FileKind::Picture(slot)
            | FileKind::Data(slot)
            | FileKind::Sounds(slot) => Some(slot),
            _ => None,
        }
    }

    /// The number that starts its name.
    pub fn id(self) -> Option<u32> {
        match self {
            FileKind::Lib(id) | FileKind::Module(id) => Some(id),
            _ => self.slot().map(|slot| slot.0),
        }
    }
}

/// The folder on a card that a panel loads from: `DWIN_SET`, unless a CFG has renamed it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FolderName(String);

impl Default for FolderName {
    fn default() -> Self {
        FolderName(crate::SET_NAME.into())
    }
}

impl std::str::FromStr for FolderName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if dwin_cfg::is_folder_name(name.as_bytes()) {
            Ok(FolderName(name.into()))
        } else {
            Err("a panel's folder has 1 to 8 letters, digits, `-` or `_`".into())
        }
    }
}

impl std::ops::Deref for FolderName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// What a panel does with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It loads it.
    Loaded(FileKind),
    /// Another kind of panel would, and the file shows that the set is for that one.
    Foreign(&'static str),
    /// It skips it, although the file looks as if it were meant to load.
    Unmatched,
    /// It skips it: a source picture, a backup, a note.
    Stray,
}

/// The kinds of panel, as far as names tell them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Dgus,
    Ta,
    T5f0,
    T5uic1,
    Older,
}

use Family::{Dgus, Older, T5f0, T5uic1, Ta};

impl Family {
    fn of(target: Target) -> Self {
        match (target.platform(), target.mode()) {
            (Platform::T5uic1, _) => T5uic1,
            (Platform::T5f0, _) => T5f0,
            (_, Mode::Ta) => Ta,
            _ => Dgus,
        }
    }

    fn title(self) -> &'static str {
        match self {
            Dgus => "T5L in DGUS II mode",
            Ta => "T5L in TA mode",
            T5f0 => "T5F0",
            T5uic1 => "T5UIC1",
            Older => "the older T5UID1 or DGUS I",
        }
    }
}

/// Prefix, extension, kind, and the panels that load it. The first match counts.
const BY_PREFIX: &[(&str, &str, FileKind, &[Family])] = &[
    ("T5L_UI_TA", "BIN", FileKind::Kernel(Kernel::Gui), &[Ta]),
    ("T5L_OS_TA", "BIN", FileKind::Kernel(Kernel::Os), &[Ta]),
    ("T5L_UI_DGUS", "BIN", FileKind::Kernel(Kernel::Gui), &[Dgus]),
    ("T5L_OS_DGUS", "BIN", FileKind::Kernel(Kernel::Os), &[Dgus]),
    ("T5L_UI", "BIN", FileKind::Kernel(Kernel::Gui), &[Dgus, Ta]),
    ("T5L_OS", "BIN", FileKind::Kernel(Kernel::Os), &[Dgus, Ta]),
    ("T5F0_UI", "BIN", FileKind::Kernel(Kernel::Gui), &[T5f0]),
    ("T5F0_OS", "BIN", FileKind::Kernel(Kernel::Os), &[T5f0]),
    ("T5UIC1_", "BIN", FileKind::Kernel(Kernel::Gui), &[T5uic1]),
    ("T5UID", "BIN", FileKind::Kernel(Kernel::Gui), &[Older]),
    ("T5OS", "BIN", FileKind::Kernel(Kernel::Os), &[Older]),
    ("T5L51", "BIN", FileKind::Program, &[Dgus]),
    ("T5F0_51", "BIN", FileKind::Program, &[T5f0]),
    ("DWINOS", "BIN", FileKind::OsProgram, &[Dgus, T5f0]),
    ("TPS04", "BIN", FileKind::TouchFirmware, &[Dgus, T5f0]),
    ("T5F0", "INI", FileKind::Tcon, &[T5f0]),
    ("T5L", "INI", FileKind::Tcon, &[Dgus]),
    ("T5LCFG", "CFG", FileKind::Config, &[Dgus, Ta, T5f0]),
    ("T5UIC1.", "CFG", FileKind::Config, &[T5uic1]),
    ("T5UID", "CFG", FileKind::Config, &[Older]),
    ("CTPCFG", "CFG", FileKind::TouchChip, &[Dgus, T5f0]),
    ("T5", "CRC", FileKind::Crc, &[Dgus, T5f0]),
    ("0T5UIC1", "HZK", FileKind::Font, &[T5uic1]),
];

/// The kind of a numbered file, and the panels that load it.
fn by_id(id: u32, extension: &str) -> Option<(FileKind, &'static [Family])> {
    let slot = Slot(id);
    Some(match extension {
        "ICL" => (FileKind::Library(slot), &[Dgus, Ta, T5f0]),
        "ICO" => (FileKind::Library(slot), &[T5uic1]),
        "JPG" => (FileKind::Picture(slot), &[T5uic1]),
        "BIN" | "HZK" | "DZK" => (FileKind::Data(slot), &[Dgus, Ta, T5f0]),
        "GTF" => (FileKind::Data(slot), &[Dgus, T5f0]),
        "WAE" => (FileKind::Sounds(slot), &[Dgus, T5f0]),
        "LIB" => (FileKind::Lib(id), &[Dgus, T5f0]),
        "UIC" => (FileKind::Module(id), &[Dgus, T5f0]),
        _ => return None,
    })
}

pub(crate) fn extension_of(name: &str) -> String {
    name.rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_ascii_uppercase()
}

fn prefix_rule(
    name: &str,
) -> Option<&'static (&'static str, &'static str, FileKind, &'static [Family])> {
    let upper = name.to_ascii_uppercase();
    let extension = extension_of(name);
    BY_PREFIX
        .iter()
        .find(|(prefix, wanted, ..)| upper.starts_with(prefix) && extension == *wanted)
}

/// Whether some panel takes a file of this name for a kernel.
pub(crate) fn is_kernel(name: &str) -> bool {
    matches!(prefix_rule(name), Some((_, _, FileKind::Kernel(_), _)))
}

/// What the panel of `target` does with a file of this name.
pub fn classify(name: &str, target: Target) -> Verdict {
    let family = Family::of(target);
    let extension = extension_of(name);
    let by_prefix = prefix_rule(name).map(|(_, _, kind, families)| (*kind, *families));
    match by_prefix.or_else(|| by_id(leading_number(name)?.0, &extension)) {
        _ if files::is_litter(name) => Verdict::Stray,
        Some((kind, families)) if families.contains(&family) => Verdict::Loaded(kind),
        Some((FileKind::Picture(_), _)) => Verdict::Stray,
        Some((
            FileKind::Config
            | FileKind::Kernel(_)
            | FileKind::Program
            | FileKind::Library(_)
            | FileKind::Font,
            families,
        )) => Verdict::Foreign(families[0].title()),
        Some(_) => Verdict::Unmatched,
        None if family == T5uic1 && extension == "JPEG" && leading_number(name).is_some() => {
            Verdict::Unmatched
        }
        None if ["BIN", "CFG", "CRC", "ICL", "HZK", "DZK", "WAE"].contains(&&*extension) => {
            Verdict::Unmatched
        }
        None => Verdict::Stray,
    }
}

/// The part of a name that the panel goes by, short enough for an 8.3 alias.
pub(crate) fn significant_stem(name: &str) -> String {
    match (prefix_rule(name), leading_number(name)) {
        (Some((prefix, ..)), _) if prefix.starts_with("T5L_") => prefix[..6].into(),
        (Some((prefix, ..)), _) => prefix.trim_end_matches('.').into(),
        (None, Some((id, _))) => id.to_string(),
        (None, None) => "FILE".into(),
    }
}

/// The id that the name's usual 8.3 alias has, if that differs: systems drop spaces and dots in
/// making one.
pub(crate) fn alias_id(name: &str) -> Option<u32> {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let (alias, _) = leading_number(&stem.replace([' ', '.'], ""))?;
    (alias != leading_number(name)?.0).then_some(alias)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_names_get_the_verdict_of_the_guides() {
        let loaded = Verdict::Loaded;
        let cases = [
            ("32背景图片.icl", loaded(FileKind::Library(Slot(32)))),
            ("00.bin", loaded(FileKind::Data(Slot(0)))),
            ("t5lcfg_272480 (1).cfg", loaded(FileKind::Config)),
            (
                "T5L_UI_DGUS2_V65_20240101.BIN",
                loaded(FileKind::Kernel(Kernel::Gui)),
            ),
            ("T5L51.bin", loaded(FileKind::Program)),
            ("T5F0_UI_V1.BIN", Verdict::Foreign("T5F0")),
            ("T5L_UI_TA_V16.BIN", Verdict::Foreign("T5L in TA mode")),
            ("T5LCFL.CFL.CFG", Verdict::Unmatched),
            ("crc.crc", Verdict::Unmatched),
            ("22_Config.bin.bak", Verdict::Stray),
            ("._32.icl", Verdict::Stray),
            ("0_start.jpg", Verdict::Stray),
        ];
        for (name, verdict) in cases {
            assert_eq!(classify(name, Platform::T5l1.into()), verdict, "{name}");
        }
        assert_eq!(
            classify("0_start.jpg", Platform::T5uic1.into()),
            loaded(FileKind::Picture(Slot(0)))
        );
        assert_eq!(
            classify("0T5UIC1.HZK", Platform::T5uic1.into()),
            loaded(FileKind::Font)
        );
    }

    #[test]
    fn a_dot_between_digits_changes_the_id_of_the_alias() {
        assert_eq!(alias_id("3.5inch.icl"), Some(35));
        assert_eq!(alias_id("3_5inch.icl"), None);
    }
}
