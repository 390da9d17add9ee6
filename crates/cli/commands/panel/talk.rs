//! The commands that exchange a few frames.

use std::time::{Duration, Instant};

use dwin_core::text::{hex_bytes, parse_hex};
use dwin_core::{Code, Diagnostic, PageId, Result, Vp};
use dwin_link::{Heard, Link, Protocol, Said};
use dwin_panel::{Event, Glossary, Meaning};
use dwin_showbin::Shape;
use dwin_sim::Entry;
use dwin_wire::drawing::{Family, reply_words};
use dwin_wire::{Crc, system};
use serde_json::{Value as Json, json};

use super::port::PortArgs;
use crate::job::{Job, Output};
use crate::{render, stream};

fn lacks(link: &Link<'_>, what: &str) -> Diagnostic {
    Code::OtherPanel.error(
        format!(
            "the panel speaks {}, which has no {what}",
            link.identity().protocol
        ),
        "`dwin panel send` sends its own commands",
    )
}

fn dgus(link: &Link<'_>, what: &str) -> Result<()> {
    if link.identity().protocol == Protocol::Dgus {
        Ok(())
    } else {
        Err(lacks(link, what))
    }
}

fn is_name(typed: &str) -> bool {
    !typed.starts_with(|c: char| c.is_ascii_digit())
}

/// A line for each fact, and the same as JSON.
fn facts(facts: Vec<(&str, Json)>) -> Output {
    let line = |(key, value): &(&str, Json)| {
        format!(
            "{key:12} {}\n",
            render::plain(&value.as_str().map_or_else(|| value.to_string(), Into::into))
        )
    };
    Output::product(
        facts.iter().map(line).collect(),
        facts
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
            .collect(),
    )
}

