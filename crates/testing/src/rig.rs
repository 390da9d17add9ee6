//! A virtual panel that is driven in hex, with projects of flat colours to run on it.

use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Point, Severity};
use dwin_font::{Font, Hints};
use dwin_panel::{Event, Finger, Panel, Setup};
use image::{Rgb, RgbImage};

use crate::pictures::is_near;
use crate::{Desk, assert_same_picture, hex, png, setup_of};

/// The colour of each page of a [`flat_project`], and of its 8x8 icons 0 to 3.
pub const COLORS: [[u8; 3]; 4] = [[0, 0, 0], [0, 0, 200], [0, 200, 0], [200, 0, 0]];
/// The colour of text in the tests.
pub const WHITE: [u8; 3] = [255; 3];

/// An icon of grey 8x8 squares, side by side.
fn greys(levels: &[u8]) -> Vec<u8> {
    png(RgbImage::from_fn(8 * levels.len() as u32, 8, |x, _| {
        Rgb([levels[x as usize / 8]; 3])
    }))
}

/// A 320x240 project of flat pages and icons, with more lines for `[config]`.
///
/// Its icons are in library 40. Icons 4, 5 and 6 are rows of greys, for tests of transparency.
pub fn flat_project(config: &str, touch: &str, display: &str) -> Desk {
    let desk = Desk::new();
    for (id, color) in COLORS.into_iter().enumerate() {
        desk.write(
            &format!("pages/{id}.png"),
            png(RgbImage::from_pixel(320, 240, Rgb(color))),
        );
        desk.write(
            &format!("icons/{id}.png"),
            png(RgbImage::from_pixel(8, 8, Rgb(color))),
        );
    }
    desk.write("icons/4.png", greys(&[100, 112, 124, 200]));
    desk.write("icons/5.png", greys(&[100, 115, 116]));
    desk.write("icons/6.png", greys(&[15, 16, 31, 32]));
    let project = format!(
        "format = 1
        panel = {{ platform = 't5l1', size = '320x240' }}
        pages.source = 'pages'
        icons.all = {{ source = 'icons', id = 40, quality = 100 }}
        controls = {{ touch = 't.toml', display = 'd.toml' }}
        [config]
        {config}"
    );
    desk.write("dwin.toml", project);
    desk.write("t.toml", format!("[page]\n{touch}"));
    desk.write("d.toml", format!("[page]\n{display}"));
    desk
}

/// The pages and icons of a [`flat_project`] on a 480x272 panel on which the host draws.
fn drawing_panel(panel: &str, config: &str, touch: &str) -> Setup {
    let desk = flat_project("", "", "");
    let controls = if touch.is_empty() {
        ""
    } else {
        "controls.touch = 't.toml'"
    };
    let project = format!(
        "format = 1
        panel = {{ {panel}, size = '480x272' }}
        pages = {{ source = 'pages', fit = 'stretch' }}
        icons.all = {{ source = 'icons', id = 9, quality = 100 }}
        {controls}
        [config]
        {config}"
    );
    desk.write("dwin.toml", project).write("t.toml", touch);
    setup_of(&desk.path(""))
}

/// A T5UIC1 with the pictures of a [`flat_project`]. Its icons are in library 9.
pub fn t5uic1(config: &str) -> Setup {
    drawing_panel("platform = 't5uic1'", config, "")
}

/// As [`t5uic1`], for a T5L in TA mode, with a touch map.
pub fn ta(config: &str, touch: &str) -> Setup {
    drawing_panel("platform = 't5l1', mode = 'ta'", config, touch)
}

/// A panel under test. What it sends is given as hex, with a space between the bytes.
pub struct Rig {
    /// The panel.
    pub panel: Panel,
    /// The codes of the warnings that have not been looked at.
    warnings: Vec<&'static str>,
}

/// Draws a panel's screen.
pub fn screen_of(panel: &mut Panel) -> RgbImage {
    let picture = panel.screen();
    let size = picture.size();
    RgbImage::from_raw(size.width.into(), size.height.into(), picture.rgb().into())
        .expect("a picture")
}

impl Rig {
    /// Switches a panel on.
    pub fn of(setup: Setup) -> Self {
        Rig {
            panel: Panel::new(setup),
            warnings: Vec::new(),
        }
    }

    /// A panel with a [`flat_project`].
    pub fn new(config: &str, touch: &str, display: &str) -> Self {
        Rig::of(setup_of(&flat_project(config, touch, display).path("")))
    }

    /// A panel with these display controls on page 0.
    pub fn showing(controls: &str) -> Self {
        Rig::new("", "", &format!("0 = [{controls}]"))
    }

    /// What the panel has sent since the last call.
    pub fn sent(&mut self) -> String {
        for event in self.panel.take_events() {
            if let Event::Finding(finding) = event
                && finding.severity > Severity::Note
            {
                self.warnings.push(finding.code.name());
            }
        }
        hex_bytes(&self.panel.take_output())
    }

    /// Sends commands that are parted by commas, and gives the answer to the last.
    pub fn send(&mut self, bodies: &str) -> String {
        let mut answer = String::new();
        for body in bodies.split(',') {
            self.panel
                .receive(&self.panel.frame(&hex(body)).expect("a frame"));
            answer = self.sent();
        }
        answer
    }

    /// A word of variable memory.
    pub fn word(&self, vp: usize) -> u16 {
        let memory = self.panel.memory();
        u16::from_be_bytes([memory[2 * vp], memory[2 * vp + 1]])
    }

    /// Lets time pass, and gives what was sent meanwhile.
    pub fn wait(&mut self, ms: u64) -> String {
        self.panel.advance(Duration::from_millis(ms));
        self.sent()
    }

