//! A starter project: a thermostat with two pages, laid out for the screen's size.

mod art;
mod layout;
mod live;
mod script;
mod toml;

use std::path::{Path, PathBuf};

use dwin_core::{Code, Platform, Report, Result, Rotation, Size, Target};

use self::layout::Layout;
use crate::scaffold::Scaffold;

const SMALLEST_SIDE: u16 = 128;
/// The Ender 3 V2's glass, which a T5UIC1 CFG selects by default.
const USUAL_GLASS: Size = Platform::T5UIC1_SCREENS[0];

/// Writes a project that builds with no other file, and returns its files.
///
/// `size` is the screen as the viewer sees it, and `rotation` how that is turned against the glass.
pub fn init(
    folder: &Path,
    target: Target,
    size: Size,
    rotation: Option<Rotation>,
    report: &mut Report,
) -> Option<Vec<PathBuf>> {
    let is_upright_ender =
        target.platform() == Platform::T5uic1 && size == USUAL_GLASS.turned(Rotation::R90);
    let rotation = rotation.unwrap_or(if is_upright_ender {
        Rotation::R90
    } else {
        Rotation::R0
    });
    report.take(check_size(target.platform(), size, rotation))?;
    let layout = Layout::new(size);
    let mut scaffold = Scaffold::default();
    if target.is_dgus() {
        live::add_files(&layout, &mut scaffold);
    } else {
        let markers = art::markers(&layout);
        scaffold.add("pages/00_home.svg", art::home(&layout, &markers));
        scaffold.add("pages/01_settings.svg", art::settings(&layout, &markers));
        scaffold.add("icons/switch/0_off.svg", art::switch(&layout, false));
        scaffold.add("icons/switch/1_on.svg", art::switch(&layout, true));
        if target.platform() != Platform::T5uic1 {
            scaffold.add("touch.toml", toml::ta_touch());
        }
    }
    scaffold.add("tests/start.toml", script::script(target, &layout));
    scaffold.write(folder, &toml::project(target, size, rotation), report)
}

fn check_size(platform: Platform, size: Size, rotation: Rotation) -> Result<()> {
    let help = match platform {
        // A size does not identify a T5UIC1's glass, so only the default one gets a CFG, and with
        // it a rotation.
        Platform::T5uic1 if size.turned(rotation) == USUAL_GLASS => return Ok(()),
        Platform::T5uic1
            if rotation == Rotation::R0 && Platform::T5UIC1_SCREENS.contains(&size) =>
        {
            return Ok(());
        }
        Platform::T5uic1 => {
            "use 480x272 or 272x480, or without rotation 240x320, 320x240 or 320x480".into()
        }
        _ if size.pixels() > platform.limits().screen.pixels() => {
            format!("it drives up to {}", platform.limits().screen)
        }
        _ if size.width.min(size.height) < SMALLEST_SIDE => {
            format!("the starter needs {SMALLEST_SIDE} pixels each way")
        }
        _ => return Ok(()),
    };
    Err(Code::Usage.error(
        format!("there is no starter for {platform} at {size} with rotation {rotation}"),
        help,
    ))
}
