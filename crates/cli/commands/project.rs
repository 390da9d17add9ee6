//! `init`, `build`, `check`, `import`, `rename` and `preview`.

use std::path::{Path, PathBuf};

use clap::Args;
use dwin_core::{Platform, Rotation, Size, count};
use dwin_project::{Artwork, Renamed};
use serde_json::json;

use super::variants::VariantArgs;
use super::{library, shown, subject};
use crate::args::{CheckArgs, ScreenArgs, word};
use crate::job::{Job, Output};

/// Write a small working project
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin init panel --platform t5l1 --size 800x480")]
pub(crate) struct Init {
    /// The folder to make
    dir: PathBuf,
    /// The screen as the viewer sees it [default: a common one for the platform]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// By how many degrees the picture is turned on the panel [default: 0]
    #[arg(long, value_name = "DEGREES", value_parser = word::<Rotation>())]
    rotation: Option<Rotation>,
}

fn created(folder: &Path, files: &[PathBuf]) -> Output {
    let folder_name = folder.display();
    let text = format!(
        "Wrote {} to {folder_name}\n\
         Next: `dwin sim {folder_name}` runs it, and `dwin build {folder_name}` builds it\n",
        count(files.len(), "file")
    );
    Output::summary(
        text,
        json!({
            "project": shown(folder),
            "files": files.iter().map(|file| shown(file)).collect::<Vec<_>>(),
        }),
    )
}

impl Init {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let target = job.target(Default::default(), "the project")?;
        let size = self.size.unwrap_or(match target.platform() {
            Platform::T5uic1 => Size::new(272, 480),
            Platform::T5f0 | Platform::T5l0 => Size::new(480, 272),
            _ => Size::new(800, 480),
        });
        let files = dwin_project::init(&self.dir, target, size, self.rotation, &mut job.report)?;
        Some(created(&self.dir, &files))
    }
}

/// Build a project's DWIN_SET, check it, and write the drivers for firmware
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin build\n  dwin build panel -o out --deny-warnings")]
pub(crate) struct Build {
    /// The project's folder or its dwin.toml [default: the one at or above the current folder]
    project: Option<PathBuf>,
    /// The folder for DWIN_SET, the ids and the drivers [default: PROJECT/build]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    variants: VariantArgs,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Build {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        self.variants
            .run(self.project.as_deref(), job, |job, variant| {
                self.build(variant, job)
            })
    }

    /// `variant` is one of several that are built, and gets a folder of its own.
    fn build(&self, variant: Option<&str>, job: &mut Job) -> Option<Output> {
        let mut output = self.output.clone();
        if let (Some(folder), Some(name)) = (&mut output, variant) {
            folder.push(name);
        }
        let build = subject::build(self.project.as_deref(), output, self.checks.options(), job)?;
        let (map, mut json) = subject::describe(&build.checked);
        let mut text = String::new();
        json["libraries"] = json!({});
        for (name, built) in &build.libraries {
            let (table, pictures) = library::picture_report(built.pictures());
            if let Some(table) = table {
                text += &format!("{name}\n{table}\n");
            }
            json["libraries"][name] = pictures;
        }
        text += &(map + &subject::verdict(job));
        text += if build.is_written {
            "Built. Put it on a card with `dwin sd stage CARD`.\n"
        } else {
            "Not built: the last good output is untouched.\n"
        };
        Some(Output::summary(text, json))
    }
}

/// Report every problem of a project or a set, and draw its flash map
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin check DWIN_SET --platform t5l0 --flash 8MB")]
pub(crate) struct Check {
    /// A project, which is built first, or a DWIN_SET folder [default: the project at or above the
    /// current folder]
    #[arg(value_name = "PROJECT|SET")]
    path: Option<PathBuf>,
    #[command(flatten)]
    variants: VariantArgs,
    #[command(flatten)]
    checks: ScreenArgs,
}

impl Check {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        self.variants.run(self.path.as_deref(), job, |job, _| {
            let checked = subject::checked(self.path.as_deref(), self.checks.options(), job)?;
            let (text, json) = subject::describe(&checked);
            Some(Output::summary(text + &subject::verdict(job), json))
        })
    }
}

