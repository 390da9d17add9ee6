//! Every reader as a function of bytes, for the damaged-input tests and the fuzzer alike.
//!
//! Each must return or report; where a file is accepted, what is promised of it must hold.

use std::io::{Seek, SeekFrom, Write};
use std::sync::LazyLock;

use dwin_cfg::{Config, Consent, TouchChip};
use dwin_core::layout::Context;
use dwin_core::text::{self, Source, Table};
use dwin_core::{Color, Mode, Platform, Report, Target};
use dwin_font::{Face, Font, Hints, Kind, Spec};
use dwin_icl::{Container, RawIcon};
use dwin_picture::{Matte, Metadata, Picture, Settings};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

/// Gives `None` if it refuses the bytes, and must then have reported an error.
pub(crate) type Reader = fn(&[u8], &mut Report) -> Option<()>;

pub(crate) const READERS: [(&str, Reader); 21] = [
    ("icl", |bytes, report| {
        library(Container::Icl, Platform::T5l1, bytes, report)
    }),
    ("ico", |bytes, report| {
        library(Container::Ico, Platform::T5uic1, bytes, report)
    }),
    ("raw_ico", raw_ico),
    ("cfg", config),
    ("ctpcfg", touch_chip),
    ("touch", touch),
    ("display", display),
    ("vars", vars),
    ("font", font),
    ("face", face),
    ("wae", |bytes, report| {
        dwin_audio::Library::read(bytes, report).map(drop)
    }),
    ("wav", |bytes, report| {
        report.take(dwin_audio::Clip::decode(bytes)).map(drop)
    }),
    ("crc", |bytes, report| {
        report
            .take(dwin_crcfile::CrcFile::read(bytes).and_then(|crc| crc.to_bytes()))
            .map(drop)
    }),
    ("card", card),
    ("picture", picture),
    ("toml", toml),
    ("project", project),
    ("editor", editor),
    ("recording", recording),
    ("hex", intel_hex),
    ("program", program),
];

/// Where the sectors that matter lie in an image of 1 GiB: MBR, boot sector, table, root, set,
/// first file.
pub(crate) const CARD_SECTORS: [u64; 6] = [0, 2048, 2080, 6176, 6184, 6192];

/// Runs a reader, and checks that a refusal comes with its reason.
pub(crate) fn run(reader: Reader, bytes: &[u8]) -> bool {
    let mut report = Report::default();
    let accepted = reader(bytes, &mut report).is_some();
    assert!(
        accepted || report.has_errors(),
        "refused without a diagnostic"
    );
    for finding in report.iter() {
        assert!(!finding.to_string().is_empty());
        assert!(!finding.help.is_empty());
    }
    accepted && !report.has_errors()
}

/// What `build` makes of a dump, which it must accept.
fn rebuilt(dump: &str, build: impl FnOnce(Table, &mut Report) -> Option<Vec<u8>>) -> Vec<u8> {
    let mut report = Report::default();
    let built = text::parse(&Source::new("dump", dump), &mut report)
        .and_then(|table| build(table, &mut report));
    built.unwrap_or_else(|| panic!("{dump}\ndoes not build: {:?}", report.folded().last()))
}

fn library(
    container: Container,
    platform: Platform,
    bytes: &[u8],
    report: &mut Report,
) -> Option<()> {
    let library = container.read(bytes, report)?;
    library.check(platform, Some(dwin_core::Slot(63)), report);
    Some(())
}

/// The index is mostly zeros, so the input is split around it.
fn raw_ico(bytes: &[u8], report: &mut Report) -> Option<()> {
    let (index, pixels) = bytes.split_at(bytes.len().min(32));
    let file = [index, &vec![0; 0x40000 - index.len()], pixels].concat();
    for icon in &report.take(RawIcon::read(&file))? {
        icon.picture();
    }
    Some(())
}

fn targets() -> [Target; 4] {
    let ta = Target::new(Platform::T5l1, Mode::Ta).expect("T5L has TA mode");
    [
        Platform::T5l1.into(),
        ta,
        Platform::T5f0.into(),
        Platform::T5uic1.into(),
    ]
}

fn config(bytes: &[u8], report: &mut Report) -> Option<()> {
    let mut accepted = None;
    for target in targets() {
        let Ok(config) = Config::read(bytes, target) else {
            continue;
        };
        config.check(Consent::All, &mut Report::default());
        let build = |table, report: &mut Report| {
            Some(
                Config::build(target, &[table], Consent::Listed, report)?
                    .bytes()
                    .into(),
            )
        };
        assert_eq!(rebuilt(&config.dump(), build), bytes, "{}", config.dump());
        accepted = Some(());
    }
    accepted.or_else(|| {
        report
            .take(Config::read(bytes, Platform::T5l1.into()))
            .map(drop)
    })
}

fn touch_chip(bytes: &[u8], report: &mut Report) -> Option<()> {
    let chip = report.take(TouchChip::read(bytes))?;
    chip.check(report);
    assert!(chip.dump().contains("[[packet]]"));
    assert!(chip.settings().len() <= bytes.len());
    Some(())
}

fn touch(bytes: &[u8], report: &mut Report) -> Option<()> {
    let accepted = [Mode::Dgus, Mode::Ta].map(|mode| {
        let map = TouchMap::read(bytes, mode, report)?;
        map.check(Some(dwin_core::Size::new(800, 480)), &mut Report::default());
        let context = Context::default();
        let build = |table, report: &mut Report| {
            Some(TouchMap::from_toml(&table, None, &context, report)?.to_bytes())
        };
        assert_eq!(rebuilt(&map.to_toml(&context), build), bytes);
        Some(())
    });
    accepted[0]
}

