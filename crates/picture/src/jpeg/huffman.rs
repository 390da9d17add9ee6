//! Huffman tables, as a JPEG stores them and as codes.

use mozjpeg_rs::fast_entropy::FastBitWriter;
use mozjpeg_rs::huffman::{DerivedTable, HuffTable, generate_optimal_table};

/// How often each symbol of DC 0, AC 0, DC 1 and AC 1 occurs.
pub(crate) type Counts<T> = [[T; 256]; 4];

/// The codes of a table given as its 16 counts and its symbols. Even positions hold DC tables.
pub(crate) fn derive(table: &[u8], position: usize) -> mozjpeg_rs::Result<DerivedTable> {
    let mut parsed = HuffTable::default();
    parsed.bits[1..].copy_from_slice(&table[..16]);
    parsed.huffval[..table.len() - 16].copy_from_slice(&table[16..]);
    DerivedTable::from_huff_table(&parsed, position.is_multiple_of(2))
}

/// The shortest codes for these counts, as a JPEG stores them.
pub(crate) fn optimal(counts: &[i64; 256]) -> mozjpeg_rs::Result<Vec<u8>> {
    let mut frequencies = [0; 257];
    frequencies[..256].copy_from_slice(counts);
    let table = generate_optimal_table(&mut frequencies)?;
    let symbols = table.bits[1..]
        .iter()
        .map(|count| usize::from(*count))
        .sum();
    Ok([&table.bits[1..], &table.huffval[..symbols]].concat())
}

/// Bits in the binary form of a level's magnitude.
pub(crate) fn size_of(level: i32) -> u8 {
    (32 - level.unsigned_abs().leading_zeros()) as u8
}

/// Writes a symbol, and as many bits of `level` as its low half says.
#[inline]
pub(crate) fn write(writer: &mut FastBitWriter, table: &DerivedTable, symbol: u8, level: i32) {
    let (code, length) = table.get_code(symbol);
    let size = symbol & 15;
    writer.write_code_and_extra(
        code,
        length,
        (level - i32::from(level < 0)) as u16 & ((1 << size) - 1),
        size,
    );
}
