//! The page, the backlight and the clock, for a panel of any family.

use dwin_core::{Code, Diagnostic, PageId, Result};
use dwin_wire::drawing::{Data, Family, Id, Mark, T5uic1, Ta};
use dwin_wire::system::{self, Command};

use crate::{Link, Protocol};

/// A T5UIC1 has this many pictures.
const T5UIC1_PICTURES: u16 = 16;

/// What a panel in TA mode or a T5UIC1 says of itself in a handshake.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Greeting {
    /// The text at its start, such as `OK_V1.6`.
    pub version: String,
    /// The picture that is shown. A T5UIC1 does not tell, and neither does every panel in TA mode.
    pub picture: Option<PageId>,
}

impl Greeting {
    fn of(answer: &[u8]) -> Self {
        // The only example in the TA guide has quote marks round the text.
        let text = answer.strip_prefix(b"'").unwrap_or(answer);
        let is_in_version = |byte: &&u8| byte.is_ascii_graphic() && **byte != b'\'';
        let (version, rest) = text.split_at(text.iter().take_while(is_in_version).count());
        // That example does not follow the guide's own table, and so tells no picture.
        let picture = match *rest {
            [0, 0, _settings, high, low] => Some(PageId(u16::from_be_bytes([high, low]))),
            _ => None,
        };
        Greeting {
            version: String::from_utf8_lossy(version).into(),
            picture,
        }
    }
}

/// The level of a backlight that is so many percent of `full`.
fn level(percent: u8, full: u8) -> u8 {
    (u16::from(percent) * u16::from(full)).div_ceil(100) as u8
}

impl Link<'_> {
    /// The error for a feature that this family of panel does not have.
    fn lacks(&self, feature: &str) -> Diagnostic {
        let message = format!(
            "the panel speaks {}, which has no {feature}",
            self.identity.protocol
        );
        Code::OtherPanel.error(message, "`dwin panel send` sends its own commands")
    }

    /// Refuses a panel of another family than DGUS II, and names the feature that it lacks.
    pub fn require_dgus(&self, feature: &str) -> Result<()> {
        match self.identity.protocol {
            Protocol::Dgus => Ok(()),
            Protocol::Drawing(_) => Err(self.lacks(feature)),
        }
    }

    /// Shakes hands with a panel in TA mode or a T5UIC1, and reads its answer.
    pub fn greeting(&mut self) -> Result<Greeting> {
        Ok(Greeting::of(&self.handshake()?))
    }

    /// Switches to a page if one is wanted, and gives the page that is then shown.
    pub fn page(&mut self, wanted: Option<PageId>) -> Result<PageId> {
        let shown = match (self.identity.protocol, wanted) {
            (Protocol::Dgus, Some(page)) if self.show_page(page)? => wanted,
            (Protocol::Dgus, _) => Some(self.describe()?.page),
            (Protocol::Drawing(Family::Ta), _) => {
                if let Some(page) = wanted {
                    self.send(&Ta::Picture { id: Id(page.0) }.body())?;
                }
                let Some(page) = self.greeting()?.picture.or(wanted) else {
                    let message = "this panel's handshake does not tell its picture";
                    return Err(Code::OtherPanel.error(message, "name a page to switch to it"));
                };
                Some(page)
            }
            (Protocol::Drawing(Family::T5uic1), Some(PageId(id @ ..T5UIC1_PICTURES))) => {
                self.send(
                    &T5uic1::Picture {
                        zero: Mark,
                        id: id as u8,
                    }
                    .body(),
                )?;
                self.send(&T5uic1::Update {}.body())?;
                self.handshake()?;
                wanted
            }
            (Protocol::Drawing(Family::T5uic1), _) => None,
        };
        shown.ok_or_else(|| self.lacks("way to tell its picture, and none past 15"))
    }

    /// The backlight in percent.
    pub fn brightness(&mut self) -> Result<u8> {
        self.require_dgus("way to tell its backlight")?;
        Ok(self.describe()?.brightness)
    }

    /// Sets the backlight in percent, until the next reset.
    pub fn set_brightness(&mut self, percent: u8) -> Result<()> {
        let body = match self.identity.protocol {
            Protocol::Dgus => return self.write(system::BACKLIGHT.vp, &[percent]),
            Protocol::Drawing(Family::Ta) => Ta::Backlight {
                level: level(percent, Ta::FULL_LIGHT),
            }
            .body(),
            Protocol::Drawing(Family::T5uic1) => T5uic1::Backlight {
                level: level(percent, T5uic1::FULL_LIGHT),
            }
            .body(),
        };
        self.send(&body)?;
        self.handshake()?;
        Ok(())
    }

    /// The panel's year - 2000, month, day, hour, minute and second.
    pub fn clock(&mut self) -> Result<[u8; 6]> {
        let [year, month, day, _weekday, hour, minute, second] = match self.identity.protocol {
            Protocol::Dgus => self.read_array(system::CLOCK.vp)?,
            Protocol::Drawing(Family::Ta) => self.ta_clock()?,
            Protocol::Drawing(Family::T5uic1) => return Err(self.lacks("clock")),
        };
        Ok([year, month, day, hour, minute, second])
    }

    /// Sets the clock to a year - 2000, month, day, hour, minute and second.
    pub fn set_clock(&mut self, time: [u8; 6]) -> Result<()> {
        match self.identity.protocol {
            Protocol::Dgus => {
                // The first is for a panel with a clock chip, and the second for one without.
                self.start(Command::SetClock(time))?;
                self.write(system::CLOCK.vp, &system::moment(time))
            }
            Protocol::Drawing(Family::Ta) => {
                let bcd = time.map(|field| field / 10 * 16 + field % 10);
                self.send(
                    &Ta::SetClock {
                        time: Data(bcd.into()),
                    }
                    .body(),
                )?;
                self.handshake()?;
                Ok(())
            }
            Protocol::Drawing(Family::T5uic1) => Err(self.lacks("clock")),
        }
    }
}
