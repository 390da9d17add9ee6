//! The languages of a build, and how the words of states follow the variable `language`.
//!
//! A label is a control on `language`, so it needs nothing more. The word of a state depends on two
//! variables. Its control therefore has an SP block, in which the icons of the current language
//! stand. The initial values hold a table with these blocks for each language, and a language's
//! button copies its row. A host writes the blocks itself: see [`Follower`].

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use dwin_core::layout::Record;
use dwin_core::text::Span;
use dwin_core::{Code, Point, Report, Result, Vp};
use dwin_showbin::Follower;

use super::control::Control;
use super::drawn::Run;
use super::icons::DerivedLibrary;
use super::pages::Delivery;
use crate::assets::SourceFile;
use crate::cache::Hash;
use crate::strings::{Phrase, Translations};

pub(crate) const VARIABLE: &str = "language";
/// The address of that variable, unless the project declares it.
pub(crate) const USUAL_VP: Vp = Vp(0x7000);
/// The words that are kept free for the blocks, the variable and the table.
pub(crate) const RESERVED: Range<u32> = 0x6000..0x8000;
const FIRST_BLOCK: u32 = RESERVED.start;
const MOST_BLOCKS: usize = ((USUAL_VP.0 - FIRST_BLOCK) / Follower::BLOCK_WORDS) as usize;
/// A row of the table is the number of its language, and then the blocks.
const FIRST_ROW: u32 = 0x7080;
const ROW_WORDS: u32 = 0x80;
const MOST_ROWS: usize = ((RESERVED.end - FIRST_ROW) / ROW_WORDS) as usize;
/// A button copies at most 255 bytes.
const MOST_COPIED_BLOCKS: usize = 12;
/// An SP block holds its record from this byte on.
const BLOCK_IN_RECORD: usize = 6;
const LIBRARY: &str = "dwin-words";

/// The languages of a build.
#[derive(Debug)]
pub(crate) struct Wording {
    pub(crate) translations: Translations,
    /// The one language that is painted into the pages, if any.
    pub(crate) painted: Option<usize>,
    /// The language at power-on.
    pub(crate) initial: usize,
    /// Whether the set has a file of initial values.
    pub(crate) has_initial_values: bool,
    /// The key that names the translations.
    pub(crate) span: Span,
}

impl Wording {
    /// The languages that are built.
    pub(super) fn built(&self) -> Range<usize> {
        match self.painted {
            Some(language) => language..language + 1,
            None => 0..self.translations.languages.len(),
        }
    }

    /// The words of a phrase in each language that is built. `None` stands for its own words.
    pub(super) fn words(&self, phrase: &Phrase) -> Vec<Option<String>> {
        let mut words = Vec::new();
        for language in self.built() {
            let cell = self.translations.cell(phrase, language);
            let translated =
                cell.filter(|cell| !cell.words.is_empty() && cell.words != phrase.words);
            words.push(translated.map(|cell| cell.words.clone()));
        }
        words
    }
}

/// A control whose icons differ from language to language.
pub(super) struct Worded<'a> {
    /// Its position among the display controls.
    pub(super) control: usize,
    pub(super) delivery: Delivery<'a>,
    pub(super) run: &'a Run,
    pub(super) pos: Point,
    pub(super) languages: usize,
}

/// What follows the language.
#[derive(Debug, Default)]
pub(crate) struct Switch {
    /// One for each such control on each page, so that they are the same in every variant.
    pub(crate) followers: Vec<Follower>,
    /// How many of them, from the first on, have a block that a control really uses.
    used: usize,
    /// Whether a control has a block at an address of its own.
    has_own_block: bool,
    /// How many rows the table has. It has none unless a button needs it.
    rows: usize,
    icons: Vec<SourceFile>,
}

fn row_of(language: usize) -> Vp {
    Vp(FIRST_ROW + ROW_WORDS * language as u32)
}

impl Switch {
    /// The icons and the block for one more control.
    fn follower_for(
        &self,
        control: &Control,
        worded: &Worded<'_>,
        languages: usize,
    ) -> Result<Follower> {
        let first_icon = self.followers.last().map_or(0, |last| {
            usize::from(last.first_icon) + languages * usize::from(last.icons)
        });
        if self.followers.len() >= MOST_BLOCKS
            || first_icon + worded.run.icons.len() > usize::from(u16::MAX)
        {
            let help = "show fewer of them, or build each language by itself with `--language`";
            return Err(
                Code::Limit.error("too many controls show a state with translated words", help)
            );
        }
        let sp = match control.get("sp") {
            Some(own) => own.integer(0, 0xFEFF)? as u32,
            None => FIRST_BLOCK + Follower::BLOCK_WORDS * self.followers.len() as u32,
        };
        Ok(Follower {
            sp: Vp(sp),
            first_icon: first_icon as u16,
            icons: (worded.run.icons.len() / worded.languages) as u16,
        })
    }

