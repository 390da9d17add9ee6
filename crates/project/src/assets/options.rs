//! How a picture library is to be built.

use dwin_core::{Code, Color, Platform, Report, Result, Slot};
use dwin_icl::Container;
use dwin_picture::{Encoded, Format, Jpeg, Matte, Metadata, Outcome, Quality, Resize, Settings};

/// The quality that a dither gets unless another is given, and the lowest at which it survives.
const DITHER_QUALITY: [&str; 2] = ["98", "95"];

/// How to build a library.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LibraryOptions {
    /// The platform and the encoder's choices.
    pub settings: Settings,
    /// What becomes of transparency.
    pub matte: Matte,
    /// The size to bring each picture to.
    pub resize: Option<Resize>,
    /// See [`LibraryOptions::set_dither`].
    pub(crate) dither: bool,
    /// Store a source JPEG's picture data as it is, where the panel can take it.
    pub keep_jpeg: bool,
    /// The most bytes for the whole file, to be filled with the best pictures.
    pub budget: Option<u64>,
    /// The library's id, if known.
    pub slot: Option<Slot>,
}

impl LibraryOptions {
    /// The defaults: transparency goes to white, as in real libraries, or to the black that a
    /// T5UIC1 filters out.
    pub fn new(platform: Platform) -> Self {
        let matte = Matte::Onto(if platform == Platform::T5uic1 {
            Color::BLACK
        } else {
            Color::WHITE
        });
        LibraryOptions {
            settings: Settings::new(platform),
            matte,
            resize: None,
            dither: false,
            keep_jpeg: false,
            budget: None,
            slot: None,
        }
    }

    /// Sets the colour to flatten onto, and the key colour.
    pub fn set_transparency(
        &mut self,
        background: Option<Color>,
        key: Option<dwin_picture::Key>,
    ) -> Result<()> {
        self.matte = match (key, background) {
            (Some(_), _) if self.settings.platform == Platform::T5uic1 => {
                return Err(Code::BadValue
                    .error("a T5UIC1 has no key colour but black", "leave the key out"));
            }
            (Some(key), edge) => Matte::Keyed(key, edge),
            (None, color) => color.map_or(self.matte, Matte::Onto),
        };
        Ok(())
    }

    /// Dithers gradients for glass with 16 bits a pixel. Unless a quality has been set, it takes
    /// one that keeps the dither.
    pub fn set_dither(&mut self) {
        self.dither = true;
        self.settings.quality = self.settings.quality.or(DITHER_QUALITY[0].parse().ok());
    }

    /// The warning for a dither that the encoding has mostly wiped out.
    pub(super) fn lost_dither(&self, outcome: &Outcome) -> Option<dwin_core::Diagnostic> {
        let least: Option<Quality> = DITHER_QUALITY[1].parse().ok();
        let message = format!(
            "the dither is mostly lost, since the quality is below {}",
            DITHER_QUALITY[1]
        );
        (self.dither && outcome.quality.is_some_and(|quality| Some(quality) < least))
            .then(|| Code::LeftOut.warning(message, "allow more bytes, or do without the dither"))
    }

    /// The source as it is, if that was asked for and the panel can take it.
    pub(super) fn kept(
        &self,
        bytes: &[u8],
        metadata: Metadata,
        report: &mut Report,
    ) -> Option<Encoded> {
        if !self.keep_jpeg || Format::detect(bytes) != Some(Format::Jpeg) {
            return None;
        }
        let refused = |why| {
            Code::Reencoded.warning(
                format!("the JPEG {why}, so it is encoded again"),
                "build from the original picture, if you have it",
            )
        };
        let kept = dwin_picture::keep(bytes, &self.settings, metadata).and_then(|kept| match self
            .resize
        {
            Some(resize) if resize.size != kept.outcome.size => {
                Err(format!("is not {}", resize.size))
            }
            _ => Ok(kept),
        });
        let kept = report.take(kept.map_err(refused))?;
        if Jpeg::parse(bytes).is_ok_and(|jpeg| jpeg.has_other_colors()) {
            let message = "the JPEG is kept as it is, but a panel ignores its colour profile";
            report.push(
                Code::LeftOut.warning(message, "do not keep it, and it is converted to sRGB"),
            );
        }
        Some(kept)
    }

    /// The kind of file.
    pub fn container(&self) -> Container {
        Container::of(self.settings.platform)
    }

    /// The bytes from an ICO's bank to the end of flash.
    pub(super) fn room(&self) -> Option<u64> {
        let limits = self.settings.platform.limits();
        let banks = limits
            .most_slots
            .saturating_sub(self.slot.map_or(0, |slot| slot.0));
        (self.container() == Container::Ico).then(|| u64::from(banks) * limits.slot_bytes)
    }
}
