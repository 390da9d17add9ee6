//! Checks that need only the files' names.

use std::collections::BTreeMap;

use dwin_core::{Code, Report};

use crate::name::alias_id;
use crate::{FileKind, Set, Verdict};

pub(super) fn check(set: &Set, report: &mut Report) {
    let target = set.target();
    for (verdict, file) in set.files() {
        let finding = match (verdict, alias_id(file.name())) {
            (Verdict::Foreign(panel), _) => Code::OtherPlatform.error(
                format!("the file is for {panel}, not for {target}"),
                "remove it, or name the right `--platform` and `--mode`",
            ),
            (Verdict::Unmatched, _) => Code::IgnoredFile.warning(
                format!("{target} skips a file of this name, so it is left off cards"),
                "if it should load, start its name with its id, or with T5LCFG, CTPCFG or T5 as its kind needs",
            ),
            (Verdict::Loaded(FileKind::Kernel(_)), _) => Code::Kernel.warning(
                "this is a kernel; the wrong one can brick a panel",
                "cards get it only with `--with-kernel`",
            ),
            (Verdict::Loaded(_), Some(id)) => Code::ShortName.warning(
                format!("the 8.3 alias that systems give this name starts with {id}, and the panel may go by that"),
                "put `_` after the id",
            ),
            _ => continue,
        };
        report.push(finding.in_file(file.path()));
    }

    let mut singles: BTreeMap<FileKind, Vec<&str>> = BTreeMap::new();
    for (kind, file) in set.loaded().filter(|(kind, _)| kind.id().is_none() && *kind != FileKind::Tcon) {
        singles.entry(kind).or_default().push(file.name());
    }
    for (kind, names) in singles.into_iter().filter(|(_, names)| names.len() > 1) {
        let what = match kind {
            FileKind::Config | FileKind::TouchChip => "CFG files",
            FileKind::Kernel(_) => "kernels of one kind",
            _ => "files of one kind",
        };
        let message = format!(
            "the set has {} {what}, and which one the panel takes is unknown: {}",
            names.len(),
            names.join(", ")
        );
        report.push(
            Code::SeveralFiles
                .error(message, "keep one, and move the others out of the folder")
                .in_file(set.path()),
        );
    }
    if set.loaded().next().is_none() {
        let message = format!("the folder holds no file that {target} loads");
        report.push(
            Code::EmptySet
                .error(message, "name a DWIN_SET folder, or a project with a dwin.toml")
                .in_file(set.path()),
        );
    }
}
