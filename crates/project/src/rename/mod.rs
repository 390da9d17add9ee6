//! Renaming a variable, a page or an icon everywhere.

mod edit;

use std::path::{Path, PathBuf};

use dwin_core::files::{self, During};
use dwin_core::layout::Role;
use dwin_core::{Code, Report, Result, suggest};

use self::edit::{Change, Sheet};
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

/// Everything that has a name or could be given one: its kind, what it goes by, and its picture.
fn candidates(build: &Build) -> Vec<(Renamed, String, Option<&crate::assets::Source>)> {
    let pictures = build.pictures.iter().flat_map(|(library, sources)| {
        let firsts = sources.iter().filter(|source| {
            source
                .frame
                .as_ref()
                .is_none_or(|frame| frame.ids[0] == source.id)
        });
        firsts.flat_map(move |source| {
            let own = [
                Some(source.name.clone()).filter(|name| !name.is_empty()),
                Some(source.id.to_string()),
            ]
            .into_iter()
            .flatten();
            own.map(move |own| match library {
                Some(library) => (Renamed::Icon, format!("{library}.{own}"), Some(source)),
                None => (Renamed::Page, own, Some(source)),
            })
        })
    });
    build
        .variables
        .iter()
        .map(|variable| (Renamed::Variable, variable.name().into(), None))
        .chain(pictures)
        .collect()
}

fn plan(build: &Build, old: &str, new: &str, kind: Option<Renamed>) -> Result<Change> {
    let all: Vec<_> = candidates(build)
        .into_iter()
        .filter(|(other, ..)| kind.is_none_or(|kind| kind == *other))
        .collect();
    let (kind, source) = match all
        .iter()
        .filter(|(_, name, _)| name == old)
        .collect::<Vec<_>>()[..]
    {
        [(kind, _, source)] => (*kind, *source),
        [] => {
            return Err(Code::UnknownName.error(
                format!("nothing is called `{old}`"),
                suggest(old, all.iter().map(|(_, name, _)| &**name)),
            ));
        }
        _ => {
            return Err(Code::DuplicateName.error(
                format!("several things are called `{old}`"),
                "say which with `--kind`, or give a picture's number",
            ));
        }
    };
    let prefix = match old.split_once('.').filter(|_| kind == Renamed::Icon) {
        Some((library, _)) => format!("{library}."),
        None => String::new(),
    };
    let own = new.strip_prefix(&prefix).unwrap_or(new);
    if !own.contains(char::is_alphabetic)
        || own.starts_with(['_', '-'])
        || !own.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    {
        return Err(Code::BadValue.error(
            format!("`{new}` cannot be a name"),
            "use letters, digits, `_` and `-`, and start with a letter or a digit",
        ));
    }
    let new = format!("{prefix}{own}");
    if all
        .iter()
        .any(|(other, name, _)| *other == kind && *name == new)
    {
        return Err(Code::DuplicateName.error(
            format!("there is a {kind} called `{new}` already"),
            "choose another name",
        ));
    }
    let file = source.map(|source| {
        let name = files::name_of(&source.path);
        let number = &name[..name
            .find(|c: char| !c.is_ascii_digit())
            .unwrap_or(name.len())];
        let extension = name.rfind('.').map_or("", |at| &name[at..]);
        [
            source.path.clone(),
            source
                .path
                .with_file_name(format!("{number}_{own}{extension}")),
        ]
    });
    let old = match source.filter(|source| !source.name.is_empty()) {
        Some(source) => format!("{prefix}{}", source.name),
        None => old.into(),
    };
    let role = [Role::Variable, Role::Page, Role::Icon][kind as usize];
    Ok(Change {
        role,
        old,
        new,
        file,
    })
}

/// The bytes of each file of the set. A T5UIC1's pages have their names on the card.
fn content(build: &Build) -> Vec<Vec<u8>> {
    let mut all: Vec<Vec<u8>> = build
        .checked
        .set
        .loaded()
        .filter_map(|(_, file)| Some(file.bytes().ok()?.into()))
        .collect();
    all.sort();
    all
}

impl Project {
    fn sheets(&self, file: &Path) -> Vec<(PathBuf, Sheet)> {
        let controls = self.manifest.controls.iter();
        let named = controls.flat_map(|all| {
            [
                (&all.touch, Sheet::Controls),
                (&all.display, Sheet::Controls),
                (&all.vars, Sheet::Variables),
            ]
        });
        let named = named
            .filter_map(|(path, sheet)| Some((files::resolve(&self.root, path.as_ref()?), sheet)));
        let is_script = |path: &PathBuf| {
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        };
        let scripts = files::list(&files::resolve(&self.root, "tests"))
            .unwrap_or_default()
            .into_iter()
            .filter(is_script);
        [(file.into(), Sheet::Project)]
            .into_iter()
            .chain(named)
            .chain(scripts.map(|path| (path, Sheet::Script)))
            .collect()
    }
}

/// Renames something in a project's TOML files, test scripts and file names, and gives the files
/// that changed.
///
/// Unless the project then builds to the same set, everything is put back.
pub fn rename(
    file: &Path,
    [old, new]: [&str; 2],
    kind: Option<Renamed>,
    options: &BuildOptions,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Vec<PathBuf>> {
    // What the build warns of has nothing to do with the name.
    let build = |report: &mut Report| {
        let mut findings = Report::default();
        let built = Project::load(file, &mut findings)
            .and_then(|project| Some((project.build(options, progress, &mut findings)?, project)));
        report.extend(findings.into_iter().filter(|_| built.is_none()));
        built
    };
    let (before, project) = build(report)?;
    let change = report.take(plan(&before, old, new, kind))?;
    let edit = |(path, sheet): (PathBuf, Sheet)| {
        let bytes = files::read(&path)?;
        let edited = change
            .apply(&bytes, sheet, &project.root)
            .map_err(|error| error.in_file(&path))?;
        Ok(edited.map(|edited| (path, bytes, edited)))
    };
    let edits: Vec<_> = report.take(
        project
            .sheets(file)
            .into_iter()
            .filter_map(|sheet| edit(sheet).transpose())
            .collect::<Result<_>>(),
    )?;
    if let Some([_, to]) = change
        .file
        .as_ref()
        .filter(|[from, to]| to.exists() && !files::is_same(from, to))
    {
        return report.fail(
            Code::WouldOverwrite
                .error("the picture would replace this file", "choose another name")
                .in_file(to),
        );
    }
    let moved = change
        .file
        .iter()
        .try_for_each(|[from, to]| files::rename(from, to).during("rename", from));
    report.take(moved)?;
    let after = report
        .take(
            edits
                .iter()
                .try_for_each(|(path, _, edited)| files::write(path, edited)),
        )
        .and_then(|()| build(report));
    if after.is_some_and(|(after, _)| content(&after) == content(&before)) {
        return Some(
            edits
                .into_iter()
                .map(|(path, ..)| path)
                .chain(change.file.map(|[_, to]| to))
                .collect(),
        );
    }
    let changed = edits
        .iter()
        .filter(|(path, bytes, _)| !files::holds(path, bytes).unwrap_or(false));
    report.extend(changed.filter_map(|(path, bytes, _)| files::write(path, bytes).err()));
    report.extend(
        change
            .file
            .iter()
            .filter_map(|[from, to]| files::rename(to, from).during("rename", to).err()),
    );
    build(&mut Report::default());
    report.fail(Code::BadValue.error(
        "the project would not build to the same set, so nothing is renamed",
        "rename it by hand",
    ))
}
