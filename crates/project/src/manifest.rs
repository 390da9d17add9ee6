//! The keys of `dwin.toml`. Their doc comments are the schema's descriptions and the reference
//! page.

use dwin_audio::Depth;
use dwin_core::text::{At, FromToml, Named, Node, OneOrMany, Table, Value, Within};
use dwin_core::{ByteSize, CodePage, Color, Mode, Platform, Report, Size};
use dwin_picture::{Key, Quality, Sampling};
use serde_json::json;

/// The version of the project format that this program writes.
pub(crate) const FORMAT: i64 = 1;
pub(crate) const FILE_NAME: &str = "dwin.toml";

pub(crate) type Id = Option<At<Within<0, 255>>>;

dwin_core::table! {
    /// A project.
    #[derive(Debug)]
    #[allow(dead_code, reason = "`format` is read before the rest")]
    pub(crate) struct Manifest {
        /// The version of this format: 1.
        pub(crate) format: Within<1, 1>,
        /// The panel.
        pub(crate) panel: Option<At<Panel>>,
        /// The panel's settings: the keys of `dwin cfg`, `source` for a TOML file with more, and
        /// `file` for the name on the card. The ids of the pages and sounds are filled in. Without
        /// this table no CFG is written.
        pub(crate) config: Option<Table>,
        /// A CTPCFG file: the keys of `dwin cfg` for it, and `source` and `file` as in `config`.
        pub(crate) touch_chip: Option<Table>,
        /// The pages: the background library, or on T5UIC1 one full-screen picture to a bank.
        pub(crate) pages: Option<At<Pictures>>,
        /// How the icons and fonts for controls with a `look` are made.
        pub(crate) looks: Option<At<Looks>>,
        /// The colours and the face of the built-in keyboards.
        pub(crate) keyboard: Option<At<Keyboard>>,
        /// The translations of the words in the drawings.
        pub(crate) languages: Option<At<Languages>>,
        /// Icon libraries, by name. Each has the keys of `pages`.
        pub(crate) icons: Named<At<Pictures>>,
        /// Fonts, by name.
        pub(crate) fonts: Named<At<Font>>,
        /// The sound library.
        pub(crate) sounds: Option<At<Sounds>>,
        /// Touch and display controls, and variables.
        pub(crate) controls: Option<Controls>,
        /// The 8051 program of a T5L. `dwin sim` and `dwin test` run it.
        pub(crate) program: Option<At<Program>>,
        /// What else goes on the card.
        pub(crate) card: Option<Card>,
        /// Other panels for the same product, by name. Each overrides any keys of this file, as in
        /// `[variant.small.panel]`.
        pub(crate) variant: Named<Table>,
    }
}

dwin_core::table! {
    /// `[panel]`.
    #[derive(Debug)]
    pub(crate) struct Panel {
        /// The chip; `t5l1` unless given.
        pub(crate) platform: Option<Platform>,
        /// The kernel of a T5L; `dgus` unless given.
        pub(crate) mode: Option<Mode>,
        /// The screen as the viewer sees it. Pages and controls are checked against it.
        pub(crate) size: Option<Size>,
        /// The NOR flash; 16 MiB unless given.
        pub(crate) flash: Option<ByteSize>,
        /// The NAND flash, if any.
        pub(crate) nand: Option<ByteSize>,
    }
}

/// How much flash a library gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slots {
    Count(u32),
    /// A part of whatever is free.
    Share,
}

impl FromToml for Slots {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        match &node.value {
            Value::Text(word) if word.eq_ignore_ascii_case("share") => Some(Slots::Share),
            Value::Integer(count @ 1..=192) => Some(Slots::Count(*count as u32)),
            _ => report.fail(node.expected("a number of slots from 1 to 192, or \"share\"")),
        }
    }

    fn schema() -> serde_json::Value {
        json!({ "anyOf": [Within::<1, 192>::schema(), { "enum": ["share"] }] })
    }
}

