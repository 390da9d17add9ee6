//! Running `dwin` in a fresh folder. Inputs and checks of pictures come from `dwin_testing`.

use std::process::Command;

pub(crate) use dwin_testing::{
    Desk, assert_color, assert_same_picture, decoded, hex, in_checkout, noise, page, pictures, png,
    psnr, saved, source, wav,
};
use serde_json::Value as Json;

pub(crate) const DWIN: &str = env!("CARGO_BIN_EXE_dwin");
pub(crate) const SLOT: usize = 256 * 1024;

#[derive(Debug)]
pub(crate) struct Run {
    /// `None` if a signal ended it.
    pub(crate) code: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Splits at spaces, except inside quotes.
pub(crate) fn words(line: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut quote = None;
    for character in line.chars() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            (_, Some(open)) if open == character => quote = None,
            (' ', None) => words.push(String::new()),
            _ => words.last_mut().expect("never empty").push(character),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Running programs with a [`Desk`] as their current folder.
pub(crate) trait Shell {
    /// A program with its arguments, ready to be started.
    fn command(&self, program: &str, line: &str) -> Command;

    /// A small DGUS II project with no font, built.
    fn project() -> Desk {
        let desk = Desk::small_project();
        desk.ok("build");
        desk
    }

    /// A folder `set` with a CFG and a library of two pages.
    fn set() -> Desk {
        let desk = Desk::new();
        desk.write("art/0.png", png(page(64, 48, 0)))
            .write("art/1.png", png(page(64, 48, 1)));
        desk.ok("icl build art -o set/32.icl");
        desk.ok("cfg new -o set/T5LCFG.CFG");
        desk
    }

    fn tool(&self, program: &str, line: &str) -> Run {
        Run::of(&mut self.command(program, line))
    }

    fn run(&self, line: &str) -> Run {
        self.tool(DWIN, line)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> Run {
        self.run(line).exits(0)
    }

    /// Runs a command that must exit with 1 and report an error with this code.
    #[track_caller]
    fn fails(&self, line: &str, code: &str) -> Run {
        self.run(line).exits(1).says(&format!("error[{code}]"))
    }

    #[track_caller]
    fn json(&self, line: &str) -> Json {
        let run = self.run(&format!("{line} --json"));
        serde_json::from_str(&run.out).unwrap_or_else(|error| panic!("{error}: {run:?}"))
    }
}

impl Shell for Desk {
    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(words(line))
            .current_dir(self.path(""))
            .env_remove("CLICOLOR_FORCE")
            .env("DWIN_STATE", self.path(".state"))
            .env("PYTHONDONTWRITEBYTECODE", "1");
        command
    }
}

/// Starts a program. Wine fails to make a process now and then, before any of the program has run.
pub(crate) fn started<T>(
    command: &mut Command,
    start: fn(&mut Command) -> std::io::Result<T>,
) -> T {
    const INTERNAL_ERROR: i32 = 1359;
    let mut result = start(command);
    for _ in 0..3 {
        if result
            .as_ref()
            .is_err_and(|error| error.raw_os_error() == Some(INTERNAL_ERROR))
        {
            result = start(command);
        }
    }
    result.unwrap_or_else(|error| panic!("{command:?} does not start: {error}"))
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = started(command, Command::output);
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run {
            code: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Checks stderr.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no `{text}` in:\n{}", self.err);
        self
    }

    /// Checks stdout.
    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no `{text}` in:\n{}", self.out);
        self
    }
}

pub(crate) fn number(json: &Json) -> f64 {
    json.as_f64()
        .unwrap_or_else(|| panic!("{json} is no number"))
}
