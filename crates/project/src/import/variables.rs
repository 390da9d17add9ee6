//! A declaration for each variable that controls use, with its name, its type and its initial
//! value.

use std::collections::{BTreeMap, BTreeSet};

use dwin_core::layout::{Names, Record, Role};
use dwin_core::text::{key, quote};
use dwin_core::{Charset, Encoding, PageId, Vp};
use dwin_showbin::controls::{ScalableText, ScrollText, VarType, VpPart};
use dwin_showbin::{Memory, Shape};
use dwin_touchbin::controls::Control as Touch;

use super::vendor::Label;
use crate::names::Unique;

const USER: std::ops::Range<u32> = 0x1000..0xFF00;
/// What a scrolling text is given, since its record has no length.
const SCROLLING_BYTES: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stored {
    Number(VarType),
    /// With no encoding, only inputs use it.
    Text(Option<Encoding>),
    Words,
}

/// One control's use of an address.
#[derive(Clone, Debug)]
struct Use {
    page: PageId,
    role: &'static str,
    /// `None` if any word will do.
    stored: Option<Stored>,
    bytes: usize,
    /// The variable that this one belongs to, such as that of the control whose SP block it is.
    owner: Option<Vp>,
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

fn stored_by(record: &Record) -> (Option<Stored>, usize) {
    use VarType::I16;
    let number = |stored: VarType| (Some(Stored::Number(stored)), 2 * stored.words() as usize);
    let words = dwin_showbin::usage(record).map_or(1, |usage| usage.words.len());
    match (
        Touch::of(record),
        record.get::<Option<VarType>>("var_type").flatten(),
        record.get::<u16>("max_bytes"),
    ) {
        (Some(Touch::DataInput(input)), ..) => number(dwin_sdlayout::entered_type(input)),
        (Some(Touch::TextInput(_) | Touch::GbkInput(_)), ..) => (
            Some(Stored::Text(None)),
            2 * usize::from(record.get::<u8>("max_words").unwrap_or(0)) + 2,
        ),
        (Some(Touch::Increment(_) | Touch::Drag(_) | Touch::Rotation(_)), ..)
            if record.get::<u8>("vp_mode") == Some(0) =>
        {
            number(I16)
        }
        (Some(_), ..) => (None, 2),
        (_, Some(stored), _) => number(stored),
        _ if record.view::<ScalableText<'_>>().is_some() => (Some(Stored::Text(None)), 2 * words),
        (_, _, Some(bytes)) => (
            Some(Stored::Text(
                record.get::<Option<Encoding>>("encoding").flatten(),
            )),
            bytes.into(),
        ),
        _ if record.get("vp_part") == Some(Some(VpPart::Word)) => number(I16),
        // An animation's second word is the panel's own.
        _ if words > 2 || record.kind_name() == "hex" && words > 1 => {
            (Some(Stored::Words), 2 * words)
        }
        _ => (None, 2),
    }
}

fn uses<'a>(records: impl Iterator<Item = &'a Record>) -> BTreeMap<Vp, Vec<Use>> {
    let mut all: BTreeMap<Vp, Vec<Use>> = BTreeMap::new();
    for record in records {
        let page = record.page();
        let own = record.get::<Vp>("vp").filter(|vp| USER.contains(&vp.0));
        for reference in record
            .references()
            .filter(|reference| reference.role == Role::Variable && USER.contains(&reference.id))
        {
            let (role, (stored, bytes)) = match reference.key {
                "vp" => (role_of(record.kind_name()), stored_by(record)),
                "sp" => (
                    "sp",
                    (
                        Some(Stored::Words),
                        2 * usize::from(record.get::<u16>("desc_len").unwrap_or(1).clamp(1, 13)),
                    ),
                ),
                other => (
                    other.trim_start_matches("vp_").trim_end_matches("_vp"),
                    (None, 2),
                ),
            };
            all.entry(Vp(reference.id)).or_default().push(Use {
                page,
                role,
                stored,
                bytes,
                owner: own.filter(|vp| vp.0 != reference.id),
            });
        }
        if let Some((vp, text)) = own.zip(record.view::<ScrollText<'_>>()) {
            let stored = Some(Stored::Text(text.encoding()));
            all.entry(Vp(vp.0 + 3)).or_default().push(Use {
                page,
                role: "text",
                stored,
                bytes: SCROLLING_BYTES,
                owner: Some(vp),
            });
        }
    }
    all
}

