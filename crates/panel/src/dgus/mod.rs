//! DGUS II.
//!
//! This file holds the state and boots it. `serial` takes frames, `system` and `storage` act on
//! system variables, `sound` plays, `time` and `motion` run the cycle, `touch` follows the finger,
//! `program` runs the second core, and `draw` composes a picture of it all. `mistakes` and
//! `older_panels` tell a host's mistakes.

mod draw;
mod machine;
mod memory;
mod mistakes;
mod motion;
mod older_panels;
mod pages;
mod program;
mod serial;
mod sound;
mod storage;
mod system;
mod time;
mod touch;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use dwin_cfg::{Behaviour, Switches};
use dwin_core::layout::{Record, View};
use dwin_core::{Code, Diagnostic, Mode, PageId, Report, Severity, Slot, Vp};
use dwin_picture::Picture;
use dwin_showbin::Display;
use dwin_showbin::controls::{Control, Head, RECORD_BYTES};
use dwin_touchbin::TouchMap;
use dwin_wire::Parser;
use dwin_wire::dgus::FromHost;

pub(crate) use self::draw::icon_of;
use self::memory::{Memory, RecordBytes};
use self::mistakes::HostWatch;
use self::motion::{ControlId, Motion};
use self::pages::Slideshow;
use self::program::RunningProgram;

use self::touch::{Contact, Dialog};
use crate::outbox::Outbox;
use crate::paint::Painter;
use crate::{Setup, Shown};

/// Pages 0 to 8 of 256 registers.
const REGISTERS: usize = 9 * 256;

/// How many commands one input may set off.
const MOST_COMMANDS: u32 = 64;

/// A touch control, which the host can switch off.
struct Switchable {
    record: Record,
    is_on: bool,
    /// Whether the host has replaced its record.
    is_replaced: bool,
}

impl Switchable {
    /// Whether a host has a way to switch it. Plain buttons have none, and are not counted.
    fn code(&self) -> Option<u8> {
        dwin_touchbin::controls::Control::of(&self.record)?.code()
    }
}

/// Gives a page's controls the state of those that the host addresses by the same index and kind.
fn adopt_controls<'a>(controls: &mut [Switchable], old: impl Iterator<Item = &'a Switchable>) {
    let counted = controls
        .iter_mut()
        .filter(|control| control.code().is_some());
    for (control, old) in counted.zip(old.filter(|control| control.code().is_some())) {
        if control.code() != old.code() {
            continue;
        }
        control.is_on = old.is_on;
        if old.is_replaced {
            control.record = old.record.clone();
            control.is_replaced = true;
        }
    }
}

/// A panel in DGUS II mode.
///
/// # How it is driven
///
/// [`Dgus::new`] boots it from flash. After that it does nothing by itself. Its owner gives it
/// three kinds of input through [`Machine`](crate::machine::Machine):
///
/// 1. `receive` takes bytes from the host. Each whole frame is obeyed at once (`serial`). A write
///    to a system variable also carries out the command in it (`system`, `storage`).
/// 2. `touch` takes the finger (`touch`).
/// 3. `advance` lets time pass. It goes from one due event to the next: the display cycle, the
///    clock's second, a held button, standby (`time`).
///
/// Every input goes through [`Dgus::settle`], which limits how many commands it may set off,
/// restores the variables that cannot be written, and restarts the panel if the input asked for
/// that.
///
/// There are two outputs. Frames for the host and events collect in `out` until the owner takes
/// them. The picture is drawn only when `screen` is called, from the page, the memory and `motion`
/// (`draw`). So a problem in drawing, such as a missing icon, is found only then.
pub(crate) struct Dgus {
    /// Its flash takes uploads, and so does the painter's copy.
    setup: Setup,
    behaviour: Behaviour,
    out: Outbox,
    parser: Parser<FromHost>,
    /// The rate of the port.
    baud: u32,
    host: HostWatch,
    /// With one, the panel does not serve the port itself.
    program: Option<RunningProgram>,

