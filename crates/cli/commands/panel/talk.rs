//! The commands that exchange a few frames.

use std::time::{Duration, Instant};

use dwin_core::text::{hex_bytes, parse_hex};
use dwin_core::{Code, Result, Vp};
use dwin_link::{Heard, Link, Protocol, Said};
use dwin_panel::{Event, Glossary, Meaning};
use dwin_showbin::Shape;
use dwin_sim::Entry;

use dwin_wire::Crc;
use dwin_wire::dgus::Request;
use dwin_wire::drawing::reply_words;
use serde_json::{Value as Json, json};

use super::port::PortArgs;
use crate::job::{Job, Output};
use crate::{render, stream};

fn is_name(typed: &str) -> bool {
    !typed.starts_with(|c: char| c.is_ascii_digit())
}

/// A line for each fact, and the same as JSON.
fn facts(facts: Vec<(&str, Json)>) -> Output {
    let mut text = String::new();
    let mut object = json!({});
    for (key, value) in facts {
        let shown = match &value {
            Json::String(text) => text.clone(),
            other => other.to_string(),
        };
        text += &format!("{key:12} {}\n", render::plain(&shown));
        object[key] = value;
    }
    Output::product(text, object)
}

pub(super) fn info(link: &mut Link<'_>) -> Result<Output> {
    let identity = link.identity();
    let mut all = vec![
        ("family", json!(identity.protocol.word())),
        ("baud", json!(identity.baud)),
        ("crc", json!(identity.crc == Crc::On)),
        ("echo", json!(identity.echoes)),
    ];
    if identity.protocol != Protocol::Dgus {
        let greeting = link.greeting()?;
        all.push(("version", json!(greeting.version)));
        if let Some(picture) = greeting.picture {
            all.push(("page", json!(picture)));
        }
        return Ok(facts(all));
    }
    let panel = link.describe()?;
    let [gui, os] = panel
        .version
        .map(|byte| format!("{:X}.{:X}", byte >> 4, byte & 15));
    let switches = panel.switches();
    all.extend([
        ("version", json!(format!("GUI {gui}, OS {os}"))),
        (
            "size",
            json!(
                panel
                    .size
                    .map_or("unknown: this may be T5UID1 or DGUS I".into(), |size| size
                        .to_string())
            ),
        ),
        ("page", json!(panel.page)),
        ("brightness", json!(panel.brightness)),
        ("rotation", json!(90 * switches.rotation() as u16)),
        ("standby", json!(switches.has_standby())),
        ("touch_sound", json!(switches.has_touch_sound())),
        ("auto_upload", json!(switches.uploads_touches())),
        ("init_file", json!(switches.loads_vars())),
    ]);
    Ok(facts(all))
}

pub(super) fn read(
    names: &[String],
    words: Option<u16>,
    port: &PortArgs,
    job: &mut Job,
) -> Option<Output> {
    let glossary = port.glossary(names.iter().any(|name| is_name(name)), job)?;
    let terms: Vec<_> = names
        .iter()
        .map(|name| job.take(glossary.term(name)))
        .collect();
    let mut terms: Vec<_> = terms.into_iter().collect::<Option<_>>()?;
    if let Some(words) = words {
        for term in &mut terms {
            term.shape = Shape::words(words.into());
        }
    }
    port.with(job, |link, _| {
        link.require_dgus("variables")?;
        let mut text = String::new();
        let mut values = json!({});
        for term in &terms {
            let start = term.vp.offset();
            let extent = term.extent();
            let bytes = link.read(term.vp, extent.end.min(0x2_0000).saturating_sub(start))?;
            let bytes = bytes.get(extent.start - start..).unwrap_or_default();
            text += &(render::plain(&term.equation(bytes)) + "\n");
            values[&term.name] = term.json(bytes);
        }
        Ok(Output::product(text, json!({ "values": values })))
    })
}

/// Refuses writes that leave the panel deaf. Each is a place in variable memory, and its bytes.
fn guard_port(link: &mut Link<'_>, writes: &[(usize, &[u8])]) -> Result<()> {
    if link.would_stop_port(writes)? {
        return Err(Code::Destructive.error(
            "this stops the core that serves the port, until a power cycle",
            "pass `--force` if that is meant",
        ));
    }
    Ok(())
}

