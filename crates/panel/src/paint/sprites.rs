//! Pictures and icons.

use std::ops::Range;
use std::sync::Arc;

use dwin_core::{Code, Color, Diagnostic, Point, Rect, Rotation, Severity, Slot};
use dwin_icl::Container;
use dwin_picture::{Jpeg, Picture};

use super::canvas::mix;
use super::{Canvas, Painter, fingerprint};
use crate::flash::BANK_PICTURE;

/// Larger pictures are not decoded.
const MOST_PIXELS: usize = 4096 * 4096;
/// Decoding a pixel costs as much as setting this many.
const DECODING: usize = 4;

/// Where a JPEG is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum JpegPlace {
    /// In a library.
    Icon(Slot, u16),
    /// In a library of pages, to be turned counter-clockwise.
    Page(Slot, u16, Rotation),
    /// At the start of a T5UIC1's bank, likewise.
    Bank(Slot, Rotation),
    /// In RAM, with this fingerprint.
    Ram(u64),
}

/// Which pixels are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Keying {
    Opaque,
    /// Those within this of the top left.
    Corner(u8),
    /// Those with every channel below this.
    Dark(u8),
}

/// How the pixels that stay meet those beneath.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blend {
    Replace,
    /// The weights of both in 256ths.
    Mix([u16; 2]),
}

pub(crate) struct Sprite {
    pub(crate) picture: Picture,
    /// For each row, the columns that are drawn.
    runs: Vec<Vec<Range<i32>>>,
}

/// The columns of a row whose pixels stay.
fn runs_of(row: &[[u8; 3]], stays: impl Fn(&[u8; 3]) -> bool) -> Vec<Range<i32>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for run in row.chunk_by(|a, b| stays(a) == stays(b)) {
        let end = start + run.len() as i32;
        if stays(&run[0]) {
            runs.push(start..end);
        }
        start = end;
    }
    runs
}

impl Sprite {
    pub(crate) fn new(picture: Picture, keying: Keying) -> Self {
        let corner = picture.get(0, 0).unwrap_or(Color::BLACK);
        let width = usize::from(picture.size().width);
        let (pixels, _) = picture.rgb().as_chunks();
        let mut runs = Vec::new();
        for row in pixels.chunks(width.max(1)) {
            runs.push(match keying {
                Keying::Opaque => std::iter::once(0..row.len() as i32).collect(),
                Keying::Corner(tolerance) => {
                    runs_of(row, |pixel| Color(*pixel).distance(corner) > tolerance)
                }
                Keying::Dark(below) => {
                    runs_of(row, |pixel| pixel.iter().any(|channel| *channel >= below))
                }
            });
        }
        Sprite { picture, runs }
    }

    pub(crate) fn bounds(&self) -> Rect {
        Rect::at(Point::ORIGIN, self.picture.size())
    }

    /// The colour at a point, unless it is left out.
    pub(crate) fn get(&self, Point { x, y }: Point) -> Option<Color> {
        let runs = self.runs.get(usize::try_from(y).ok()?)?;
        let run = runs.get(runs.partition_point(|run| run.end <= x))?;
        self.picture.get(x, y).filter(|_| run.contains(&x))
    }
}

impl Canvas {
    /// Copies the part of `from` that the sprite has, so that the top left of `from` lands on `to`.
    pub(crate) fn copy(&mut self, sprite: &Sprite, from: Rect, to: Point, blend: Blend) {
        let across = to.x - from.x1;
        let down = to.y - from.y1;
        let part = from.within(sprite.bounds());
        let Some(target) = self.claim(part.moved(across, down)) else {
            return;
        };
        let pixels = sprite.picture.rgb().as_chunks::<3>().0;
        let width = usize::from(sprite.picture.size().width);
        for y in target.y1..target.y2 {
            let source = &pixels[(y - down) as usize * width..];
            let row = self.row(y);
            for run in &sprite.runs[(y - down) as usize] {
                let x1 = (run.start + across).max(target.x1);
                let x2 = (run.end + across).min(target.x2);
                if x1 >= x2 {
                    continue;
                }
                let over = &source[(x1 - across) as usize..(x2 - across) as usize];
                let under = &mut row[x1 as usize..x2 as usize];
                match blend {
                    Blend::Replace => under.copy_from_slice(over),
                    Blend::Mix(weights) => {
                        for (under, over) in under.iter_mut().zip(over) {
                            *under = mix(*over, *under, weights);
                        }
                    }
                }
            }
        }
    }

