//! The manual: its generated pages match the code, its links lead somewhere, and its commands run.

use dwin_core::Code;
use dwin_project::TomlKind;

use dwin_wire::drawing::{T5uic1, Ta};
use dwin_wire::system;

use crate::sim::{Sim, connect, exchange};
use crate::support::*;

const GENERATED: &str = "<!-- The rest is generated: DWIN_BLESS=1 cargo test docs -->\n\n";

fn page(name: &str) -> String {
    std::fs::read_to_string(in_checkout(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn pages() -> Vec<String> {
    let in_docs = Desk::new()
        .tree(&in_checkout("docs"))
        .into_keys()
        .filter(|name| name.ends_with(".md"));
    in_docs
        .map(|name| format!("docs/{name}"))
        .chain(["README.md".into()])
        .collect()
}

#[test]
fn reference_pages_match_the_declarations() {
    let codes: String = Code::ALL
        .iter()
        .map(|code| format!("| `{}` | {} |\n", code.name(), code.meaning()))
        .collect();
    let choices: String = dwin_panel::choices::ALL
        .iter()
        .map(|choice| format!("| {} | `{}` |\n", choice.rule, choice.name))
        .collect();
    let variable = |variable: &system::Variable| {
        format!(
            "| {} | {} | {} | {} |\n",
            variable.vp, variable.words, variable.name, variable.layout
        )
    };
    let variables: String = system::ALL.iter().map(variable).collect();
    let serial = format!(
        "## System variables\n\n\
         | VP | Words | In the log | Content |\n\
         |---|---|---|---|\n\
         {variables}\n\
         ## TA mode\n\n\
         {}\n\
         ## T5UIC1\n\n\
         {}",
        Ta::reference(),
        T5uic1::reference()
    );
    let script = dwin_sim::script::schema();
    let steps = dwin_project::reference_of("Top level", &script)
        + &dwin_project::reference_of("`[[step]]`", &script["properties"]["step"]["items"]);
    for (name, tables) in [
        (
            "choices",
            format!("| Rule | In the code |\n|---|---|\n{choices}"),
        ),
        ("serial", serial),
        ("test", steps),
        ("project", TomlKind::Project.reference()),
        (
            "config",
            TomlKind::Config.reference() + &TomlKind::TouchChip.reference(),
        ),
        ("touch", TomlKind::Touch.reference()),
        ("display", TomlKind::Display.reference()),
        ("vars", TomlKind::Vars.reference()),
        (
            "diagnostics",
            format!("| Code | Meaning |\n|---|---|\n{codes}"),
        ),
    ] {
        let name = format!("docs/reference/{name}.md");
        let text = page(&name);
        let expected = format!(
            "{}{GENERATED}{}\n",
            text.split_once(GENERATED).expect("the marker").0,
            tables.trim_end()
        );
        if std::env::var_os("DWIN_BLESS").is_some() {
            std::fs::write(in_checkout(&name), &expected).unwrap();
        }
        assert!(
            page(&name) == expected,
            "{name} has drifted: run DWIN_BLESS=1 cargo test docs"
        );
    }
}

#[test]
fn links_lead_to_files() {
    for name in pages() {
        for link in page(&name)
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(
                std::path::Path::new(&in_checkout(""))
                    .join(&name)
                    .with_file_name(link)
                    .exists(),
                "{name} links to {link}"
            );
        }
    }
}

/// The blocks of code in a page, each with its language.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.split_once('\n'))
}

/// The file that a comment such as `# Add to FILE` names after these words.
fn file_after<'a>(words: &str, line: &'a str) -> Option<&'a str> {
    let (_comment_mark, comment) = line.split_once(' ')?;
    comment.strip_prefix(words)?.split_whitespace().next()
}

/// Does what the first line of a block says, if that is `Add to FILE` or `Save as FILE`.
fn apply(body: &str, desk: &Desk, folder: &str) {
    if let Some(file) = file_after("Save as ", body) {
        desk.write(&format!("{folder}/{file}"), body);
    }
    if let Some(file) = file_after("Add to ", body) {
        let file = format!("{folder}/{file}");
        if file.ends_with(".svg") {
            desk.replace(&file, "</svg>", &format!("{body}</svg>"));
        } else {
            desk.append(&file, body);
        }
    }
}

fn compiler_of(line: &str) -> Option<(&str, &str)> {
    line.split_once(' ')
        .filter(|(program, _)| ["cc", "sdcc"].contains(program))
}