/// What people called the display controls of a variable, or else its touch controls if they agree.
fn labelled<'a>(labels: &[&'a Label], uses: &[Use]) -> Option<&'a str> {
    let current: Vec<&&Label> = labels
        .iter()
        .filter(|label| uses.iter().any(|used| used.page == label.page))
        .collect();
    let count = |label: &&&&Label| {
        current
            .iter()
            .filter(|other| other.name == label.name)
            .count()
    };
    let commonest = current
        .iter()
        .rev()
        .filter(|label| label.is_display)
        .max_by_key(count);
    commonest
        .or(current
            .first()
            .filter(|first| count(first) == current.len()))
        .map(|label| &*label.name)
}

fn by_role(uses: &[Use], names: &Names) -> String {
    // Display controls come last, and say more.
    let telling = uses
        .iter()
        .rfind(|used| used.stored.is_some())
        .unwrap_or(&uses[uses.len() - 1]);
    let pages: BTreeSet<PageId> = uses.iter().map(|used| used.page).collect();
    let first = pages.first().map_or(0, |page| page.0);
    let named = names
        .iter()
        .find(|(role, _, id)| (*role, *id) == (Role::Page, first.into()))
        .map(|(_, name, _)| name.to_owned());
    format!(
        "{}_{}",
        if pages.len() > 4 {
            "common".into()
        } else {
            named.unwrap_or(format!("page{first}"))
        },
        telling.role
    )
}

/// The keys of a text with its value, if they give these bytes.
fn text_keys(encoding: Encoding, bytes: &[u8]) -> Option<String> {
    let charset = Charset::from(encoding);
    let used = match bytes.iter().rposition(|byte| *byte != 0) {
        Some(last) => last + 1,
        None => 0,
    };
    let text = charset.decode(bytes);
    let encoded = charset
        .encode(&text)
        .ok()
        .filter(|encoded| bytes.starts_with(encoded) && !text.contains(char::is_control))?;
    let terminated = match bytes.get(encoded.len()..used).unwrap_or_default() {
        [] if text.is_empty() => return Some(String::new()),
        [] => "",
        [0xFF, 0xFF] => "terminated = true\n",
        _ => return None,
    };
    // The code page is stated since a font could imply another.
    let page = if encoding == Encoding::EightBit && !text.is_ascii() {
        "code_page = \"latin1\"\n"
    } else {
        ""
    };
    Some(format!(
        "encoding = \"{encoding}\"\n{page}value = {}\n{terminated}",
        quote(&text)
    ))
}

