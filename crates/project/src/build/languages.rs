//! `[languages]`: the translations, and the variable `language`.

use dwin_core::text::{At, Entry, Node, Span, Table, Value};
use dwin_core::{Code, Report, Result};
use dwin_showbin::Variable;

use super::context::BuildContext;
use super::controls::Tables;
use super::inputs::Inputs;
use crate::design::language::{Switch, USUAL_VP, VARIABLE, Wording};
use crate::manifest::Languages;
use crate::strings::Translations;

/// A table in which a key has this value.
fn with_key(table: &Table, key: &str, value: Value, span: &Span) -> Table {
    let node = Node {
        value,
        span: span.clone(),
    };
    let mut entries = table.entries().to_vec();
    match entries.iter_mut().find(|entry| entry.key == key) {
        Some(entry) => entry.node.value = node.value,
        None => entries.push(Entry {
            key: key.into(),
            span: span.clone(),
            node,
        }),
    }
    Table::new(table.span().clone(), entries, Vec::new())
}

fn empty_table(span: &Span) -> Table {
    Table::new(span.clone(), Vec::new(), Vec::new())
}

/// The file of variables with `language` in it. The user may have declared it, to give it an
/// address or a value. The language at power-on goes to `wording`.
fn with_language(file: &Table, wording: &mut Wording) -> Result<Table> {
    let span = &wording.span;
    let variables = match file.get("var") {
        Some(node) => node.table()?.clone(),
        None => empty_table(span),
    };
    let mut declared = match variables.get(VARIABLE) {
        Some(node) => node.table()?.clone(),
        None => with_key(
            &empty_table(span),
            "vp",
            Value::Integer(USUAL_VP.0.into()),
            span,
        ),
    };
    if let Some(node) = ["values", "type", "length"]
        .iter()
        .find_map(|key| declared.get(key))
    {
        let message = format!("the type and the values of `{VARIABLE}` come from [languages]");
        return Err(Code::BadValue
            .error(message, "remove the key")
            .at(&node.span));
    }

    let tags = &wording.translations.languages;
    // A faulty value is reported with the other variables.
    wording.initial = match declared.get("value").map(|node| &node.value) {
        Some(Value::Text(stated)) => tags.iter().position(|tag| tag == stated).unwrap_or(0),
        Some(Value::Integer(number)) if (0..tags.len() as i64).contains(number) => *number as usize,
        _ => 0,
    };
    if let Some(painted) = wording.painted {
        declared = with_key(&declared, "value", Value::Integer(painted as i64), span);
    }
    let names = tags.iter().map(|tag| Node {
        value: Value::Text(tag.clone()),
        span: span.clone(),
    });
    let declared = with_key(&declared, "values", Value::List(names.collect()), span);
    let variables = with_key(&variables, VARIABLE, Value::Table(declared), span);
    Ok(with_key(file, "var", Value::Table(variables), span))
}

/// The file of variables without the user's declaration of `language`.
pub(super) fn without_language(file: &Table) -> Table {
    match file.get("var").and_then(|node| node.table().ok()) {
        Some(variables) => with_key(
            file,
            "var",
            Value::Table(variables.without(&[VARIABLE])),
            file.span(),
        ),
        None => file.clone(),
    }
}

impl BuildContext<'_> {
    fn translations(
        &self,
        table: &At<Languages>,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Translations> {
        let source = self.path(&table.source);
        inputs.add(source.clone());
        for file in dwin_core::files::list(&source).unwrap_or_default() {
            inputs.add(file);
        }
        Translations::load(table, &source, report)
    }

    /// Reads the translations, and adds to `tables` what their labels need. `None` if the project
    /// has none to build, or faulty ones.
    pub(super) fn wording(
        &self,
        tables: &mut Tables,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Wording> {
        let manifest = &self.project.manifest;
        let Some(table) = &manifest.languages else {
            if self.options.language.is_some() {
                let help = "add [languages] to dwin.toml, and run `dwin strings update`";
                report.push(Code::Usage.error(
                    "`--language` needs translations, but the project has none",
                    help,
                ));
            }
            return None;
        };
        let wording = self.wording_from(table, tables, inputs, report);
        if wording.is_none() && self.target.is_dgus() {
            // Without `language`, the controls that name it would have false errors.
            *tables = Tables::default();
        }
        wording
    }

    fn wording_from(
        &self,
        table: &At<Languages>,
        tables: &mut Tables,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Wording> {
        let translations = self.translations(table, inputs, report)?;
        let painted = self
            .options
            .language
            .as_deref()
            .map(|tag| translations.position_of(tag));
        let painted = report.take(painted.transpose())?;
        let controls = self.project.manifest.controls.as_ref();
        let has_initial_values = controls.is_none_or(|controls| !controls.no_vars_file);
        let mut wording = Wording {
            translations,
            painted,
            initial: 0,
            has_initial_values,
            span: table.source.span.clone(),
        };
        if !self.target.is_dgus() {
            if painted.is_none() {
                let message = format!(
                    "{} cannot switch its language, so the pages are in {}",
                    self.target, wording.translations.languages[0]
                );
                report.push(
                    Code::NoLabel
                        .note(message, "build each other language with `--language`")
                        .at(&wording.span),
                );
            }
            wording.painted = painted.or(Some(0));
            return Some(wording);
        }

        if controls.is_none_or(|controls| controls.vars.is_none()) {
            tables.vars = Some(empty_table(&wording.span));
        }
        if controls.is_none_or(|controls| controls.display.is_none()) && painted.is_none() {
            tables.display = Some(empty_table(&wording.span));
        }
        if let Some(file) = &tables.vars {
            tables.vars = Some(report.take(with_language(file, &mut wording))?);
        }
        Some(wording)
    }
}

/// Reports each variable that lies where the languages need memory.
pub(super) fn check_memory(switch: &Switch, variables: &[Variable], report: &mut Report) {
    let mut needed = switch.words().to_vec();
    let language = variables
        .iter()
        .find(|variable| variable.name() == VARIABLE);
    if language.is_some_and(|language| language.vp() == USUAL_VP) {
        needed.push(USUAL_VP.0..USUAL_VP.0 + 1);
    }
    for variable in variables
        .iter()
        .filter(|variable| variable.name() != VARIABLE)
    {
        let bytes = variable.shape().extent(variable.vp());
        let words = bytes.start as u32 / 2..bytes.end.div_ceil(2) as u32;
        if let Some(taken) = needed
            .iter()
            .find(|taken| taken.start.max(words.start) < taken.end.min(words.end))
        {
            let message = format!(
                "the languages need the words from {:#06X} to {:#06X}",
                taken.start,
                taken.end - 1
            );
            report.push(variable.blame(
                Code::VpConflict.error(message, "move the variable, or leave its `vp` out"),
            ));
        }
    }
}
