//! Typefaces that come compressed: WOFF, WOFF2 and gzip.

use std::io::Read;

use dwin_core::container::{be16, be32};
use dwin_core::{ByteSize, Code, Result, contain, limits};

/// The typeface inside `file`, or `file` itself.
pub(super) fn unpacked(file: Vec<u8>) -> Result<Vec<u8>> {
    let too_large = || {
        let message = format!(
            "the typeface unpacks to more than the limit of {}",
            ByteSize(limits::UNPACKED_BYTES)
        );
        Code::Limit.error(message, "check that this is the file you meant")
    };
    let damaged = || {
        Code::WrongFormat.error(
            "this compressed web font or archive does not unpack",
            "get a whole copy of the face",
        )
    };
    let stated = |at| be32(&file, at).map_or(0, u64::from);
    let plain = match file[..] {
        [b'w', b'O', b'F', ..] if stated(16) > limits::UNPACKED_BYTES => return Err(too_large()),
        [b'w', b'O', b'F', b'F', ..] => {
            // Each table states its own length too, and is given that much room.
            let tables = 0..usize::from(be16(&file, 12).unwrap_or(0));
            if tables
                .map(|table| stated(44 + 20 * table + 12))
                .sum::<u64>()
                > limits::UNPACKED_BYTES
            {
                return Err(too_large());
            }
            contain(|| wuff::decompress_woff1(&file).ok())
                .ok()
                .flatten()
        }
        [b'w', b'O', b'F', b'2', ..] => contain(|| wuff::decompress_woff2(&file).ok())
            .ok()
            .flatten(),
        [0x1F, 0x8B, ..] => {
            let mut plain = Vec::new();
            flate2::read::GzDecoder::new(&file[..])
                .take(limits::UNPACKED_BYTES + 1)
                .read_to_end(&mut plain)
                .ok()
                .map(|_| plain)
        }
        _ => return Ok(file),
    };
    let plain = plain.ok_or_else(damaged)?;
    if plain.len() as u64 > limits::UNPACKED_BYTES {
        return Err(too_large());
    }
    Ok(plain)
}
