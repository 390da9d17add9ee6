//! CTPCFG: packets of register writes for the touch controller. No real file is known.

mod gt911;
mod registers;

use std::ops::Range;

use dwin_core::container::be16;
use dwin_core::layout::{Context, Fields, Syntax, View};
use dwin_core::text::{At, FromToml, Node, Table, Within, describe, hex_bytes, read_key};
use dwin_core::{Code, Diagnostic, Report, Result};
use serde_json::Value as Json;

use crate::Setting;

const MAGIC: &[u8] = b"CTPS";
const COUNT_AT: usize = 6;
const HEADER_BYTES: usize = 0x20;

/// A packet starts with the count of its bytes and its first register, one word each.
const PACKET_HEAD_BYTES: usize = 4;
const PACKET_BYTES: usize = 0x200;
const MOST_PACKETS: usize = 8;

dwin_core::layout! {
    /// The file's header.
    struct Header {
        /// The chip; `gt911` also covers GT9110H.
        controller: u16 = at(4).syntax(Syntax::Words(&["", "gt911"])).range(1, 1).default(1);
        /// The pause after each packet.
        packet_delay_ms: u8 = at(7).range(1, 255).default(10);
    }
}

dwin_core::table! {
    /// One `[[packet]]`.
    struct PacketTable {
        /// The first register; 0x8047, the start of the GT911's block, unless given.
        register: Option<Within<0, 0xFFFF>>,
        /// The bytes, as a list or as text in hex.
        data: Option<Node>,
        /// A file with the bytes: a hex list, a C array or raw. Relative to the TOML file.
        file: Option<At<String>>,
    }
}

impl PacketTable {
    fn first_register(&self) -> u16 {
        match self.register {
            Some(number) => number.0 as u16,
            None => gt911::FIRST_REGISTER,
        }
    }
}

/// Reads a file that the TOML names.
pub(crate) type Loader<'a> = &'a dyn Fn(&At<String>) -> Result<Vec<u8>>;

/// The bytes that packet `index` may take: register count, first register, data.
fn room(index: usize) -> Range<usize> {
    (index * PACKET_BYTES).max(HEADER_BYTES)..(index + 1) * PACKET_BYTES
}

/// A CTPCFG file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TouchChip {
    file: Vec<u8>,
}

impl TouchChip {
    /// Whether a TOML file describes a CTPCFG rather than the panel's settings.
    pub fn is_described_by(table: &Table) -> bool {
        ["packet", "controller", "packet_delay_ms"]
            .iter()
            .any(|key| table.get(key).is_some())
    }

    /// Takes any file that holds the data that it declares.
    pub fn read(file: &[u8]) -> Result<Self> {
        if !file.starts_with(MAGIC) {
            return Err(crate::mistaken(file, "a CTPCFG file"));
        }
        let count = usize::from(file.get(COUNT_AT).copied().unwrap_or(0));
        if !(1..=MOST_PACKETS).contains(&count) {
            return Err(Diagnostic::damaged(
                COUNT_AT,
                format!("the file declares {count} packets; 1 to {MOST_PACKETS} are allowed"),
            ));
        }
        if file.len() > MOST_PACKETS * PACKET_BYTES {
            return Err(Diagnostic::damaged(
                MOST_PACKETS * PACKET_BYTES,
                "the file is longer than 4096 bytes",
            ));
        }
        for (index, room) in (0..count).map(room).enumerate() {
            let end = be16(file, room.start)
                .map(|length| room.start + PACKET_HEAD_BYTES + usize::from(length));
            if end.is_none_or(|end| end > room.end.min(file.len())) {
                return Err(Diagnostic::damaged(
                    room.start,
                    format!("packet {} runs past its room or the file", index + 1),
                ));
            }
        }
        Ok(TouchChip {
            file: file.to_vec(),
        })
    }

    /// A new file from `tables`, applied in order. There is no default block: a wrong one kills
    /// touch.
    pub fn build(tables: &[Table], load: Loader<'_>, report: &mut Report) -> Option<Self> {
        let has_packet = tables.iter().any(|table| table.get("packet").is_some());
        if !has_packet && let Some(first) = tables.first() {
            let help =
                "add a [[packet]] with the register data that the maker of your glass supplies";
            return report.fail(
                Code::MissingKey
                    .error("there is no packet", help)
                    .at(first.span()),
            );
        }
        let mut file = MAGIC.to_vec();
        file.resize(HEADER_BYTES, 0);
        Header::FIELDS.iter().collect::<Fields>().reset(&mut file);
        TouchChip { file }.edit(tables, load, report)
    }

