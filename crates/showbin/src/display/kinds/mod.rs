//! Every kind of display control.

pub(super) mod graphics;
pub(super) mod icons;
pub(super) mod meanings;
pub(super) mod text;

use std::sync::LazyLock;

use dwin_core::Vp;
use dwin_core::layout::Evidence::{Files, Unverified};
use dwin_core::layout::{Context, Evidence, Kind, Raw, Syntax, View};

use self::graphics::*;
use self::icons::*;
use self::text::*;

/// The length of every record.
pub const RECORD_BYTES: usize = 32;
pub(super) const CODE_AT: usize = 1;
/// The two clocks share a code, and differ in this byte.
const CLOCK_STYLE_AT: usize = 7;

dwin_core::words! {
    /// How a number is stored.
    pub enum VarType {
        /// One signed word.
        I16 = "i16",
        /// Two signed words.
        I32 = "i32",
        /// The word's high byte, unsigned.
        HighByte = "high_byte",
        /// Its low byte, unsigned.
        LowByte = "low_byte",
        /// Four signed words.
        I64 = "i64",
        /// One unsigned word.
        U16 = "u16",
        /// Two unsigned words.
        U32 = "u32",
        /// IEEE 754 single precision.
        F32 = "f32",
        /// IEEE 754 double precision.
        F64 = "f64",
    }
}

impl VarType {
    /// The words of variable memory that it takes.
    pub fn words(self) -> u32 {
        match self {
            VarType::I16 | VarType::U16 | VarType::HighByte | VarType::LowByte => 1,
            VarType::I32 | VarType::U32 | VarType::F32 => 2,
            VarType::I64 | VarType::F64 => 4,
        }
    }
}

dwin_core::words! {
    /// Where text sits in its room.
    pub enum Align {
        /// At the left.
        Left = "left",
        /// At the right.
        Right = "right",
        /// In the middle.
        Center = "center",
    }
}

dwin_core::words! {
    /// The part of a word that a control shows.
    pub enum VpPart {
        /// All of it.
        Word = "word",
        /// Its high byte.
        HighByte = "high_byte",
        /// Its low byte.
        LowByte = "low_byte",
    }
}

dwin_core::layout! {
    /// What most controls start with.
    pub(super) struct Shown {
        /// The variable. `image_animation`, `rtc_text`, `rtc_dial` and `curve` have none.
        vp: Vp = at(0x06).required();
    }

    /// What every control may have.
    pub struct Head {
        /// Where the panel copies the control's bytes from 06 on, so that the host can change them.
        sp: Vp = at(0x02).secondary().derived(|_, _| vec![NO_SP.0.into()], "none");
        /// Show it on a pop-up menu too.
        on_popup: bool = at(0x00).flag(0x5F, 0x5A).range(0x5A, 0x5F);
        /// How many words go to `sp`. Older editors wrote fewer.
        desc_len: u16 = at(0x04).derived(usual_desc_len, "that of the kind");
    }
}

pub(super) const NO_SP: Vp = Vp(0xFFFF);
const HORIZONTAL_OR_VERTICAL: Syntax = Syntax::Words(&["horizontal", "vertical"]);

fn usual_desc_len(record: &[u8], _: &Context<'_>) -> Raw {
    vec![of(record).map_or(0, |kind| Head::of(kind.blank()).desc_len().into())]
}

/// The kind of a record, if we have its layout.
pub(super) fn of(record: &[u8]) -> Option<&'static Kind> {
    let mut coded = ALL
        .iter()
        .filter(|kind| kind.blank()[CODE_AT] == record[CODE_AT]);
    match (coded.next(), coded.next()) {
        (_, Some(dial)) if record[CLOCK_STYLE_AT] == dial.blank()[CLOCK_STYLE_AT] => Some(dial),
        (first, _) => first,
    }
}

/// What a kind has in the word at byte 06.
#[derive(PartialEq)]
enum Word6 {
    /// The variable that it shows.
    Vp,
    /// Fields of its own, or nothing.
    Other,
    /// The 1 that tells a clock with hands from one of text.
    Dial,
}

