//! What font to build.

use dwin_core::{
    Cells, Charset, Code, CodePage, Encoding, Mode, Platform, Report, Size, Slot, Target,
};

dwin_core::words! {
    /// A kind of font file.
    #[non_exhaustive]
    pub enum Kind {
        /// Font 0: ASCII at 61 sizes, 4x8 to 64x128.
        Ascii = "ascii",
        /// 256 characters of a code page, at one size.
        EightBit = "8bit",
        /// Simplified Chinese at one size.
        Gb2312 = "gb2312",
        /// Chinese at one size.
        Gbk = "gbk",
        /// Traditional Chinese at one size. No real file is known.
        Big5 = "big5",
        /// Japanese at one size. No real file is known.
        Sjis = "sjis",
        /// Unicode from U+0000, at one size.
        Unicode = "unicode",
        /// The ten ASCII sizes of a T5UIC1.
        T5uic1 = "t5uic1",
        /// Anti-aliased, at one size that the panel scales: for `scalable_text`.
        Gray = "gray",
        /// Anti-aliased ASCII at 14 sizes, in place of font 0.
        GrayAscii = "gray-ascii",
    }
}

impl Kind {
    /// The encoding of a font with one size and one cell for each code.
    pub fn encoding(self) -> Option<Encoding> {
        self.to_string().parse().ok()
    }

    /// Whether it goes in slot 0, in place of the factory's ASCII font.
    pub fn is_font_zero(self) -> bool {
        matches!(self, Kind::Ascii | Kind::GrayAscii | Kind::T5uic1)
    }

    /// The usual extension of such a file.
    pub fn extension(self) -> &'static str {
        if matches!(self, Kind::Gray | Kind::GrayAscii) {
            "bin"
        } else {
            "HZK"
        }
    }
}

/// Adjustments to the automatic fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    /// From -2 to 8, pixels added to each upright stroke for every 32 of cell height. From 100 to
    /// 1000, the weight of a variable typeface.
    pub weight: f32,
    /// The size against the fitted one, from 0.25 to 4.
    pub scale: f32,
    /// Pixels to move right and down.
    pub offset: [i16; 2],
}

impl Style {
    /// The weight to take from a variable typeface.
    pub fn variable_weight(self) -> Option<f32> {
        Some(self.weight).filter(|weight| (100.0..=1000.0).contains(weight))
    }

    pub(crate) fn thickening(self) -> f32 {
        self.variable_weight().map_or(self.weight, |_| 0.0)
    }
}

impl Default for Style {
    fn default() -> Self {
        Style {
            weight: 0.0,
            scale: 1.0,
            offset: [0; 2],
        }
    }
}

/// What font to build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The kind of file.
    pub kind: Kind,
    /// The panel, for warnings about what it cannot show.
    pub target: Target,
    /// The cell, for kinds with one size.
    pub size: Option<Size>,
    /// For `ascii` and `gray-ascii`: the largest width to keep.
    pub max_width: Option<u8>,
    /// For `8bit`.
    pub code_page: Option<CodePage>,
    /// For kinds with ASCII cells: other characters to put in them.
    pub cells: Cells,
    /// For `8bit`, `unicode` and `gray`: the last code.
    pub last: Option<u16>,
    /// For `t5uic1`: the stock font, whose QR tables and Chinese are kept.
    pub base: Option<Vec<u8>>,
    /// Where the file goes, so that no grey glyph lies across two flash chips.
    pub slot: Option<Slot>,
    /// Adjustments.
    pub style: Style,
    /// For `gray-ascii`: sizes that are drawn already. Each takes the place of one of its height.
    #[doc(hidden)]
    pub drawn: Vec<DrawnSize>,
}

/// One size of a `gray-ascii` font whose characters are drawn already.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct DrawnSize {
    /// The height of every glyph. It is a multiple of 4.
    pub height: u16,
    /// The width of a space.
    pub space: u16,
    /// The glyph for each code. Its width is how far the next one starts.
    pub glyphs: Vec<(u8, crate::Glyph)>,
}

/// The width and height of each cell of TA command 0x98, by its number. The first nine are only for
/// `8bit` and `unicode`.
pub const TA_SIZES: [(u16, u16); 31] = [
    (8, 8),
    (6, 12),
    (8, 16),
    (12, 24),
    (16, 32),
    (20, 40),
    (24, 48),
    (28, 56),
    (32, 64),
    (12, 12),
    (16, 16),
    (24, 24),
    (32, 32),
    (40, 40),
    (48, 48),
    (56, 56),
    (64, 64),
    (40, 80),
    (48, 96),
    (56, 112),
    (64, 128),
    (80, 80),
    (96, 96),
    (112, 112),
    (128, 128),
    (6, 8),
    (8, 10),
    (8, 12),
    (100, 200),
    (200, 200),
    (48, 64),
];

impl Spec {
    /// A font of this kind with every option at its default.
    pub fn new(kind: Kind, target: Target) -> Self {
        Spec {
            kind,
            target,
            size: None,
            max_width: None,
            code_page: None,
            cells: Cells::default(),
            last: None,
            base: None,
            slot: None,
            style: Style::default(),
            drawn: Vec::new(),
        }
    }

