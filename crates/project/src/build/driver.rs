//! What the firmware's driver is written from.

use std::collections::{BTreeSet, HashMap};

use dwin_core::Slot;
use dwin_core::layout::FontId;
use dwin_core::layout::{Names, Record, Role};
use dwin_core::{Code, Report, Vp};
use dwin_driver::{Curve, FINGERPRINT_VP, Interface, OWN_WORDS, Style};
use dwin_sdlayout::Checked;
use dwin_showbin::Variable;
use dwin_showbin::controls::ScrollText;

use super::controls::Tables;
use super::headers::Constant;
use crate::manifest;

/// An SP block holds its record from this byte on.
const BLOCK_IN_RECORD: usize = 6;
/// From here on, an `sp` means none.
const NO_BLOCK: Vp = Vp(0xFF00);

/// What a driver needs beyond the set and its names.
#[derive(Default)]
pub(super) struct ForDriver {
    curves: Vec<Curve>,
    fingerprint: Option<u32>,
    initial_values: Vec<u8>,
}

/// Reports each variable in the words that the driver uses itself.
fn check_own_words(variables: &[Variable], report: &mut Report) {
    for variable in variables {
        let bytes = variable.shape().extent(variable.vp());
        if bytes.start < Vp(OWN_WORDS.end).offset() && Vp(OWN_WORDS.start).offset() < bytes.end {
            let message = format!(
                "the driver needs the words from {} to {}",
                Vp(OWN_WORDS.start),
                Vp(OWN_WORDS.end - 1)
            );
            report.push(variable.blame(
                Code::VpConflict.error(message, "move the variable, or leave its `vp` out"),
            ));
        }
    }
}

/// The word of a control's SP block that holds a key, if the block reaches that far.
fn word_for(key: &str, record: &Record, sp: Vp) -> Option<Vp> {
    let bytes_before = record
        .kind()?
        .fields()
        .get(key)?
        .offset()
        .checked_sub(BLOCK_IN_RECORD)?;
    let word = bytes_before as u16 / 2;
    (bytes_before % 2 == 0 && word < record.get("desc_len")?).then_some(Vp(sp.0 + u32::from(word)))
}

/// The controls with an SP block, but for those whose block follows the language only.
fn styles(records: &[Record], variables: &[Variable]) -> Vec<Style> {
    let names: HashMap<Vp, &str> = variables
        .iter()
        .rev()
        .map(|variable| (variable.vp(), variable.name()))
        .collect();
    let followers = variables
        .iter()
        .flat_map(Variable::followers)
        .map(|follower| follower.sp);
    let mut seen: BTreeSet<Vp> = followers
        .filter(|sp| crate::design::language::RESERVED.contains(&sp.0))
        .collect();

    let mut styles = Vec::new();
    for record in records {
        let Some(sp) = record
            .get::<Vp>("sp")
            .filter(|sp| *sp < NO_BLOCK && seen.insert(*sp))
        else {
            continue;
        };
        let vp: Option<Vp> = record
            .get("vp")
            .filter(|_| word_for("vp", record, sp) == Some(sp));
        let look = record
            .derived_from()
            .into_iter()
            .find(|(key, _)| key == "look")
            .map(|(_, element)| element);
        let variable = vp
            .and_then(|vp| names.get(&vp))
            .map(|name| (*name).to_owned());
        let name = look
            .or(variable)
            .unwrap_or_else(|| format!("{} {:04X}", record.kind_name(), sp.0));
        let color = ["color", "fill_color"]
            .iter()
            .find_map(|key| word_for(key, record, sp));
        styles.push(Style {
            name,
            sp,
            vp,
            color,
        });
    }
    styles
}

