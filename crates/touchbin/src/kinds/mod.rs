//! Every kind of touch control.

pub(crate) mod buttons;
pub(crate) mod entry;
pub(crate) mod gestures;
pub(crate) mod meanings;

use std::sync::LazyLock;

use dwin_core::layout::Evidence::{Files, Unverified};
use dwin_core::layout::{Context, Evidence, Field, Kind, Raw, Record, Role, Syntax, View};
use dwin_core::{PageId, Rect};

use self::buttons::*;
use self::entry::*;
use self::gestures::*;

/// Records are made of blocks, and each block after the first starts with [`MARKER`].
pub(crate) const BLOCK: usize = 16;
pub(crate) const MARKER: u8 = 0xFE;
/// Holds [`MARKER`], or one less for no upload, in all but plain buttons. The kind's code follows.
pub(crate) const UPLOAD_AT: usize = 0x0E;

/// The byte with the code of the kind.
pub(crate) const CODE_AT: usize = UPLOAD_AT + 1;

/// Whether a control with this byte at [`UPLOAD_AT`] is longer than a plain button.
pub(crate) fn starts_long_record(byte: u8) -> bool {
    byte == MARKER || byte == MARKER - 1
}
/// Page numbers from here on mean "none".
pub(crate) const NO_PAGE: u16 = 0xFF00;

const VP_PARTS: &[&str] = &[
    "word",
    "high_byte",
    "low_byte",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "bit0",
    "bit1",
    "bit2",
    "bit3",
    "bit4",
    "bit5",
    "bit6",
    "bit7",
    "bit8",
    "bit9",
    "bit10",
    "bit11",
    "bit12",
    "bit13",
    "bit14",
    "bit15",
];

fn no_page(_: &[u8], _: &Context<'_>) -> Raw {
    vec![NO_PAGE.into()]
}

dwin_core::layout! {
    /// The first word of a DGUS II record also holds its page.
    pub(crate) struct Paged {
        /// The page that the control is on.
        page: PageId = at(0).bits(0, 9);
    }

    /// What every control starts with.
    pub struct Area {
        /// Where it can be touched: left, top, left + width, top + height.
        area: Rect = at(0x02).required();
    }

    /// What every control may have; plain buttons lack `upload`, and TA buttons also `sound`.
    pub struct Head {
        /// The page to switch to.
        next_page: PageId = at(0x0A).derived(no_page, "no page");
        /// The page whose pixels show in `area` while it is pressed.
        press_page: PageId = at(0x0C).derived(no_page, "no page");
        /// The clip to play; 0 for none.
        sound: u8 = at(0).bits(2, 7).syntax(Syntax::Name(Role::Sound));
        /// Send the new value to the host, if the CFG's `touch_auto_upload` is set.
        upload: bool = at(UPLOAD_AT).flag(0xFE, 0xFD).range(0xFD, 0xFE).default(0xFE);
    }
}

/// The shared keys of a kind that has the first `count` of [`Head`].
fn shared(count: usize) -> [&'static [Field]; 2] {
    [Area::FIELDS, &Head::FIELDS[..count]]
}

fn coded<V: View<'static>>(
    name: &'static str,
    code: u8,
    blocks: usize,
    evidence: Evidence,
) -> Kind {
    let mut blank = vec![0; blocks * BLOCK];
    blank[CODE_AT] = code;
    for byte in blank.iter_mut().step_by(BLOCK).skip(1) {
        *byte = MARKER;
    }
    if V::TYPE == SyncReturn::TYPE {
        // Each of its three groups starts with a marker.
        blank[0x18] = MARKER;
    }
    Kind::new::<V>(name, shared(4), blank, evidence)
}

/// Lists the kinds. Each row has the view, the name in TOML, the code, the length in blocks, and
/// the evidence.
macro_rules! kinds {
    ($($view:ident $name:literal $code:literal $blocks:literal $evidence:ident,)*) => {
        /// The plain button comes first.
        pub(crate) static DGUS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
            let button = Kind::new::<Button>("button", shared(3), vec![0; BLOCK], Files);
            vec![button, $(coded::<$view>($name, $code, $blocks, $evidence)),*]
        });

        /// A touch control of DGUS II, of any kind.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Control<'a> {
            /// `button`.
            Button(Button<'a>),
            $(#[doc = concat!("`", $name, "`.")] $view($view<'a>),)*
        }

        impl<'a> Control<'a> {
            /// The control that a record describes, if its kind is known.
            pub fn of(record: &'a Record) -> Option<Self> {
                $(
                    if let Some(view) = record.view() {
                        return Some(Control::$view(view));
                    }
                )*
                record.view().map(Control::Button)
            }

            /// The code of its kind. A plain button has none.
            pub fn code(self) -> Option<u8> {
                match self {
                    Control::Button(_) => None,
                    $(Control::$view(_) => Some($code),)*
                }
            }
        }
    };
}

kinds! {
    DataInput "data_input" 0x00 4 Files,
    PopupMenu "popup_menu" 0x01 3 Files,
    Increment "increment" 0x02 2 Files,
    Drag "drag" 0x03 2 Files,
    RtcInput "rtc_input" 0x04 3 Files,
    ReturnKey "return_key" 0x05 2 Files,
    TextInput "text_input" 0x06 4 Files,
    GbkInput "gbk_input" 0x06 4 Unverified,
    ParameterConfig "parameter_config" 0x07 2 Unverified,
    SyncReturn "sync_return" 0x08 3 Files,
    Rotation "rotation" 0x09 3 Files,
    SlideAdjust "slide_adjust" 0x0A 2 Files,
    PageSlide "page_slide" 0x0B 2 Files,
    SlideIcon "slide_icon" 0x0C 2 Unverified,
    BitButton "bit_button" 0x0D 2 Files,
}

pub(crate) static TA: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    vec![Kind::new::<TaButton>(
        "button",
        shared(2),
        vec![0; BLOCK],
        Files,
    )]
});
