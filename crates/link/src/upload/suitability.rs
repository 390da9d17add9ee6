//! Whether the panel on the cable is the one that a set is for.

use dwin_cfg::Config;
use dwin_core::{Code, Diagnostic, Platform, Result, Rotation, Size};
use dwin_sdlayout::{Checked, FileKind};
use dwin_wire::Crc;

use crate::{Description, Link, Protocol};

/// A T5F0 drives no more pixels than these.
const LARGEST_T5F0: Size = Size::new(480, 480);

fn other_panel(message: impl Into<String>) -> Diagnostic {
    Code::OtherPanel.error(message, "check the port and the project, or pass `--force`")
}

fn other_setting(message: impl Into<String>) -> Diagnostic {
    Code::NotSent.warning(
        message,
        "a cable cannot change that: load the CFG from a card",
    )
}

fn other_size(panel: Description, checked: &Checked) -> Option<Diagnostic> {
    let Some(size) = panel.size else {
        return Some(other_panel(
            "the panel gives no resolution, so it seems to be T5UID1 or DGUS I",
        ));
    };
    let screen = checked.screen?;
    let is_same = screen == size || screen == size.turned(Rotation::R90);
    (!is_same).then(|| other_panel(format!("the panel is {size}, but the set is for {screen}")))
}

/// Nothing tells the T5L chips apart. A T5F0 shows itself only by its touch driver's version.
fn other_chip(panel: Description, checked: &Checked) -> Option<Diagnostic> {
    let is_for_t5f0 = checked.set.target().platform() == Platform::T5f0;
    let may_be_t5f0 = panel.size?.pixels() <= LARGEST_T5F0.pixels();
    let message = match (is_for_t5f0, may_be_t5f0 && panel.touch_driver.is_some()) {
        (true, false) => {
            "the set is for a T5F0, but the panel seems to be a T5L: VP 0x000E gives no touch \
             driver"
        }
        (false, true) => {
            "the set is for a T5L, but the panel seems to be a T5F0: VP 0x000E gives a touch driver"
        }
        _ => return None,
    };
    let help = "compare `platform` with the panel's label";
    Some(Code::OtherPanel.warning(message, help))
}

/// The switches that the set needs and the panel has off. A switch that the set's own CFG has off
/// is not needed.
fn missing_switches(panel: Description, checked: &Checked) -> Vec<Diagnostic> {
    let contents = &checked.contents;
    let has = panel.switches();
    let wanted = contents
        .config
        .as_ref()
        .map(|config| config.behaviour().switches());
    let mut findings = Vec::new();

    let mut controls = contents.touch_controls().iter();
    if controls.any(|control| control.get("upload") == Some(true))
        && wanted.is_none_or(|wanted| wanted.uploads_touches())
        && !has.uploads_touches()
    {
        findings.push(other_setting(
            "the panel has `touch_auto_upload` off, so it will not send touches to the host",
        ));
    }
    if contents
        .memory
        .as_ref()
        .is_some_and(|memory| memory.has_values())
        && wanted.is_none_or(|wanted| wanted.loads_vars())
        && !has.loads_vars()
    {
        findings.push(other_setting(
            "the panel has `load_init_file` off, so it will not load the initial values",
        ));
    }
    let mut files = checked.set.loaded();
    if files.any(|(kind, _)| matches!(kind, FileKind::Sounds(_)))
        && wanted.is_some_and(|wanted| wanted.has_music())
        && !has.has_music()
    {
        findings.push(other_setting(
            "the panel's `audio_output` is its buzzer, so it will not play the sounds",
        ));
    }
    findings
}

fn other_rotation(panel: Description, config: &Config) -> Option<Diagnostic> {
    let found = panel.switches().rotation();
    let wanted = config.rotation();
    (found != wanted).then(|| {
        other_setting(format!(
            "the panel is turned by {found} degrees, but the CFG says {wanted}"
        ))
    })
}

/// How the panel differs from what the set is for. Nothing is written to the panel.
///
/// Another family or size is an error. Another chip is a warning, and so is a setting that the set
/// needs and the panel lacks. Only a DGUS II panel tells its size and its settings.
pub fn mismatches(link: &mut Link<'_>, checked: &Checked) -> Result<Vec<Diagnostic>> {
    let found = link.identity();
    let wanted = Protocol::of(checked.set.target());
    if found.protocol != wanted {
        let message = format!(
            "the panel speaks {}, but the set is for {wanted}",
            found.protocol
        );
        return Ok(vec![other_panel(message)]);
    }

    let config = checked.contents.config.as_ref();
    let mut findings = Vec::new();
    if let Some(config) = config
        && Crc::from(config.behaviour().has_crc) != found.crc
    {
        findings.push(other_setting("the panel's CRC setting is not the CFG's"));
    }
    if wanted != Protocol::Dgus {
        if let Some(screen) = checked.screen {
            let message =
                format!("the set is for {screen}, and a {wanted} panel does not tell its size");
            findings.push(Code::NotVerified.warning(message, "compare it with the panel's label"));
        }
        return Ok(findings);
    }

    let panel = link.describe_surely()?;
    findings.extend(other_size(panel, checked));
    findings.extend(other_chip(panel, checked));
    findings.extend(missing_switches(panel, checked));
    findings.extend(config.and_then(|config| other_rotation(panel, config)));
    Ok(findings)
}
