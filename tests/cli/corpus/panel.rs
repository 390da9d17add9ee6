//! Real sets and real hosts on the virtual panel.

use std::collections::{BTreeMap, BTreeSet};

use dwin_core::layout::{Record, View};
use dwin_core::text::hex_bytes;
use dwin_core::{PageId, Report, Vp};
use dwin_panel::Setup;
use dwin_sdlayout::Checked;
use dwin_touchbin::controls::{Control, Head};

use super::{all, real};
use crate::sim::Sim;
use crate::support::*;
use dwin_testing::cable::{Cable, Quirks};
use dwin_testing::rig::Rig;
use dwin_testing::set_in;

fn checked(set: &str) -> Checked {
    set_in(real(&format!("sets/{set}")).as_ref())
}

#[test]
#[ignore = "needs the corpus"]
fn the_photographed_font_is_spaced_as_in_the_photos() {
    dwin_testing::rig::assert_photo_vectors(
        &Desk::new().read(&real("sets/cr6/DWIN_SET/0_DWIN_ASC_New_At_v1.1.HZK")),
    );
}

/// A printer's firmware polls, pads its texts with spaces, and colours numbers through their SP.
#[test]
#[ignore = "needs the corpus"]
fn a_host_that_works_as_a_printers_firmware_does_gets_no_finding() {
    const NO_SP: u16 = 0xFFFF;
    let checked = checked("cr6");
    let mut rig = Rig::of(Setup::of(&checked, &mut Report::default()));
    let mut bodies = Vec::new();
    for record in checked.contents.display_controls() {
        let word_at = |at: usize| u16::from_be_bytes([record.bytes()[at], record.bytes()[at + 1]]);
        let (sp, vp) = (word_at(2), word_at(6));
        match record.kind_name() {
            "number" if sp != NO_SP => bodies.push(format!("82 {:04X} FFFF", sp + 3)),
            "number" => bodies.push(format!("83 {vp:04X} 01")),
            "text" => {
                let padding = "20".repeat(usize::from(word_at(0x16)) - 2);
                bodies.push(format!("82 {vp:04X} 4F4B {padding}"));
            }
            _ => {}
        }
    }
    assert!(bodies.len() > 100, "{}", bodies.len());

    rig.wait(10_000);
    rig.warnings();
    let mut findings = Vec::new();
    for body in bodies {
        let frame = rig.panel.frame(&hex(&body)).expect("a frame");
        rig.panel.receive(&frame);
        rig.panel.screen();
        for event in rig.panel.take_events() {
            if let dwin_panel::Event::Finding(finding) = event {
                findings.push(finding.message);
            }
        }
    }
    assert_eq!(findings, []);
}

