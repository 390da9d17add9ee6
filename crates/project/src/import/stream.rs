//! The .NET serialisation of a `.tft` file ([MS-NRBF]), read as plain data.

use std::collections::HashMap;
use std::rc::Rc;

/// Real files nest two deep.
const DEEPEST: usize = 16;
/// Real files have a few thousand values.
const MOST_VALUES: usize = 1 << 20;

/// The kinds of record that real files have ([MS-NRBF] 2.1.2.1).
mod record {
    pub(super) const HEADER: u8 = 0x00;
    /// An object of a class that an earlier record has described.
    pub(super) const OBJECT: u8 = 0x01;
    /// An object with the description of its class, which belongs to .NET itself.
    pub(super) const SYSTEM_CLASS: u8 = 0x04;
    /// An object with the description of its class, and the library of that class.
    pub(super) const CLASS: u8 = 0x05;
    pub(super) const STRING: u8 = 0x06;
    pub(super) const ARRAY: u8 = 0x07;
    pub(super) const REFERENCE: u8 = 0x09;
    pub(super) const NULL: u8 = 0x0A;
    pub(super) const END: u8 = 0x0B;
    pub(super) const LIBRARY: u8 = 0x0C;
    /// Up to 255 nulls.
    pub(super) const FEW_NULLS: u8 = 0x0D;
    pub(super) const MANY_NULLS: u8 = 0x0E;
}

/// The types of member that are followed by more information ([MS-NRBF] 2.1.2.2).
mod member {
    pub(super) const PRIMITIVE: u8 = 0;
    pub(super) const SYSTEM_CLASS: u8 = 3;
    pub(super) const CLASS: u8 = 4;
    pub(super) const PRIMITIVE_ARRAY: u8 = 7;
}

/// How many bytes a primitive takes, if that is fixed ([MS-NRBF] 2.1.2.3).
fn primitive_bytes(code: u8) -> Option<usize> {
    match code {
        // Boolean, Byte, SByte.
        1 | 2 | 10 => Some(1),
        // Int16, UInt16.
        7 | 14 => Some(2),
        // Int32, Single, UInt32.
        8 | 11 | 15 => Some(4),
        // Double, Int64, TimeSpan, DateTime, UInt64.
        6 | 9 | 12 | 13 | 16 => Some(8),
        _ => None,
    }
}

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
pub(super) struct Object<'a> {
    stream: &'a Stream,
    index: usize,
}

impl<'a> Object<'a> {
    pub(super) fn get(self, member: &str) -> Option<Value> {
        let (class, values) = &self.stream.objects[self.index];
        // An inherited member is called `Base+name`.
        let position = class
            .members
            .iter()
            .position(|name| name.rsplit('+').next() == Some(member))?;
        let value = values.get(position)?;
        if let Value::Other(id) = value
            && let Some(text) = self.stream.texts.get(id)
        {
            return Some(Value::Text(text.clone()));
        }
        Some(value.clone())
    }

    pub(super) fn object(self, member: &str) -> Option<Object<'a>> {
        let Value::Other(id) = self.get(member)? else {
            return None;
        };
        let index = *self.stream.by_id.get(&id)?;
        Some(Object {
            stream: self.stream,
            index,
        })
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    stream: Stream,
    classes: HashMap<i32, Rc<Class>>,
    values: usize,
}

