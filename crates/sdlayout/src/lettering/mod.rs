//! Texts, the controls that show them and the fonts that draw them, which must all agree.
//!
//! `fonts` knows what each font of the set holds, `usage` what a control asks of its fonts, and
//! `judge` compares.

mod fonts;
mod judge;
mod usage;

use std::collections::BTreeMap;

use dwin_core::layout::Record;
use dwin_core::{Charset, Report, Slot, Vp};
use dwin_showbin::Variable;

pub use self::fonts::{BuiltFont, Fonts};
use self::usage::Usage;

/// A dump names a variable after its address, and holds bytes as they were found, whoever reads
/// them.
fn is_dumped(name: &str, vp: Vp) -> bool {
    name == format!("vp_{:04X}", vp.0)
}

/// The controls that draw characters.
pub struct Lettering<'a> {
    fonts: &'a Fonts<'a>,
    usages: Vec<Usage<'a>>,
    /// The usage that decides how the text at each address is stored.
    readers: BTreeMap<Vp, usize>,
}

impl<'a> Lettering<'a> {
    /// Picks those of `controls` that draw characters.
    pub fn new(fonts: &'a Fonts<'a>, controls: impl Iterator<Item = &'a Record>) -> Self {
        let usages: Vec<Usage<'_>> = controls
            .filter_map(|record| Usage::of(record, fonts))
            .collect();
        // A control with a font of its own knows more than one that leaves all to font 0. Among
        // equals, the first one decides.
        let has_own_font = |index: usize| usages[index].main.slot != Slot(0);
        let mut readers = BTreeMap::new();
        for (index, usage) in usages.iter().enumerate() {
            let Some(vp) = usage.text else {
                continue;
            };
            let reader = readers.entry(vp).or_insert(index);
            if has_own_font(index) && !has_own_font(*reader) {
                *reader = index;
            }
        }
        Lettering {
            fonts,
            usages,
            readers,
        }
    }

    /// How a variable's text is read.
    pub fn reader(&self, name: &str, vp: Vp) -> Option<Charset> {
        if is_dumped(name, vp) {
            return None;
        }
        let index = *self.readers.get(&vp)?;
        Some(self.usages[index].charset(self.fonts))
    }

    /// Reports text that will not show.
    pub fn check(&self, variables: &[Variable], report: &mut Report) {
        let mut texts: BTreeMap<Vp, Vec<&Variable>> = BTreeMap::new();
        for variable in variables
            .iter()
            .filter(|variable| variable.text().is_some())
        {
            texts.entry(variable.vp()).or_default().push(variable);
        }
        let mut judge = judge::Judge::new(self.fonts, &texts, report);
        for usage in &self.usages {
            judge.control(usage);
        }
    }
}
