//! A folder to run `dwin` in, and inputs to give it.

use std::collections::BTreeMap;
use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use serde_json::Value as Json;

pub(crate) const DWIN: &str = env!("CARGO_BIN_EXE_dwin");
pub(crate) const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub(crate) const SLOT: usize = 256 * 1024;

pub(crate) struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    /// `None` if a signal ended it.
    pub(crate) code: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Splits at spaces, except inside quotes.
pub(crate) fn words(line: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut quote = None;
    for character in line.chars() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            (_, Some(open)) if open == character => quote = None,
            (' ', None) => words.push(String::new()),
            _ => words.last_mut().expect("never empty").push(character),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Desk {
    pub(crate) fn new() -> Self {
        Desk(tempfile::tempdir().expect("a temporary folder"))
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        // Under Wine the checkout's path lacks its drive, which is not that of the temporary
        // folder.
        if name.starts_with(ROOT) {
            std::path::absolute(name).expect("a path")
        } else {
            self.0.path().join(name)
        }
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        self.mkdir(
            Path::new(name)
                .parent()
                .and_then(Path::to_str)
                .unwrap_or(""),
        );
        fs::write(self.path(name), content).expect("the file is written");
        self
    }

    pub(crate) fn mkdir(&self, name: &str) -> &Self {
        fs::create_dir_all(self.path(name)).expect("the folder is made");
        self
    }

    pub(crate) fn remove(&self, name: &str) {
        fs::remove_dir_all(self.path(name))
            .or_else(|_| fs::remove_file(self.path(name)))
            .expect("it is removed");
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).expect("UTF-8")
    }

    pub(crate) fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.text(name).contains(old), "{name} has no {old}");
        self.write(name, self.text(name).replacen(old, new, 1));
    }

    pub(crate) fn append(&self, name: &str, more: &str) {
        self.write(name, self.text(name) + more);
    }

    pub(crate) fn names(&self, folder: &str) -> Vec<String> {
        let entries =
            fs::read_dir(self.path(folder)).unwrap_or_else(|error| panic!("{folder}: {error}"));
        let mut names: Vec<String> = entries
            .map(|entry| {
                entry
                    .expect("an entry")
                    .file_name()
                    .to_string_lossy()
                    .into()
            })
            .collect();
        names.sort();
        names
    }

    /// Every file under a folder, by its path within it.
    pub(crate) fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut tree = BTreeMap::new();
        for name in self.names(folder) {
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                tree.extend(
                    self.tree(&path)
                        .into_iter()
                        .map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
                );
            } else {
                tree.insert(name, self.read(&path));
            }
        }
        tree
    }

    pub(crate) fn copy(&self, from: &str, to: &str) -> &Self {
        for (name, bytes) in self
            .tree(from)
            .into_iter()
            .filter(|(name, _)| !name.starts_with("build/"))
        {
            self.write(&format!("{to}/{name}"), bytes);
        }
        self
    }

    pub(crate) fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(words(line))
            .current_dir(self.path(""))
            .env_remove("CLICOLOR_FORCE")
            .env("DWIN_STATE", self.path(".state"))
            .env("PYTHONDONTWRITEBYTECODE", "1");
        command
    }

    pub(crate) fn tool(&self, program: &str, line: &str) -> Run {
        Run::of(&mut self.command(program, line))
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.tool(DWIN, line)
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> Run {
        self.run(line).exits(0)
    }

    /// Runs a command that must exit with 1 and report an error with this code.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str, code: &str) -> Run {
        self.run(line).exits(1).says(&format!("error[{code}]"))
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Json {
        let run = self.run(&format!("{line} --json"));
        serde_json::from_str(&run.out).unwrap_or_else(|error| panic!("{error}: {run:?}"))
    }

    /// A small DGUS II project with no font, built.
    pub(crate) fn project() -> Self {
        let desk = Desk::new();
        desk.ok("init . --platform t5l1 --size 320x240");
        let project = desk.text("dwin.toml");
        let font = &project[project.find("[fonts.ascii]").expect("a font")
            ..project.find("[controls]").expect("controls")];
        desk.replace("dwin.toml", font, "");
        desk.write(
            "display.toml",
            desk.text("display.toml").replace("unit = \"°C\"\n", ""),
        );
        desk.ok("build");
        desk
    }

    /// A folder `set` with a CFG and a library of two pages.
    pub(crate) fn set() -> Self {
        let desk = Desk::new();
        desk.write("art/0.png", png(page(64, 48, 0)))
            .write("art/1.png", png(page(64, 48, 1)));
        desk.ok("icl build art -o set/32.icl");
        desk.ok("cfg new -o set/T5LCFG.CFG");
        desk
    }
}