impl Reader<'_> {
    /// A number with its lowest byte first.
    fn number(&mut self, length: usize) -> Option<i64> {
        let mut bytes = [0; 8];
        bytes[..length].copy_from_slice(self.rest.split_off(..length)?);
        Some(i64::from_le_bytes(bytes))
    }

    fn id(&mut self) -> Option<i32> {
        self.number(4).map(|id| id as i32)
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn skip(&mut self, length: usize) -> Option<()> {
        self.rest = self.rest.get(length..)?;
        Some(())
    }

    /// A string. Its length comes first, with 7 bits in each byte.
    fn text(&mut self) -> Option<Rc<str>> {
        let mut length = 0;
        for shift in [0, 7, 14, 21] {
            let byte = self.byte()?;
            length |= usize::from(byte & 0x7F) << shift;
            let is_last = byte < 0x80;
            if is_last {
                let bytes = self.rest.split_off(..length)?;
                return Some(String::from_utf8_lossy(bytes).into());
            }
        }
        None
    }

    /// What follows a member's type. A primitive has its code there.
    fn extra(&mut self, kind: u8) -> Option<Option<u8>> {
        match kind {
            member::PRIMITIVE => return Some(Some(self.byte()?)),
            member::PRIMITIVE_ARRAY => self.skip(1)?,
            member::SYSTEM_CLASS => {
                let _class_name = self.text()?;
            }
            member::CLASS => {
                let _class_name = self.text()?;
                let _library = self.id()?;
            }
            _ => {}
        }
        Some(None)
    }

    fn class(&mut self, has_library: bool) -> Option<Class> {
        let _name = self.text()?;
        let mut members = Vec::new();
        for _ in 0..self.id()? {
            members.push(self.text()?);
        }
        let mut primitives = Vec::new();
        for kind in self.rest.split_off(..members.len())? {
            primitives.push(self.extra(*kind)?);
        }
        if has_library {
            let _library = self.id()?;
        }
        Some(Class {
            members,
            primitives,
        })
    }

    /// `primitive` gives the code of each value that is a primitive, by its position.
    fn values(
        &mut self,
        count: usize,
        primitive: impl Fn(usize) -> Option<u8>,
        depth: usize,
    ) -> Option<Vec<Value>> {
        self.values = self.values.checked_add(count)?;
        if self.values >= MOST_VALUES || depth >= DEEPEST {
            return None;
        }
        let mut values = Vec::new();
        while values.len() < count {
            if let Some(code) = primitive(values.len()) {
                values.push(Value::Number(self.number(primitive_bytes(code)?)?));
            } else {
                let (value, times) = self.record(depth + 1)?;
                let times = times.min(count - values.len());
                values.extend(std::iter::repeat_n(value, times));
            }
        }
        Some(values)
    }

    /// A record's value, and how often it stands.
    fn record(&mut self, depth: usize) -> Option<(Value, usize)> {
        let kind = self.byte()?;
        let id = match kind {
            record::NULL => return Some((Value::Null, 1)),
            record::FEW_NULLS => return Some((Value::Null, self.byte()?.into())),
            record::MANY_NULLS => return Some((Value::Null, self.number(4)? as usize)),
            _ => self.id()?,
        };
        match kind {
            record::HEADER => {
                // The id of the header, and two numbers for the version.
                self.skip(12)?;
                return Some((Value::Null, 0));
            }
            record::LIBRARY => {
                let _name = self.text()?;
                return Some((Value::Null, 0));
            }
            record::REFERENCE => {}
            record::STRING => {
                let text = self.text()?;
                self.stream.texts.insert(id, text);
            }
            record::ARRAY => self.skip_array(depth)?,
            record::OBJECT => {
                let described_in = self.id()?;
                let class = self.classes.get(&described_in)?.clone();
                self.read_object(id, class, depth)?;
            }
            record::SYSTEM_CLASS | record::CLASS => {
                let class = self.class(kind == record::CLASS)?;
                self.read_object(id, Rc::new(class), depth)?;
            }
            _ => return None,
        }
        Some((Value::Other(id), 1))
    }

    /// The array itself is of no use, but the objects in it are kept.
    fn skip_array(&mut self, depth: usize) -> Option<()> {
        // The kind of array, and the number of its dimensions, which is 1.
        self.skip(5)?;
        let count = self.number(4)? as usize;
        let kind = self.byte()?;
        let primitive = self.extra(kind)?;
        self.values(count, |_| primitive, depth)?;
        Some(())
    }

    fn read_object(&mut self, id: i32, class: Rc<Class>, depth: usize) -> Option<()> {
        self.classes.insert(id, class.clone());
        let values = self.values(class.members.len(), |at| class.primitives[at], depth)?;
        self.stream.by_id.insert(id, self.stream.objects.len());
        self.stream.objects.push((class, values));
        Some(())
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
        while *reader.rest.first()? != record::END {
            reader.record(0)?;
        }
        Some(reader.stream)
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        (0..self.objects.len()).map(|index| Object {
            stream: self,
            index,
        })
    }
}