fn display(bytes: &[u8], report: &mut Report) -> Option<()> {
    let display = Display::read(bytes, report)?;
    display.check(Some(dwin_core::Size::new(800, 480)), &mut Report::default());
    let build = |table, report: &mut Report| {
        Some(Display::from_toml(&table, &Context::default(), report)?.to_bytes())
    };
    assert!(rebuilt(&display.to_toml(), build) == display.to_bytes());
    Some(())
}

fn vars(bytes: &[u8], report: &mut Report) -> Option<()> {
    let memory = report.take(Memory::read(bytes))?;
    assert!(
        rebuilt(&memory.to_toml(), |table, report| Some(
            Memory::from_toml(&table, report)?.0.bytes().into()
        )) == bytes
    );
    Some(())
}

fn font(bytes: &[u8], report: &mut Report) -> Option<()> {
    let font = report.take(Font::identify(bytes, &Hints::named("0_font.bin")))?;
    font.verify(report);
    font.specimen(Some("Ag 温"), None, 1, report).map(drop)
}

fn face(bytes: &[u8], report: &mut Report) -> Option<()> {
    let face = report.take(Face::load(bytes.to_vec(), 0))?;
    let mut spec = Spec::new(Kind::EightBit, Platform::T5l1.into());
    spec.size = Some(dwin_core::Size::new(8, 16));
    spec.last = Some(0x48);
    dwin_font::build(&[face], &spec, &|_| {}, report).map(drop)
}

fn card(bytes: &[u8], report: &mut Report) -> Option<()> {
    let mut image = tempfile::NamedTempFile::new().expect("a temporary file");
    image
        .as_file()
        .set_len(if bytes.len() >= 512 * CARD_SECTORS.len() {
            8 << 20
        } else {
            0
        })
        .expect("a sparse file");
    for (sector, content) in CARD_SECTORS.iter().zip(bytes.chunks(512)) {
        image
            .seek(SeekFrom::Start(512 * sector))
            .and_then(|_| image.write_all(content))
            .expect("the sector is written");
    }
    dwin_sdlayout::card::inspect(image.path(), report)?
        .folder
        .map(drop)
}

fn picture(bytes: &[u8], report: &mut Report) -> Option<()> {
    if let Ok(kept) = dwin_picture::keep(bytes, &Settings::new(Platform::T5l1), Metadata::Keep) {
        Container::Icl
            .write(&[(0, &kept.jpeg)], None)
            .expect("a kept JPEG can be stored");
    }
    if dwin_picture::Animation::is_one(bytes) {
        dwin_picture::Animation::read(bytes, report)?;
    }
    Picture::load(bytes, Matte::Onto(Color::WHITE), report).map(drop)
}

/// The same text as every kind of TOML but the project's.
fn toml(bytes: &[u8], report: &mut Report) -> Option<()> {
    let table = text::parse(
        &Source::new("any.toml", &report.take(text::decode(bytes))?),
        report,
    )?;
    let tables = std::slice::from_ref(&table);
    let mut results: Vec<Option<()>> = targets()
        .map(|target| Config::build(target, tables, Consent::All, report).map(drop))
        .into();
    results.push(TouchChip::build(tables, &|name| Ok(name.as_bytes().into()), report).map(drop));
    results.push(
        TouchMap::from_toml(&table, None, &Context::default(), report).map(|map| {
            map.to_bytes();
        }),
    );
    results.push(
        Display::from_toml(&table, &Context::default(), report).map(|display| {
            display.to_bytes();
        }),
    );
    results.push(Memory::from_toml(&table, report).map(drop));
    // Being refused as the other kinds is no fault of the text.
    results
        .into_iter()
        .flatten()
        .next()
        .inspect(|()| *report = Report::default())
}

fn project(bytes: &[u8], report: &mut Report) -> Option<()> {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("the project is written");
    dwin_project::Project::load(file.path(), report).map(drop)
}

/// The same bytes as each file that the vendor's editors keep beside a set. A faulty one costs only
/// its names.
fn editor(bytes: &[u8], report: &mut Report) -> Option<()> {
    let desk = dwin_testing::Desk::new();
    desk.write("DWIN_SET/13.bin", [0xFF, 0xFF]);
    for name in ["DWprj.hmi", "TFT/0.bmp.tft", "a.dxpro", "Pages/000.json"] {
        desk.write(name, bytes);
    }
    let folder = report.take(dwin_sdlayout::Folder::open(&desk.path("")))?;
    dwin_project::Import::new(
        folder,
        Default::default(),
        None,
        &Default::default(),
        report,
    )?;
    Some(())
}

fn recording(bytes: &[u8], report: &mut Report) -> Option<()> {
    static MODEL: LazyLock<dwin_sim::Model> = LazyLock::new(|| {
        let build = dwin_testing::build(&dwin_testing::Desk::small_project().path(""));
        dwin_sim::Model::new(
            &build.checked,
            Default::default(),
            Vec::new(),
            &mut Report::default(),
        )
    });
    dwin_sim::replay(&MODEL, bytes, report);
    Some(())
}

fn intel_hex(bytes: &[u8], report: &mut Report) -> Option<()> {
    let source = Source::new("main.hex", &report.take(text::decode(bytes))?);
    let image = report.take(dwin_program::image::from_hex(&source))?;
    assert!(image.len() <= dwin_program::image::MOST_BYTES);
    Some(())
}

/// Any bytes are a program, and they are also what its host sends.
fn program(bytes: &[u8], report: &mut Report) -> Option<()> {
    dwin_program::image::check(bytes, report);
    let mut core = dwin_program::Core::new(bytes);
    core.receive(dwin_program::Uart::USUAL, bytes);
    core.run(
        std::time::Duration::from_micros(300),
        &mut vec![0; 0x2_0000],
    );
    Some(())
}
