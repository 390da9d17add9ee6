//! Working out a font's kind and cell from its header, length, name and content, in that order.

use dwin_core::container::array_at;
use dwin_core::{Code, Diagnostic, Encoding, Result, Size, Slot, leading_number};

use super::{Font, Hints};
use crate::Kind;
use crate::geometry::{self, T5UIC1_ASCII_END, T5UIC1_BYTES, cell_bytes, gray};

/// Double-byte fonts by their number of cells. 8178 is GB2312 cut to the 87 rows that are assigned.
const DOUBLE_BYTE: [(usize, Kind); 5] = [
    (8836, Kind::Gb2312),
    (23940, Kind::Gbk),
    (13973, Kind::Big5),
    (8178, Kind::Gb2312),
    (11340, Kind::Sjis),
];
/// `12_HZK.BIN`.
const INPUT_METHOD_BYTES: usize = 176_572;
/// A font reaches at least `z`.
const FEWEST_CELLS: usize = 123;

/// What a file is taken to be.
struct Guess {
    kind: Kind,
    /// `None` for a font with many sizes.
    cell: Option<Size>,
    /// What that was told from.
    basis: &'static str,
}

impl Guess {
    fn many_sizes(kind: Kind, basis: &'static str) -> Self {
        Guess {
            kind,
            cell: None,
            basis,
        }
    }

    fn one_size(kind: Kind, cell: Size, basis: &'static str) -> Self {
        Guess {
            kind,
            cell: Some(cell),
            basis,
        }
    }
}

impl<'a> Font<'a> {
    /// Identifies a font file.
    pub fn identify(file: &'a [u8], hints: &Hints<'_>) -> Result<Self> {
        let Guess { kind, cell, basis } = guess(file, hints)?;
        if cell.is_some_and(|cell| cell.width.max(cell.height) > 255) {
            return Err(no_font("no font has a cell with a side over 255"));
        }
        Ok(Font {
            file,
            kind,
            cell,
            code_page: hints.code_page,
            basis,
        })
    }
}

fn guess(file: &[u8], hints: &Hints<'_>) -> Result<Guess> {
    if file.starts_with(gray::MAGIC) {
        return by_header(file);
    }
    match (hints.kind, hints.size) {
        (Some(Kind::Gray | Kind::GrayAscii), _) => {
            return Err(no_font(
                "a grey font starts with DGUS_2, and this file does not",
            ));
        }
        (Some(kind), _) if kind.is_font_zero() => return Ok(Guess::many_sizes(kind, "as given")),
        (Some(kind), Some(cell)) => return Ok(Guess::one_size(kind, cell, "as given")),
        _ => {}
    }
    if file.starts_with(b"DGUS_3") {
        return Err(no_font("this is a picture library, not a font"));
    }
    if file.len() == INPUT_METHOD_BYTES {
        return Err(no_font("this is the pinyin and QR table file, not a font"));
    }

    let unpadded = without_padding(file).and_then(|file| headerless(file, hints));
    let Some(mut guess) = unpadded.or_else(|| headerless(file, hints)) else {
        return Err(no_font("the file fits no known font layout"));
    };
    if let Some(kind) = hints.kind
        && guess.cell.is_some()
    {
        guess.kind = kind;
    }
    Ok(guess)
}

/// A card with a CRC file pads each file to whole slots. `None` if this one has another length.
fn without_padding(file: &[u8]) -> Option<&[u8]> {
    if !(file.len() as u64).is_multiple_of(Slot::BYTES) {
        return None;
    }
    let padding = file.iter().rev().take_while(|byte| **byte == 0xFF).count();
    Some(&file[..file.len() - padding])
}

fn no_font(message: &str) -> Diagnostic {
    Code::WrongFormat.error(message, "if it is a font, name its `--kind` and `--size`")
}

fn by_header(file: &[u8]) -> Result<Guess> {
    match (
        file.get(gray::TYPE_AT).copied(),
        array_at(file, gray::DEPTH_AT),
    ) {
        (Some(gray::MANY_SIZES), _) if file.len() >= gray::SUB_FONTS_AT => {
            Ok(Guess::many_sizes(Kind::GrayAscii, "by its header"))
        }
        (Some(gray::ONE_SIZE), Some([4 | 8, width @ 1..=255, height @ 1..=255])) => {
            Ok(Guess::one_size(
                Kind::Gray,
                Size::new(width.into(), height.into()),
                "by its header",
            ))
        }
        (Some(3), _) => {
            Err(Code::WrongFormat.error("this is a sound library, not a font", "use `dwin audio`"))
        }
        _ => Err(Diagnostic::damaged(
            gray::TYPE_AT,
            "the grey font's header is cut short or of an unknown type",
        )),
    }
}