    /// Gives each control its block and its icons. Controls that are equal share both.
    pub(super) fn new(
        wording: &Wording,
        mut all: Vec<Worded<'_>>,
        controls: &mut [Control],
        report: &mut Report,
    ) -> Self {
        // A shared control mostly needs only its first block, so the others come last.
        let mut written = HashSet::new();
        let repeats: HashSet<usize> = all
            .iter()
            .map(|worded| worded.control)
            .filter(|control| !written.insert(controls[*control].origin().start()))
            .collect();
        all.sort_by_key(|worded| repeats.contains(&worded.control));

        let mut switch = Switch::default();
        let mut known: HashMap<Hash, Follower> = HashMap::new();
        for worded in all {
            let control = &mut controls[worded.control];
            let Some(own) = control.attempt(report, |control| {
                switch.follower_for(control, &worded, worded.languages)
            }) else {
                continue;
            };
            switch.followers.push(own);
            switch.has_own_block |= control.has("sp");

            let files = worded.delivery.files;
            let pictures: Vec<Hash> = worded
                .run
                .icons
                .iter()
                .map(|icon| Hash::of(files.get(*icon)))
                .collect();
            let key = Hash::key((
                pictures,
                worded.pos,
                control.text("vp"),
                control.origin().start(),
            ));
            let follower = *known.entry(key).or_insert(own);
            if follower.first_icon == own.first_icon {
                switch.used = switch.followers.len();
                for (id, icon) in (own.first_icon..).zip(&worded.run.icons) {
                    switch
                        .icons
                        .push(worded.delivery.source.derived(id, files.get(*icon).into()));
                }
            }

            let first =
                usize::from(follower.first_icon) + wording.initial * usize::from(follower.icons);
            control.derive("sp", i64::from(follower.sp.0));
            control.derive("icon_min", format!("{LIBRARY}.{first}").as_str());
            control.derive(
                "icon_max",
                format!("{LIBRARY}.{}", first + usize::from(follower.icons) - 1).as_str(),
            );
        }
        switch
    }

    /// Lets each button that stores a language also copy that language's blocks.
    pub(super) fn complete_buttons(
        &mut self,
        wording: &Wording,
        touch: &mut [Control],
        report: &mut Report,
    ) {
        let languages = wording.translations.languages.len();
        let can_copy = self.used <= MOST_COPIED_BLOCKS
            && languages <= MOST_ROWS
            && !self.has_own_block
            && wording.has_initial_values;
        for control in touch
            .iter_mut()
            .filter(|control| control.text("vp") == Some(VARIABLE))
        {
            if self.followers.is_empty() {
                return;
            }
            let is_plain =
                control.is("return_key") && !control.has("vp_mode") && !control.has("hold_ms");
            let language = control
                .integer("value")
                .filter(|value| is_plain && (0..languages as i64).contains(value));
            let Some(language) = language.filter(|_| can_copy) else {
                let message = "with this control, the words of states change their language only \
                               if the host uses the generated driver";
                let help = format!(
                    "the panel does it alone for a button with a `value`, and up to \
                     {MOST_COPIED_BLOCKS} such words"
                );
                report.push(control.blame(Code::NoLabel.note(message, help)));
                continue;
            };

            self.rows = languages;
            let row = row_of(language as usize);
            control.restate("kind", "sync_return");
            control.take("vp");
            control.take("value");
            control.derive("press_mode", "copy");
            control.derive("press_source", i64::from(row.0));
            control.derive("press_target", VARIABLE);
            control.derive("release_mode", "copy");
            control.derive("release_source", i64::from(row.0 + 1));
            control.derive("release_target", i64::from(FIRST_BLOCK));
            control.derive(
                "release_length",
                2 * i64::from(Follower::BLOCK_WORDS) * self.used as i64,
            );
        }
    }

    pub(super) fn take_library(&mut self) -> Option<DerivedLibrary> {
        let sources = std::mem::take(&mut self.icons);
        (!sources.is_empty()).then(|| DerivedLibrary {
            name: LIBRARY.into(),
            sources,
        })
    }

    /// The words of memory that the blocks and the table take.
    pub(crate) fn words(&self) -> [Range<u32>; 2] {
        [
            FIRST_BLOCK..FIRST_BLOCK + Follower::BLOCK_WORDS * self.followers.len() as u32,
            FIRST_ROW..row_of(self.rows).0,
        ]
    }

    /// Writes the table into the initial values. `display` are the compiled controls.
    pub(crate) fn write_table(&self, display: &[Record], memory: &mut Vec<u8>) {
        const BLOCK_BYTES: usize = 2 * Follower::BLOCK_WORDS as usize;
        for language in 0..self.rows as u16 {
            let mut row = language.to_be_bytes().to_vec();
            for follower in &self.followers[..self.used] {
                let mut block = [0; BLOCK_BYTES];
                if let Some(record) = display
                    .iter()
                    .find(|record| record.get("sp") == Some(follower.sp))
                {
                    block.copy_from_slice(&record.bytes()[BLOCK_IN_RECORD..][..BLOCK_BYTES]);
                }
                block[2 * Follower::WORDS_BEFORE_ICONS as usize..][..4]
                    .copy_from_slice(&follower.bytes(language));
                row.extend(block);
            }
            let start = row_of(language.into()).offset();
            memory.resize(memory.len().max(start + row.len()), 0);
            memory[start..][..row.len()].copy_from_slice(&row);
        }
    }
}