    pub(crate) fn sprite(&mut self, sprite: &Sprite, at: Point, blend: Blend) {
        self.copy(sprite, sprite.bounds(), at, blend);
    }
}

impl Painter {
    fn jpeg(&self, source: JpegPlace) -> Option<Vec<u8>> {
        let container = if self.is_t5uic1 {
            Container::Ico
        } else {
            Container::Icl
        };
        match source {
            JpegPlace::Icon(slot, id) | JpegPlace::Page(slot, id, _) => {
                container.picture(self.flash.from(slot), id)
            }
            JpegPlace::Bank(slot, _) => {
                Some(self.flash.slot(slot)).filter(|bank| bank.starts_with(&[0xFF, 0xD8]))
            }
            JpegPlace::Ram(_) => None,
        }
    }

    /// Whether flash holds a picture, which is not decoded to find out.
    pub(crate) fn has(&self, source: JpegPlace) -> bool {
        self.jpeg(source).is_some()
    }

    /// The finding for a picture of the set on which another file has landed.
    fn loss(&self, source: JpegPlace) -> Option<Diagnostic> {
        let (code, what, file) = match source {
            JpegPlace::Icon(slot, id) => {
                let file = self.flash.file_over(slot, id)?;
                (
                    Code::MissingIcon,
                    format!("icon {id} of library {slot}"),
                    file,
                )
            }
            JpegPlace::Page(slot, id, _) => (
                Code::MissingPage,
                format!("page {id}"),
                self.flash.file_over(slot, id)?,
            ),
            JpegPlace::Bank(slot, _) => {
                let file = self.flash.file_over(slot, BANK_PICTURE)?;
                (Code::MissingPage, format!("picture {slot}"), file)
            }
            JpegPlace::Ram(_) => return None,
        };
        let help = "move one of the two files, or make the first one smaller";
        Some(code.warning(format!("{what} is overwritten by {file}"), help))
    }

    /// The finding for a picture that the set lacks, and that it could not keep either.
    fn lost_gap(&self, source: JpegPlace) -> Option<Diagnostic> {
        let (code, noun, slot, id) = match source {
            JpegPlace::Icon(slot, id) => (Code::MissingIcon, "icon", slot, id),
            JpegPlace::Page(slot, id, _) => (Code::MissingPage, "page", slot, id),
            _ => return None,
        };
        let file = self.flash.file_over_gap(slot, id)?;
        let message =
            format!("library {slot} has no {noun} {id}, and its place is overwritten by {file}");
        Some(code.warning(message, "mend the overlap of the two files first"))
    }

    pub(crate) fn absence(&self, source: JpegPlace) -> Diagnostic {
        if let Some(loss) = self.loss(source).or_else(|| self.lost_gap(source)) {
            return loss;
        }
        match source {
            JpegPlace::Icon(slot, id) if Container::detect(self.flash.from(slot)).is_none() => {
                Code::MissingLibrary.warning(
                    format!("there is no library {slot} for icon {id}"),
                    "add the library, or name another",
                )
            }
            JpegPlace::Icon(slot, id) => Code::MissingIcon.warning(
                format!("library {slot} has no icon {id}"),
                "add the icon, or keep the value in range",
            ),
            JpegPlace::Page(slot, id, _) => Code::MissingPage.warning(
                format!("page {id} has no picture in library {slot}"),
                "add the page, or name another",
            ),
            JpegPlace::Bank(slot, _) => Code::MissingPage.warning(
                format!("there is no picture {slot}"),
                "add it, or name another",
            ),
            JpegPlace::Ram(_) => {
                Code::BadPicture.warning("RAM holds no JPEG there", "send the whole JPEG first")
            }
        }
    }

