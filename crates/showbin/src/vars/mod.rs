//! `22.bin`: a plain image of variable memory, in which the word for VP v is at byte 2 v.

mod addresses;
mod declaration;
mod dump;
mod follower;
mod meaning;
mod shape;
mod variable;

use dwin_core::layout::Symbol;
use dwin_core::text::{At, FromToml, Named, Table, Within};
use dwin_core::{Code, Report, Result, Slot, Vp, unshaped};

use self::addresses::Addresses;
pub use self::addresses::{Needs, Room};
use self::declaration::Declaration;
pub use self::follower::Follower;
pub use self::meaning::{Choice, Meaning};
pub use self::shape::Shape;
use self::shape::Type;
pub use self::variable::{Readers, Variable};

/// What the vendor's editor 7.x writes.
const USUAL_BYTES: usize = 0x2_0004;
/// The network description, which the panel reads although it lies among the system variables.
const NETWORK: std::ops::Range<u32> = 0x400..0x500;

dwin_core::table! {
    /// The top level of the TOML.
    struct Document {
        /// The file's length in bytes; 131076 unless given.
        size: Option<Within<0, 262_144>>,
        /// The variables, by name.
        var: Named<At<Declaration>>,
    }
}

impl Document {
    fn variables(
        &self,
        needs: &Needs,
        readers: Option<&Readers<'_>>,
        report: &mut Report,
    ) -> Vec<Variable> {
        let room_of = |name: &str, declared: &Declaration| {
            let own = Room {
                before: 0,
                words: declared.most_words(),
            };
            own.and(needs.rooms.get(name).copied().unwrap_or_default())
        };
        let mut addresses = Addresses::new();
        for words in &needs.taken {
            addresses.avoid(words.clone());
        }
        for (name, declared) in &self.var.0 {
            if let Some(Within(vp)) = declared.vp {
                let room = room_of(name, declared);
                addresses.avoid((vp as u32).saturating_sub(room.before)..vp as u32 + room.words);
            }
        }

        let mut variables = Vec::new();
        for (name, declared) in &self.var.0 {
            let is_long_number = declared.kind() != Type::Words && declared.kind().bytes() > 2;
            let vp = match declared.vp {
                Some(Within(vp)) => Some(Vp(vp as u32)),
                // The database works in double words, so one that is saved shares none.
                None if declared.persistent => {
                    let mut room = room_of(name, declared);
                    room.words = room.words.next_multiple_of(2);
                    addresses.take(room, true)
                }
                None => addresses.take(room_of(name, declared), is_long_number),
            };
            let Some(vp) = vp else {
                let message = format!("variable memory has no room left for `{}`", name.value);
                report.push(
                    Code::Limit
                        .error(message, "shorten the texts and the lists of words")
                        .at(&declared.span),
                );
                break;
            };
            variables.extend(report.take(Variable::new(name, declared, vp, readers)));
        }
        variables
    }
}

/// Variable memory at power-on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    file: Vec<u8>,
}

impl Memory {
    /// Takes a file of any length up to one slot, odd ones too.
    pub fn read(file: &[u8]) -> Result<Self> {
        if file.len() as u64 > Slot::BYTES {
            let message = format!(
                "the file has {} bytes; initial values take at most {}",
                file.len(),
                Slot::BYTES
            );
            return Err(Code::FileTooLarge.error(message, "check that this is a 22.bin"));
        }
        Ok(Memory {
            file: file.to_vec(),
        })
    }

    /// Compiles TOML into the memory and its named variables.
    pub fn from_toml(table: &Table, report: &mut Report) -> Option<(Self, Vec<Variable>)> {
        Memory::from_toml_for(table, &|_, _| None, report)
    }

    /// The variables' names, addresses and types, with which controls can be read before any text
    /// is encoded.
    pub fn outline(table: &Table, report: &mut Report) -> Option<Vec<Variable>> {
        Memory::outline_with(table, &Needs::default(), report)
    }

    /// As [`Memory::outline`], with addresses that leave room for what the controls need.
    #[doc(hidden)]
    pub fn outline_with(
        table: &Table,
        needs: &Needs,
        report: &mut Report,
    ) -> Option<Vec<Variable>> {
        report.strictly(|report| {
            Some(Document::from_toml(&table.to_node(), report)?.variables(needs, None, report))
        })
    }

    /// As [`Memory::from_toml`], with each text stored for its reader unless it states its own
    /// encoding.
    pub fn from_toml_for(
        table: &Table,
        readers: &Readers<'_>,
        report: &mut Report,
    ) -> Option<(Self, Vec<Variable>)> {
        Memory::from_toml_with(table, &Needs::default(), readers, report)
    }