    /// This file with the keys of `tables` changed. A `packet` list replaces all packets.
    pub fn edit(&self, tables: &[Table], load: Loader<'_>, report: &mut Report) -> Option<Self> {
        let mut chip = self.clone();
        for table in tables {
            report.strictly(|report| chip.apply(table, load, report))?;
        }
        Some(chip)
    }

    /// The files that the packets of `table` name, which [`TouchChip::build`] asks `load` for.
    pub fn files_named(table: &Table) -> Vec<At<String>> {
        // `build` reports faulty packets.
        let packets: Option<Vec<PacketTable>> =
            read_key(table, "packet", "", &mut Report::default());
        packets
            .into_iter()
            .flatten()
            .filter_map(|packet| packet.file)
            .collect()
    }

    fn apply(&mut self, table: &Table, load: Loader<'_>, report: &mut Report) -> Option<()> {
        let header: Fields = Header::FIELDS.iter().collect();
        let named = gt911::fields();
        table.reject_unknown(
            &[header.keys(), named.keys(), vec!["packet"]].concat(),
            report,
        );
        header.update(&mut self.file, table, &Context::default(), report);
        let replaced = table.get("packet").is_some();
        if replaced {
            self.set_packets(table, load, report)?;
        }
        let first_named = named
            .keys()
            .into_iter()
            .find(|key| table.get(key).is_some());
        match (self.block(), first_named) {
            (Some(block), _) if replaced || first_named.is_some() => {
                gt911::update(&mut self.file[block], table, report);
            }
            (None, Some(key)) => {
                let message = format!(
                    "`{key}` needs a packet with the whole GT911 block, registers 0x8047 to 0x8100"
                );
                let help = "get the block for your glass from its maker; a part cannot have a \
                            valid checksum";
                report.push(Code::TouchChip.error(message, help).at(table.span_of(key)));
            }
            _ => {}
        }
        Some(())
    }

    fn set_packets(&mut self, table: &Table, load: Loader<'_>, report: &mut Report) -> Option<()> {
        let packets: Vec<At<PacketTable>> = read_key(table, "packet", "", report)?;
        if !(1..=MOST_PACKETS).contains(&packets.len()) {
            let message = format!(
                "there are {} packets; 1 to {MOST_PACKETS} are allowed",
                packets.len()
            );
            return report.fail(
                Code::BadValue
                    .error(message, "merge neighbouring registers")
                    .at(table.span_of("packet")),
            );
        }
        self.file.truncate(HEADER_BYTES);
        self.file.resize(packets.len() * PACKET_BYTES, 0);
        self.file[COUNT_AT] = packets.len() as u8;
        for (index, packet) in packets.iter().enumerate() {
            let Some(mut data) = report.take(packet_data(packet, load)) else {
                continue;
            };
            let first = packet.first_register();
            let end = usize::from(first) + data.len();
            let is_continued = packets
                .iter()
                .any(|other| usize::from(other.first_register()) == end);
            if first == gt911::FIRST_REGISTER
                && let Some(warning) = gt911::complete(&mut data, is_continued)
            {
                report.push(warning.at(&packet.span));
            }
            let most = room(index).len() - PACKET_HEAD_BYTES;
            if data.is_empty() || data.len() > most || end > 0x1_0000 {
                let message = format!(
                    "packet {} has {} bytes; it takes 1 to {most}, up to register 0xFFFF",
                    index + 1,
                    data.len()
                );
                report.push(
                    Code::BadValue
                        .error(message, "split the data over more packets")
                        .at(&packet.span),
                );
                continue;
            }
            let stored = [
                &(data.len() as u16).to_be_bytes()[..],
                &first.to_be_bytes(),
                &data,
            ]
            .concat();
            self.file[room(index)][..stored.len()].copy_from_slice(&stored);
        }
        Some(())
    }

