//! The mistakes of a program that real hardware hides.

use dwin_core::{Code, Diagnostic};

use super::{Core, Event};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    Watchdog,
    EmptyCode,
    UndefinedOpcode,
    StackWraps,
    LowRam,
    UnknownRegister(u8),
    NeverReleased,
}

impl Fault {
    /// `pc` is where the program is, just after the instruction at fault.
    fn finding(self, pc: u16) -> Diagnostic {
        let (cause, what, help) = match self {
            Fault::Watchdog => (
                "watchdog",
                "was not feeding the watchdog, which has reset the chip".into(),
                "set bit 0 of MUX_SEL at least once a second",
            ),
            Fault::EmptyCode => (
                "empty code",
                "has jumped to a place without code".into(),
                "check its function pointers, its stack, and that each enabled interrupt has a \
                 handler",
            ),
            Fault::UndefinedOpcode => (
                "opcode",
                "has run the byte A5, which is no instruction".into(),
                "check its function pointers and its stack",
            ),
            Fault::StackWraps => (
                "stack",
                "has let its stack wrap round, over its registers".into(),
                "call less deeply, or move variables from internal RAM to xdata",
            ),
            Fault::LowRam => (
                "low RAM",
                "uses MOVX RAM below 0x8000, which the guide forbids".into(),
                "link it with its xdata at 0x8000; for SDCC, `--xram-loc 0x8000 --xram-size \
                 0x8000`",
            ),
            Fault::UnknownRegister(address) => (
                "register",
                format!(
                    "uses the register {address:#04X}, which no guide describes and which does \
                     nothing here"
                ),
                "check that its header is the one for the T5L",
            ),
            Fault::NeverReleased => (
                "variable memory",
                "has held variable memory for a second, so the display stands still".into(),
                "write 0 to RAMMODE after each transfer",
            ),
        };
        Code::ProgramFault
            .warning(format!("near {pc:#06X}, the program {what}"), help)
            .because(cause)
    }
}

impl Core {
    #[cold]
    #[inline(never)]
    pub(super) fn fault(&mut self, fault: Fault) {
        if self.faults.insert(fault) {
            self.tell(Event::Finding(fault.finding(self.pc)));
        }
    }
}
