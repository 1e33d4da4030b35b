use std::io::Write;

use flate2::write::MultiGzDecoder;

use crate::error::{Cause, Fallible};

/// RDF shrinks 10 to 60 times. A file far beyond that is refused once it has grown to [`RATIO_GRACE`].
const RATIO_LIMIT: u64 = 250;
const RATIO_GRACE: u64 = 64 << 20;

/// Decompresses a stream in pieces of bounded size.
pub(crate) struct Gunzip {
    decoder: MultiGzDecoder<Vec<u8>>,
    read: u64,
    written: u64,
}

impl Gunzip {
    pub fn new() -> Self {
        Self { decoder: MultiGzDecoder::new(Vec::new()), read: 0, written: 0 }
    }

    pub fn feed(&mut self, chunk: &[u8], is_last: bool, emit: &mut dyn FnMut(&[u8]) -> Fallible) -> Fallible {
        let damaged = |error: std::io::Error| Cause::DamagedGzip(error.to_string());
        for piece in chunk.chunks(4 << 10) {
            self.decoder.write_all(piece).map_err(damaged)?;
            self.read += piece.len() as u64;
            self.drain(emit)?;
        }
        if is_last {
            self.decoder.try_finish().map_err(damaged)?;
            self.drain(emit)?;
        }
        Ok(())
    }

    fn drain(&mut self, emit: &mut dyn FnMut(&[u8]) -> Fallible) -> Fallible {
        let output = self.decoder.get_mut();
        self.written += output.len() as u64;
        if self.written > RATIO_GRACE && self.written / RATIO_LIMIT > self.read {
            return Err(Cause::RatioLimit(RATIO_LIMIT));
        }
        emit(output)?;
        output.clear();
        Ok(())
    }
}