    memory: Memory,
    registers: Vec<u8>,
    switches: Switches,
    /// Where each SP block starts and ends.
    blocks: BTreeMap<Vp, Vp>,
    /// The messages of the notes that are given only once.
    noted: BTreeSet<Box<str>>,
    /// How many more commands the input at hand may set off, since they can start each other.
    commands_left: u32,
    wants_reset: bool,

    displays: BTreeMap<PageId, Vec<RecordBytes>>,
    touches: BTreeMap<PageId, Vec<Switchable>>,
    page: PageId,
    slideshow: Option<Slideshow>,
    motion: Motion,
    contact: Option<Contact>,
    dialog: Option<Dialog>,

    now: Duration,
    next_cycle: Duration,
    next_second: Duration,
    last_touch: Duration,
    /// When VP 0016 stops saying that the finger has lifted.
    finger_rests_at: Option<Duration>,
    /// When the clip that is playing ends.
    sound_ends_at: Option<Duration>,
    /// How long each clip of the library in this slot is, once one has been played.
    clip_lengths: Option<(Slot, BTreeMap<u8, Duration>)>,
    is_asleep: bool,
    /// When the flash command ends, and when drawing goes on after it.
    busy_until: Option<Duration>,
    frozen_until: Duration,
    is_frozen: bool,
    /// How many blocks of flash have been written since the start.
    blocks_written: usize,

    painter: Painter,
    shown: Vec<Shown>,
    /// The controls that have been drawn since the start.
    drawn_controls: BTreeSet<ControlId>,
    /// The picture for the viewer, if the host has turned it.
    turned: Option<Picture>,
}

impl Dgus {
    pub(crate) fn new(setup: Setup) -> Self {
        let behaviour = setup.config.behaviour();
        let mut panel = Dgus {
            out: Outbox::default(),
            parser: Parser::new(FromHost(behaviour.has_crc.into())),
            baud: behaviour.baud,
            host: HostWatch::new(),
            program: setup.program.as_ref().map(RunningProgram::of),
            memory: Memory::new(),
            registers: vec![0; REGISTERS],
            switches: behaviour.switches(),
            blocks: BTreeMap::new(),
            noted: BTreeSet::new(),
            commands_left: 0,
            wants_reset: false,
            displays: BTreeMap::new(),
            touches: BTreeMap::new(),
            page: PageId(0),
            slideshow: None,
            motion: Motion::default(),
            contact: None,
            dialog: None,
            now: Duration::ZERO,
            next_cycle: Duration::ZERO,
            next_second: Duration::from_secs(1),
            last_touch: Duration::ZERO,
            finger_rests_at: None,
            sound_ends_at: None,
            clip_lengths: None,
            is_asleep: false,
            busy_until: None,
            frozen_until: Duration::ZERO,
            is_frozen: false,
            blocks_written: 0,
            painter: Painter::new(setup.screen, setup.flash.clone(), false),
            shown: Vec::new(),
            drawn_controls: BTreeSet::new(),
            turned: None,
            behaviour,
            setup,
        };
        panel.next_cycle = panel.cycle_time();
        panel.load_values();
        panel.load_controls();
        panel.fill_blocks();
        panel.learn_variables();
        panel.start_system();
        if panel.program.is_some() {
            panel.start_analogue_inputs();
        }
        panel.act(Dgus::enter_page);
        // A page that resets the panel on entry would do so for ever.
        panel.wants_reset = false;
        panel
    }

    fn load_values(&mut self) {
        if self.setup.config.loads_vars() {
            let file = self.setup.flash.slot(self.setup.config.vars_slot());
            // Erased flash after a short file is taken for zeros, as the vendor's editor would have
            // written them.
            let erased = file.iter().rev().take_while(|byte| **byte == 0xFF).count();
            let values = file.get(Vp::FIRST_USER.offset()..file.len() - erased);
            self.memory
                .write(Vp::FIRST_USER.offset(), values.unwrap_or_default());
        }
    }

