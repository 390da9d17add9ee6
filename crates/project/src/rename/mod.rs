//! Renaming a variable, a page or an icon everywhere.

mod edit;
mod journal;

use std::path::{Path, PathBuf};

use dwin_core::files;
use dwin_core::layout::Role;
use dwin_core::{Code, Report, Result, suggest};

use self::edit::{Change, FileRole, Move};
pub(crate) use self::journal::interrupted;
use self::journal::{Edit, Journal};
use crate::assets::SourceFile;
use crate::{Build, BuildOptions, Progress, Project};

dwin_core::words! {
    /// What can be renamed.
    #[non_exhaustive]
    pub enum Renamed {
        /// A variable.
        Variable = "variable",
        /// A page.
        Page = "page",
        /// An icon.
        Icon = "icon",
    }
}

impl Renamed {
    fn role(self) -> Role {
        match self {
            Renamed::Variable => Role::Variable,
            Renamed::Page => Role::Page,
            Renamed::Icon => Role::Icon,
        }
    }
}

/// Something that has a name, or could be given one.
struct Candidate<'a> {
    kind: Renamed,
    /// Its name or its number. An icon has its library's name in front.
    goes_by: String,
    picture: Option<&'a SourceFile>,
}

/// A picture that has a name is listed twice, since it also goes by its number.
fn candidates(build: &Build) -> Vec<Candidate<'_>> {
    let mut all = Vec::new();
    for variable in &build.variables {
        all.push(Candidate {
            kind: Renamed::Variable,
            goes_by: variable.name().into(),
            picture: None,
        });
    }
    for pictures in &build.picture_sources {
        let (kind, prefix) = match &pictures.library {
            Some(library) => (Renamed::Icon, format!("{library}.")),
            None => (Renamed::Page, String::new()),
        };
        for source in &pictures.sources {
            if source.is_later_frame() {
                continue;
            }
            let picture = Some(source);
            if !source.name.is_empty() {
                all.push(Candidate {
                    kind,
                    goes_by: format!("{prefix}{}", source.name),
                    picture,
                });
            }
            all.push(Candidate {
                kind,
                goes_by: format!("{prefix}{}", source.id),
                picture,
            });
        }
    }
    all
}

/// The only candidate that goes by `name`.
fn find<'a>(all: &'a [Candidate<'a>], name: &str) -> Result<&'a Candidate<'a>> {
    let mut found = all.iter().filter(|candidate| candidate.goes_by == name);
    let Some(first) = found.next() else {
        let help = suggest(name, all.iter().map(|candidate| candidate.goes_by.as_str()));
        return Err(Code::UnknownName.error(format!("nothing is called `{name}`"), help));
    };
    if found.next().is_some() {
        let message = format!("several things are called `{name}`");
        return Err(Code::DuplicateName.error(
            message,
            "say which with `--kind`, or give a picture's number",
        ));
    }
    Ok(first)
}

fn is_allowed_name(name: &str) -> bool {
    name.contains(char::is_alphabetic)
        && !name.starts_with(['_', '-'])
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_-".contains(c))
}

/// Gives a picture's file another name. Its number and its extension stay as they are written.
fn move_to_name(path: &Path, name: &str) -> Move {
    let file_name = files::name_of(path);
    let number: String = file_name.chars().take_while(char::is_ascii_digit).collect();
    let extension = file_name.rfind('.').map_or("", |at| &file_name[at..]);
    Move {
        from: path.into(),
        to: path.with_file_name(format!("{number}_{name}{extension}")),
    }
}

fn plan(build: &Build, old: &str, new: &str, kind: Option<Renamed>) -> Result<Change> {
    let mut all = candidates(build);
    if let Some(kind) = kind {
        all.retain(|candidate| candidate.kind == kind);
    }
    let Candidate { kind, picture, .. } = *find(&all, old)?;
    let prefix = match old.split_once('.') {
        Some((library, _)) if kind == Renamed::Icon => format!("{library}."),
        _ => String::new(),
    };
    let bare_name = new.strip_prefix(&prefix).unwrap_or(new);
    if !is_allowed_name(bare_name) {
        let help = "use letters, digits, `_` and `-`, and start with a letter or a digit";
        return Err(Code::BadValue.error(format!("`{new}` cannot be a name"), help));
    }
    let new = format!("{prefix}{bare_name}");
    if all
        .iter()
        .any(|other| other.kind == kind && other.goes_by == new)
    {
        let message = format!("there is a {kind} called `{new}` already");
        return Err(Code::DuplicateName.error(message, "choose another name"));
    }
    // The user may have given the number of a picture that the files call by its name.
    let old = match picture {
        Some(source) if !source.name.is_empty() => format!("{prefix}{}", source.name),
        _ => old.into(),
    };
    let file = picture.map(|source| move_to_name(&source.path, bare_name));
    Ok(Change {
        role: kind.role(),
        old,
        new,
        file,
    })
}

