//! The project's ids for firmware, as a C header and a Rust module.
//!
//! Only identifiers of ASCII letters, digits and `_` are written, so no name can break out of them.

use std::collections::HashSet;
use std::path::Path;

use dwin_core::layout::{Names, Role};
use dwin_core::{Result, files};

const NOTICE: &str = "Written by `dwin build`. Edit the project, not this file.";

/// Every constant's name and literal, by role and id.
fn constants(names: &Names) -> Vec<(String, String, u32)> {
    let mut all: Vec<(Role, &str, u32)> = names.iter().collect();
    all.sort_by_key(|(role, name, id)| {
        (
            *role,
            name.split_once('.')
                .filter(|_| *role == Role::Icon)
                .map(|(library, _)| library),
            *id,
        )
    });
    let plain = |role: Role, name: &str| {
        let prefix = if role == Role::Variable {
            "vp".into()
        } else {
            role.to_string()
        };
        let letter = |c: char| match c {
            _ if c.is_ascii_alphanumeric() => c.to_ascii_uppercase().to_string(),
            _ if c.is_alphanumeric() => format!("U{:04X}", u32::from(c)),
            _ => "_".into(),
        };
        let spelt: String = format!("{prefix} {name}").chars().map(letter).collect();
        spelt
            .split('_')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    };
    let mut once = HashSet::new();
    let mut repeated = HashSet::new();
    let mut taken = HashSet::new();
    repeated.extend(
        all.iter()
            .map(|(role, name, _)| plain(*role, name))
            .filter(|name| !once.insert(name.clone())),
    );
    let constant = |(role, name, id): (Role, &str, u32)| {
        let mut name = plain(role, name);
        // Names that come out alike all get their id, so that none silently stands for another.
        while repeated.contains(&name) || !taken.insert(name.clone()) {
            name += &format!("_{id}");
        }
        let literal = match role {
            Role::Variable => format!("0x{id:04X}"),
            Role::Character => format!("0x{id:02X}"),
            _ => id.to_string(),
        };
        (name, literal, id)
    };
    all.into_iter().map(constant).collect()
}

/// Writes `dwin_ids.h` and `dwin_ids.rs`. An unchanged file is left alone, so firmware is not
/// rebuilt.
pub(super) fn write(folder: &Path, names: &Names) -> Result<()> {
    let constants = constants(names);
    let defines: String = constants
        .iter()
        .map(|(name, value, _)| format!("#define DWIN_{name} {value}u\n"))
        .collect();
    let items: String = (constants.iter())
        .map(|(name, value, id)| {
            format!(
                "#[allow(dead_code, missing_docs)]\npub const {name}: {} = {value};\n",
                if *id > 0xFFFF { "u32" } else { "u16" }
            )
        })
        .collect();
    let header =
        format!("/* {NOTICE} */\n#ifndef DWIN_IDS_H\n#define DWIN_IDS_H\n\n{defines}\n#endif\n");
    for (name, text) in [
        ("dwin_ids.h", header),
        ("dwin_ids.rs", format!("// {NOTICE}\n\n{items}")),
    ] {
        if !files::holds(&folder.join(name), text.as_bytes()).unwrap_or(false) {
            files::write(&folder.join(name), text.as_bytes())?;
        }
    }
    Ok(())
}
