//! The panel's own settings: T5LCFG and T5UIC1.CFG.

mod apply;
mod behaviour;
mod dialect;
mod dump;
mod fields;
mod hazard;
mod presets;
mod reference;
mod risk;
mod shorthand;
mod switches;

use dwin_core::layout::{Fields, View};
use dwin_core::text::Table;
use dwin_core::{Code, Diagnostic, Platform, Report, Result, Rotation, Size, Slot, Target};

pub use self::behaviour::Behaviour;
use self::dialect::Dialect;
use self::fields::{
    Dgus, Display, ENCRYPT, InitFile, PictureReplace, RENAME, SdFolder, Shared, T5l, T5uic1, Ta,
};
pub use self::hazard::{Consent, Hazard};
pub use self::presets::{PRESETS, Preset};
pub use self::switches::Switches;

/// Real files have at least the system bytes.
const SHORTEST: usize = 16;
/// The map ends at 0x80; some tools pad their files far beyond.
const LONGEST: usize = 1 << 16;

/// A settings file for one kind of panel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    target: Target,
    file: Vec<u8>,
}

/// The dialects that a T5LCFG file cannot be. Its bytes never prove one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RuledOut {
    /// It sets bytes that TA mode reserves.
    pub ta: bool,
    /// It uses what T5F0 lacks.
    pub t5f0: bool,
}

impl RuledOut {
    /// Judges a T5LCFG file.
    pub fn by(file: &[u8]) -> Self {
        let config = Config {
            target: Platform::T5l1.into(),
            file: file.to_vec(),
        };
        let byte = |at: usize| file.get(at).copied().unwrap_or(0);
        let mut reserved_in_ta = [0x07, 0x0D, 0x0E, 0x0F].into_iter().chain(0x27..file.len());
        let too_large = config
            .glass()
            .is_some_and(|size| size.pixels() > Platform::T5f0.limits().screen.pixels());
        RuledOut {
            ta: byte(0x06) & 0x7F != 0
                || Ta::of(file).brightness() > 64
                || reserved_in_ta.any(|at| byte(at) != 0),
            t5f0: T5l::of(file).nand_size() != 0 || config.has("clock_out") || too_large,
        }
    }
}

impl Config {
    /// A file with the usual settings and every block disabled.
    pub fn new(target: Target) -> Self {
        let dialect = Dialect::of(target);
        let mut file = dialect.magic().to_vec();
        file.resize(dialect.usual_length(), 0);
        dialect.system().reset(&mut file);
        Config { target, file }
    }

    /// Takes a file as it is.
    pub fn read(file: &[u8], target: Target) -> Result<Self> {
        let dialect = Dialect::of(target);
        if !file.starts_with(dialect.magic()) {
            return Err(crate::mistaken(
                file,
                &format!("a settings file for {}", dialect.title()),
            ));
        }
        match file.len() {
            length @ ..SHORTEST => Err(Diagnostic::damaged(
                length,
                format!("the file has {length} bytes; the least is {SHORTEST}"),
            )),
            SHORTEST..=LONGEST => Ok(Config {
                target,
                file: file.to_vec(),
            }),
            length => Err(Code::Limit.error(
                format!("the file has {length} bytes; the limit is {LONGEST}"),
                "cut it to 128",
            )),
        }
    }

    /// A new file with the settings of `tables`, applied in order.
    pub fn build(
        target: Target,
        tables: &[Table],
        consent: Consent,
        report: &mut Report,
    ) -> Option<Self> {
        let built = report.strictly(|report| Some(Config::new(target).with(tables, report)))?;
        let is_accepted =
            report.succeeds(|report| hazard::judge(None, &built, tables, consent, report));
        is_accepted.then_some(built)
    }

    /// This file with the settings of `tables` changed, and no other byte.
    pub fn edit(&self, tables: &[Table], consent: Consent, report: &mut Report) -> Option<Self> {
        let edited = report.strictly(|report| Some(self.with(tables, report)))?;
        let is_accepted =
            report.succeeds(|report| hazard::judge(Some(self), &edited, tables, consent, report));
        is_accepted.then_some(edited)
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.file
    }

