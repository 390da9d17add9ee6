//! A declaration for each variable that controls use, with its name, its type and its initial
//! value.

use std::collections::{BTreeMap, BTreeSet};

use dwin_core::layout::{Names, Record, Role};
use dwin_core::text::{key, quote};
use dwin_core::{Charset, Encoding, Vp};
use dwin_showbin::controls::VarType;
use dwin_showbin::{Memory, Shape};

use super::uses::{Stored, Use, uses};
use super::vendor::Label;
use crate::names::Unique;

/// The bytes of all variables: 65,536 words.
const MEMORY_BYTES: usize = 2 << 16;
/// A variable that is used on more pages than this is not named after one of them.
const MOST_PAGES_OF_ONE_NAME: usize = 4;

/// The lines of a variable's table after `vp`.
struct Declaration {
    keys: String,
    /// How many bytes of memory they cover.
    bytes: usize,
}

/// What people called the display controls of a variable, or else its touch controls if they agree.
fn labelled<'a>(labels: &[&'a Label], uses: &[Use]) -> Option<&'a str> {
    let mut current = labels.to_vec();
    current.retain(|label| uses.iter().any(|used| used.page == label.page));
    let times_given = |name: &str| current.iter().filter(|label| label.name == name).count();

    // In reverse, so that the first of equally common names wins.
    let of_displays = current.iter().rev().filter(|label| label.is_display);
    if let Some(commonest) = of_displays.max_by_key(|label| times_given(&label.name)) {
        return Some(&commonest.name);
    }
    let first = current.first()?;
    (times_given(&first.name) == current.len()).then_some(&first.name)
}

/// A name from the first page that uses a variable and from what it does there, such as
/// `home_state`.
pub(super) fn by_role(uses: &[Use], names: &Names) -> String {
    // Display controls come last, and say more.
    let typed = uses.iter().rfind(|used| used.stored.is_some());
    let role = typed.unwrap_or(&uses[uses.len() - 1]).role;
    let pages: BTreeSet<u16> = uses.iter().map(|used| used.page.0).collect();
    if pages.len() > MOST_PAGES_OF_ONE_NAME {
        return format!("common_{role}");
    }
    let first = pages.first().copied().unwrap_or(0);
    for (kind, name, id) in names.iter() {
        if kind == Role::Page && id == u32::from(first) {
            return format!("{name}_{role}");
        }
    }
    format!("page{first}_{role}")
}

/// Whether a variable is used only as a part of a control that has another variable.
fn is_dependent(uses: &[Use]) -> bool {
    uses.iter().all(|used| used.owner.is_some())
}

fn give_names(
    all: &BTreeMap<Vp, Vec<Use>>,
    labels: &[Label],
    names: &Names,
) -> BTreeMap<Vp, String> {
    let mut labels_at: BTreeMap<Vp, Vec<&Label>> = BTreeMap::new();
    for label in labels {
        labels_at.entry(label.vp).or_default().push(label);
    }
    // A dependent variable is named after its owner, so the owners come first.
    let mut order: Vec<(&Vp, &Vec<Use>)> = all.iter().collect();
    order.sort_by_key(|(_, uses)| is_dependent(uses));

    let mut unique = Unique::default();
    let mut given = BTreeMap::new();
    for (vp, uses) in order {
        let name = if let Some(labels) = labels_at.get(vp)
            && let Some(label) = labelled(labels, uses)
        {
            label.to_owned()
        } else if is_dependent(uses)
            && let Some(owner) = uses[0].owner
            && let Some(owner_name) = given.get(&owner)
        {
            format!("{owner_name}_{}", uses[0].role)
        } else {
            by_role(uses, names)
        };
        given.insert(*vp, unique.take(&name, 2));
    }
    given
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}

/// The keys of a text with its value, if they give these bytes.
fn text_keys(encoding: Encoding, bytes: &[u8]) -> Option<String> {
    let charset = Charset::from(encoding);
    let text = charset.decode(bytes);
    let encoded = charset.encode(&text).ok()?;
    let mut after_text = bytes.strip_prefix(encoded.as_slice())?;
    if text.contains(char::is_control) {
        return None;
    }
    while let [rest @ .., 0] = after_text {
        after_text = rest;
    }
    let is_terminated = match after_text {
        [] if text.is_empty() => return Some(String::new()),
        [] => false,
        [0xFF, 0xFF] => true,
        _ => return None,
    };

    let mut keys = format!("encoding = \"{encoding}\"\n");
    // The code page is stated since a font could imply another.
    if encoding == Encoding::EightBit && !text.is_ascii() {
        keys += "code_page = \"latin1\"\n";
    }
    keys += &format!("value = {}\n", quote(&text));
    if is_terminated {
        keys += "terminated = true\n";
    }
    Some(keys)
}