pub(super) fn write(
    values: &[String],
    force: bool,
    port: &PortArgs,
    job: &mut Job,
) -> Option<Output> {
    let glossary = port.glossary(values.iter().any(|value| is_name(value)), job)?;
    let assignments: Vec<_> = values
        .iter()
        .map(|value| job.take(glossary.assignment(value)))
        .collect();
    let assignments: Vec<_> = assignments.into_iter().collect::<Option<_>>()?;
    let assignments: Vec<_> = assignments
        .iter()
        .flat_map(dwin_panel::Assignment::writes)
        .collect();
    port.with(job, |link, _| {
        link.require_dgus("variables")?;
        if !force {
            let mut writes = Vec::new();
            for assignment in &assignments {
                writes.push((assignment.offset, assignment.bytes.as_slice()));
            }
            guard_port(link, &writes)?;
        }
        for assignment in &assignments {
            // No frame sets only the low half of a word.
            let vp = Vp(assignment.offset as u32 / 2);
            let bytes = [
                link.read(vp, assignment.offset % 2)?,
                assignment.bytes.clone(),
            ]
            .concat();
            link.write(vp, &bytes)?;
        }
        Ok(Output::summary(
            format!("Wrote {}\n", dwin_core::count(values.len(), "variable")),
            json!({ "written": values }),
        ))
    })
}

pub(super) fn page(name: Option<&str>, port: &PortArgs, job: &mut Job) -> Option<Output> {
    let glossary = port.glossary(name.is_some_and(is_name), job)?;
    let wanted = job.take(name.map(|name| glossary.page(name)).transpose())?;
    port.with(job, |link, _| {
        let page = link.page(wanted)?;
        if let Some(wanted) = wanted
            && page != wanted
        {
            let message = format!("the panel shows page {page}, not {wanted}");
            return Err(
                Code::MissingPage.error(message, "a switch to a page with no picture is ignored")
            );
        }
        let name = glossary.page_name(page);
        let text = if name == page.to_string() {
            format!("{page}\n")
        } else {
            format!("{page} {}\n", render::plain(&name))
        };
        Ok(Output::product(text, json!({ "page": page, "name": name })))
    })
}

fn meaning_of(said: Said) -> Meaning {
    match said {
        Said::Reply(reply) => Meaning::Reply(reply),
        Said::Body(body) => Meaning::Words(reply_words(&body)),
        Said::Fault(fault) => Meaning::Fault(fault),
    }
}

/// A frame that came unasked, as the simulator's log has it.
fn entry(heard: Heard, start: Instant, glossary: &Glossary) -> Entry {
    let event = Event::Uploaded(heard.bytes, meaning_of(heard.said));
    Entry::of(event, start.elapsed(), glossary)
}

/// What the panel sends until it falls silent, for two seconds at most.
fn answers(link: &mut Link<'_>, glossary: &Glossary) -> Result<Vec<Entry>> {
    let start = Instant::now();
    let mut entries = Vec::new();
    let mut wait = Duration::from_millis(700);
    while let Some(heard) = link.listen(wait)?
        && start.elapsed() < Duration::from_secs(2)
    {
        // An answer may hold a system variable.
        let words = glossary.words(&meaning_of(heard.said.clone()));
        let mut answer = entry(heard, start, glossary);
        answer.words = words;
        entries.push(answer);
        wait = Duration::from_millis(100);
    }
    Ok(entries)
}

pub(super) fn send(hex: &str, force: bool, port: &PortArgs, job: &mut Job) -> Option<Output> {
    let Some(body) = parse_hex(hex).filter(|body| !body.is_empty()) else {
        return job.report.fail(Code::BadValue.error(
            format!("`{hex}` is not pairs of hex digits"),
            "write a command and its data, such as 83 000F 01",
        ));
    };
    let glossary = port.glossary(false, job)?;
    port.with(job, |link, _| {
        let is_dgus = link.identity().protocol == Protocol::Dgus;
        if is_dgus && body.starts_with(&dwin_wire::dgus::HEADER) || !is_dgus && body[0] == 0xAA {
            return Err(Code::BadValue.error(
                "this is a whole frame",
                "leave out its header, length, CRC and tail, which are added",
            ));
        }
        if is_dgus && !force {
            match Request::of(&body) {
                Ok(Request::Write(vp, bytes)) => guard_port(link, &[(vp.offset(), &bytes)])?,
                Ok(Request::WriteDoubles(at, bytes)) => {
                    guard_port(link, &[(at.vp().offset(), &bytes)])?;
                }
                _ => {}
            }
        }
        let frame = hex_bytes(&link.send(&body)?);
        let entries = answers(link, &glossary)?;
        let line = |entry: &Entry| {
            format!(
                "{}  {}\n",
                entry.hex.as_deref().unwrap_or_default(),
                render::plain(&entry.words)
            )
        };
        Ok(Output::product(
            entries.iter().map(line).collect(),
            json!({ "sent": frame, "received": entries }),
        ))
    })
}

