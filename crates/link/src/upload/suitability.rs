//! Whether the panel on the cable is the one that a set is for.

use dwin_core::{Code, Diagnostic, Result, Rotation};
use dwin_sdlayout::Checked;
use dwin_wire::Crc;

use crate::{Link, Protocol};

fn other_panel(message: impl Into<String>) -> Diagnostic {
    Code::OtherPanel.error(message, "check the port and the project, or pass `--force`")
}

fn other_setting(message: impl Into<String>) -> Diagnostic {
    Code::NotSent.warning(
        message,
        "a cable cannot change that: load the CFG from a card",
    )
}

/// How the panel differs from what the set is for. Nothing is written to the panel.
///
/// Another family or size is an error. A setting that differs from the set's CFG is a warning.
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
        return Ok(findings);
    }

    let panel = link.describe()?;
    match (panel.size, checked.screen) {
        (None, _) => findings.push(other_panel(
            "the panel gives no resolution, so it seems to be T5UID1 or DGUS I",
        )),
        (Some(size), Some(screen)) if screen != size && screen != size.turned(Rotation::R90) => {
            findings.push(other_panel(format!(
                "the panel is {size}, but the set is for {screen}"
            )));
        }
        _ => {}
    }
    let rotation = panel.switches().rotation();
    if let Some(config) = config
        && config.rotation() != rotation
    {
        findings.push(other_setting(format!(
            "the panel is turned by {rotation} degrees, but the CFG says {}",
            config.rotation()
        )));
    }
    Ok(findings)
}