/// The keys after `vp`, and how many bytes they take of `room`.
fn keys(uses: &[Use], room: &[u8]) -> (String, usize) {
    let wanted = uses.iter().map(|used| used.bytes).max().unwrap_or(2);
    let stored = uses.iter().rev().filter_map(|used| used.stored);
    let bytes = &room[..wanted.clamp(1, room.len())];
    let value = |shape: &Shape, bytes: &[u8]| {
        if bytes.iter().any(|byte| *byte != 0) {
            format!("value = {}\n", shape.show(bytes))
        } else {
            String::new()
        }
    };
    let number = |stored: VarType| {
        let shape = Shape::number(stored);
        let own = room.get(shape.extent(Vp(0)))?;
        let is_faithful = shape
            .parse(&shape.show(own))
            .is_ok_and(|parsed| parsed == own);
        let is_alone = own.len() > 1
            || room[..2].iter().filter(|byte| **byte != 0).count() == usize::from(own[0] != 0);
        (is_faithful && is_alone).then(|| {
            (
                format!("type = \"{stored}\"\n{}", value(&shape, own)),
                own.len().max(2),
            )
        })
    };
    let typed = match stored.clone().next() {
        Some(Stored::Text(_)) => {
            let encodings: BTreeSet<Encoding> = stored
                .filter_map(|stored| {
                    if let Stored::Text(encoding) = stored {
                        encoding
                    } else {
                        None
                    }
                })
                .collect();
            let agreed = (encodings.len() <= 1 || bytes.iter().all(|byte| *byte == 0))
                .then(|| encodings.first().copied().unwrap_or(Encoding::Gbk));
            agreed
                .and_then(|encoding| text_keys(encoding, bytes))
                .map(|keys| {
                    (
                        format!("type = \"text\"\nlength = {}\n{keys}", bytes.len()),
                        bytes.len(),
                    )
                })
        }
        Some(Stored::Number(stored)) => number(stored),
        Some(Stored::Words) => None,
        None => number(VarType::U16),
    };
    typed.unwrap_or_else(|| {
        let words = &room[..bytes.len().next_multiple_of(2)];
        let used = match words.chunks(2).rposition(|word| word != [0, 0]) {
            Some(last) => last + 1,
            None => 0,
        };
        let listed: Vec<String> = words
            .chunks(2)
            .take(used)
            .map(|word| format!("0x{:02X}{:02X}", word[0], word[1]))
            .collect();
        let value = if used > 0 {
            format!("value = [{}]\n", listed.join(", "))
        } else {
            String::new()
        };
        (
            format!("type = \"words\"\nlength = {}\n{value}", words.len() / 2),
            words.len(),
        )
    })
}

/// `vars.toml` for these controls, touch controls first. Values that no control uses are called
/// `data_` and their address.
pub(super) fn declare<'a>(
    records: impl Iterator<Item = &'a Record>,
    file: Option<&[u8]>,
    labels: &[Label],
    names: &Names,
) -> Option<String> {
    let all = uses(records);
    let mut unique = Unique::default();
    let mut given = BTreeMap::new();
    let mut by_vp: BTreeMap<Vp, Vec<&Label>> = BTreeMap::new();
    for label in labels {
        by_vp.entry(label.vp).or_default().push(label);
    }
    let is_own = |uses: &[Use]| uses.iter().any(|used| used.owner.is_none());
    for (vp, uses) in all
        .iter()
        .filter(|(_, uses)| is_own(uses))
        .chain(all.iter().filter(|(_, uses)| !is_own(uses)))
    {
        let of_owner = uses[0]
            .owner
            .filter(|_| !is_own(uses))
            .and_then(|owner| given.get(&owner))
            .map(|owner| format!("{owner}_{}", uses[0].role));
        let name = by_vp
            .get(vp)
            .and_then(|labels| labelled(labels, uses))
            .map(Into::into)
            .or(of_owner)
            .unwrap_or_else(|| by_role(uses, names));
        given.insert(*vp, unique.take(&name, 2));
    }
    let length = file.map_or(0, <[u8]>::len);
    let mut rest = file.unwrap_or_default().to_vec();
    let mut text = String::new();
    rest.resize(length.max(0x2_0000), 0);
    for (vp, uses) in &all {
        let end = match all.range(Vp(vp.0 + 1)..).next() {
            Some((next, _)) => next.offset(),
            None => 0x2_0000,
        };
        let (keys, taken) = keys(uses, &rest[vp.offset()..end]);
        rest[vp.offset()..][..taken].fill(0);
        text += &format!("\n[var.{}]\nvp = {vp}\n{keys}", key(&given[vp]));
    }
    let Some(rest) = file.map(|_| Memory::read(&rest[..length]).ok()) else {
        return Some(text.trim_start().into());
    };
    let rest = rest?
        .to_toml()
        .replace("[var.vp_", "[var.data_")
        .replace("# Every value is zero.\n", "");
    let (size, rest) = rest.split_at(rest.find("[var.").unwrap_or(rest.len()));
    let heading = if rest.is_empty() {
        ""
    } else {
        "\n# Values that no control names.\n\n"
    };
    Some(
        format!("{}\n{text}{heading}{rest}", size.trim_end())
            .trim_start()
            .into(),
    )
}