    /// Moves the finger, and gives what was sent.
    pub fn finger(&mut self, finger: fn(Point) -> Finger, x: i32, y: i32) -> String {
        self.panel.touch(finger(Point { x, y }));
        self.sent()
    }

    /// Presses and releases, and gives what was sent.
    pub fn tap(&mut self, x: i32, y: i32) -> String {
        self.panel.touch(Finger::Press(Point { x, y }));
        self.finger(Finger::Release, x, y)
    }

    /// Taps keys by the low bytes of their codes, and gives what the last one sent.
    pub fn keys(&mut self, codes: &[u8]) -> String {
        let mut sent = String::new();
        for code in codes {
            let key = self
                .panel
                .keys()
                .into_iter()
                .find(|key| key.code as u8 == *code);
            let middle = key
                .unwrap_or_else(|| panic!("no key {code:02X}"))
                .area
                .center();
            sent = self.tap(middle.x, middle.y);
        }
        sent
    }

    /// Draws the screen.
    pub fn screen(&mut self) -> RgbImage {
        screen_of(&mut self.panel)
    }

    /// The box of the pixels of a colour, with both corners inside.
    pub fn extent(&mut self, color: [u8; 3]) -> Option<[u32; 4]> {
        let mut extent = None;
        for (x, y, pixel) in self.screen().enumerate_pixels() {
            if is_near(pixel.0, color) {
                let [left, top, right, bottom] = extent.unwrap_or([x, y, x, y]);
                extent = Some([left.min(x), top.min(y), right.max(x), bottom.max(y)]);
            }
        }
        extent
    }

    /// Draws the screen, and gives the codes of the warnings since the last call.
    pub fn warnings(&mut self) -> Vec<&'static str> {
        self.panel.screen();
        self.sent();
        std::mem::take(&mut self.warnings)
    }
}

/// A number in a photo of a real panel.
struct Photographed {
    x: i32,
    font_width: u16,
    /// The keys of its control that give the digits and the style.
    keys: &'static str,
    value: i16,
    text: &'static str,
    /// Where its first character starts, and how far each character advances.
    start: i32,
    advances: &'static [i32],
}

const PHOTOGRAPHED: [Photographed; 7] = [
    Photographed {
        x: 6,
        font_width: 10,
        keys: "int_digits = 2, frac_digits = 3, spacing_flag = true, align = 'right'",
        value: 96,
        text: "0.096",
        start: 16,
        advances: &[8, 4, 8, 8, 8],
    },
    Photographed {
        x: 162,
        font_width: 10,
        keys: "int_digits = 2, frac_digits = 3, spacing_flag = true, align = 'right'",
        value: -20,
        text: "-0.020",
        start: 162,
        advances: &[5, 8, 4, 8, 8, 8],
    },
    Photographed {
        x: 194,
        font_width: 12,
        keys: "int_digits = 3, frac_digits = 1, spacing_flag = true, align = 'right'",
        value: 100,
        text: "10.0",
        start: 206,
        advances: &[10, 10, 5, 10],
    },
    Photographed {
        x: 186,
        font_width: 12,
        keys: "int_digits = 3, frac_digits = 1, spacing_flag = true, align = 'center'",
        value: 100,
        text: "10.0",
        start: 192,
        advances: &[10, 10, 5, 10],
    },
    Photographed {
        x: 196,
        font_width: 12,
        keys: "int_digits = 3, spacing_flag = true, align = 'center'",
        value: 0,
        text: "0",
        start: 208,
        advances: &[10],
    },
    Photographed {
        x: 56,
        font_width: 12,
        keys: "int_digits = 5, frac_digits = 2, align = 'left'",
        value: 10438,
        text: "104.38",
        start: 56,
        advances: &[12; 6],
    },
    Photographed {
        x: 24,
        font_width: 12,
        keys: "int_digits = 3, align = 'right', unit = '/'",
        value: 21,
        text: "21/",
        start: 36,
        advances: &[12; 3],
    },
];

impl Photographed {
    /// The screen that the photo calls for, with the glyphs of this font.
    fn expected(&self, font: &Font<'_>) -> RgbImage {
        let mut screen = RgbImage::new(320, 240);
        let mut next = self.start;
        for (code, advance) in self.text.bytes().zip(self.advances) {
            let glyph = font
                .glyph(code.into(), 2 * self.font_width)
                .expect("a glyph");
            // A proportional glyph ends where the next one starts.
            let end = if self.keys.contains("spacing_flag") {
                glyph.inked().map(|(x, ..)| x + 1).max().unwrap_or(0)
            } else {
                self.font_width.into()
            };
            next += advance;
            for (x, y, _) in glyph.inked() {
                screen.put_pixel((next - end + x) as u32, y as u32, Rgb(WHITE));
            }
        }
        screen
    }
}

/// Holds a font 0 to what photos of a real panel show: where each number starts, and how far each
/// character advances.
pub fn assert_photo_vectors(font_file: &[u8]) {
    let font = Font::identify(font_file, &Hints::named("0.HZK")).expect("a font");
    for number in &PHOTOGRAPHED {
        let Photographed {
            x,
            font_width,
            keys,
            ..
        } = number;
        let display = format!(
            "0 = [{{ kind = 'number', vp = 0x1000, color = '#ffffff', pos = [{x}, 0], font_width \
             = {font_width}, {keys} }}]"
        );
        let desk = flat_project("", "", &display);
        desk.write("0.HZK", font_file);
        desk.append("dwin.toml", "\n[card]\ncopy = ['0.HZK']");
        let mut rig = Rig::of(setup_of(&desk.path("")));
        rig.send(&format!("82 1000 {:04X}", number.value));
        assert_same_picture(
            &rig.screen(),
            &number.expected(&font),
            &format!("{} at {x}", number.text),
        );
    }
}
