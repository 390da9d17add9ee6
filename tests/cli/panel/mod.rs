//! The virtual panel, driven as a library.

mod display;
mod drawing;
mod host;
mod robust;
mod touch;

use std::time::Duration;

use dwin_core::{Point, Report, Severity};
use dwin_panel::{Event, Finger, Panel, Setup};
use image::{Rgb, RgbImage};

pub(crate) use self::display::assert_photo_vectors;
use crate::support::*;

/// The colour of each page, and of each 8x8 icon in library 40.
const COLORS: [[u8; 3]; 4] = [[0, 0, 0], [0, 0, 200], [0, 200, 0], [200, 0, 0]];
const WHITE: [u8; 3] = [255; 3];

pub(crate) struct Rig {
    pub(crate) panel: Panel,
    /// The codes of the warnings that have not been looked at.
    warnings: Vec<&'static str>,
}

/// A 320x240 project of flat pages and icons, with more lines for `[config]`. Icon 4 is a ramp of
/// grey.
fn flat_project(config: &str, touch: &str, display: &str) -> Desk {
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
    desk.write(
        "icons/4.png",
        png(RgbImage::from_fn(32, 8, |x, _| {
            Rgb([[100, 112, 124, 200][x as usize / 8]; 3])
        })),
    );
    let tables = "[pages]\n\
                  source = 'pages'\n\
                  [icons.all]\n\
                  source = 'icons'\n\
                  id = 40\n\
                  quality = 100\n\
                  [controls]\n\
                  touch = 't.toml'\n\
                  display = 'd.toml'";
    desk.write(
        "dwin.toml",
        format!(
            "format = 1\n[panel]\nplatform = 't5l1'\nsize = '320x240'\n[config]\n{config}\n{tables}"
        ),
    );
    desk.write("t.toml", format!("[page]\n{touch}"))
        .write("d.toml", format!("[page]\n{display}"));
    desk
}

impl Rig {
    pub(crate) fn of(setup: Setup) -> Self {
        Rig {
            panel: Panel::new(setup),
            warnings: Vec::new(),
        }
    }

    fn built(desk: &Desk) -> Self {
        Rig::of(Setup::of(
            &crate::driver::build(&desk.path("")).checked,
            &mut Report::default(),
        ))
    }

    fn new(config: &str, touch: &str, display: &str) -> Self {
        Rig::built(&flat_project(config, touch, display))
    }

    /// With these display controls on page 0.
    fn showing(controls: &str) -> Self {
        Rig::new("", "", &format!("0 = [{controls}]"))
    }

    /// What the panel has sent, in hex.
    pub(crate) fn sent(&mut self) -> String {
        self.warnings
            .extend(
                self.panel
                    .take_events()
                    .into_iter()
                    .filter_map(|event| match event {
                        Event::Finding(finding) if finding.severity > Severity::Note => {
                            Some(finding.code.name())
                        }
                        _ => None,
                    }),
            );
        dwin_core::text::hex_bytes(&self.panel.take_output())
    }

    /// Sends commands that are parted by commas, and gives the answer to the last.
    pub(crate) fn send(&mut self, bodies: &str) -> String {
        let answers = bodies.split(',').map(|body| {
            self.panel
                .receive(&self.panel.frame(&hex(body)).expect("a frame"));
            self.sent()
        });
        answers.collect::<Vec<_>>().pop().unwrap_or_default()
    }

    fn word(&self, vp: usize) -> u16 {
        u16::from_be_bytes([self.panel.memory()[2 * vp], self.panel.memory()[2 * vp + 1]])
    }

    pub(crate) fn wait(&mut self, ms: u64) -> String {
        self.panel.advance(Duration::from_millis(ms));
        self.sent()
    }

    fn finger(&mut self, finger: fn(Point) -> Finger, x: i32, y: i32) -> String {
        self.panel.touch(finger(Point { x, y }));
        self.sent()
    }

    pub(crate) fn tap(&mut self, x: i32, y: i32) -> String {
        self.panel.touch(Finger::Press(Point { x, y }));
        self.finger(Finger::Release, x, y)
    }

    /// Taps keys by their low bytes, and gives what the last one sent.
    pub(crate) fn keys(&mut self, keys: &[u8]) -> String {
        let tap = |code: &u8| {
            let key = self
                .panel
                .keys()
                .into_iter()
                .find(|key| key.code as u8 == *code)
                .unwrap_or_else(|| panic!("no key {code:02X}"));
            self.tap(key.area.center().x, key.area.center().y)
        };
        keys.iter()
            .map(tap)
            .collect::<Vec<_>>()
            .pop()
            .unwrap_or_default()
    }

    pub(crate) fn screen(&mut self) -> RgbImage {
        let picture = self.panel.screen();
        RgbImage::from_raw(
            picture.size().width.into(),
            picture.size().height.into(),
            picture.rgb().into(),
        )
        .expect("a picture")
    }

    /// The box of the pixels of a colour, with both corners inside.
    fn extent(&mut self, color: [u8; 3]) -> Option<[u32; 4]> {
        let screen = self.screen();
        let found = screen
            .enumerate_pixels()
            .filter(|(.., pixel)| pixel.0.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 8));
        found.map(|(x, y, _)| [x, y, x, y]).reduce(|a, b| {
            [
                a[0].min(b[0]),
                a[1].min(b[1]),
                a[2].max(b[2]),
                a[3].max(b[3]),
            ]
        })
    }

    pub(crate) fn warnings(&mut self) -> Vec<&'static str> {
        self.panel.screen();
        self.sent();
        std::mem::take(&mut self.warnings)
    }
}