fn headerless(file: &[u8], hints: &Hints<'_>) -> Option<Guess> {
    let (id, label) =
        leading_number(hints.name).map_or((None, hints.name), |(id, rest)| (Some(id), rest));
    let open = hints.kind.is_none();
    let block_end =
        geometry::ascii_blocks(4..=65).any(|(_, offset)| offset > 0 && offset == file.len());
    let whole_slots = !file.is_empty() && (file.len() as u64).is_multiple_of(Slot::BYTES);
    if open
        && (block_end || id == Some(0) && whole_slots)
        && looks_like_ascii(file, cell_bytes(geometry::ascii_cell(4)), 20)
    {
        return Some(Guess::many_sizes(Kind::Ascii, "by its length"));
    }
    // Makers cut font 0 at any byte to save flash. No other font has ASCII where each of its first
    // sizes lies.
    let has_block = |(cell, offset): (Size, usize)| {
        looks_like_ascii(file.get(offset..).unwrap_or_default(), cell_bytes(cell), 20)
    };
    if open && geometry::ascii_blocks(4..=10).all(has_block) {
        return Some(Guess::many_sizes(Kind::Ascii, "by its content"));
    }
    if open && id == Some(0) && label.to_ascii_uppercase().starts_with("T5UIC1") {
        return Some(Guess::many_sizes(Kind::T5uic1, "by its name"));
    }
    let t5uic1_length =
        [T5UIC1_BYTES, T5UIC1_ASCII_END, T5UIC1_ASCII_END + 256].contains(&file.len());
    let named = sizes_in(label)
        .into_iter()
        .find_map(|cell| with_cell(file, cell, "by its name"));
    match hints.size {
        _ if open && t5uic1_length && named.is_none() && looks_like_ascii(file, 12, 36) => {
            Some(Guess::many_sizes(Kind::T5uic1, "by its length"))
        }
        Some(cell) => with_cell(file, cell, "as given").or(Some(Guess::one_size(
            single_byte(file, cell),
            cell,
            "as given",
        ))),
        None => named.or_else(|| square(file)).or_else(|| by_content(file)),
    }
}

/// Cells that a name could mean: `12x24`, `w91_h128`, `x72_y120`, `98_98`.
fn sizes_in(label: &str) -> Vec<Size> {
    let numbers: Vec<u16> = label
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok())
        .collect();
    let pairs = numbers
        .windows(2)
        .filter(|pair| pair.iter().all(|side| (4..=255).contains(side)));
    pairs
        .rev()
        .map(|pair| Size::new(pair[0], pair[1]))
        .collect()
}

fn double_byte(file: &[u8], bytes: usize) -> Option<Kind> {
    DOUBLE_BYTE
        .into_iter()
        .find(|(cells, _)| cells * bytes == file.len())
        .map(|(_, kind)| kind)
}

/// One real 8-bit font is written over the start of a longer file, so odd trailing bytes mean
/// 8-bit.
fn single_byte(file: &[u8], cell: Size) -> Kind {
    let bytes = cell_bytes(cell);
    if file.len() > 256 * bytes && file.len().is_multiple_of(bytes) {
        Kind::Unicode
    } else {
        Kind::EightBit
    }
}

fn with_cell(file: &[u8], cell: Size, basis: &'static str) -> Option<Guess> {
    let single = || looks_like_ascii(file, cell_bytes(cell), 36).then(|| single_byte(file, cell));
    double_byte(file, cell_bytes(cell))
        .or_else(single)
        .map(|kind| Guess::one_size(kind, cell, basis))
}

fn square(file: &[u8]) -> Option<Guess> {
    (8..=255)
        .map(|side| Size::new(side, side))
        .find_map(|cell| {
            let kind = double_byte(file, cell_bytes(cell))?;
            Some(Guess::one_size(kind, cell, "by its length"))
        })
}

/// Whether, in cells of `bytes`, the space is blank and at least `least` of the digits and capitals
/// are inked.
fn looks_like_ascii(file: &[u8], bytes: usize, least: usize) -> bool {
    let inked = |code: u8| {
        file.chunks_exact(bytes)
            .nth(code.into())
            .map(|cell| cell.iter().any(|byte| *byte != 0))
    };
    inked(b' ') == Some(false)
        && (b'0'..=b'9')
            .chain(b'A'..=b'Z')
            .filter(|code| inked(*code) == Some(true))
            .count()
            >= least
}

/// The bits that two stretches both have.
fn shared_ink(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

/// Strokes run down, so the row length is the shift at which the file is most like itself.
fn by_content(file: &[u8]) -> Option<Guess> {
    let head = &file[..file.len().min(1 << 20)];
    let row = (1..=32)
        .rev()
        .max_by_key(|shift| shared_ink(head, head.get(*shift..).unwrap_or_default()))?;
    let heights = (4..=255usize).filter(|height| file.len().is_multiple_of(row * height));
    let possible =
        heights.filter(|height| (FEWEST_CELLS..=0x1_0000).contains(&(file.len() / row / height)));
    let plausible = possible.filter(|height| {
        double_byte(file, row * height).is_some() || looks_like_ascii(file, row * height, 36)
    });
    // In the right cells, the least ink runs on from one into the next.
    let spill = |height: &usize| {
        let seams = (1..FEWEST_CELLS).map(|cell| cell * row * height);
        seams
            .map(|seam| shared_ink(&file[seam - row..seam], &file[seam..]))
            .sum::<u32>()
    };
    let height = plausible.min_by_key(spill)?;
    let columns = head
        .chunks_exact(row)
        .fold(0, |columns, row| columns | row[row.len() - 1]);
    let cell = Size::new(
        (8 * row) as u16 - columns.trailing_zeros().min(7) as u16,
        height as u16,
    );
    with_cell(file, cell, "by its content")
}

impl Font<'_> {
    /// The codes to show on a specimen sheet, in the order of the file.
    pub(super) fn repertoire(&self) -> Vec<u16> {
        match self.encoding() {
            _ if self.kind.is_font_zero() => (0x20..0x7F).collect(),
            Encoding::EightBit => (0x20..=0xFF).collect(),
            Encoding::Unicode => (0x20..=0xFFFF).collect(),
            double => geometry::matrix_codes(double, 0),
        }
    }
}