/// Starts a program. Wine fails to make a process now and then, before any of the program has run.
pub(crate) fn started<T>(
    command: &mut Command,
    start: fn(&mut Command) -> std::io::Result<T>,
) -> T {
    const INTERNAL_ERROR: i32 = 1359;
    let mut result = start(command);
    for _ in 0..3 {
        if result
            .as_ref()
            .is_err_and(|error| error.raw_os_error() == Some(INTERNAL_ERROR))
        {
            result = start(command);
        }
    }
    result.unwrap_or_else(|error| panic!("{command:?} does not start: {error}"))
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = started(command, Command::output);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run {
            code: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Checks stderr.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no `{text}` in:\n{}", self.err);
        self
    }

    /// Checks stdout.
    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no `{text}` in:\n{}", self.out);
        self
    }
}

/// One of the small sources in `fixtures/sources`.
pub(crate) fn source(name: &str) -> Vec<u8> {
    fs::read(format!("{ROOT}/fixtures/sources/{name}"))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The pictures of an ICL, by their ids.
pub(crate) fn pictures(library: &[u8]) -> BTreeMap<u16, RgbImage> {
    let library = dwin_icl::Container::Icl
        .read(library, &mut Default::default())
        .expect("a library");
    library
        .entries
        .iter()
        .map(|entry| (entry.id, decoded(&entry.data)))
        .collect()
}

/// Checks a pixel, with room for a JPEG's error.
#[track_caller]
pub(crate) fn assert_color(picture: &RgbImage, [x, y]: [u32; 2], wanted: [u8; 3]) {
    let found = picture[(x, y)].0;
    assert!(
        found.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 8),
        "{found:?} at {x}, {y} is not {wanted:?}"
    );
}

pub(crate) fn hex(text: &str) -> Vec<u8> {
    dwin_core::text::parse_hex(text).expect("hex")
}

pub(crate) fn number(json: &Json) -> f64 {
    json.as_f64()
        .unwrap_or_else(|| panic!("{json} is no number"))
}

/// A gradient with coloured strokes, different for each seed.
pub(crate) fn page(width: u32, height: u32, seed: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        if (x / 2 + seed * (y / 12)).is_multiple_of(5) && y % 12 < 8 && y / 12 % 2 == 1 {
            Rgb([255, (40 * seed) as u8, 30])
        } else {
            Rgb([
                (x * 90 / width) as u8,
                (30 + y * 90 / height) as u8,
                (120 + 9 * seed) as u8,
            ])
        }
    })
}

/// Pixels that do not compress.
pub(crate) fn noise(width: u32, height: u32, seed: u64) -> RgbImage {
    let mut state = seed;
    RgbImage::from_fn(width, height, |_, _| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        Rgb([56, 48, 40].map(|shift| (state >> shift) as u8))
    })
}

pub(crate) fn saved(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image
        .into()
        .write_to(&mut file, format)
        .expect("the picture is encoded");
    file.into_inner()
}

pub(crate) fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    saved(image, ImageFormat::Png)
}

pub(crate) fn decoded(file: &[u8]) -> RgbImage {
    image::load_from_memory(file)
        .expect("a picture")
        .into_rgb8()
}

pub(crate) fn psnr(a: &RgbImage, b: &RgbImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    let error: f64 = a
        .iter()
        .zip(b.iter())
        .map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2))
        .sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / error.max(1.0)).log10()
}

pub(crate) fn wav(rate: u32, samples: impl IntoIterator<Item = i16>) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).expect("a WAV");
    for sample in samples {
        writer.write_sample(sample).expect("a sample");
    }
    writer.finalize().expect("a WAV");
    file.into_inner()
}