    fn decode(
        &mut self,
        jpeg: &[u8],
        source: JpegPlace,
        keying: Keying,
    ) -> Result<Arc<Sprite>, Diagnostic> {
        let jpeg = Jpeg::parse(jpeg)?;
        if jpeg.size().pixels() > MOST_PIXELS || !self.canvas.spend(DECODING * jpeg.size().pixels())
        {
            return Err(Code::Limit.warning(
                format!("a picture of {} is too much to draw", jpeg.size()),
                "use a smaller one",
            ));
        }
        let mut picture = Picture::from_jpeg(jpeg.bytes())?;
        if let JpegPlace::Page(.., turn) | JpegPlace::Bank(_, turn) = source
            && turn != Rotation::R0
        {
            picture = picture.turned(turn);
        }
        if self.is_t5uic1 {
            for [r, g, b] in picture.rgb_mut().as_chunks_mut().0 {
                *r = *r & 0xF8 | (*r >> 5);
                *g = *g & 0xFC | (*g >> 6);
                *b = *b & 0xF8 | (*b >> 5);
            }
        }
        Ok(Arc::new(Sprite::new(picture, keying)))
    }

    /// Decodes a picture, and keeps it or its problem for the next time.
    fn load(
        &mut self,
        source: JpegPlace,
        keying: Keying,
        ram: Option<&[u8]>,
    ) -> Result<Arc<Sprite>, Diagnostic> {
        let jpeg = match ram {
            Some(ram) => Some(ram.to_vec()),
            None => self.jpeg(source),
        };
        let loaded = match jpeg {
            Some(jpeg) => self.decode(&jpeg, source, keying).map_err(|error| {
                self.loss(source)
                    .unwrap_or(error.at_most(Severity::Warning))
            }),
            None => Err(self.absence(source)),
        };
        // A picture that was refused for lack of time may fit into the next frame.
        if self.canvas.is_spent() {
            return loaded;
        }
        let bytes = match &loaded {
            Ok(sprite) => sprite.picture.rgb().len() * 4 / 3,
            Err(_) => 0,
        };
        self.sprites.insert((source, keying), loaded, bytes)
    }

    fn cached(
        &mut self,
        source: JpegPlace,
        keying: Keying,
        ram: Option<&[u8]>,
    ) -> Option<Arc<Sprite>> {
        let loaded = match self.sprites.get((source, keying)) {
            Some(loaded) => loaded,
            None if self.canvas.spend(1 << 16) => self.load(source, keying, ram),
            None => return None,
        };
        match loaded {
            Ok(sprite) => Some(sprite),
            Err(problem) => {
                self.complain(|| problem);
                None
            }
        }
    }

    /// A picture in flash. If there is none, that is a problem.
    pub(crate) fn sprite(&mut self, source: JpegPlace, keying: Keying) -> Option<Arc<Sprite>> {
        self.cached(source, keying, None)
    }

    /// The JPEG that starts `ram`.
    pub(crate) fn sprite_in(&mut self, ram: &[u8], keying: Keying) -> Option<Arc<Sprite>> {
        if !self.canvas.spend(ram.len()) {
            return None;
        }
        self.cached(JpegPlace::Ram(fingerprint(ram)), keying, Some(ram))
    }

    /// Draws a picture in flash, and gives its width.
    pub(crate) fn icon(
        &mut self,
        source: JpegPlace,
        keying: Keying,
        at: Point,
        blend: Blend,
    ) -> i32 {
        let Some(sprite) = self.sprite(source, keying) else {
            return 0;
        };
        self.canvas.sprite(&sprite, at, blend);
        sprite.bounds().x2
    }
}