dwin_core::table! {
    /// `[pages]` and `[icons.NAME]`.
    #[derive(Debug)]
    pub(crate) struct Pictures {
        /// Folders or files. `03_wifi.png` is picture 3, named `wifi`.
        pub(crate) source: OneOrMany<At<String>>,
        /// The slot; otherwise a free one is chosen, the same each build.
        pub(crate) id: Id,
        /// The file's name on the card, which also gives the slot.
        pub(crate) file: Option<At<String>>,
        /// Fill this many slots with the best pictures. `"share"` takes a part of the free flash.
        pub(crate) slots: Option<At<Slots>>,
        /// Fill this many bytes with the best pictures.
        pub(crate) max_size: Option<ByteSize>,
        /// Scale each picture to this size, and draw each SVG at it. For pages, the panel's unless
        /// given.
        pub(crate) size: Option<Size>,
        /// How a picture of another shape is brought to that size; `contain` unless given. Pages
        /// are scaled only with it.
        pub(crate) fit: Option<At<dwin_picture::Scaling>>,
        /// Give each frame of an animated GIF, WebP or PNG an id of its own, from the file's number
        /// on.
        pub(crate) frames: bool,
        /// Typefaces for the text of SVGs: files, or folders of them. Those of `[pages]` and
        /// `[fonts]` are used too.
        pub(crate) font: Option<OneOrMany<At<String>>>,
        /// Dither gradients for glass with 16 bits a pixel. The quality is then 98 unless given.
        pub(crate) dither: bool,
        /// 10 to 100; 90 unless given. With a budget, the highest to use.
        pub(crate) quality: Option<Quality>,
        /// `auto` unless given.
        pub(crate) sampling: Option<Sampling>,
        /// The colour that transparency is flattened onto: white, or on T5UIC1 black, unless given.
        pub(crate) background: Option<Color>,
        /// Give transparent pixels this colour, which the panel filters out.
        pub(crate) key: Option<Key>,
        /// Store source JPEGs as they are, where the panel can take them.
        pub(crate) keep_jpeg: bool,
        /// With a budget, use JPEG tables that no real ICL has. Better pictures, but untested.
        pub(crate) untested_jpeg: bool,
        /// For pages: give buttons a pressed look. `drawn` takes it from the drawing's rules for
        /// `:active`. `auto` does too, and makes one for every other button.
        pub(crate) pressed: Option<At<Pressed>>,
    }
}

dwin_core::words! {
    /// Where the pressed looks of buttons come from.
    pub(crate) enum Pressed {
        /// From the drawing, or else from each button's colour.
        Auto = "auto",
        /// Only from the drawing.
        Drawn = "drawn",
    }
}

dwin_core::table! {
    /// `[looks]`.
    #[derive(Debug)]
    pub(crate) struct Looks {
        /// The slot of the library of icons; otherwise a free one is chosen.
        pub(crate) id: Id,
        /// Fill this many slots with the best icons. `"share"` takes a part of the free flash.
        pub(crate) slots: Option<At<Slots>>,
        /// 10 to 100; 94 unless given. With a budget, the highest to use.
        pub(crate) quality: Option<Quality>,
        /// Other characters to put in ASCII cells of the anti-aliased font, as ``{ "`" = "°" }``.
        pub(crate) cells: dwin_core::Cells,
    }
}

dwin_core::table! {
    /// `[keyboard]`.
    #[derive(Debug)]
    pub(crate) struct Keyboard {
        /// The colour between the keys; dark blue unless given.
        pub(crate) background: Option<Color>,
        /// The colour of the keys.
        pub(crate) key: Option<Color>,
        /// The colour of their characters and of the typed text; white unless given.
        pub(crate) text: Option<Color>,
        /// The colour of the key that confirms.
        pub(crate) accent: Option<Color>,
        /// The family of the characters, as in a drawing; the usual one of the pages unless given.
        pub(crate) family: Option<String>,
    }
}

