//! Copying values into C's layout, and checking what comes back.

use crate::layout::{record_words, words};
use compsim_runtime::fault::{FaultCode, MAX_LENGTH, Reason};
use compsim_runtime::foreign::{RecordShape, Shape};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::FAR;
use compsim_runtime::types::Types;
use compsim_runtime::value::Value;
use std::ffi::{CStr, CString, c_char};

/// Owns all that the words which it writes point to.
#[derive(Default)]
pub struct Arena {
    blocks: Vec<Vec<Word>>,
    strings: Vec<CString>,
}

impl Arena {
    /// Gives the address of a copy.
    pub fn place(&mut self, types: &Types, shape: &Shape, value: &Value) -> Result<*const Word, Reason> {
        let mut block = Vec::new();
        self.write(types, shape, value, &mut block)?;
        Ok(self.keep(block))
    }

    fn keep(&mut self, block: Vec<Word>) -> *const Word {
        self.blocks.push(block);
        self.blocks[self.blocks.len() - 1].as_ptr()
    }

    pub fn write(&mut self, types: &Types, shape: &Shape, value: &Value, out: &mut Vec<Word>) -> Result<(), Reason> {
        match (shape, value) {
            (Shape::Enum(declared), Value::Label(label)) => {
                let position = declared.labels.iter().position(|(_, known)| known == label);
                out.push(position.expect("a label lies in its enum") as Word);
            }
            (_, Value::String(text)) => {
                let refusal = "a string with a NUL character cannot cross into native code";
                let text = CString::new(text.as_str()).map_err(|_| out_of_range(refusal.to_owned()))?;
                self.strings.push(text);
                out.push(self.strings[self.strings.len() - 1].as_ptr() as Word);
            }
            (Shape::List(_, element), Value::List(list)) => {
                let mut items = Vec::with_capacity(list.len() * words(element));
                list.iter().try_for_each(|item| self.write(types, element, item, &mut items))?;
                out.extend([if items.is_empty() { 0 } else { self.keep(items) as Word }, list.len() as Word]);
            }
            (Shape::Record(declared), Value::Record(record)) => {
                let end = out.len() + record_words(declared);
                let subtype = declared.subtypes.iter().position(|subtype| subtype.ty == record.ty);
                if subtype.is_none() && record.ty != declared.ty {
                    let found = types.name(record.ty);
                    let base = &declared.name;
                    return Err(out_of_range(format!(
                        "the native code does not know `{found}` as a subtype of `{base}`; import it where the \
                         `extern` stands, and build the library with a new header"
                    )));
                }
                out.extend((!declared.subtypes.is_empty()).then_some(subtype.map_or(0, |index| index as Word + 1)));
                let added = subtype.iter().flat_map(|&index| &declared.subtypes[index].fields);
                for ((_, shape), field) in declared.fields.iter().chain(added).zip(&record.fields) {
                    self.write(types, shape, field, out)?;
                }
                out.resize(end, 0);
            }
            _ => out.extend(value.word()),
        }
        Ok(())
    }
}

fn out_of_range(message: String) -> Reason {
    Reason::Native(FaultCode::OutOfRange, message)
}

/// What is wrong with a value from native code, and the fields that lead there from the inside out.
pub struct Flaw(String, Vec<String>);

impl Flaw {
    fn new(what: impl Into<String>) -> Flaw {
        Flaw(what.into(), Vec::new())
    }

    /// `subject` says what the native code has done with the value.
    pub fn reason(self, subject: &str) -> Reason {
        let path = self.1.into_iter().rev().collect::<Vec<_>>().join(".");
        let place = if path.is_empty() { String::new() } else { format!("a value whose `{path}` is ") };
        out_of_range(format!("{subject} {place}{}", self.0))
    }
}

/// Null stands for the empty string.
///
/// # Safety
/// `text` is null, or ends in a NUL.
pub unsafe fn read_text<'a>(text: *const c_char) -> &'a CStr {
    // SAFETY: the caller vouches for all but null.
    if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } }
}

/// # Safety
/// `at` is null, or points to a value of the shape whose own pointers are null or good.
pub unsafe fn read(shape: &Shape, at: *const Word) -> Result<Value, Flaw> {
    if let Shape::Unit = shape {
        return Ok(Value::Unit);
    } else if at.is_null() {
        return Err(Flaw::new("a null pointer"));
    }
    // SAFETY: every other shape has a word, and each further read stays within the words of the shape.
    unsafe {
        let word = at.read_unaligned();
        let whole = word as i64;
        let real = f64::from_bits(word);
        let outside = |number: &dyn ToString, ends: [Option<String>; 2]| {
            let [low, high] = ends.map(|end| end.unwrap_or("*".to_owned()));
            Err(Flaw::new(format!("{}, which lies outside {low}..{high}", number.to_string())))
        };
        match *shape {
            Shape::Int(low, high) if !(low..=high).contains(&whole) => outside(
                &whole,
                [(low, i64::MIN), (high, i64::MAX)].map(|(end, open)| (end != open).then(|| end.to_string())),
            ),
            Shape::Float(low, high) if (low.is_finite() || high.is_finite()) && !(low..=high).contains(&real) => {
                outside(&real, [low, high].map(|end| end.is_finite().then(|| end.to_string())))
            }
            Shape::Time if whole <= -FAR => Err(Flaw::new("a time that the clock cannot hold")),
            Shape::Enum(ref declared) => match declared.labels.get(word as usize) {
                Some(&(_, label)) => Ok(Value::Label(label)),
                None => Err(Flaw::new(format!("{whole}, which is no label of `{}`", declared.name))),
            },
            Shape::String => match read_text(word as *const c_char).to_str() {
                Ok(text) => Ok(Value::string(text)),
                Err(_) => Err(Flaw::new("a string that is not UTF-8")),
            },
            Shape::List(_, ref element) => {
                let items = word as *const Word;
                let count = at.add(1).read_unaligned();
                let stride = words(element);
                if count > MAX_LENGTH as Word {
                    return Err(Flaw::new(format!("a list with a `count` of {}", count as i64)));
                }
                let items = (0..count as usize).map(|index| read(element, items.wrapping_add(index * stride)));
                Ok(Value::list(items.collect::<Result<Vec<_>, _>>()?))
            }
            Shape::Record(ref declared) => read_record(declared, at),
            _ => Ok(Value::from_word(shape.ty(), word).unwrap_or_default()),
        }
    }
}

/// # Safety
/// As for [`read`], and `at` is not null.
unsafe fn read_record(declared: &RecordShape, mut at: *const Word) -> Result<Value, Flaw> {
    let mut subtype = None;
    if !declared.subtypes.is_empty() {
        // SAFETY: such a record starts with its tag.
        let tag = unsafe { at.read_unaligned() };
        (subtype, at) = (declared.subtypes.get(tag.wrapping_sub(1) as usize), at.wrapping_add(1));
        if subtype.is_none() && (tag != 0 || declared.is_abstract) {
            return Err(Flaw::new(format!(
                "a `{}` with the `subtype` {}, which names none",
                declared.name, tag as i64
            )));
        }
    }
    let mut fields = Vec::new();
    for (name, shape) in declared.fields.iter().chain(subtype.iter().flat_map(|subtype| &subtype.fields)) {
        // SAFETY: the fields follow each other, and the union starts where they end.
        let field = unsafe { read(shape, at) };
        fields.push(field.map_err(|Flaw(what, path)| Flaw(what, [path, vec![name.clone()]].concat()))?);
        at = at.wrapping_add(words(shape));
    }
    Ok(Value::record(subtype.unwrap_or(declared).ty, fields))
}