fn kind<V: View<'static>>(
    name: &'static str,
    code: u8,
    desc_len: u8,
    word6: Word6,
    evidence: Evidence,
) -> Kind {
    // The marker, the code, no `sp`, and the length of the description.
    let mut blank = vec![0x5A, code, 0xFF, 0xFF, 0, desc_len];
    blank.resize(RECORD_BYTES, 0);
    if word6 == Word6::Dial {
        blank[CLOCK_STYLE_AT] = 1;
    }
    let before = if word6 == Word6::Vp {
        Shown::FIELDS
    } else {
        &[]
    };
    Kind::new::<V>(name, [before, Head::FIELDS], blank, evidence)
}

/// Lists the kinds. Each row has the view, the name in TOML, the code, the usual `desc_len`, the
/// [`Word6`] and the evidence.
macro_rules! kinds {
    ($(
        $view:ident $name:literal $code:literal $desc_len:literal $word6:ident $evidence:ident,
    )*) => {
        pub(super) static ALL: LazyLock<Vec<Kind>> = LazyLock::new(|| {
            vec![$(kind::<$view>($name, $code, $desc_len, Word6::$word6, $evidence)),*]
        });

        /// A display control of any kind.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Control<'a> {
            $(#[doc = concat!("`", $name, "`.")] $view($view<'a>),)*
        }

        impl<'a> Control<'a> {
            /// The control that these bytes describe, if its kind is known.
            pub fn of(record: &'a [u8; RECORD_BYTES]) -> Option<Self> {
                match of(record)?.name() {
                    $($name => Some(Control::$view($view::of(record))),)*
                    _ => None,
                }
            }

            /// The value of `kind` in TOML.
            pub fn name(self) -> &'static str {
                match self { $(Control::$view(_) => $name,)* }
            }

            /// The variable that it shows, if its kind has one.
            pub fn vp(record: &[u8; RECORD_BYTES]) -> Option<Vp> {
                let word6 = match Control::of(record)? { $(Control::$view(_) => Word6::$word6,)* };
                (word6 == Word6::Vp).then(|| Shown::of(record).vp())
            }
        }
    };
}

kinds! {
    VariableIcon "variable_icon" 0x00 10 Vp Files,
    AnimationIcon "animation_icon" 0x01 13 Vp Files,
    Slider "slider" 0x02 12 Vp Files,
    ArtisticNumber "artistic_number" 0x03 9 Vp Files,
    ImageAnimation "image_animation" 0x04 5 Other Files,
    IconRotation "icon_rotation" 0x05 12 Vp Files,
    BitIcon "bit_icon" 0x06 13 Vp Files,
    IconPan "icon_pan" 0x07 9 Vp Unverified,
    JpegOverlay "jpeg_overlay" 0x08 7 Vp Files,
    BatchIcon "batch_icon" 0x09 6 Vp Unverified,
    Number "number" 0x10 13 Vp Files,
    Text "text" 0x11 13 Vp Files,
    RtcText "rtc_text" 0x12 13 Other Files,
    RtcDial "rtc_dial" 0x12 13 Dial Unverified,
    Hex "hex" 0x13 13 Vp Files,
    ScrollText "scroll_text" 0x14 12 Vp Files,
    DataWindow "data_window" 0x15 12 Vp Files,
    ScalableText "scalable_text" 0x16 13 Vp Files,
    Roller "roller" 0x17 13 Vp Unverified,
    GtfText "gtf_text" 0x18 11 Vp Unverified,
    Curve "curve" 0x20 11 Other Files,
    Graphics "graphics" 0x21 8 Vp Files,
    ProgressBar "progress_bar" 0x23 13 Vp Files,
    AreaScroll "area_scroll" 0x24 7 Vp Unverified,
    QrCode "qr_code" 0x25 8 Vp Files,
    AreaBrightness "area_brightness" 0x26 5 Vp Files,
    DataTransfer "data_transfer" 0x30 13 Vp Files,
    Video "video" 0x31 8 Vp Unverified,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without an anchor, a new kind could not be placed by an element of a drawing.
    #[test]
    fn every_position_on_the_page_declares_its_anchor() {
        for kind in ALL.iter() {
            if let Some(field) = kind.fields().get("pos") {
                assert!(field.takes_element(), "{}", kind.name());
            }
        }
    }
}
