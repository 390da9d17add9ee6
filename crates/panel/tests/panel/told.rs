//! What a panel tells, for tests that need more than the codes of its warnings.

use dwin_core::Diagnostic;
use dwin_panel::Event;
use dwin_testing::hex;
use dwin_testing::rig::Rig;

/// Draws the screen, and gives the findings that have not been collected, notes too.
pub(crate) fn findings(rig: &mut Rig) -> Vec<Diagnostic> {
    rig.panel.screen();
    let mut found = Vec::new();
    for event in rig.panel.take_events() {
        if let Event::Finding(finding) = event {
            found.push(finding);
        }
    }
    found
}

/// Sends commands that are parted by commas, and gives the message of each finding.
pub(crate) fn said(rig: &mut Rig, bodies: &str) -> Vec<String> {
    for body in bodies.split(',') {
        rig.panel
            .receive(&rig.panel.frame(&hex(body)).expect("a frame"));
    }
    messages(rig)
}

pub(crate) fn messages(rig: &mut Rig) -> Vec<String> {
    findings(rig)
        .iter()
        .map(|finding| finding.message.to_string())
        .collect()
}

/// Checks that there is one message, and that it holds a text.
#[track_caller]
pub(crate) fn assert_one(messages: &[String], text: &str) {
    assert!(
        matches!(messages, [only] if only.contains(text)),
        "{messages:?}"
    );
}

#[track_caller]
pub(crate) fn assert_none(messages: &[String]) {
    assert!(messages.is_empty(), "{messages:?}");
}
