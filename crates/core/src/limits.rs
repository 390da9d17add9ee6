//! How much input `dwin` accepts. Each limit is far above real use; `docs/limits.md` lists them.

use crate::{Code, Result, Size};

const MIB: u64 = 1 << 20;

/// Bytes in one picture, typeface, sound or panel file.
pub const FILE_BYTES: u64 = 512 * MIB;
/// Bytes in all the panel files of a set.
pub const SET_BYTES: u64 = 1024 * MIB;
/// Bytes in a TOML or SVG file.
pub const TEXT_BYTES: u64 = 16 * MIB;
/// Pixels along one side of a picture.
pub const PICTURE_SIDE: u32 = 16_384;
/// Pixels in a picture.
pub const PICTURE_PIXELS: u64 = 4096 * 4096;
/// Pixels in a picture that is scaled down, such as a photo.
pub const PHOTO_PIXELS: u64 = 1 << 26;
/// Frames in an animation.
pub const FRAMES: usize = 4096;
/// Pixels in all the frames of an animation, or in all the pictures inside an SVG.
pub const FRAME_PIXELS: u64 = 1 << 28;
/// Bytes that a compressed typeface, or the bitmaps in one, unpack to.
pub const UNPACKED_BYTES: u64 = 128 * MIB;
/// The work of drawing an SVG, in pixels painted.
pub const SVG_PAINTED_PIXELS: u64 = 1 << 32;
/// Pixels that an SVG's layers and pattern tiles hold at once.
pub const SVG_HELD_PIXELS: u64 = 1 << 27;
/// Entries in a folder; FAT32 allows no more.
pub const FOLDER_ENTRIES: usize = 65_536;
/// Controls in a touch map or a display file.
pub const CONTROLS: usize = 16_384;
/// Bytes in a font that `dwin` builds.
pub const FONT_BYTES: u64 = 64 * MIB;
/// Seconds in one sound clip.
pub const CLIP_SECONDS: u64 = 600;
/// Samples in one channel of a source sound: that long at 96 kHz.
pub const CLIP_SAMPLES: u64 = CLIP_SECONDS * 96_000;

/// Refuses a picture before any memory is set aside for it.
pub fn picture(width: u32, height: u32) -> Result<Size> {
    picture_within(width, height, PICTURE_PIXELS)
}

/// As [`picture`], with another limit on its pixels in all.
pub fn picture_within(width: u32, height: u32, pixels: u64) -> Result<Size> {
    let fits = width.max(height) <= PICTURE_SIDE && u64::from(width) * u64::from(height) <= pixels;
    match (u16::try_from(width), u16::try_from(height)) {
        (Ok(0), _) | (_, Ok(0)) => {
            Err(Code::BadPicture.error("the picture has no pixels", "save it again"))
        }
        (Ok(width), Ok(height)) if fits => Ok(Size { width, height }),
        _ => Err(Code::Limit.error(
            format!(
                "the picture is {width}x{height}; the limit is {PICTURE_SIDE} pixels a side and \
                 {pixels} in all"
            ),
            format!(
                "scale it to the size at which the panel shows it; `--size` and `--fit` take up \
                 to {PHOTO_PIXELS} pixels"
            ),
        )),
    }
}

/// Refuses a library whose entries, by sharing data, add up to far more than the file holds.
pub fn shared_data(claimed: usize, file_bytes: usize) -> Result<()> {
    if claimed as u64 <= 2 * file_bytes as u64 + 8 * MIB {
        return Ok(());
    }
    let message = format!(
        "the index points at {claimed} bytes in a file of {file_bytes}; the limit is twice the \
         file plus 8 MiB"
    );
    Err(Code::Limit.error(
        message,
        "no real library shares its data like this: build it again",
    ))
}