/// Follows a page: runs its `sh` blocks, and writes the files that its other blocks name.
fn follow(name: &str, desk: &Desk) -> usize {
    let text = page(name);
    let mut folder = ".".to_owned();
    let mut commands = 0;
    let panel = text
        .contains("dwin panel ")
        .then(|| Sim::start(desk, "my-panel --tcp 0"));
    for (language, body) in blocks(&text) {
        apply(body, desk, &folder);
        for line in body
            .lines()
            .filter(|_| language == "sh")
            .filter_map(|line| line.split("  #").next())
        {
            let line = line
                .trim()
                .replace("/media/card", &format!("'{}'", desk.path("card").display()));
            let line = line.replace(
                "/dev/ttyUSB0",
                &panel
                    .as_ref()
                    .map_or(String::new(), |panel| format!("tcp://{}", panel.tcp)),
            );
            match line
                .strip_prefix("dwin ")
                .or(line.strip_prefix("cargo run -- "))
            {
                Some(arguments) if arguments.starts_with("sim") => {
                    let (path, flags) = arguments[3..]
                        .split_at(arguments[3..].find(" --").unwrap_or(arguments.len() - 3));
                    let arguments = format!("{folder}/{}{flags}", path.trim());
                    if flags.contains("--replay") {
                        desk.ok(&format!("sim {arguments}"));
                    } else {
                        assert_eq!(Sim::start(desk, &arguments).state()["page"], 0);
                    }
                }
                Some(arguments) => {
                    Run::of(
                        desk.command(DWIN, arguments)
                            .current_dir(desk.path(&folder)),
                    )
                    .exits(0);
                }
                None if line.starts_with("cd ") => folder = format!("{folder}/{}", &line[3..]),
                // Installing and testing are what `.ci/run` does.
                None if line.starts_with("cargo ") => {}
                None => {
                    let (compiler, arguments) = compiler_of(&line).expect("a known command");
                    Run::of(
                        desk.command(compiler, arguments)
                            .current_dir(desk.path(&folder)),
                    )
                    .exits(0);
                }
            }
            commands += 1;
        }
    }
    commands
}

/// Follows the pages that need a compiler, or else all the others. The result counts the commands.
fn follow_pages(with_compiler: bool) -> usize {
    let stock = Desk::new();
    stock
        .copy(&in_checkout("fixtures/demo"), "demo")
        .ok("build demo");
    let mut commands = 0;
    for name in &pages() {
        let text = page(name);
        let needs_compiler = text.lines().any(|line| compiler_of(line).is_some());
        if !text.contains("```sh") || needs_compiler != with_compiler {
            continue;
        }
        // What the pages suppose a reader to have.
        let desk = Desk::new();
        desk.copy(&in_checkout("fixtures"), "fixtures")
            .copy("fixtures/demo", "my-panel")
            .copy("fixtures/plain/pages", "pages");
        desk.copy("fixtures/plain/icons/switch", "icons")
            .copy(
                &stock.path("demo/build/DWIN_SET").to_string_lossy(),
                "DWIN_SET",
            )
            .mkdir("card");
        desk.write("sounds/1_beep.wav", wav(44_100, 0..999))
            .write("logo.png", png(crate::support::page(272, 480, 0)))
            .write("gt911.h", "0x41,".repeat(184));
        desk.copy("DWIN_SET", "card/DWIN_SET");
        commands += follow(name, &desk);
    }
    commands
}

#[test]
fn the_commands_in_the_manual_run() {
    let commands = follow_pages(false);
    assert!(commands > 40, "{commands}");
}

#[test]
#[ignore = "needs a C compiler, SDCC and pymodbus"]
fn the_tutorial_and_the_examples_with_firmware_run() {
    let commands = follow_pages(true);
    assert!(commands > 12, "{commands}");
}

#[test]
fn each_line_of_a_recipe_is_in_the_example_that_it_names() {
    let text = page("docs/recipes.md");
    let mut checked = 0;
    for (_, body) in blocks(&text).filter(|(language, _)| *language != "sh") {
        let mut example = String::new();
        for line in body.lines() {
            if let Some(file) = file_after("From ", line) {
                example = page(file);
            } else {
                assert!(example.contains(line.trim()), "{line}");
                checked += 1;
            }
        }
    }
    assert!(checked > 40, "{checked}");
}

#[test]
fn the_frames_that_explain_the_wire_are_those_of_the_virtual_panel() {
    let text = page("docs/panel.md");
    let mut frames = Vec::new();
    for line in text
        .lines()
        .filter(|line| line.contains(":  ") && line.contains("5A A5"))
    {
        frames.push(line[8..].split("   ").next().unwrap());
    }
    assert_eq!(frames.len(), 4);
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0");
    let mut host = connect(&sim.tcp);
    for pair in frames.chunks(2) {
        exchange(&mut host, pair[0], pair[1]);
    }
}

#[test]
fn the_heat_pump_is_small_and_passes_its_script_on_every_screen() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/heat-pump"), ".");
    let mut drawings = 0;
    let mut lines = 0;
    for name in desk.tree(".").keys() {
        drawings += usize::from(name.ends_with(".svg"));
        if name.ends_with(".toml") && !name.contains('/') {
            lines += desk.text(name).lines().count();
        }
    }
    assert!(
        (1..=20).contains(&drawings) && (1..=130).contains(&lines),
        "{drawings} {lines}"
    );
    desk.ok("test --all-variants --deny-warnings")
        .prints("variant portrait");
}

/// The tests of `dwin-panel` hold the panel to each rule. This one checks only the page's pointers.
#[test]
fn each_guess_of_the_virtual_panel_has_its_name_in_the_code() {
    let mut code = String::new();
    for folder in ["crates/panel/src", "crates/program/src"] {
        for file in Desk::new().tree(&in_checkout(folder)).values() {
            code += &String::from_utf8_lossy(file);
        }
    }
    for choice in dwin_panel::choices::ALL {
        let is_function = code.contains(&format!("fn {}(", choice.name));
        let is_constant = code.contains(&format!("choices::{}", choice.name));
        assert!(is_function || is_constant, "{}", choice.name);
    }
}
