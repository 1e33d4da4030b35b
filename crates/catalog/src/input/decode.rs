//! Turns bytes into text, in the encodings that editors and spreadsheets save.

use std::borrow::Cow;

use crate::error::{Cause, Fallible};

/// What Windows-1252 has at 0x80 to 0x9F. The rest of it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Enough to recognise every signature below.
const SIGNATURE_BYTES: usize = 16;

const BINARY_FORMATS: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a ZIP archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"BZh", "compressed with bzip2; decompress it, or use gzip"),
    (b"\xFD7zXZ", "compressed with xz; decompress it, or use gzip"),
    (b"\x28\xB5\x2F\xFD", "compressed with Zstandard; decompress it, or use gzip"),
    (b"\x1F\x8B", "compressed twice; decompress it once"),
    (b"$HDT", "in HDT format; convert it to N-Triples"),
    (b"%PDF", "a PDF document"),
    (b"\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"),
];

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

/// Decodes a stream whose chunks may end inside a character.
#[derive(Default)]
pub(crate) struct Decoder {
    encoding: Option<Encoding>,
    pending: Vec<u8>,
    guessed_code_page: bool,
}

impl Decoder {
    pub fn decode<'a>(&mut self, chunk: &'a [u8], is_last: bool) -> Fallible<Cow<'a, str>> {
        if let (Some(Encoding::Utf8), true, Ok(text)) = (self.encoding, self.pending.is_empty(), str::from_utf8(chunk))
        {
            return Ok(Cow::Borrowed(text));
        }
        let mut bytes = std::mem::take(&mut self.pending);
        bytes.extend_from_slice(chunk);
        let (encoding, mark) = match self.encoding {
            Some(encoding) => (encoding, 0),
            None if bytes.len() < SIGNATURE_BYTES && !is_last => {
                self.pending = bytes;
                return Ok(Cow::Borrowed(""));
            }
            None => detect(&bytes)?,
        };
        self.encoding = Some(encoding);
        Ok(Cow::Owned(match encoding {
            Encoding::Utf8 => self.utf8(&bytes[mark..], is_last),
            Encoding::Utf16 { big_endian } => self.utf16(&bytes[mark..], big_endian, is_last)?,
        }))
    }

    pub fn warning(&self) -> Option<String> {
        self.guessed_code_page.then(|| "not valid UTF-8; the invalid bytes were read as Windows-1252".to_owned())
    }

    fn utf8(&mut self, mut bytes: &[u8], is_last: bool) -> String {
        let mut text = String::with_capacity(bytes.len());
        loop {
            let error = match str::from_utf8(bytes) {
                Ok(rest) => return text + rest,
                Err(error) => error,
            };
            let (valid, rest) = bytes.split_at(error.valid_up_to());
            text.push_str(str::from_utf8(valid).unwrap_or_default());
            if error.error_len().is_none() && !is_last {
                self.pending = rest.to_vec();
                return text;
            }
            self.guessed_code_page = true;
            text.push(WINDOWS_1252.chars().nth(usize::from(rest[0] - 0x80)).unwrap_or(char::from(rest[0])));
            bytes = &rest[1..];
        }
    }

    fn utf16(&mut self, bytes: &[u8], big_endian: bool, is_last: bool) -> Fallible<String> {
        let unit = |pair: &[u8; 2]| if big_endian { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
        let mut units: Vec<u16> = bytes.as_chunks().0.iter().map(unit).collect();
        units.pop_if(|last| (0xD800..0xDC00).contains(last));
        self.pending = bytes[units.len() * 2..].to_vec();
        String::from_utf16(&units).ok().filter(|_| !is_last || self.pending.is_empty()).ok_or(Cause::DamagedUtf16)
    }
}

/// The encoding, and the length of its byte-order mark.
fn detect(start: &[u8]) -> Fallible<(Encoding, usize)> {
    if let Some((_, what)) = BINARY_FORMATS.iter().find(|(signature, _)| start.starts_with(signature)) {
        return Err(Cause::OtherKind(what));
    }
    Ok(match start {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
        [0xFF, 0xFE, ..] => (Encoding::Utf16 { big_endian: false }, 2),
        [0xFE, 0xFF, ..] => (Encoding::Utf16 { big_endian: true }, 2),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (Encoding::Utf16 { big_endian: false }, 0),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (Encoding::Utf16 { big_endian: true }, 0),
        _ if start.iter().take(SIGNATURE_BYTES).any(|&byte| byte == 0) => {
            return Err(Cause::Binary);
        }
        _ => (Encoding::Utf8, 0),
    })
}