    fn compile(
        table: &Table,
        needs: &Needs,
        readers: &Readers<'_>,
        report: &mut Report,
    ) -> Option<(Self, Vec<Variable>)> {
        let document = Document::from_toml(&table.to_node(), report)?;
        let variables = document.variables(needs, Some(readers), report);
        let length = document.size.map_or(USUAL_BYTES, |size| size.0 as usize);
        let mut file = vec![0; length];
        let mut owners: Vec<Option<&Variable>> = vec![None; length];
        for variable in &variables {
            report.take(variable.store(&mut file, &mut owners));
            check_value(variable, report);
        }
        warn_of_overlaps(&variables, report);
        Some((Memory { file }, variables))
    }

    /// As [`Memory::from_toml_for`], with addresses that leave room for what the controls need.
    #[doc(hidden)]
    pub fn from_toml_with(
        table: &Table,
        needs: &Needs,
        readers: &Readers<'_>,
        report: &mut Report,
    ) -> Option<(Self, Vec<Variable>)> {
        report.strictly(|report| Memory::compile(table, needs, readers, report))
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.file
    }

    /// `length` bytes from `vp` on, with zeros for what the file does not reach.
    pub fn at(&self, vp: Vp, length: usize) -> Vec<u8> {
        self.file
            .iter()
            .skip(vp.offset())
            .copied()
            .chain(std::iter::repeat(0))
            .take(length)
            .collect()
    }

    /// Whether any user variable starts with a value other than zero.
    ///
    /// Padding for a CRC file does not count, nor does the text that the vendor's editor puts in a
    /// new control.
    pub fn has_values(&self) -> bool {
        let mut rest = self
            .file
            .get(Vp::FIRST_USER.offset()..self.file.len().min(USUAL_BYTES))
            .unwrap_or_default();
        while let Some(start) = rest.iter().position(|byte| *byte != 0) {
            match placeholder_bytes(&rest[start..]) {
                0 => return true,
                length => rest = &rest[start + length..],
            }
        }
        false
    }

    /// The JSON Schema of the TOML.
    pub fn schema() -> serde_json::Value {
        Document::schema()
    }
}

impl From<&Variable> for Symbol {
    fn from(variable: &Variable) -> Self {
        Symbol {
            id: variable.vp().0,
            implies: variable.implications(),
        }
    }
}

/// Whether a text is only what the vendor's editor puts in a new control.
pub fn is_placeholder(text: &[u8]) -> bool {
    placeholder_bytes(text) == text.len()
}

/// How many of the first `bytes` are the editor's placeholder text, whole or cut to its control's
/// length.
fn placeholder_bytes(bytes: &[u8]) -> usize {
    // The maker's name in GBK, in UTF-16 and in English.
    const PLACEHOLDERS: [&[u8]; 3] = [
        b"\xB5\xCF\xCE\xC4\xBF\xC6\xBC\xBC",
        b"\x8F\xEA\x65\x87\x79\xD1\x62\x80",
        b"dwin technology",
    ];
    let shared = |text: &[u8]| {
        text.iter()
            .zip(bytes)
            .take_while(|(a, b)| a.eq_ignore_ascii_case(b))
            .count()
    };
    match PLACEHOLDERS.map(shared).into_iter().max() {
        Some(length @ 4..) => {
            length
                + bytes[length..]
                    .iter()
                    .take(3)
                    .take_while(|byte| **byte == 0xFF)
                    .count()
        }
        _ => 0,
    }
}

/// Warns of a value that the panel will not load, or cannot show.
fn check_value(variable: &Variable, report: &mut Report) {
    if let Some((_, text)) = variable.text()
        && let Some(warning) = unshaped(text)
    {
        report.push(variable.blame(warning));
    }
    let vp = variable.vp();
    if variable.has_value() && vp < Vp::FIRST_USER && !NETWORK.contains(&vp.0) {
        let message = format!(
            "the panel loads values only from {} on, not at {vp}",
            Vp::FIRST_USER
        );
        let help = "remove `value`, and let the host set it";
        report.push(variable.blame(Code::NotLoaded.warning(message, help)));
    }
}

/// Two names for one start are aliases, which is fine. One that starts inside another is suspect.
fn warn_of_overlaps(variables: &[Variable], report: &mut Report) {
    let mut sorted: Vec<&Variable> = variables.iter().collect();
    sorted.retain(|variable| variable.vp() >= Vp::FIRST_USER);
    sorted.sort_by_key(|variable| variable.vp());
    // Of the variables so far, the one that ends last.
    let mut outer: Option<&Variable> = None;
    for variable in sorted {
        if let Some(outer) = outer
            && outer.vp() < variable.vp()
            && outer.extent().end > variable.extent().start
        {
            let message = format!(
                "it starts at {}, inside `{}` at {}",
                variable.vp(),
                outer.name(),
                outer.vp()
            );
            let help = "move one of them, unless that is meant";
            report.push(variable.blame(Code::VpOverlap.warning(message, help)));
        }
        if outer.is_none_or(|outer| variable.extent().end >= outer.extent().end) {
            outer = Some(variable);
        }
    }
}