pub(super) fn monitor(port: &PortArgs, job: &mut Job) -> Option<Output> {
    job.is_stream = true;
    let glossary = port.glossary(false, job)?;
    let mut search = port.search(port.own_baud(job));
    search.only_listens = true;
    port.with_search(search, job, |link, job| {
        let identity = link.identity();
        let start = Instant::now();
        let ready = json!({
            "event": "ready",
            "family": identity.protocol.word(),
            "baud": identity.baud,
            "crc": identity.crc == Crc::On,
        });
        let mut is_heard = !job.common.json || stream::line(&ready.to_string()).is_ok();
        job.report.push(Code::Assumed.note(
            format!(
                "listening to {} at {} baud",
                identity.protocol, identity.baud
            ),
            "Ctrl-C stops",
        ));
        job.print_findings();
        job.report = Default::default();
        while is_heard {
            match link.listen(Duration::from_secs(1)) {
                Err(_) if stream::is_stopped() => break,
                Err(error) => return Err(error),
                Ok(None) => {}
                Ok(Some(heard)) => {
                    let entry = entry(heard, start, &glossary);
                    is_heard = stream::entry(&entry, &job.common, true).is_ok();
                }
            }
        }
        Ok(Output::summary(String::new(), json!({})))
    })
}

pub(super) fn brightness(link: &mut Link<'_>, wanted: Option<u8>) -> Result<Output> {
    let percent = match wanted {
        Some(percent) => {
            link.set_brightness(percent)?;
            percent
        }
        None => link.brightness()?,
    };
    Ok(Output::product(
        format!("{percent}\n"),
        json!({ "brightness": percent }),
    ))
}

/// Year - 2000, month, day, hour, minute and second.
pub(super) fn time(typed: &str) -> std::result::Result<[u8; 6], String> {
    let numbers: Option<Vec<u16>> = typed
        .split(['-', 'T', 't', ' ', ':'])
        .map(|part| part.parse::<u16>().ok())
        .collect();
    let days = |year: u16, month| match month {
        2 => 28 + u16::from(year.is_multiple_of(4)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    match numbers.as_deref() {
        Some(&[year, month, day, hour, minute, second])
            if (2000..=2099).contains(&year)
                && (1..=12).contains(&month)
                && (1..=days(year, month)).contains(&day)
                && hour < 24
                && minute < 60
                && second < 60 =>
        {
            Ok([year - 2000, month, day, hour, minute, second].map(|field| field as u8))
        }
        _ => Err("write a date and time from 2000 to 2099, such as 2026-12-24T18:00:00".into()),
    }
}

pub(super) fn clock(link: &mut Link<'_>, wanted: Option<[u8; 6]>) -> Result<Output> {
    let [year, month, day, hour, minute, second] = match wanted {
        Some(time) => {
            link.set_clock(time)?;
            time
        }
        None => link.clock()?,
    };
    let year = 2000 + u16::from(year);
    let text = format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
    Ok(Output::product(
        format!("{text}\n"),
        json!({ "clock": text }),
    ))
}

pub(super) fn reset(force: bool, port: &PortArgs, job: &mut Job) -> Option<Output> {
    port.with(job, |link, _| {
        link.require_dgus("reset")?;
        let mut record = port.record();
        // The panel's own mark also shows an upload that came through another port.
        if !force && (record.is_unfinished() || link.is_mid_upload()?) {
            return Err(Code::Destructive.error(
                "the last upload was not finished, and a half-written library can hang a panel \
                 at every start",
                "run `dwin panel upload` again; pass `--force` if a card has mended the panel \
                 since",
            ));
        }
        link.reset()?;
        record.finish()?;
        Ok(Output::summary(
            "The panel has restarted\n".into(),
            json!({}),
        ))
    })
}

pub(super) fn selftest(link: &mut Link<'_>) -> Result<Output> {
    let version = env!("CARGO_PKG_VERSION");
    let mut text = format!(
        "dwin {version} panel selftest on {}\n",
        std::env::consts::OS
    );
    text += "- model, from its label:\n";
    let mut answers = json!({});
    for (question, answer) in dwin_link::selftest::run(link)? {
        text += &format!("- {question}: {answer}\n");
        answers[question] = json!(answer);
    }
    Ok(Output::product(text, json!({ "answers": answers })))
}
