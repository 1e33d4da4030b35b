//! Whether a dump writes `"x"^^xsd:string`, which its text tells and its triples no longer do.

use memchr::memmem;

/// How far before `string` the mark of a datatype may stand.
const REACH: usize = 72;

#[derive(Default)]
pub(super) struct StringTypes {
    pub are_spelled_out: bool,
    /// The end of the text so far, since a datatype may span two pieces.
    tail: Vec<u8>,
}

impl StringTypes {
    pub fn read(&mut self, text: &[u8]) {
        self.tail.extend(&text[..text.len().min(REACH)]);
        self.are_spelled_out = self.are_spelled_out || has_string_type(&self.tail) || has_string_type(text);
        let end = if text.len() < REACH { &self.tail } else { text };
        self.tail = end[end.len().saturating_sub(REACH)..].to_vec();
    }
}

/// In Turtle, RDF/XML or JSON-LD. It may err towards yes.
fn has_string_type(text: &[u8]) -> bool {
    memmem::find_iter(text, "string").any(|at| {
        let before = &text[at.saturating_sub(REACH - "string".len())..at];
        let has_mark = ["^^", "datatype", "@type"].iter().any(|mark| memmem::find(before, mark.as_bytes()).is_some());
        before.last().is_some_and(|last| b"#:;".contains(last)) && has_mark
    })
}

#[cfg(test)]
mod tests {
    use super::StringTypes;

    #[test]
    fn finds_a_spelled_out_type_in_pieces_of_any_size() {
        for (text, expected) in [
            (":a :p \"x\"^^<http://www.w3.org/2001/XMLSchema#string> .", true),
            (":a :p \"x\"^^xsd:string .", true),
            ("<p rdf:datatype=\"&xsd;string\">x</p>", true),
            (":p rdfs:range xsd:string ; :note \"a string\" .", false),
        ] {
            let text = format!("{}{text}{}", " ".repeat(90), " ".repeat(90));
            for size in 1..text.len() {
                let mut types = StringTypes::default();
                text.as_bytes().chunks(size).for_each(|piece| types.read(piece));
                assert_eq!(types.are_spelled_out, expected, "{text} in pieces of {size}");
            }
        }
    }
}
