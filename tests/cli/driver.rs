//! A virtual panel under arbitrary input, for the property tests and the fuzzer alike.

use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use dwin_core::{Mode, Platform, Point, Report, Size, Target};
use dwin_panel::{Finger, Panel, Setup};
use dwin_project::{BuildOptions, Progress, Project};

struct Silent;

impl Progress for Silent {
    fn start(&self, _: &str, _: usize) {}

    fn step(&self) {}
}

/// Builds a project into a temporary folder.
pub(crate) fn build(project: &Path) -> dwin_project::Build {
    let output = tempfile::tempdir().expect("a folder");
    let mut options = BuildOptions::default();
    let mut report = Report::default();
    options.output = Some(output.path().into());
    let built = Project::load(&project.join("dwin.toml"), &mut report)
        .and_then(|project| project.build(&options, &Silent, &mut report));
    built
        .filter(|built| built.is_written)
        .unwrap_or_else(|| panic!("{report:?}"))
}

/// A DGUS II panel with a control of every kind, then the starters for TA mode and T5UIC1.
pub(crate) static SETUPS: LazyLock<[Setup; 3]> = LazyLock::new(|| {
    let setup = |project: &Path| Setup::of(&build(project).checked, &mut Report::default());
    let starter = |target: Target| {
        let folder = tempfile::tempdir().expect("a folder");
        dwin_project::init(
            folder.path(),
            target,
            Size::new(480, 272),
            None,
            &mut Report::default(),
        )
        .expect("a starter");
        setup(folder.path())
    };
    let kinds = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .map(|root| root.join("fixtures/kinds"))
        .find(|kinds| kinds.is_dir());
    let ta = Target::new(Platform::T5l1, Mode::Ta).expect("T5L has TA mode");
    [
        setup(&kinds.expect("the fixtures")),
        starter(ta),
        starter(Platform::T5uic1.into()),
    ]
});

/// Reads bytes as actions, each a kind, a length and so many bytes. Writes are aimed at what the
/// panel acts on.
pub(crate) fn drive(setup: &Setup, mut bytes: &[u8]) {
    let mut panel = Panel::new(setup.clone());
    while let [kind, length, rest @ ..] = bytes {
        let data;
        (data, bytes) = rest.split_at(usize::from(*length % 64).min(rest.len()));
        let byte = |at: usize| data.get(at).copied().unwrap_or(0);
        let at = Point {
            x: 3 * i32::from(byte(0)) - 20,
            y: 2 * i32::from(byte(1)) - 20,
        };
        let write = |vp: u16| {
            [
                &[0x82][..],
                &vp.to_be_bytes(),
                data.get(2..).unwrap_or_default(),
            ]
            .concat()
        };
        let send =
            |panel: &mut Panel, body: &[u8]| panel.receive(&panel.frame(body).unwrap_or_default());
        match (kind % 12, setup.target().is_dgus()) {
            (0, _) => panel.receive(data),
            (1, _) => panel.touch(Finger::Press(at)),
            (2, _) => panel.touch(Finger::Move(at)),
            (3, _) => panel.touch(Finger::Release(at)),
            (4, _) => panel.advance(Duration::from_millis(4 * u64::from(byte(0)))),
            (5, _) => assert_eq!(panel.screen().size().pixels(), setup.screen().pixels()),
            (6, true) => send(
                &mut panel,
                &write(u16::from_be_bytes([byte(1) % 4, byte(0)])),
            ),
            (7, true) => send(
                &mut panel,
                &write(0x7000 + 16 * u16::from(byte(0) % 26) + u16::from(byte(1) % 13)),
            ),
            (8, true) => send(
                &mut panel,
                &write(u16::from_be_bytes([0x50 + byte(0) % 26, byte(1) % 4])),
            ),
            (9, _) => {
                panel.show_page(dwin_core::PageId((byte(0) % 4).into()));
            }
            _ => send(&mut panel, data),
        }
    }
    assert_eq!(panel.screen().size().pixels(), setup.screen().pixels());
    panel.reset();
    panel.take_output();
    let question = if setup.target().is_dgus() {
        &[0x83, 0x00, 0x0F, 0x01][..]
    } else {
        &[0x00]
    };
    panel.fall_silent();
    panel.receive(&panel.frame(question).expect("a frame"));
    assert!(!panel.take_output().is_empty(), "no answer after a reset");
}
