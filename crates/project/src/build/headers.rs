//! The files for firmware: the project's ids as a C header and a Rust module, and the drivers.
//!
//! Only identifiers of ASCII letters, digits and `_` are written, so no name can break out of them.

use std::collections::HashSet;
use std::path::Path;

use dwin_core::layout::{Names, Role};
use dwin_core::{Result, Vp, files};
use dwin_driver::Language;
use dwin_sdlayout::Checked;
use dwin_showbin::Variable;

use super::driver::ForDriver;

const NOTICE: &str = "Written by `dwin build`. Edit the project, not this file.";

/// One id under the name that firmware knows it by.
pub(super) struct Constant {
    pub(super) name: String,
    pub(super) role: Role,
    /// The name in the project.
    pub(super) written: String,
    pub(super) id: u32,
    /// The id as it is written in C and in Rust.
    literal: String,
    rust_type: &'static str,
}

/// A name in capitals, with its role in front: the page `wifi-setup` is `PAGE_WIFI_SETUP`.
fn identifier(role: Role, name: &str) -> String {
    let prefix = if role == Role::Variable {
        "vp".into()
    } else {
        role.to_string()
    };
    dwin_driver::in_capitals(&format!("{prefix} {name}"))
}

/// The library of an icon, so that the icons of one library stand together.
fn library_of(role: Role, name: &str) -> Option<&str> {
    let (library, _) = name.split_once('.')?;
    (role == Role::Icon).then_some(library)
}

/// Every constant, by role and id.
fn constants(names: &Names) -> Vec<Constant> {
    let mut all: Vec<(Role, &str, u32)> = names.iter().collect();
    all.sort_by_key(|(role, name, id)| (*role, library_of(*role, name), *id));

    let mut seen = HashSet::new();
    let mut repeated = HashSet::new();
    for (role, name, _) in &all {
        let name = identifier(*role, name);
        if !seen.insert(name.clone()) {
            repeated.insert(name);
        }
    }

    let mut taken = HashSet::new();
    let mut constants = Vec::new();
    for (role, written, id) in all {
        let mut name = identifier(role, written);
        // Names that come out alike all get their id, so that none silently stands for another.
        while repeated.contains(&name) || !taken.insert(name.clone()) {
            name += &format!("_{id}");
        }
        let literal = match role {
            Role::Variable => format!("0x{id:04X}"),
            Role::Character => format!("0x{id:02X}"),
            _ => id.to_string(),
        };
        let rust_type = if id > 0xFFFF { "u32" } else { "u16" };
        constants.push(Constant {
            name,
            role,
            written: written.into(),
            id,
            literal,
            rust_type,
        });
    }
    constants
}

/// A second constant for each variable whose name has no ASCII in it, since the first one is only
/// the codes of its characters.
fn readable_constants(names: &Names, checked: &Checked, taken: &[Constant]) -> Vec<Constant> {
    let is_readable = |name: &str| name.contains(|c: char| c.is_ascii_alphabetic());
    let mut unreadable = Vec::new();
    for (role, name, id) in names.iter() {
        if role == Role::Variable && !is_readable(name) {
            unreadable.push(Vp(id));
        }
    }
    if unreadable.is_empty() {
        return Vec::new();
    }
    unreadable.sort();
    unreadable.dedup();

    // A page whose own name has no ASCII goes by its number.
    let mut pages = Names::default();
    for (role, name, id) in names.iter() {
        if role == Role::Page && is_readable(name) {
            pages.insert(role, name, id);
        }
    }
    let by_role = crate::import::names_by_role(checked, &pages);
    let mut others = Names::default();
    for vp in unreadable {
        if let Some(name) = by_role.get(&vp) {
            others.insert(Role::Variable, name, vp.0);
        }
    }

    let taken: HashSet<&str> = taken
        .iter()
        .map(|constant| constant.name.as_str())
        .collect();
    let mut readable = constants(&others);
    readable.retain(|constant| !taken.contains(constant.name.as_str()));
    readable
}

fn c_header(constants: &[Constant]) -> String {
    let mut text = format!("/* {NOTICE} */\n#ifndef DWIN_IDS_H\n#define DWIN_IDS_H\n\n");
    for Constant { name, literal, .. } in constants {
        text += &format!("#define DWIN_{name} {literal}u\n");
    }
    text + "\n#endif\n"
}

fn rust_module(constants: &[Constant]) -> String {
    let mut text = format!("// {NOTICE}\n\n");
    for Constant {
        name,
        literal,
        rust_type,
        ..
    } in constants
    {
        text += "#[allow(dead_code, missing_docs)]\n";
        text += &format!("pub const {name}: {rust_type} = {literal};\n");
    }
    text
}

/// Leaves an unchanged file alone, so that firmware is not rebuilt.
fn write_if_changed(path: &Path, text: &str) -> Result<()> {
    if files::holds(path, text.as_bytes()).unwrap_or(false) {
        return Ok(());
    }
    files::write(path, text.as_bytes())
}

/// Writes `dwin_ids.h` and `dwin_ids.rs`, and for DGUS II the drivers.
pub(super) fn write(
    folder: &Path,
    names: &Names,
    checked: &Checked,
    variables: &[Variable],
    for_driver: &ForDriver,
) -> Result<()> {
    let mut constants = constants(names);
    constants.extend(readable_constants(names, checked, &constants));
    write_if_changed(&folder.join("dwin_ids.h"), &c_header(&constants))?;
    write_if_changed(&folder.join("dwin_ids.rs"), &rust_module(&constants))?;

    if checked.set.target().is_dgus() {
        let interface = for_driver.interface(&constants, variables, checked);
        for language in Language::ALL {
            write_if_changed(
                &folder.join(language.file_name()),
                &interface.driver(*language)?,
            )?;
        }
    }
    Ok(())
}
