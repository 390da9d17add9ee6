//! The .NET serialisation of a `.tft` file ([MS-NRBF]), read as plain data.

use std::collections::HashMap;
use std::rc::Rc;

/// Real files nest two deep.
const DEEPEST: usize = 16;
/// Real files have a few thousand values.
const MOST_VALUES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Null,
    Number(i64),
    Text(Rc<str>),
    /// The record with this id.
    Other(i32),
}

struct Class {
    members: Vec<Rc<str>>,
    /// For each member that is a primitive, its code.
    primitives: Vec<Option<u8>>,
}

/// Every object and string of a stream.
#[derive(Default)]
pub(super) struct Stream {
    objects: Vec<(Rc<Class>, Vec<Value>)>,
    by_id: HashMap<i32, usize>,
    texts: HashMap<i32, Rc<str>>,
}

/// An object of a stream.
#[derive(Clone, Copy)]
pub(super) struct Object<'a>(&'a Stream, usize);

impl<'a> Object<'a> {
    pub(super) fn get(self, member: &str) -> Option<Value> {
        let (class, values) = &self.0.objects[self.1];
        // An inherited member is called `Base+name`.
        let value = values.get(
            class
                .members
                .iter()
                .position(|name| name.rsplit('+').next() == Some(member))?,
        )?;
        Some(if let Value::Other(id) = value {
            self.0
                .texts
                .get(id)
                .cloned()
                .map_or(value.clone(), Value::Text)
        } else {
            value.clone()
        })
    }

    pub(super) fn object(self, member: &str) -> Option<Object<'a>> {
        let Value::Other(id) = self.get(member)? else {
            return None;
        };
        Some(Object(self.0, *self.0.by_id.get(&id)?))
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    stream: Stream,
    classes: HashMap<i32, Rc<Class>>,
    values: usize,
}

impl Reader<'_> {
    fn number(&mut self, bytes: usize) -> Option<i64> {
        Some(
            self.rest
                .split_off(..bytes)?
                .iter()
                .rev()
                .fold(0, |sum, byte| (sum << 8) | i64::from(*byte)),
        )
    }

    fn id(&mut self) -> Option<i32> {
        self.number(4).map(|id| id as i32)
    }

    fn text(&mut self) -> Option<Rc<str>> {
        let mut length = 0;
        let mut shifts = (0..28).step_by(7);
        loop {
            let byte = self.number(1)? as usize;
            length |= (byte & 0x7F) << shifts.next()?;
            if byte < 0x80 {
                return Some(String::from_utf8_lossy(self.rest.split_off(..length)?).into());
            }
        }
    }

    /// What follows a member's type. A primitive has its code there.
    fn extra(&mut self, kind: u8) -> Option<Option<u8>> {
        match kind {
            0 => return Some(Some(self.number(1)? as u8)),
            7 => {
                self.number(1)?;
            }
            3 => {
                self.text()?;
            }
            4 => {
                self.text().zip(self.id())?;
            }
            _ => {}
        }
        Some(None)
    }

    fn class(&mut self, has_library: bool) -> Option<Class> {
        let count = self.text().and_then(|_| self.id())?;
        let members: Vec<_> = (0..count).map(|_| self.text()).collect::<Option<_>>()?;
        let kinds = self.rest.split_off(..members.len())?;
        let primitives = kinds
            .iter()
            .map(|kind| self.extra(*kind))
            .collect::<Option<_>>()?;
        self.number(if has_library { 4 } else { 0 }).map(|_| Class {
            members,
            primitives,
        })
    }

    fn values(
        &mut self,
        count: usize,
        primitive: impl Fn(usize) -> Option<u8>,
        depth: usize,
    ) -> Option<Vec<Value>> {
        self.values = self
            .values
            .checked_add(count)
            .filter(|values| *values < MOST_VALUES && depth < DEEPEST)?;
        let mut values = Vec::new();
        while values.len() < count {
            let (value, times) = match primitive(values.len()) {
                Some(1 | 2 | 10) => (Value::Number(self.number(1)?), 1),
                Some(7 | 14) => (Value::Number(self.number(2)?), 1),
                Some(8 | 11 | 15) => (Value::Number(self.number(4)?), 1),
                Some(6 | 9 | 12 | 13 | 16) => (Value::Number(self.number(8)?), 1),
                Some(_) => return None,
                None => self.record(depth + 1)?,
            };
            values.extend(std::iter::repeat_n(value, times.min(count - values.len())));
        }
        Some(values)
    }

    /// A record's value, and how often it stands.
    fn record(&mut self, depth: usize) -> Option<(Value, usize)> {
        let kind = self.number(1)?;
        let id = match kind {
            0x0A => return Some((Value::Null, 1)),
            0x0D => return Some((Value::Null, self.number(1)? as usize)),
            0x0E => return Some((Value::Null, self.number(4)? as usize)),
            _ => self.id()?,
        };
        match kind {
            0x00 => return self.number(12).map(|_| (Value::Null, 0)),
            0x0C => return self.text().map(|_| (Value::Null, 0)),
            0x09 => {}
            0x06 => {
                let text = self.text()?;
                self.stream.texts.insert(id, text);
            }
            0x07 => {
                let count = self.number(5).and_then(|_| self.number(4))?;
                let kind = self.number(1)?;
                let primitive = self.extra(kind as u8)?;
                self.values(count as usize, |_| primitive, depth)?;
            }
            0x01 | 0x04 | 0x05 => {
                let class = if kind == 0x01 {
                    self.id()
                        .and_then(|known| self.classes.get(&known).cloned())?
                } else {
                    Rc::new(self.class(kind == 0x05)?)
                };
                self.classes.insert(id, class.clone());
                let values = self.values(class.members.len(), |at| class.primitives[at], depth)?;
                self.stream.by_id.insert(id, self.stream.objects.len());
                self.stream.objects.push((class, values));
            }
            _ => return None,
        }
        Some((Value::Other(id), 1))
    }
}

impl Stream {
    /// Reads up to the end record, after which old bytes may follow. `None` if the stream is
    /// faulty.
    pub(super) fn read(file: &[u8]) -> Option<Self> {
        let mut reader = Reader {
            rest: file,
            stream: Stream::default(),
            classes: HashMap::new(),
            values: 0,
        };
        while *reader.rest.first()? != 0x0B {
            reader.record(0)?;
        }
        Some(reader.stream)
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        (0..self.objects.len()).map(|index| Object(self, index))
    }
}