    /// The name to give the file.
    pub fn file_name(&self) -> &'static str {
        if self.dialect() == Dialect::T5uic1 {
            "T5UIC1.CFG"
        } else {
            "T5LCFG.CFG"
        }
    }

    fn dialect(&self) -> Dialect {
        Dialect::of(self.target)
    }

    fn has(&self, block: &str) -> bool {
        self.dialect()
            .blocks()
            .iter()
            .any(|other| other.name == block && other.is_enabled(&self.file))
    }

    fn dgus(&self) -> Option<Dgus<'_>> {
        self.target.is_dgus().then(|| Dgus::of(&self.file))
    }

    /// How far the picture is turned.
    pub fn rotation(&self) -> Rotation {
        let stored = match self.dialect() {
            Dialect::T5uic1 => T5uic1::of(&self.file).rotation(),
            _ => Shared::of(&self.file).rotation(),
        };
        stored.unwrap_or(Rotation::R0)
    }

    /// The size of the glass before rotation, if the file states it.
    pub fn glass(&self) -> Option<Size> {
        let display = Display::of(&self.file);
        match self.dialect() {
            Dialect::T5uic1 => T5uic1::of(&self.file).size(),
            _ => self
                .has("display")
                .then(|| Size::new(display.width(), display.height())),
        }
    }

    /// The slot of the library that holds the pages.
    pub fn background(&self) -> Option<Slot> {
        (self.dialect() != Dialect::T5uic1)
            .then(|| Slot(Shared::of(&self.file).background_icl_id().into()))
    }

    /// The slot of a library that is searched for pages first.
    pub fn replacement(&self) -> Option<Slot> {
        let id = PictureReplace::of(&self.file).icl_id();
        (id != 0 && self.has("picture_replace")).then_some(Slot(id.into()))
    }

    /// The slot of the sound library, if music is selected rather than the buzzer.
    pub fn music(&self) -> Option<Slot> {
        let dgus = self.dgus()?;
        dgus.has_music().then_some(Slot(dgus.music_wae_id().into()))
    }

    /// The slot of the initial values.
    pub fn vars_slot(&self) -> Slot {
        if self.has("init_file") {
            Slot(InitFile::of(&self.file).id().into())
        } else {
            Slot::VARS
        }
    }

    /// The slots from which the panel reads pictures, sounds and initial values.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        [
            self.background(),
            self.replacement(),
            self.music(),
            self.loads_vars().then(|| self.vars_slot()),
        ]
        .into_iter()
        .flatten()
    }

    /// The name that the file gives to the panel's download folder, if it renames it.
    pub fn download_folder(&self) -> Option<String> {
        let folder = SdFolder::of(&self.file);
        let renames = self.has("sd_folder") && [RENAME, ENCRYPT].contains(&folder.action());
        let name = folder.name().0;
        if !renames || !crate::is_folder_name(&name) {
            return None;
        }
        String::from_utf8(name).ok()
    }

    /// Whether the initial values are loaded at power-on.
    pub fn loads_vars(&self) -> bool {
        self.dgus().is_some_and(Dgus::load_init_file)
    }

    /// Whether NAND flash is declared.
    pub fn has_nand(&self) -> bool {
        self.dgus().is_some_and(Dgus::nand_present)
    }

    /// Whether a TA panel sends the key codes of its touch map.
    pub fn sends_key_codes(&self) -> bool {
        self.dialect() == Dialect::T5lTa && Ta::of(&self.file).touch_key_codes()
    }

    /// The slots that the background library may have on this target.
    pub fn background_range(target: Target) -> std::ops::RangeInclusive<u32> {
        let system: Fields = Dialect::of(target).system();
        let (min, max) = match system.get("background_icl_id") {
            Some(field) => field.bounds(),
            None => (0, 0),
        };
        min as u32..=max as u32
    }
}
