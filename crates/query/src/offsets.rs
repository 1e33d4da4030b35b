//! Byte offsets, as Rust counts, to and from UTF-16 offsets, as editors count.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Offsets count UTF-16 code units, as JavaScript strings and editors do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "Range"))]
pub struct TextRange {
    pub start: u32,
    pub end: u32,
}

/// Replaces a range of the text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Edit {
    pub start: u32,
    pub end: u32,
    pub text: String,
}

pub struct Offsets {
    /// The byte offset and the UTF-16 offset just after each character that is not ASCII.
    marks: Vec<(usize, usize)>,
}

impl Offsets {
    pub fn new(text: &str) -> Self {
        let mut marks = Vec::new();
        if !text.is_ascii() {
            let mut units = 0;
            for (start, character) in text.char_indices() {
                units += character.len_utf16();
                if !character.is_ascii() {
                    marks.push((start + character.len_utf8(), units));
                }
            }
        }
        Self { marks }
    }

    pub fn to_utf16(&self, byte: usize) -> u32 {
        let passed = &self.marks[..self.marks.partition_point(|mark| mark.0 <= byte)];
        passed.last().map_or(byte, |(mark_byte, units)| units + byte - mark_byte) as u32
    }

    /// For an offset at the start of a character.
    pub fn to_byte(&self, utf16: u32) -> usize {
        let utf16 = utf16 as usize;
        let passed = &self.marks[..self.marks.partition_point(|mark| mark.1 <= utf16)];
        passed.last().map_or(utf16, |(byte, units)| byte + utf16 - units)
    }

    pub fn range(&self, bytes: Range<usize>) -> TextRange {
        TextRange { start: self.to_utf16(bytes.start), end: self.to_utf16(bytes.end) }
    }
}

/// The start of the character at a UTF-16 offset, or the end of the text.
pub fn byte_offset(text: &str, utf16: u32) -> usize {
    let mut units = 0;
    let found = text.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > utf16 as usize
    });
    found.map_or(text.len(), |(start, _)| start)
}