/// The addresses of the texts that are shown, and for which no control names a second font.
fn ascii_texts(records: &[Record]) -> BTreeSet<Vp> {
    let mut in_font_zero = BTreeSet::new();
    let mut in_other_fonts = BTreeSet::new();
    for record in records {
        let (Some(FontId(font)), Some(Vp(vp))) = (record.get("font1"), record.get("vp")) else {
            continue;
        };
        let own_words = if record.is::<ScrollText<'_>>() {
            ScrollText::OWN_WORDS
        } else {
            0
        };
        let texts = if font == Slot(0) {
            &mut in_font_zero
        } else {
            &mut in_other_fonts
        };
        texts.insert(Vp(vp + own_words));
    }
    &in_font_zero - &in_other_fonts
}

impl ForDriver {
    pub(super) fn new(
        keys: &manifest::Controls,
        tables: &Tables,
        variables: &[Variable],
        names: &Names,
        report: &mut Report,
    ) -> Self {
        dwin_driver::check_storage(variables, report);
        let has_initial_values = keys.vars.is_some() && !keys.no_vars_file;
        if keys.fingerprint && !has_initial_values {
            let message =
                "`fingerprint` needs a file of initial values, and the project builds none";
            report.push(Code::NoEffect.warning(
                message,
                "give [controls] a file `vars`, and no `no_vars_file`",
            ));
        }
        let pages = names
            .iter()
            .filter(|(role, ..)| *role == Role::Page)
            .map(|(_, name, number)| (name, number));
        let fingerprint = (keys.fingerprint && has_initial_values)
            .then(|| dwin_driver::fingerprint(variables, pages));
        if fingerprint.is_some() || variables.iter().any(Variable::is_persistent) {
            check_own_words(variables, report);
        }
        ForDriver {
            curves: tables.curves.clone(),
            fingerprint,
            initial_values: Vec::new(),
        }
    }

    /// Puts the fingerprint in the initial values, and keeps them.
    pub(super) fn complete(&mut self, memory: &mut Vec<u8>) {
        if let Some(fingerprint) = self.fingerprint {
            let start = FINGERPRINT_VP.offset();
            memory.resize(memory.len().max(start + 4), 0);
            memory[start..start + 4].copy_from_slice(&fingerprint.to_be_bytes());
        }
        self.initial_values.clone_from(memory);
    }

    /// Each curve once. One without a `range` or a name is called after its channel.
    fn curves(&self, records: &[Record]) -> Vec<Curve> {
        let mut curves = self.curves.clone();
        for record in records
            .iter()
            .filter(|record| record.kind_name() == "curve")
        {
            let channel = record.get::<u8>("channel").unwrap_or(0) % 8;
            if !curves.iter().any(|curve| curve.channel == channel) {
                curves.push(Curve {
                    name: String::new(),
                    channel,
                    offset: 0,
                    decimals: 0,
                });
            }
        }
        for curve in curves.iter_mut().filter(|curve| curve.name.is_empty()) {
            curve.name = format!("channel {}", curve.channel);
        }
        let mut seen = BTreeSet::new();
        curves.retain(|curve| seen.insert((curve.name.clone(), curve.channel, curve.offset)));
        curves
    }

    pub(super) fn interface<'a>(
        &'a self,
        constants: &[Constant],
        variables: &'a [Variable],
        checked: &Checked,
    ) -> Interface<'a> {
        let of_variables = constants
            .iter()
            .filter(|constant| constant.role == Role::Variable);
        // A variable may have a second constant. The first is the one that it keeps.
        let ids: HashMap<&str, &str> = of_variables
            .rev()
            .map(|constant| (constant.written.as_str(), constant.name.as_str()))
            .collect();
        let with_id =
            |variable: &'a Variable| Some(((*ids.get(variable.name())?).to_owned(), variable));
        let records = checked.contents.display_controls();
        Interface {
            ids: constants
                .iter()
                .map(|constant| (constant.name.clone(), constant.id))
                .collect(),
            variables: variables.iter().filter_map(with_id).collect(),
            ascii_texts: ascii_texts(records),
            initial_values: &self.initial_values,
            has_crc: checked
                .contents
                .config
                .as_ref()
                .is_some_and(|config| config.behaviour().has_crc),
            curves: self.curves(records),
            styles: styles(records, variables),
            fingerprint: self.fingerprint,
        }
    }
}