/// The bytes of each file of the set. A T5UIC1's pages have their names on the card.
fn content(build: &Build) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (_, file) in build.checked.set.loaded() {
        if let Ok(bytes) = file.bytes() {
            all.push(bytes.into_owned());
        }
    }
    all.sort();
    all
}

/// Every TOML file of a project that can hold a name. `file` is the project file.
fn toml_files(project: &Project, file: &Path) -> Vec<(PathBuf, FileRole)> {
    let mut all = vec![(file.into(), FileRole::Project)];
    if let Some(controls) = &project.manifest.controls {
        for written in controls.touch.iter().chain(&controls.display) {
            all.push((files::resolve(&project.root, written), FileRole::Controls));
        }
        if let Some(written) = &controls.vars {
            all.push((files::resolve(&project.root, written), FileRole::Variables));
        }
    }
    let tests = files::resolve(&project.root, "tests");
    for path in files::list(&tests).unwrap_or_default() {
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        {
            all.push((path, FileRole::Script));
        }
    }
    all
}

fn edits(project: &Project, file: &Path, change: &Change) -> Result<Vec<Edit>> {
    let mut edits = Vec::new();
    for (path, role) in toml_files(project, file) {
        let before = files::read(&path)?;
        let after = change
            .apply(&before, role, &project.root)
            .map_err(|error| error.in_file(&path))?;
        if let Some(after) = after {
            edits.push(Edit {
                path,
                before,
                after,
            });
        }
    }
    Ok(edits)
}

fn check_new_place(Move { from, to }: &Move) -> Result<()> {
    if to.exists() && !files::is_same(from, to) {
        let message = "the picture would replace this file";
        return Err(Code::WouldOverwrite
            .error(message, "choose another name")
            .in_file(to));
    }
    Ok(())
}

/// Builds the project, and reports only if that fails. Its warnings have nothing to do with the
/// name.
fn build_quietly(
    file: &Path,
    options: &BuildOptions,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<(Project, Build)> {
    let mut findings = Report::default();
    if let Some(project) = Project::load(file, &mut findings)
        && let Some(build) = project.build(options, progress, &mut findings)
    {
        return Some((project, build));
    }
    report.extend(findings);
    None
}

/// Renames something in a project's TOML files, test scripts and file names, and gives the files
/// that changed.
///
/// Unless the project then builds to the same set, everything is put back. So is what an
/// interrupted rename has changed, before this one starts.
pub fn rename(
    file: &Path,
    [old, new]: [&str; 2],
    kind: Option<Renamed>,
    options: &BuildOptions,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Vec<PathBuf>> {
    let root = file.parent().unwrap_or(Path::new(""));
    if let Some(unfinished) = report.take(Journal::left_in(root))? {
        report.take(unfinished.undo(root))?;
    }
    let (project, before) = build_quietly(file, options, progress, report)?;
    let change = report.take(plan(&before, old, new, kind))?;
    let edits = report.take(edits(&project, file, &change))?;
    if let Some(picture) = &change.file {
        report.take(check_new_place(picture))?;
    }
    let journal = Journal::new(root, edits, change.file);
    if report.take(journal.apply(root)).is_some()
        && let Some((_, after)) = build_quietly(file, options, progress, report)
        && content(&after) == content(&before)
    {
        report.take(Journal::remove(root))?;
        return Some(journal.into_files(root));
    }

    report.take(journal.undo(root));
    // The output folder must match the sources again.
    build_quietly(file, options, progress, &mut Report::default());
    if report.has(Code::Io) {
        return None;
    }
    let message = "the project would not build to the same set, so nothing is renamed";
    report.fail(Code::BadValue.error(message, "rename it by hand"))
}
