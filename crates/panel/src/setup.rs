//! What a panel boots from.

use std::sync::Arc;

use dwin_cfg::Config;
use dwin_core::{Code, Platform, Report, Rotation, Size, Slot, Target, limits};
use dwin_program::Uart;
use dwin_sdlayout::{Checked, Contents, FileKind};

use crate::{Faults, Flash};

/// For a set that has neither a size in its CFG nor a page.
const FALLBACK_SCREEN: Size = Size::new(800, 480);

/// A panel that is switched off.
#[derive(Clone, Debug)]
pub struct Setup {
    /// Its flash.
    pub flash: Flash,
    pub(crate) config: Config,
    pub(crate) target: Target,
    /// As the viewer sees it.
    pub(crate) screen: Size,
    /// The library with the pages.
    pub(crate) pages: Slot,
    /// How far stored pages are turned counter-clockwise to stand upright.
    pub(crate) turn: Rotation,
    pub(crate) faults: Faults,
    /// Whether the set has a program, which may give a meaning to what the kernel ignores.
    pub(crate) has_program: bool,
    /// The 8051 program that runs, if any.
    pub(crate) program: Option<Program>,
    /// Whether frames come with no time between them.
    pub(crate) is_untimed: bool,
}

/// A program that is to run.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) image: Arc<[u8]>,
    /// The UART that hosts reach.
    pub(crate) uart: Uart,
}

/// The program that runs, if `uart` asks for that. Each of the others gets a finding.
fn program_of(checked: &Checked, uart: Option<Uart>, report: &mut Report) -> Option<Program> {
    let mut running = None;
    for (kind, file) in checked.set.loaded().filter(|(kind, _)| is_program(*kind)) {
        let help = match uart {
            _ if kind == FileKind::OsProgram => {
                "DWIN OS programs are never run: try it on a real panel"
            }
            _ if !checked.set.target().platform().is_t5l() => {
                "the programs of a T5F0 are never run: try it on a real panel"
            }
            None => "`dwin sim` and `dwin test` run it with `--with-program`",
            Some(uart) => {
                let image = report.take(file.bytes())?;
                if dwin_program::image::is_signed(&image) {
                    running = Some(Program {
                        image: image.to_vec().into(),
                        uart,
                    });
                    continue;
                }
                "it has no signature, so it is encrypted, or a real panel would not run it either"
            }
        };
        let message = format!(
            "the virtual panel does not run {}, so the values and the serial traffic that depend \
             on this program are missing",
            file.name()
        );
        report.push(Code::NotDrawn.note(message, help));
    }
    running
}

fn is_program(kind: FileKind) -> bool {
    matches!(kind, FileKind::Program | FileKind::OsProgram)
}

/// The stored size of the pages, if they are stored turned. The touch areas give that away.
fn turned_page_size(contents: &Contents, rotation: Rotation) -> Option<Size> {
    let first_page = contents.background()?.entries.first()?;
    let stored = dwin_picture::Jpeg::parse(&first_page.data).ok()?.size();
    let records = contents.touch.as_ref()?.records();
    let fits = |size: Size| {
        records
            .iter()
            .filter_map(dwin_touchbin::area)
            .all(|area| !area.passes(size))
    };
    (!fits(stored) && fits(stored.turned(rotation))).then_some(stored)
}

impl Setup {
    /// A new panel that has loaded a set from a card, whatever the check found. Without a CFG it
    /// has the factory's.
    pub fn of(checked: &Checked, report: &mut Report) -> Self {
        Setup::with_program(checked, None, report)
    }

    /// The same as [`Setup::of`]. With a UART, the set's 8051 program runs, and hosts reach it
    /// there.
    pub fn with_program(checked: &Checked, uart: Option<Uart>, report: &mut Report) -> Self {
        let contents = &checked.contents;
        let target = checked.set.target();
        let config = contents
            .config
            .clone()
            .unwrap_or_else(|| Config::new(target));
        let rotation = config.rotation();
        let turned = turned_page_size(contents, rotation);
        let is_sane = |size: &Size| {
            size.pixels() > 0 && limits::picture(size.width.into(), size.height.into()).is_ok()
        };
        let factory = config
            .glass()
            .filter(|_| target.platform() == Platform::T5uic1);
        let screen = turned
            .map(|size| size.turned(rotation))
            .or(checked.screen)
            .or(factory);
        Setup {
            program: program_of(checked, uart, report),
            flash: Flash::of(checked, report),
            screen: screen.filter(is_sane).unwrap_or(FALLBACK_SCREEN),
            pages: contents.background_slot(),
            turn: if turned.is_some() {
                rotation
            } else {
                Rotation::R0
            },
            config,
            target,
            faults: Faults::default(),
            has_program: checked.set.loaded().any(|(kind, _)| is_program(kind)),
            is_untimed: false,
        }
    }

    /// The same panel for a recording that has no times. It draws each screen before a frame
    /// changes it, and finds no frame too early.
    pub fn untimed(mut self) -> Self {
        self.is_untimed = true;
        self
    }

    /// The same panel with these faults.
    pub fn with_faults(mut self, faults: Faults) -> Self {
        if let Some(size) = faults.flash {
            self.flash.shrink_to(size.0 as usize);
        }
        self.faults = faults;
        self
    }

    /// The kind of panel.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Whether an 8051 program runs on it.
    pub fn runs_program(&self) -> bool {
        self.program.is_some()
    }

    /// Its settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Its screen as the viewer sees it.
    pub fn screen(&self) -> Size {
        self.screen
    }
}