    /// Each packet's first register and the place of its data.
    fn packets(&self) -> impl Iterator<Item = (u16, Range<usize>)> {
        (0..self.file[COUNT_AT].into())
            .map(room)
            .filter_map(|room| {
                let length = usize::from(be16(&self.file, room.start)?);
                let data = room.start + PACKET_HEAD_BYTES;
                Some((be16(&self.file, room.start + 2)?, data..data + length))
            })
    }

    /// The place of the first whole GT911 block.
    fn block(&self) -> Option<Range<usize>> {
        self.packets()
            .find(|(first, data)| *first == gt911::FIRST_REGISTER && data.len() == gt911::BLOCK)
            .map(|(_, data)| data)
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.file
    }

    /// Warns about a block that the chip would ignore.
    pub fn check(&self, report: &mut Report) {
        if let Some(block) = self
            .block()
            .filter(|block| !gt911::is_sealed(&self.file[block.clone()]))
        {
            let message =
                "the GT911 block's checksum or fresh flag is wrong, so the chip ignores it";
            let help = "dump the file and build it again with `dwin cfg`";
            report.push(
                Code::TouchChip
                    .warning(message, help)
                    .at_offset(block.start + gt911::SETTINGS),
            );
        }
    }

    fn named(&self) -> Vec<Setting> {
        let mut groups = vec![(Header::FIELDS, &self.file[..])];
        if let Some(block) = self.block() {
            groups.push((gt911::Gt911::FIELDS, &self.file[block]));
        }
        let mut settings = Vec::new();
        for (fields, bytes) in groups {
            for field in fields {
                if let Some(value) = field.show(&field.read(bytes)) {
                    settings.push((field.name().into(), value));
                }
            }
        }
        settings
    }

    /// Every setting, for comparing files. A register without a name goes by its number.
    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = self.named();
        for (number, (first, place)) in (1..).zip(self.packets()) {
            let mut data = self.file[place.clone()].to_vec();
            if Some(place) == self.block() {
                for field in gt911::Gt911::FIELDS {
                    field.write(&mut data, &[]);
                }
            }
            let registers = (u32::from(first)..).zip(data);
            settings.extend(registers.map(|(register, byte)| {
                (
                    format!("packet{number}.0x{register:04X}"),
                    format!("0x{byte:02X}"),
                )
            }));
        }
        settings
    }

    /// The file as TOML. Named keys win over the same registers in `data`.
    pub fn dump(&self) -> String {
        let mut text: String = self
            .named()
            .iter()
            .map(|(key, value)| format!("{key} = {value}\n"))
            .collect();
        for (first, data) in self.packets() {
            let rows: String = self.file[data]
                .chunks(16)
                .map(|row| hex_bytes(row) + "\n")
                .collect();
            text +=
                &format!("\n[[packet]]\nregister = 0x{first:04X}\ndata = \"\"\"\n{rows}\"\"\"\n");
        }
        text
    }

    /// The JSON Schema of the TOML.
    pub fn schema() -> Json {
        let packets = describe(
            Vec::<PacketTable>::schema(),
            "1 to 8 runs of register writes.",
        );
        Header::FIELDS
            .iter()
            .chain(gt911::Gt911::FIELDS)
            .collect::<Fields>()
            .schema([("packet", packets)])
    }

    /// Markdown tables of the keys.
    pub fn reference() -> String {
        let header = Header::FIELDS.iter().collect::<Fields>().reference();
        let named = gt911::fields()
            .reference()
            .replace("| required |", "| as in the block |");
        format!(
            "## CTPCFG\n\n\
             {header}\n\
             With a whole GT911 block; bytes count from register 0x8047:\n\n\
             {named}"
        )
    }
}

fn packet_data(packet: &At<PacketTable>, load: Loader<'_>) -> Result<Vec<u8>> {
    match (&packet.data, &packet.file) {
        (Some(node), None) => match node.items() {
            Some(items) => items.iter().map(Node::byte).collect(),
            None => registers::from_text(node.text()?).map_err(|error| error.at(&node.span)),
        },
        (None, Some(name)) => registers::from_file(&load(name)?)
            .map_err(|error| error.about(&name.value).at(&name.span)),
        _ => Err(Code::MissingKey
            .error(
                "a packet needs either `data` or `file`",
                "give exactly one of them",
            )
            .at(&packet.span)),
    }
}