    /// Which character each code of the font stands for.
    pub fn charset(&self) -> Charset {
        let by_last = if self.last > Some(0xFF) {
            Encoding::Unicode
        } else {
            Encoding::EightBit
        };
        Charset::new(
            self.kind.encoding().unwrap_or(by_last),
            self.code_page.unwrap_or_default(),
            self.cells.clone(),
        )
    }

    /// Reports options that do not go together, and sizes that the panel cannot show.
    pub(crate) fn check(&self, report: &mut Report) {
        let kind = self.kind;
        for option in self.options_that_do_not_apply() {
            let message = format!("a font of kind {kind} has no {option}");
            report.push(Code::BadValue.error(message, "leave the option out"));
        }
        report.extend(self.wrong_size());
        self.check_ranges(report);
        if (kind == Kind::T5uic1) != (self.target.platform() == Platform::T5uic1) {
            let message = format!("{} does not load a font of kind {kind}", self.target);
            report
                .push(Code::BadValue.error(message, "T5UIC1, and only it, takes the kind t5uic1"));
        }
        self.warn(report);
    }

    fn options_that_do_not_apply(&self) -> Vec<&'static str> {
        let kind = self.kind;
        let mut options = Vec::new();
        if self.size.is_some() && kind.is_font_zero() {
            options.push("size");
        }
        if self.max_width.is_some() && !matches!(kind, Kind::Ascii | Kind::GrayAscii) {
            options.push("largest width");
        }
        if self.code_page.is_some() && kind != Kind::EightBit {
            options.push("code page");
        }
        if self.last.is_some() && !matches!(kind, Kind::EightBit | Kind::Unicode | Kind::Gray) {
            options.push("last code");
        }
        if !self.cells.is_empty() && kind.encoding().is_some_and(crate::geometry::is_double_byte) {
            options.push("ASCII cells");
        }
        if self.base.is_some() && kind != Kind::T5uic1 {
            options.push("base file");
        }
        options
    }

    fn wrong_size(&self) -> Option<dwin_core::Diagnostic> {
        let kind = self.kind;
        let Some(size) = self.size else {
            let message = format!("a font of kind {kind} needs a size");
            return (!kind.is_font_zero())
                .then(|| Code::BadValue.error(message, "give one, such as 24x24"));
        };
        if size.width.min(size.height) < 4 || size.width.max(size.height) > 255 {
            let message = format!("a cell of {size} is not possible");
            return Some(Code::BadValue.error(message, "give sides from 4 to 255"));
        }
        if kind == Kind::Gray && size.width % 2 == 1 {
            let message = format!(
                "the sources disagree on how to store a grey font {} wide",
                size.width
            );
            return Some(Code::BadValue.error(message, "give an even width"));
        }
        None
    }

    fn check_ranges(&self, report: &mut Report) {
        if let Some(width) = self.max_width
            && !(4..=64).contains(&width)
        {
            report.push(Code::BadValue.error("the largest width is out of range", "give 4 to 64"));
        }
        let highest_code = if self.kind == Kind::EightBit {
            0xFF
        } else {
            0xFFFF
        };
        if let Some(last) = self.last
            && !(0x21..=highest_code).contains(&last)
        {
            let help = "give 0x21 or above, and for 8bit at most 0xFF";
            report.push(Code::BadValue.error("the last code is out of range", help));
        }
        if !(-2.0..=8.0).contains(&self.style.thickening())
            || !(0.25..=4.0).contains(&self.style.scale)
        {
            let help = "give a weight from -2 to 8, or from 100 to 1000 for a variable typeface, \
                        and a scale from 0.25 to 4";
            report.push(Code::BadValue.error("the weight or the scale is out of range", help));
        }
    }

    fn warn(&self, report: &mut Report) {
        let kind = self.kind;
        if matches!(kind, Kind::Big5 | Kind::Sjis) || kind == Kind::Gray && self.last > Some(0xFF) {
            let message =
                format!("this layout of a {kind} font is unverified: no real file is known");
            report.push(Code::Unverified.warning(
                message,
                "look at the result on a panel, or use the kind unicode",
            ));
        }
        if kind == Kind::T5uic1 && self.base.is_none() {
            let message = "without a base file the font has no QR tables and no Chinese, which \
                           may then stop working";
            report
                .push(Code::PartialFont.warning(message, "give the stock 0T5UIC1.HZK as the base"));
        }
        let is_ta = self.target.mode() == Mode::Ta;
        let shown = &TA_SIZES[if matches!(kind, Kind::EightBit | Kind::Unicode) {
            0
        } else {
            9
        }..];
        match self.size {
            _ if is_ta && matches!(kind, Kind::Gray | Kind::GrayAscii) => {
                report.push(Code::FontSize.warning(
                    "TA mode has no command that shows a grey font",
                    "build a 1-bit kind",
                ));
            }
            Some(size) if is_ta && !shown.contains(&(size.width, size.height)) => {
                let sizes: Vec<String> = shown
                    .iter()
                    .map(|(width, height)| format!("{width}x{height}"))
                    .collect();
                let message =
                    format!("command 0x98 of TA mode cannot show a {kind} font of {size}");
                report.push(
                    Code::FontSize.warning(message, format!("use one of: {}", sizes.join(", "))),
                );
            }
            Some(size) if !is_ta && size.height % 2 == 1 => {
                report.push(Code::FontSize.warning(
                    format!("DGUS II wants an even height, not {}", size.height),
                    "add a row",
                ));
            }
            _ => {}
        }
    }
}
