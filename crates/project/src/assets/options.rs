//! How a picture library is to be built.

use dwin_core::Scale;
use dwin_core::{Code, Color, Platform, Report, Result, Slot};
use dwin_icl::Container;
use dwin_picture::{Encoded, Format, Jpeg, Matte, Metadata, Outcome, Quality, Resize, Settings};

/// The quality that a dither gets unless another is given.
const DITHER_QUALITY: &str = "98";

/// The lowest quality at which a dither survives.
const LEAST_DITHER_QUALITY: &str = "95";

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
    /// By how much each picture is scaled from its own size, if `resize` is not given.
    pub(crate) scale: Option<Scale>,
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
            scale: None,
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
        self.settings.quality = self.settings.quality.or(DITHER_QUALITY.parse().ok());
    }

    /// Sets the budget to a number of slots. Set [`LibraryOptions::slot`] first, because a slot in
    /// NAND flash is larger than one in NOR flash.
    pub fn set_budget_in_slots(&mut self, slots: u32) {
        self.budget = Some(u64::from(slots) * self.slot_bytes());
    }

    /// The size of each slot that the library takes.
    pub fn slot_bytes(&self) -> u64 {
        self.settings.platform.slot_bytes_at(self.slot)
    }

    /// The warning for a library of `bytes` that ends past the flash that most panels have.
    pub fn past_usual_flash(&self, bytes: u64) -> Option<dwin_core::Diagnostic> {
        let first = self.slot?;
        let usual_slots = u64::from(self.settings.platform.limits().usual_slots);
        let end = u64::from(first.0) + bytes.div_ceil(self.slot_bytes());
        if first.is_nand() || end <= usual_slots {
            return None;
        }
        let message = format!(
            "the library ends past slot {}, the last on most panels",
            usual_slots - 1
        );
        Some(Code::HighSlot.warning(message, "give it a lower id, or a budget with `--slots`"))
    }

    /// The warning for a dither that the encoding has mostly wiped out.
    pub(super) fn lost_dither(&self, outcome: &Outcome) -> Option<dwin_core::Diagnostic> {
        let least: Quality = LEAST_DITHER_QUALITY.parse().ok()?;
        if !self.dither || outcome.quality? >= least {
            return None;
        }
        let message = format!("the dither is mostly lost, since the quality is below {least}");
        Some(Code::LeftOut.warning(message, "allow more bytes, or do without the dither"))
    }

    /// The source as it is, if that was asked for and the panel can take it.
    pub(super) fn kept(
        &self,
        bytes: &[u8],
        metadata: Metadata,
        report: &mut Report,
    ) -> Option<Encoded> {
        if !self.keep_jpeg || self.scale.is_some() || Format::detect(bytes) != Some(Format::Jpeg) {
            return None;
        }
        let kept = match self.keep(bytes, metadata) {
            Ok(kept) => kept,
            Err(why) => {
                let message = format!("the JPEG {why}, so it is encoded again");
                let help = "build from the original picture, if you have it";
                return report.fail(Code::Reencoded.warning(message, help));
            }
        };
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

    /// The JPEG as it is, or the reason why it cannot be kept.
    fn keep(&self, jpeg: &[u8], metadata: Metadata) -> std::result::Result<Encoded, String> {
        let kept = dwin_picture::keep(jpeg, &self.settings, metadata)?;
        if let Some(resize) = self.resize
            && resize.size != kept.outcome.size
        {
            return Err(format!("is not {}", resize.size));
        }
        Ok(kept)
    }

    /// The bytes from an ICO's bank to the end of flash.
    pub(super) fn room(&self) -> Option<u64> {
        if self.container() != Container::Ico {
            return None;
        }
        let limits = self.settings.platform.limits();
        let first_bank = self.slot.map_or(0, |slot| slot.0);
        let banks = limits.most_slots.saturating_sub(first_bank);
        Some(u64::from(banks) * limits.slot_bytes)
    }
}