dwin_core::table! {
    /// `[fonts.NAME]`.
    #[derive(Debug)]
    pub(crate) struct Font {
        /// The kind of font.
        pub(crate) kind: dwin_font::Kind,
        /// Typefaces, each a fallback for those before it: `FILE`, `FILE#INDEX` or `builtin`, the
        /// default.
        pub(crate) source: Option<OneOrMany<String>>,
        /// The slot: 0 for `ascii` and `gray-ascii`, otherwise a free one, unless given.
        pub(crate) id: Id,
        /// The file's name on the card, which also gives the slot.
        pub(crate) file: Option<At<String>>,
        /// The cell, for kinds with one size.
        pub(crate) size: Option<Size>,
        /// For `ascii` and `gray-ascii`: the largest width to keep.
        pub(crate) max_width: Option<Within<4, 64>>,
        /// For `8bit`; `latin1` unless given.
        pub(crate) code_page: Option<CodePage>,
        /// Other characters to put in ASCII cells, as ``{ "`" = "°" }``. Texts in this font follow
        /// it.
        pub(crate) cells: dwin_core::Cells,
        /// For `8bit`, `unicode` and `gray`: the last code.
        pub(crate) last: Option<Within<0x21, 0xFFFF>>,
        /// For `t5uic1`: the stock font, whose QR tables and Chinese are kept.
        pub(crate) base: Option<String>,
        /// For `t5uic1` without `base`: accept that QR codes and Chinese may stop working.
        pub(crate) ascii_only: bool,
        /// From -2 to 8, pixels added to upright strokes for every 32 of height. From 100 to 1000,
        /// a variable typeface's weight.
        pub(crate) weight: Option<f64>,
        /// The size against the fitted one, from 0.25 to 4.
        pub(crate) scale: Option<f64>,
        /// Pixels to move right.
        pub(crate) offset_x: Option<Within<-255, 255>>,
        /// Pixels to move down.
        pub(crate) offset_y: Option<Within<-255, 255>>,
    }
}

dwin_core::table! {
    /// `[sounds]`.
    #[derive(Debug)]
    pub(crate) struct Sounds {
        /// Folders or sound files. `1_beep.wav` is clip 1, named `beep`.
        pub(crate) source: OneOrMany<At<String>>,
        /// The slot; otherwise a free one is chosen.
        pub(crate) id: Id,
        /// The file's name on the card, which also gives the slot.
        pub(crate) file: Option<At<String>>,
        /// Bits a sample; 8 unless given. 16 is unverified.
        pub(crate) bits: Option<Depth>,
    }
}

dwin_core::table! {
    /// `[controls]`.
    #[derive(Debug, Default)]
    pub(crate) struct Controls {
        /// The TOML of the touch map.
        pub(crate) touch: Option<At<String>>,
        /// The TOML of the display controls.
        pub(crate) display: Option<At<String>>,
        /// The TOML of the variables.
        pub(crate) vars: Option<At<String>>,
        /// The touch map's name on the card; `13.bin` unless given.
        pub(crate) touch_file: Option<At<String>>,
        /// The display controls' name on the card; `14.bin` unless given.
        pub(crate) display_file: Option<At<String>>,
        /// The initial values' name on the card; `22.bin` unless given.
        pub(crate) vars_file: Option<At<String>>,
        /// Build no file of initial values: `vars` then only gives names and types.
        pub(crate) no_vars_file: bool,
        /// Put a checksum of the variables and the pages in the initial values. With it, the
        /// generated driver can tell whether the panel holds another set.
        pub(crate) fingerprint: bool,
    }
}

dwin_core::table! {
    /// `[card]`.
    #[derive(Debug)]
    pub(crate) struct Card {
        /// Files to copy as they are: 8051 programs, LIB, UIC, GTF, kernels, ready-made fonts.
        pub(crate) copy: Vec<At<String>>,
        /// Add the CRC file.
        pub(crate) crc: bool,
        /// Leave the 8051 program out of the CRC.
        pub(crate) crc_without_program: bool,
    }
}

impl Pictures {
    /// The typefaces for the text of SVGs.
    pub(crate) fn typefaces(&self) -> &[At<String>] {
        match &self.font {
            Some(typefaces) => &typefaces.0,
            None => &[],
        }
    }
}

impl Font {
    /// The typefaces that the font is drawn from. With none, the built-in one is used.
    pub(crate) fn typefaces(&self) -> &[String] {
        match &self.source {
            Some(typefaces) => &typefaces.0,
            None => &[],
        }
    }
}

dwin_core::table! {
    /// `[languages]`.
    #[derive(Clone, Debug)]
    pub(crate) struct Languages {
        /// A CSV file, or a folder of PO files.
        pub(crate) source: At<String>,
        /// The languages, in the order of their numbers. The first is that of the drawings. Unless
        /// given, those of the table's heading; or `en`, and then the PO files by their names.
        pub(crate) tags: Vec<At<String>>,
    }
}

dwin_core::table! {
    /// `[program]`.
    #[derive(Debug)]
    pub(crate) struct Program {
        /// Its Intel HEX, or a ready-made image.
        pub(crate) source: At<String>,
        /// The UART that hosts reach on the virtual panel; 2 unless given.
        pub(crate) uart: Option<Within<2, 5>>,
    }
}