/// The keys to tap after a control, and the variable and words that it must then store.
fn expectation(record: &Record, rig: &Rig) -> Option<(Vec<u8>, Vp, Vec<u8>)> {
    let has = |key: u8| rig.panel.keys().iter().any(|other| other.code as u8 == key);
    match Control::of(record)? {
        Control::ReturnKey(key) if key.vp_mode() == 0 && key.hold_ms() == 0 => {
            Some((vec![], key.vp(), key.value().to_be_bytes().into()))
        }
        Control::DataInput(input)
            if input.value_type() <= 1 && input.int_digits() > 0 && has(b'1') && has(0xF1) =>
        {
            let value = 10i32.pow(input.frac_digits().into());
            let words = value.to_be_bytes()[2 - 2 * usize::from(input.value_type())..].to_vec();
            (!input.limits() || (input.min()..=input.max()).contains(&value))
                .then(|| (b"1\xF1".into(), input.vp(), words))
        }
        Control::TextInput(input) if !input.edit_existing() && has(b'1') && has(0xF1) => {
            Some((b"1\xF1".into(), input.vp(), b"1\xFF\xFF\xFF".into()))
        }
        Control::PopupMenu(menu) if menu.vp_mode() == 0 => rig
            .panel
            .keys()
            .iter()
            .find(|key| key.code < 0xFF)
            .map(|key| {
                (
                    vec![key.code as u8],
                    menu.vp(),
                    key.code.to_be_bytes().into(),
                )
            }),
        _ => None,
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_menus_and_keyboards_are_worked_by_touch_alone() {
    // A printer's firmware answers most keys with a page, so there the walk starts from every page.
    for (set, starts) in [("cr6", 0..100), ("klipper", 0..100), ("factory-demo", 0..1)] {
        let setup = Setup::of(&checked(set), &mut Report::default());
        let after = |(start, taps): &(u16, Vec<[i32; 2]>)| {
            let mut rig = Rig::of(setup.clone());
            rig.panel.show_page(PageId(*start));
            rig.wait(if *start == 0 { 10_000 } else { 0 });
            for [x, y] in taps {
                rig.tap(*x, *y);
            }
            rig
        };
        let mut waiting = Vec::new();
        let mut seen = BTreeSet::new();
        let mut worked = BTreeMap::new();
        waiting.extend(
            starts
                .map(|start| (start, vec![]))
                .filter(|path| seen.insert(after(path).panel.page())),
        );
        while let Some(path) = waiting.pop() {
            let controls = after(&path).panel.touchables();
            for (at, control) in controls.iter().enumerate() {
                let middle = control.area.center();
                if middle.x >= setup.screen().width.into()
                    || middle.y >= setup.screen().height.into()
                    || controls[..at]
                        .iter()
                        .any(|other| other.area.with_edges().contains(middle))
                {
                    continue;
                }
                let mut rig = after(&path);
                let sent = rig.tap(middle.x, middle.y);
                if rig.panel.keys().is_empty() && seen.insert(rig.panel.page()) {
                    waiting.push((path.0, [&path.1[..], &[[middle.x, middle.y]]].concat()));
                }
                let Some((keys, vp, words)) = expectation(&control.record, &rig) else {
                    continue;
                };
                let frame = [
                    &[0x83][..],
                    &(vp.0 as u16).to_be_bytes(),
                    &[words.len() as u8 / 2],
                    &words,
                ]
                .concat();
                let sent = sent + &rig.keys(&keys);
                let is_sent = sent.starts_with(&hex_bytes(&rig.panel.frame(&frame).unwrap()));
                assert_eq!(
                    is_sent,
                    Head::of(control.record.bytes()).upload(),
                    "{set}: {sent} from {:?}",
                    control.record
                );
                assert!(
                    rig.panel.memory()[2 * vp.0 as usize..].starts_with(&words),
                    "{set}: {:?}",
                    control.record
                );
                *worked.entry(control.record.kind_name()).or_insert(0) += 1;
            }
        }
        println!("{set}: {} pages, {worked:?}", seen.len());
        assert!(seen.len() >= 10, "{set}: {seen:?} {worked:?}");
        assert!(
            worked.contains_key("data_input"),
            "{set}: {seen:?} {worked:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_sets_have_no_outline_and_arrive_by_cable_as_by_card() {
    for set in [
        "audio",
        "cr6",
        "crc",
        "factory-demo",
        "fixsamp",
        "klipper",
        "sensoil",
    ] {
        let checked = checked(set);
        let mut rig = Rig::of(Setup::of(&checked, &mut Report::default()));
        for page in checked
            .contents
            .controls()
            .map(Record::page)
            .collect::<BTreeSet<_>>()
        {
            rig.panel.pose(page);
            rig.panel.screen();
            assert!(
                rig.panel
                    .shown()
                    .iter()
                    .flat_map(|shown| &shown.problem)
                    .all(|problem| problem.code != dwin_core::Code::NotDrawn),
                "{set} {page}"
            );
        }
        let mut cable = Cable::new(&checked, Quirks::default());
        cable
            .upload(&checked, &mut Default::default(), Default::default())
            .succeeds();
        dwin_testing::cable::assert_loaded(&mut cable.panel, &checked);

        if set != "klipper" {
            assert_arrives_through_the_commands(set, &checked);
        }
    }
}

/// Uploads a set into a simulator that has only the set's CFG and a stand-in for its pages.
fn assert_arrives_through_the_commands(set: &str, checked: &dwin_sdlayout::Checked) {
    let config = checked.set.find(dwin_sdlayout::FileKind::Config);
    let Some((screen, config)) = checked.screen.zip(config) else {
        return;
    };
    let from = real(&format!("sets/{set}"));
    let desk = Desk::new();
    desk.write(
        "0.png",
        png(page(screen.width.into(), screen.height.into(), 0)),
    )
    .write("bare/T5LCFG.CFG", config.bytes().expect("the CFG"));
    desk.ok(&format!(
        "icl build 0.png -o bare/{}.icl",
        checked.contents.background_slot()
    ));
    let bare = Sim::start(&desk, "bare --tcp 0");
    let carded = Sim::start(&desk, &format!("'{from}' --tcp 0"));
    if desk.run(&format!("check '{from}'")).code == Some(0) {
        desk.ok(&format!(
            "panel upload --from '{from}' --port tcp://{}",
            bare.tcp
        ));
        let last = match checked
            .contents
            .background()
            .and_then(|pages| pages.entries.last())
        {
            Some(page) => page.id,
            None => 0,
        };
        for sim in [&bare, &carded] {
            desk.ok(&format!("panel page {last} --port tcp://{}", sim.tcp));
        }
        assert!(psnr(&bare.screen(), &carded.screen()) > 30.0, "{set}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn recordings_of_real_hosts_draw_their_reference_pictures() {
    let desk = Desk::new();
    for recording in all(21, |name| {
        name.ends_with(".bin") && (name.starts_with("t5uic1-") || name.starts_with("ta-creality"))
    }) {
        let set = real(if recording.contains("ta-creality") {
            "sets/ta"
        } else {
            "sets/ender3v2"
        });
        let run = desk.ok(&format!(
            "sim '{set}' --replay '{recording}' --screenshot screen.png"
        ));
        let [ours, theirs] = ["screen.png".into(), recording.replace(".bin", ".png")]
            .map(|name| decoded(&desk.read(&name)));
        let off = ours
            .pixels()
            .zip(theirs.pixels())
            .filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 40))
            .count();
        assert!(
            ours.dimensions() == theirs.dimensions(),
            "{recording}: {off} pixels"
        );
        assert!(off * 1000 <= 3 * 272 * 480, "{recording}: {off} pixels");
        assert_eq!(
            run.err.contains("warning"),
            recording.contains("ta-creality") || recording.contains("python-temp"),
            "{recording}"
        );
    }
    let font = std::fs::read_dir(real("sets/ta/DWIN_SET"))
        .unwrap()
        .flatten()
        .find(|file| file.file_name().to_string_lossy().starts_with("0"))
        .unwrap()
        .path();
    desk.ok(&format!("info '{}'", font.display()))
        .prints("ascii");
    desk.ok(&format!("font preview '{}' -o font.png", font.display()));
}
