//! Putting the coding units of a scan in another order.
//!
//! A block's AC codes stand by themselves and are copied. Its DC level is coded against the block
//! before, so it is coded again.

use std::ops::Range;
use std::sync::LazyLock;

use mozjpeg_rs::fast_entropy::FastBitWriter;
use mozjpeg_rs::huffman::DerivedTable;

use crate::Sampling;
use crate::jpeg::huffman::{self, derive, size_of};
use crate::jpeg::tables::STANDARD_HUFFMAN;

/// One of the standard Huffman tables, both ways.
struct Table {
    codes: DerivedTable,
    /// The symbol and the length of its code, by [`Table::place`]. A length of 0 stands for no
    /// code.
    symbols: [(u8, u8); 2048],
}

impl Table {
    /// Where the code that starts these 16 bits is listed. Every standard code of over 10 bits
    /// starts with six ones.
    fn place(bits: u32) -> usize {
        (if bits >= 0xFC00 {
            bits - 0xF800
        } else {
            bits >> 6
        }) as usize
            & 2047
    }
}

/// DC 0, AC 0, DC 1 and AC 1.
static TABLES: LazyLock<[Table; 4]> = LazyLock::new(|| {
    std::array::from_fn(|position| {
        let codes = derive(&STANDARD_HUFFMAN[position], position).unwrap_or_default();
        let mut symbols = [(0, 0); 2048];
        let all = (0..=255).map(|symbol| (symbol, codes.get_code(symbol)));
        for (symbol, (code, length)) in all.filter(|(_, (_, length))| *length > 0) {
            for bits in code << (16 - length)..(code + 1) << (16 - length) {
                symbols[Table::place(bits)] = (symbol, length);
            }
        }
        Table { codes, symbols }
    })
});

struct Block {
    dc: i32,
    /// The bits of its AC codes.
    ac: Range<usize>,
}

/// Coding units whose blocks have been found.
pub(super) struct Coded {
    /// The component of each block of a unit.
    components: &'static [usize],
    /// The scans without their stuffing.
    bytes: Vec<u8>,
    blocks: Vec<Block>,
}

impl Coded {
    pub(super) fn new(sampling: Sampling) -> Self {
        let components: &[usize] = if sampling == Sampling::S420 {
            &[0, 0, 0, 0, 1, 2]
        } else {
            &[0, 1, 2]
        };
        Coded {
            components,
            bytes: Vec::new(),
            blocks: Vec::new(),
        }
    }

    /// Up to 24 bits from the bit `at`.
    fn bits(&self, at: usize, count: u8) -> u32 {
        let word = match self.bytes.get(at / 8..).and_then(<[u8]>::first_chunk) {
            Some(word) => u32::from_be_bytes(*word),
            None => 0,
        };
        (u64::from(word << (at % 8)) >> (32 - count)) as u32
    }

    fn symbol(&self, table: &Table, at: &mut usize) -> Option<u8> {
        let (symbol, length) = table.symbols[Table::place(self.bits(*at, 16))];
        *at += usize::from(length);
        (length > 0).then_some(symbol)
    }

    /// Takes in a scan of so many units; `None` if it has codes that the standard tables lack.
    pub(super) fn add(&mut self, scan: &[u8], units: usize) -> Option<()> {
        let mut at = 8 * self.bytes.len();
        let mut from = 0;
        for stuffed in memchr::memchr_iter(0xFF, scan) {
            self.bytes.extend_from_slice(scan.get(from..=stuffed)?);
            from = stuffed + 2;
        }
        self.bytes.extend_from_slice(scan.get(from..)?);
        // Bits are read a word at a time.
        self.bytes.extend([0; 4]);
        let tables = &*TABLES;
        let mut levels = [0; 3];
        for &component in self
            .components
            .iter()
            .cycle()
            .take(units * self.components.len())
        {
            let size = self.symbol(&tables[2 * component.min(1)], &mut at)?;
            let extra = self.bits(at, size) as i32;
            levels[component] += if 2 * extra < 1 << size {
                extra + 1 - (1 << size)
            } else {
                extra
            };
            at += usize::from(size);
            let start = at;
            let mut position = 1;
            while position < 64 {
                let symbol = self.symbol(&tables[2 * component.min(1) + 1], &mut at)?;
                at += usize::from(symbol & 15);
                position += if symbol == 0 { 64 } else { 1 + (symbol >> 4) };
            }
            self.blocks.push(Block {
                dc: levels[component],
                ac: start..at,
            });
        }
        Some(())
    }

    /// The scan that has these units.
    pub(super) fn scan(&self, order: &[u32]) -> Vec<u8> {
        let mut writer = FastBitWriter::with_capacity(2 * self.bytes.len());
        let tables = &*TABLES;
        let mut levels = [0; 3];
        for unit in order {
            let blocks = &self.blocks[*unit as usize * self.components.len()..];
            for (block, &component) in blocks.iter().zip(self.components) {
                let difference = block.dc - std::mem::replace(&mut levels[component], block.dc);
                huffman::write(
                    &mut writer,
                    &tables[2 * component.min(1)].codes,
                    size_of(difference),
                    difference,
                );
                let mut at = block.ac.start;
                while at < block.ac.end {
                    let count = (block.ac.end - at).min(24) as u8;
                    writer.write_bits(self.bits(at, count), count);
                    at += 24;
                }
            }
        }
        writer.into_bytes()
    }
}
