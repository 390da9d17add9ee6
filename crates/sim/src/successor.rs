//! The panel for a new build, in the state that the host and the user have given the old one.

use dwin_core::Vp;
use dwin_panel::{Assignment, Panel, Term};
use dwin_wire::system;

use crate::Model;
use crate::session::PIECE;

/// The system variables that the panel fills in itself.
const PANELS_OWN: [system::Variable; 3] = [system::SETTINGS, system::TOUCH, system::PORT];

/// A panel that is about to be replaced.
pub(crate) struct Predecessor<'a> {
    pub(crate) panel: &'a Panel,
    pub(crate) model: &'a Model,
    /// What hosts have sent to a panel on which they draw, since its last reset.
    pub(crate) history: &'a [u8],
}

fn is_stored_alike(old: &Term, new: &Term) -> bool {
    old.extent() == new.extent() && old.shape.to_string() == new.shape.to_string()
}

impl Predecessor<'_> {
    /// For each word of memory, whether a host has written it or it has changed since power-on.
    fn changed_words(&self) -> Vec<bool> {
        let booted = Panel::new(self.model.setup.clone());
        let words = self.panel.memory().chunks(2).zip(booted.memory().chunks(2));
        let mut changed = Vec::new();
        for (index, (now, at_power_on)) in words.enumerate() {
            changed.push(
                now != at_power_on || self.panel.is_written_by_host(2 * index..2 * index + 2),
            );
        }
        changed
    }

    /// Gives a new panel the changed variables. One that has moved takes its value along.
    fn carry_values(&self, model: &Model, panel: &mut Panel) {
        let mut is_carried = self.changed_words();
        let mut moved = Vec::new();
        for old in self.model.glossary.terms() {
            let own_words = old.vp.offset() / 2..old.extent().end.div_ceil(2);
            let Some(words) = is_carried.get_mut(own_words) else {
                continue;
            };
            if old.vp < Vp::FIRST_USER || !words.contains(&true) {
                continue;
            }
            if let Ok(new) = model.glossary.term(&old.name)
                && !is_stored_alike(old, &new)
            {
                words.fill(false);
                moved.extend(new.assignment(&self.panel.value(old)));
            } else {
                words.fill(true);
            }
        }
        let memory = self.panel.memory();
        for (address, is_carried) in (0..).zip(is_carried) {
            let vp = Vp(address);
            if is_carried
                && !PANELS_OWN
                    .iter()
                    .any(|variable| variable.is_touched_by(vp, 1))
            {
                panel.assign(&Assignment::raw(vp.offset(), &memory[vp.offset()..][..2]));
            }
        }
        panel.adopt(self.panel);
        // The icons of the states' words may have other numbers now.
        if let Some(language) = model.glossary.language() {
            moved.extend(language.assignment(&panel.value(language)));
        }
        for assignment in &moved {
            panel.assign(assignment);
        }
    }

    /// Gives a new panel the levels of the pins and of the analogue inputs.
    fn carry_inputs(&self, panel: &mut Panel) {
        let pins = self.panel.pins();
        for state in pins.iter().filter(|state| !state.is_output) {
            panel.set_pin(state.pin, state.is_high);
        }
        if !pins.is_empty() {
            let start = system::ADC.vp.offset();
            panel.assign(&Assignment::raw(
                start,
                &self.panel.memory()[start..][..2 * system::ADC.words as usize],
            ));
        }
    }

    /// A panel for a new build, as far as possible in the state of this one.
    pub(crate) fn successor(&self, model: &Model) -> Panel {
        let mut setup = model.setup.clone();
        if setup.target() != self.model.setup.target() {
            return Panel::new(setup);
        }
        setup
            .flash
            .keep_writes(&self.model.setup.flash, self.panel.flash());
        let mut panel = Panel::new(setup);
        if model.setup.runs_program() {
            // A program starts anew, and expects the variables to do so too.
            self.carry_inputs(&mut panel);
            return panel;
        }
        for piece in self.history.chunks(PIECE) {
            panel.receive(piece);
        }
        let name = self.model.glossary.page_name(self.panel.page());
        let page = model.glossary.page(&name).unwrap_or(self.panel.page());
        if page != panel.page() {
            panel.show_page(page);
        }
        self.carry_values(model, &mut panel);
        // The values may have named another library of pages, which alone has this page.
        if page != panel.page() {
            panel.show_page(page);
        }
        // None of that is news to the hosts or to the log.
        panel.take_output();
        panel.take_events();
        panel
    }
}