/// `None` if the controls disagree on the encoding, or the bytes are no text.
fn as_text(uses: &[Use], bytes: &[u8]) -> Option<Declaration> {
    let mut encodings = BTreeSet::new();
    for used in uses {
        if let Some(Stored::Text(Some(encoding))) = used.stored {
            encodings.insert(encoding);
        }
    }
    if encodings.len() > 1 && !is_zero(bytes) {
        return None;
    }
    let encoding = encodings.first().copied().unwrap_or(Encoding::Gbk);
    let value = text_keys(encoding, bytes)?;
    Some(Declaration {
        keys: format!("type = \"text\"\nlength = {}\n{value}", bytes.len()),
        bytes: bytes.len(),
    })
}

/// As [`as_text`], for the first `length` bytes of `room`. No other variable can start in the
/// middle of a word, so a text that ends there takes what follows too, which is mostly its
/// terminator.
fn as_text_in_whole_words(uses: &[Use], room: &[u8], length: usize) -> Option<Declaration> {
    let leaves_no_byte = |length: &usize| length.is_multiple_of(2) || room[*length] == 0;
    if leaves_no_byte(&length) {
        return as_text(uses, &room[..length]);
    }
    (length + 1..=room.len().min(length + 2))
        .filter(leaves_no_byte)
        .find_map(|longer| as_text(uses, &room[..longer]))
}

/// `None` if a number of this type would not give the same bytes.
fn as_number(stored: VarType, room: &[u8]) -> Option<Declaration> {
    let shape = Shape::number(stored);
    let own = room.get(shape.extent(Vp(0)))?;
    let value = shape.show(own);
    if shape.parse(&value).ok()? != own {
        return None;
    }
    // A number of one byte leaves the other half of its word at zero.
    if let [byte] = own {
        let set_in_word = room[..2].iter().filter(|byte| **byte != 0).count();
        if set_in_word != usize::from(*byte != 0) {
            return None;
        }
    }
    let mut keys = format!("type = \"{stored}\"\n");
    if !is_zero(own) {
        keys += &format!("value = {value}\n");
    }
    Some(Declaration {
        keys,
        bytes: own.len().max(2),
    })
}

fn as_words(bytes: &[u8]) -> Declaration {
    let (mut words, _) = bytes.as_chunks::<2>();
    let mut keys = format!("type = \"words\"\nlength = {}\n", words.len());
    while let [rest @ .., [0, 0]] = words {
        words = rest;
    }
    if !words.is_empty() {
        let listed: Vec<String> = words
            .iter()
            .map(|word| format!("0x{:04X}", u16::from_be_bytes(*word)))
            .collect();
        keys += &format!("value = [{}]\n", listed.join(", "));
    }
    Declaration {
        keys,
        bytes: bytes.len(),
    }
}

/// The declaration of a variable. `room` is the memory from it up to the next variable.
fn declaration(uses: &[Use], room: &[u8]) -> Declaration {
    let wanted = uses.iter().map(|used| used.bytes).max().unwrap_or(2);
    let length = wanted.clamp(1, room.len());
    let typed = match uses.iter().rev().find_map(|used| used.stored) {
        Some(Stored::Text(_)) => as_text_in_whole_words(uses, room, length),
        Some(Stored::Number(stored)) => as_number(stored, room),
        Some(Stored::Words) => None,
        None => as_number(VarType::U16, room),
    };
    typed.unwrap_or_else(|| as_words(&room[..length.next_multiple_of(2)]))
}

/// Where the initial values are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Values {
    /// With the variables that controls use.
    WithVariables,
    /// As `data_` entries beside them. This gives the same bytes for any file.
    Apart,
}

/// `vars.toml` for these controls, touch controls first. Values that no control uses are called
/// `data_` and their address.
pub(super) fn declare<'a>(
    records: impl Iterator<Item = &'a Record>,
    file: Option<&[u8]>,
    labels: &[Label],
    names: &Names,
    values: Values,
) -> Option<String> {
    let all = uses(records);
    let given = give_names(&all, labels, names);

    // Each declaration wipes its own bytes here.
    let mut undeclared = file.unwrap_or_default().to_vec();
    undeclared.resize(undeclared.len().max(MEMORY_BYTES), 0);
    let mut zeros = vec![0; MEMORY_BYTES];
    let mut declared = String::new();
    for (vp, uses) in &all {
        let end = match all.range(Vp(vp.0 + 1)..).next() {
            Some((next, _)) => next.offset(),
            None => MEMORY_BYTES,
        };
        let room = match values {
            Values::WithVariables => &mut undeclared[vp.offset()..end],
            Values::Apart => &mut zeros[vp.offset()..end],
        };
        let Declaration { keys, bytes } = declaration(uses, room);
        room[..bytes].fill(0);
        declared += &format!("\n[var.{}]\nvp = {vp}\n{keys}", key(&given[vp]));
    }
    let Some(file) = file else {
        return Some(declared.trim_start().into());
    };

    let dump = Memory::read(&undeclared[..file.len()]).ok()?.to_toml();
    let dump = dump
        .replace("[var.vp_", "[var.data_")
        .replace("# Every value is zero.\n", "");
    let (top_level, data) = dump.split_at(dump.find("[var.").unwrap_or(dump.len()));
    let mut toml = format!("{}\n{declared}", top_level.trim_end());
    if !data.is_empty() {
        toml += "\n# Values that no control names.\n\n";
        toml += data;
    }
    Some(toml.trim_start().into())
}