    fn load_controls(&mut self) {
        let flash = &self.setup.flash;
        let mut report = Report::default();
        let mut file = flash.slot(Slot::DISPLAY);
        // In flash the file has no length, and older bytes may follow it.
        for byte in file.iter_mut().rev().take(RECORD_BYTES) {
            *byte = 0xFF;
        }
        if !flash.is_erased(Slot::DISPLAY)
            && let Some(display) = Display::read(&file, &mut report)
        {
            for record in display.records() {
                if let Ok(bytes) = RecordBytes::try_from(record.bytes()) {
                    self.displays.entry(record.page()).or_default().push(bytes);
                }
            }
        }
        let touch = TouchMap::read(&flash.slot(Slot::TOUCH), Mode::Dgus, &mut report);
        for record in touch.iter().flat_map(TouchMap::records) {
            self.touches
                .entry(record.page())
                .or_default()
                .push(Switchable {
                    record: record.clone(),
                    is_on: true,
                    is_replaced: false,
                });
        }
        for error in report
            .into_iter()
            .filter(|finding| finding.severity == Severity::Error)
        {
            let message = format!(
                "the controls in slot 13 or 14 cannot be read: {}",
                error.message
            );
            self.out.find(
                Code::Damaged.warning(message, "`dwin check` tells what is wrong with the set"),
            );
        }
    }

    fn fill_blocks(&mut self) {
        for record in self
            .displays
            .values()
            .flatten()
            .filter(|record| Control::of(record).is_some())
        {
            if let Some((sp, bytes)) = memory::block_of(Head::of(record)) {
                self.memory
                    .write(sp.offset(), &record[memory::BLOCK_AT..][..bytes]);
                self.blocks.insert(sp, Vp(sp.0 + bytes as u32 / 2));
            }
        }
    }

    fn note_once(&mut self, note: Diagnostic) {
        if self.noted.insert(note.message.clone()) {
            self.out.find(note);
        }
    }

    /// Takes over what a host has set in the panel of an earlier build.
    fn adopt_settings(&mut self, old: &Dgus) {
        // A switch that the host has left alone follows the new CFG.
        let changed = old.switches.0 ^ old.behaviour.switches().0;
        self.switches = Switches((self.switches.0 & !changed) | (old.switches.0 & changed));
        self.publish_settings();
        if old.baud != old.behaviour.baud {
            self.baud = old.baud;
        }
        self.parser = old.parser.clone();
        self.parser.protocol.0 = self.switches.has_crc().into();
        self.registers.clone_from(&old.registers);
        self.host.adopt(&old.host);
        for (page, controls) in &mut self.touches {
            let old_controls = old.touches.get(page).into_iter().flatten();
            adopt_controls(controls, old_controls);
        }
    }

    /// Handles one input from outside, with all that it sets off.
    fn act(&mut self, input: impl FnOnce(&mut Self)) {
        self.commands_left = MOST_COMMANDS;
        input(self);
        self.publish();
    }

    /// As [`Dgus::act`], and restarts if that was asked for.
    fn settle(&mut self, input: impl FnOnce(&mut Self)) {
        self.act(input);
        if self.wants_reset {
            let old = std::mem::replace(self, Dgus::new(self.setup.clone()));
            let booted = std::mem::replace(&mut self.out, old.out);
            let crc = self.parser.protocol;
            // Frames that came with the reset are still to be read.
            self.parser = old.parser;
            self.parser.protocol = crc;
            self.host.note_restart(&old.host);
            let adc = dwin_wire::system::ADC;
            self.keep_program(
                old.program,
                old.memory.bytes(adc.vp, 2 * adc.words as usize),
            );
            self.out.tell(crate::Event::Reset);
            for event in booted.events {
                self.out.tell(event);
            }
        }
    }
}