/// Turn a vendor-made DWIN_SET into a project
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin import DWIN_SET -o panel")]
pub(crate) struct Import {
    /// The DWIN_SET folder, or the vendor's project that holds it
    set: PathBuf,
    /// Take the original pictures in and beside the set instead of the stored JPEGs, and fit them
    /// to the same slots
    #[arg(long)]
    artwork: bool,
    /// The folder to make
    #[arg(short, long, value_name = "PROJECT")]
    output: PathBuf,
    /// The CFG to take, if the set has several
    #[arg(long, value_name = "NAME")]
    config: Option<String>,
    #[command(flatten)]
    checks: ScreenArgs,
}

impl Import {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let folder = subject::open_folder(&self.set, job)?;
        let asked = job.asked();
        let imported = dwin_project::Import::with_artwork(
            folder,
            asked,
            self.config.as_deref(),
            &self.checks.options(),
            if self.artwork {
                Artwork::Original
            } else {
                Artwork::Stored
            },
            &mut job.report,
        )?;
        job.gate()?;
        let files = imported.write(&self.output, &mut job.report)?;
        Some(created(&self.output, &files))
    }
}

/// Rename a variable, a page or an icon in every file of a project
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin rename home_number_2 bed_target\n  \
                        dwin rename 3 settings\n  \
                        dwin rename status.4 wifi")]
pub(crate) struct Rename {
    /// A name, or a page's number. An icon is LIBRARY.NAME or LIBRARY.NUMBER
    old: String,
    /// The new name
    new: String,
    /// The kind of thing to rename, if several things have the old name
    #[arg(long, value_parser = word::<Renamed>())]
    kind: Option<Renamed>,
    /// The project [default: the one at or above the current folder]
    #[arg(long, value_name = "PROJECT")]
    from: Option<PathBuf>,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Rename {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let (file, options) = subject::project(self.from.as_deref(), self.checks.options(), job)?;
        let changed = dwin_project::rename(
            &file,
            [&self.old, &self.new],
            self.kind,
            &options,
            &job.bar,
            &mut job.report,
        )?;
        let text: String = changed
            .iter()
            .map(|path| format!("Changed {}\n", path.display()))
            .collect();
        let json = json!({ "files": changed.iter().map(|path| shown(path)).collect::<Vec<_>>() });
        Some(Output::summary(
            text + "The set is the same; dwin_ids.h and dwin_ids.rs have the new name.\n",
            json,
        ))
    }
}

/// Draw each page as the panel would at power-on, with a web page to browse them
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin preview DWIN_SET -o preview\n  \
                        dwin preview -o build/preview --set temperature=215")]
pub(crate) struct Preview {
    /// A project, which is built first, or a DWIN_SET folder [default: the project at or above the
    /// current folder]
    #[arg(value_name = "PROJECT|SET")]
    path: Option<PathBuf>,
    /// The folder for index.html and a PNG for each page
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Show this value instead of the initial one. VAR is a name or an address. A number is
    /// written as it is stored, unless its variable has `decimals`
    #[arg(long, value_name = "VAR=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Preview {
    /// A set with errors is still drawn, since seeing it helps to mend it. The exit code tells of
    /// them.
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let subject::Subject {
            checked, glossary, ..
        } = subject::open(self.path.as_deref(), self.checks.options(), job)?;
        if job.report.has(dwin_core::Code::EmptySet) {
            return None;
        }
        let findings: Vec<_> = job.report.iter().cloned().collect();
        if !self.set.is_empty() && !checked.set.target().is_dgus() {
            let message = format!(
                "{} has no variables: its host draws everything",
                checked.set.target()
            );
            return job.report.fail(
                dwin_core::Code::Usage.error(message, "leave out `--set`, and see `dwin sim`"),
            );
        }
        let assignments: Vec<_> = self
            .set
            .iter()
            .map(|typed| job.take(glossary.assignment(typed)))
            .collect();
        let assignments: Vec<_> = assignments.into_iter().collect::<Option<_>>()?;
        let values = dwin_preview::Values {
            glossary: &glossary,
            assignments: &assignments,
        };
        let pages =
            dwin_preview::write_with(&checked, &values, &findings, &self.output, &mut job.report)?;
        let index = self.output.join("index.html");
        Some(Output::summary(
            format!(
                "Drew {}. Open {}\n",
                count(pages.len(), "page"),
                index.display()
            ),
            json!({ "index": shown(&index), "pages": pages }),
        ))
    }
}