fn picture_in(handshake: &[u8]) -> Option<PageId> {
    handshake
        .last_chunk()
        .filter(|_| handshake.len() > 8)
        .map(|id| PageId(u16::from_be_bytes(*id)))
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
        let answer = link.handshake()?;
        let text: String = answer
            .iter()
            .map(|byte| char::from(*byte))
            .take_while(char::is_ascii_graphic)
            .collect();
        all.push(("version", json!(text)));
        all.extend(picture_in(&answer).map(|page| ("page", json!(page))));
        return Ok(facts(all));
    }
    let panel = link.describe()?;
    let [gui, os] = panel
        .version
        .map(|byte| format!("{:X}.{:X}", byte >> 4, byte & 15));
    let is_set = |bit: u8| json!((panel.settings >> bit) & 1 == 1);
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
        ("rotation", json!(90 * u16::from(panel.settings % 4))),
        ("standby", is_set(2)),
        ("touch_sound", is_set(3)),
        ("auto_upload", is_set(4)),
        ("init_file", is_set(5)),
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
    for (term, words) in terms
        .iter_mut()
        .zip(std::iter::repeat(words).map_while(|words| words))
    {
        term.shape = Shape::words(words.into());
    }
    port.with(None, job, |link, _| {
        dgus(link, "variables")?;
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

pub(super) fn write(values: &[String], port: &PortArgs, job: &mut Job) -> Option<Output> {
    let glossary = port.glossary(values.iter().any(|value| is_name(value)), job)?;
    let assignments: Vec<_> = values
        .iter()
        .map(|value| job.take(glossary.assignment(value)))
        .collect();
    let assignments: Vec<_> = assignments.into_iter().collect::<Option<_>>()?;
    port.with(None, job, |link, _| {
        dgus(link, "variables")?;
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

fn switch(link: &mut Link<'_>, wanted: Option<PageId>) -> Result<Option<PageId>> {
    match (link.identity().protocol, wanted) {
        (Protocol::Dgus, Some(page)) if link.show_page(page)? => Ok(wanted),
        (Protocol::Dgus, _) => Ok(Some(link.describe()?.page)),
        (Protocol::Drawing(Family::Ta), _) => {
            wanted
                .map(|page| link.send(&[&[0x70][..], &page.0.to_be_bytes()].concat()))
                .transpose()?;
            Ok(picture_in(&link.handshake()?).or(wanted))
        }
        (_, Some(PageId(id @ ..16))) => link
            .send(&[0x22, 0, id as u8])
            .and_then(|_| link.send(&[0x3D]))
            .and_then(|_| link.handshake())
            .map(|_| wanted),
        _ => Ok(None),
    }
}

pub(super) fn page(name: Option<&str>, port: &PortArgs, job: &mut Job) -> Option<Output> {
    let glossary = port.glossary(name.is_some_and(is_name), job)?;
    let wanted = job.take(name.map(|name| glossary.page(name)).transpose())?;
    port.with(None, job, |link, _| match (switch(link, wanted)?, wanted) {
        (None, _) => Err(lacks(link, "way to tell its picture, and none past 15")),
        (Some(page), Some(wanted)) if page != wanted => Err(Code::MissingPage.error(
            format!("the panel shows page {page}, not {wanted}"),
            "a switch to a page with no picture is ignored",
        )),
        (Some(page), _) => {
            let name = glossary.page_name(page);
            let text = if name == page.to_string() {
                format!("{page}\n")
            } else {
                format!("{page} {}\n", render::plain(&name))
            };
            Ok(Output::product(text, json!({ "page": page, "name": name })))
        }
    })
}

/// A frame as the simulator's log has it.
fn entry(heard: Heard, start: Instant, glossary: &Glossary) -> Entry {
    let meaning = match heard.said {
        Said::Reply(reply) => Meaning::Reply(reply),
        Said::Body(body) => Meaning::Words(reply_words(&body)),
        Said::Fault(fault) => Meaning::Fault(fault),
    };
    Entry::of(
        Event::Uploaded(heard.bytes, meaning),
        start.elapsed(),
        glossary,
    )
}

pub(super) fn send(hex: &str, force: bool, port: &PortArgs, job: &mut Job) -> Option<Output> {
    let Some(body) = parse_hex(hex).filter(|body| !body.is_empty()) else {
        return job.report.fail(Code::BadValue.error(
            format!("`{hex}` is not pairs of hex digits"),
            "write a command and its data, such as 83 000F 01",
        ));
    };
    let glossary = port.glossary(false, job)?;
    port.with(None, job, |link, _| {
        let is_dgus = link.identity().protocol == Protocol::Dgus;
        if is_dgus && body.starts_with(&dwin_wire::dgus::HEADER) || !is_dgus && body[0] == 0xAA {
            return Err(Code::BadValue.error(
                "this is a whole frame",
                "leave out its header, length, CRC and tail, which are added",
            ));
        }
        if is_dgus && body.starts_with(&[0x82, 0x00, 0xFC, 0x55, 0xAA, 0x5A, 0xAA]) && !force {
            return Err(Code::Destructive.error(
                "this stops the core that serves the port, until a power cycle",
                "pass `--force` if that is meant",
            ));
        }
        let frame = hex_bytes(&link.send(&body)?);
        let start = Instant::now();
        let mut entries = Vec::new();
        while let Some(heard) = link
            .listen(Duration::from_millis(if entries.is_empty() {
                700
            } else {
                100
            }))?
            .filter(|_| start.elapsed().as_secs() < 2)
        {
            entries.push(entry(heard, start, &glossary));
        }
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
    port.with(None, job, |link, job| {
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
                heard => {
                    is_heard = heard?.is_none_or(|heard| {
                        stream::entry(&entry(heard, start, &glossary), &job.common, true).is_ok()
                    });
                }
            }
        }
        Ok(Output::summary(String::new(), json!({})))
    })
}

pub(super) fn brightness(link: &mut Link<'_>, percent: Option<u8>) -> Result<Output> {
    let scaled = |percent: u8, full: u16| (u16::from(percent) * full).div_ceil(100) as u8;
    let percent = match (link.identity().protocol, percent) {
        (Protocol::Dgus, None) => link.describe()?.brightness,
        (Protocol::Dgus, Some(percent)) => link
            .write(system::BACKLIGHT.vp, &[percent])
            .map(|()| percent)?,
        (Protocol::Drawing(family), Some(percent)) => {
            link.send(&if family == Family::Ta {
                [0x5F, scaled(percent, 0x40)]
            } else {
                [0x30, scaled(percent, 0xFF)]
            })?;
            link.handshake().map(|_| percent)?
        }
        _ => return Err(lacks(link, "way to tell its backlight")),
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
        Some(
            &[
                year @ 2000..=2099,
                month @ 1..=12,
                day @ 1..=31,
                hour @ ..24,
                minute @ ..60,
                second @ ..60,
            ],
        ) if day <= days(year, month) => {
            Ok([year - 2000, month, day, hour, minute, second].map(|field| field as u8))
        }
        _ => Err("write a date and time from 2000 to 2099, such as 2026-12-24T18:00:00".into()),
    }
}

pub(super) fn clock(link: &mut Link<'_>, time: Option<[u8; 6]>) -> Result<Output> {
    let [year, month, day, _, hour, minute, second] = match (link.identity().protocol, time) {
        (Protocol::Dgus, None) => link
            .read(system::CLOCK.vp, 7)
            .map(|bytes| std::array::from_fn(|at| bytes[at]))?,
        // One is for a panel with a clock chip, and the other for one without.
        (Protocol::Dgus, Some(time)) => {
            link.write(
                system::SET_CLOCK.vp,
                &[&[system::GO, 0xA5][..], &time].concat(),
            )?;
            link.write(system::CLOCK.vp, &system::moment(time))
                .map(|()| system::moment(time))?
        }
        (Protocol::Drawing(Family::Ta), Some(time)) => {
            link.send(
                &[
                    &[0xE7][..],
                    &system::KEY,
                    &time.map(|field| field / 10 * 16 + field % 10),
                ]
                .concat(),
            )?;
            link.handshake().map(|_| system::moment(time))?
        }
        (Protocol::Drawing(Family::Ta), None) => link.ta_clock()?,
        _ => return Err(lacks(link, "clock")),
    };
    let text = format!(
        "{}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}",
        2000 + u16::from(year)
    );
    Ok(Output::product(
        format!("{text}\n"),
        json!({ "clock": text }),
    ))
}

pub(super) fn reset(link: &mut Link<'_>) -> Result<Output> {
    dgus(link, "reset").and_then(|()| link.reset())?;
    Ok(Output::summary(
        "The panel has restarted\n".into(),
        json!({}),
    ))
}

pub(super) fn selftest(link: &mut Link<'_>) -> Result<Output> {
    let answers = dwin_link::selftest::run(link)?;
    let lines: String = answers
        .iter()
        .map(|(question, answer)| format!("- {question}: {answer}\n"))
        .collect();
    let text = format!(
        "dwin {} panel selftest on {}\n- model, from its label:\n{lines}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS
    );
    Ok(Output::product(
        text,
        json!({
            "answers": answers.into_iter().map(|(question, answer)| (question.to_owned(), json!(answer))).collect::<Json>(),
        }),
    ))
}
