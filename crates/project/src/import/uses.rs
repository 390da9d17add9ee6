//! What the controls of a set say about the variables that they use.

use std::collections::BTreeMap;

use dwin_core::layout::{Record, Role};
use dwin_core::{Encoding, PageId, Vp};
use dwin_showbin::controls::{Hex, ScalableText, ScrollText, VarType, VpPart};
use dwin_touchbin::controls::Control as Touch;

/// The addresses that a project may declare.
const USER: std::ops::Range<u32> = 0x1000..0xFF00;
/// What a scrolling text is given, since its record has no length.
const SCROLLING_BYTES: usize = 128;
/// The most words of a control that its SP block can hold.
const MOST_SP_WORDS: u16 = 13;

/// What a control takes a variable for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stored {
    Number(VarType),
    /// With no encoding, only inputs use it.
    Text(Option<Encoding>),
    Words,
}

/// One control's use of an address.
#[derive(Clone, Debug)]
pub(super) struct Use {
    pub(super) page: PageId,
    /// A word for what the variable does, such as `state`.
    pub(super) role: &'static str,
    /// `None` if any word will do.
    pub(super) stored: Option<Stored>,
    pub(super) bytes: usize,
    /// The variable that this one belongs to, such as that of the control whose SP block it is.
    pub(super) owner: Option<Vp>,
}

impl Use {
    /// The use of one word, whatever it holds.
    fn of_a_word(record: &Record, role: &'static str) -> Self {
        Use {
            page: record.page(),
            role,
            stored: None,
            bytes: 2,
            owner: None,
        }
    }

    fn holding(self, stored: Stored, bytes: usize) -> Self {
        Use {
            stored: Some(stored),
            bytes,
            ..self
        }
    }

    fn holding_number(self, stored: VarType) -> Self {
        self.holding(Stored::Number(stored), 2 * stored.words() as usize)
    }
}

fn role_of(kind: &'static str) -> &'static str {
    match kind {
        "return_key" => "key",
        "data_input" | "text_input" | "gbk_input" => "input",
        "increment" | "drag" | "rotation" => "setting",
        "popup_menu" => "choice",
        "variable_icon" => "state",
        "animation_icon" => "animation",
        "artistic_number" => "number",
        "bit_icon" | "bit_button" => "flags",
        "scalable_text" => "text",
        "scroll_text" => "ticker",
        "progress_bar" => "progress",
        other => other,
    }
}

/// How a touch control uses its `vp`.
fn use_by_touch(record: &Record, control: Touch<'_>) -> Use {
    let word = Use::of_a_word(record, role_of(record.kind_name()));
    let changes_whole_word = record.get::<u8>("vp_mode") == Some(0);
    match control {
        Touch::DataInput(input) => word.holding_number(dwin_sdlayout::entered_type(input)),
        Touch::TextInput(_) | Touch::GbkInput(_) => {
            // The panel writes one more word, which ends the text.
            let words = usize::from(record.get::<u8>("max_words").unwrap_or(0)) + 1;
            word.holding(Stored::Text(None), 2 * words)
        }
        Touch::Increment(_) | Touch::Drag(_) | Touch::Rotation(_) if changes_whole_word => {
            word.holding_number(VarType::I16)
        }
        _ => word,
    }
}

/// How a display control uses its `vp`.
fn use_by_display(record: &Record) -> Use {
    let word = Use::of_a_word(record, role_of(record.kind_name()));
    let words = dwin_showbin::usage(record).map_or(1, |usage| usage.words.len());
    if let Some(Some(stored)) = record.get::<Option<VarType>>("var_type") {
        return word.holding_number(stored);
    }
    if record.is::<ScalableText<'_>>() {
        return word.holding(Stored::Text(None), 2 * words);
    }
    if let Some(bytes) = record.get::<u16>("max_bytes") {
        let encoding = record.get::<Option<Encoding>>("encoding").flatten();
        return word.holding(Stored::Text(encoding), bytes.into());
    }
    if record.get("vp_part") == Some(Some(VpPart::Word)) {
        return word.holding_number(VarType::I16);
    }
    // An animation's second word is the panel's own.
    if words > 2 || (words > 1 && record.is::<Hex<'_>>()) {
        return word.holding(Stored::Words, 2 * words);
    }
    word
}

/// How a control uses the address that it has under `key`.
fn use_under(record: &Record, key: &'static str) -> Use {
    match key {
        "vp" => match Touch::of(record) {
            Some(control) => use_by_touch(record, control),
            None => use_by_display(record),
        },
        "sp" => {
            let words = record
                .get::<u16>("desc_len")
                .unwrap_or(1)
                .clamp(1, MOST_SP_WORDS);
            Use::of_a_word(record, "sp").holding(Stored::Words, 2 * usize::from(words))
        }
        other => Use::of_a_word(
            record,
            other.trim_start_matches("vp_").trim_end_matches("_vp"),
        ),
    }
}

/// Every use of each address, in the order of the controls.
pub(super) fn uses<'a>(records: impl Iterator<Item = &'a Record>) -> BTreeMap<Vp, Vec<Use>> {
    let mut all: BTreeMap<Vp, Vec<Use>> = BTreeMap::new();
    for record in records {
        let own = record.get::<Vp>("vp").filter(|vp| USER.contains(&vp.0));
        for reference in record.references() {
            if reference.role != Role::Variable || !USER.contains(&reference.id) {
                continue;
            }
            let vp = Vp(reference.id);
            let mut used = use_under(record, reference.key);
            used.owner = own.filter(|own| *own != vp);
            all.entry(vp).or_default().push(used);
        }
        if let Some(own) = own
            && let Some(control) = record.view::<ScrollText<'_>>()
        {
            let mut used = Use::of_a_word(record, "text")
                .holding(Stored::Text(control.encoding()), SCROLLING_BYTES);
            used.owner = Some(own);
            all.entry(Vp(own.0 + ScrollText::OWN_WORDS))
                .or_default()
                .push(used);
        }
    }
    all
}
