//! The cursor that the grammar moves over the tokens, and the tree that it builds.

use std::ops::Range;

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};
use sparql_stores::dialect::Extension;

use crate::diagnostics::{Log, quoted};
use crate::prefixes::Prefixes;
use crate::text::{line_at, line_break};
use crate::{Kind, LimitError, MAX_NESTING, SyntaxError, Token, checks, pasted};

/// After an error, this many tokens must fit the grammar before another is reported: it is likely an echo.
const QUIET_TOKENS: u8 = 2;

/// Where a node starts.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    child: usize,
    pub offset: usize,
}

pub(crate) struct Parser<'a> {
    text: &'a str,
    /// All tokens, and then `End`.
    tokens: Vec<Token>,
    /// The current token, which is never trivia.
    position: usize,
    /// The first token that is not in the tree yet.
    emitted: usize,
    /// The last token consumed.
    previous: Range<usize>,
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// The latest token of each kind. Reusing it saves most allocations for white space and punctuation.
    latest: [Option<GreenToken>; Kind::Root as usize],
    depth: usize,
    too_deep_at: Option<usize>,
    quiet: u8,
    /// How many more `{` than `}` the text has, less those reported.
    pub unclosed_braces: isize,
    pub log: Log,
    pub prefixes: Prefixes<'a>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, mut tokens: Vec<Token>) -> Self {
        tokens.push(Token { kind: Kind::End, start: text.len(), end: text.len() });
        let balance = |token: &Token| isize::from(token.kind == Kind::LBrace) - isize::from(token.kind == Kind::RBrace);
        let mut parser = Self {
            text,
            unclosed_braces: tokens.iter().map(balance).sum(),
            tokens,
            position: 0,
            emitted: 0,
            previous: 0..0,
            children: Vec::with_capacity(64),
            latest: [const { None }; Kind::Root as usize],
            depth: 0,
            too_deep_at: None,
            quiet: 0,
            log: Log::default(),
            prefixes: Prefixes::default(),
        };
        pasted::typography(text, &parser.tokens, &mut parser.log.errors);
        pasted::escapes(text, &parser.tokens, &mut parser.log);
        parser.skip_trivia();
        parser.prefixes.insertion = (parser.range().start, line_break(text));
        parser
    }

    pub fn finish(mut self) -> Result<(GreenNode, Log, Prefixes<'a>), LimitError> {
        if let Some(offset) = self.too_deep_at {
            return Err(LimitError::Nesting { line: line_at(self.text, offset) });
        }
        self.emit_pending();
        Ok((GreenNode::new(SyntaxKind(Kind::Root as u16), self.children.drain(..)), self.log, self.prefixes))
    }

    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub fn comments(&self) -> Vec<Range<usize>> {
        self.tokens.iter().filter(|token| token.kind == Kind::Comment).map(|token| token.range()).collect()
    }

    pub fn kind(&self) -> Kind {
        self.tokens[self.position].kind
    }

    pub fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    pub fn range(&self) -> Range<usize> {
        self.tokens[self.position].range()
    }

    pub fn text(&self) -> &'a str {
        &self.text[self.range()]
    }

    /// The kinds of the tokens after the current one.
    pub fn ahead(&self) -> impl Iterator<Item = Kind> {
        self.tokens[self.position + 1..].iter().map(|token| token.kind).filter(|kind| !kind.is_trivia())
    }

    /// The same, each with whether it is the first of its line.
    pub fn ahead_by_line(&self) -> impl Iterator<Item = (Kind, bool)> {
        let pairs = self.tokens[self.position..].windows(2).filter(|pair| !pair[1].kind.is_trivia());
        pairs.map(|pair| (pair[1].kind, self.text[pair[0].range()].contains(crate::text::LINE_ENDS)))
    }

    pub fn next_kind(&self) -> Kind {
        self.ahead().next().unwrap_or(Kind::End)
    }

    pub fn previous_end(&self) -> usize {
        self.previous.end
    }

    /// Whether a line ends between the last token and the current one.
    pub fn at_line_start(&self) -> bool {
        self.text[self.previous.end..self.range().start].contains(crate::text::LINE_ENDS)
    }

    /// The range from a mark to the end of the last token.
    pub fn since(&self, mark: Mark) -> Range<usize> {
        mark.offset..self.previous.end.max(mark.offset)
    }

    /// Consumes the current token and checks its spelling and prefix.
    pub fn bump(&mut self) {
        let token = self.tokens[self.position];
        if token.kind == Kind::PrefixedName {
            self.prefixes.record_use(self.text(), token.range());
        } else if let Some(error) = checks::token_error(token, self.text()) {
            self.log.errors.push(error);
            if token.kind == Kind::UnclosedString {
                // It has swallowed the rest of its line, so what is missing next is no news.
                self.quiet = QUIET_TOKENS + 1;
            }
        }
        self.quiet = self.quiet.saturating_sub(1);
        self.skip();
    }

    /// Consumes the current token unchecked.
    pub fn skip(&mut self) {
        if self.at(Kind::End) {
            return;
        }
        self.previous = self.range();
        self.position += 1;
        self.emit_pending();
        self.skip_trivia();
    }

    /// Consumes the sign of a number as an operator: in `?a -1` the grammar's token `-1` is a subtraction.
    pub fn bump_sign(&mut self) {
        self.emit_pending();
        let start = self.range().start;
        let kind = if self.text().starts_with('+') { Kind::Plus } else { Kind::Minus };
        self.emit(Token { kind, start, end: start + 1 });
        self.tokens[self.position].start += 1;
    }

    /// Takes the current token for another kind, if it is this word.
    pub fn reinterpret(&mut self, word: &str, kind: Kind) -> bool {
        let found = self.at(Kind::Word) && self.text().eq_ignore_ascii_case(word);
        if found {
            self.tokens[self.position].kind = kind;
        }
        found
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, kind: Kind, what: &str, explanation: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(what, explanation);
        }
        found
    }

    pub fn open(&mut self) -> Mark {
        self.emit_pending();
        Mark { child: self.children.len(), offset: self.range().start }
    }

    /// Wraps all since the mark in a node. The mark stays valid, and then includes that node.
    pub fn close(&mut self, mark: Mark, kind: Kind) {
        let is_trivia = |child: &NodeOrToken<GreenNode, GreenToken>| child.kind().0 <= Kind::OddSpace as u16;
        let trailing = self.children[mark.child..].iter().rev().take_while(|child| is_trivia(child)).count();
        let end = self.children.len() - trailing;
        let node = GreenNode::new(SyntaxKind(kind as u16), self.children.drain(mark.child..end));
        self.children.insert(mark.child, node.into());
    }

    /// Parses one level deeper. Past the limit, it ends the parse instead.
    pub fn nested(&mut self, parse: impl FnOnce(&mut Self)) {
        if self.depth == MAX_NESTING {
            self.too_deep_at.get_or_insert(self.range().start);
            self.position = self.tokens.len() - 1;
            self.emitted = self.position;
            return;
        }
        self.depth += 1;
        parse(self);
        self.depth -= 1;
    }

    /// Reports "Expected …, but found …" at the current token, which it leaves.
    pub fn expected(&mut self, what: &str, explanation: &str) {
        let error = self.expectation(what, explanation);
        self.report(error);
    }

    pub fn expectation(&self, what: &str, explanation: &str) -> SyntaxError {
        if self.at(Kind::End) {
            return SyntaxError::new(
                self.previous.clone(),
                format!("Expected {what}, but the query ends here"),
                explanation,
            );
        }
        let found = match self.text().chars().next() {
            Some(c) if c.is_control() => format!("the control character U+{:04X}", u32::from(c)),
            _ => quoted(self.text()),
        };
        SyntaxError::new(self.range(), format!("Expected {what}, but found {found}"), explanation)
    }

    /// Records a breach of the grammar, and marks the place in the tree with an empty `Error`.
    pub fn report(&mut self, error: SyntaxError) {
        if self.quiet == 0 {
            self.log.errors.push(error);
        }
        self.quiet = QUIET_TOKENS;
        self.children.push(GreenNode::new(SyntaxKind(Kind::Error as u16), []).into());
    }

    /// Notes that the parse is back on firm ground, so that the next error is no echo.
    pub fn resume_reporting(&mut self) {
        self.quiet = 0;
    }

    /// Reports an error at the current token, and consumes the token.
    pub fn reject(&mut self, error: SyntaxError) {
        self.report(error);
        let mark = self.open();
        self.skip();
        self.close(mark, Kind::Error);
    }

    /// Puts tokens into an `Error` node until one that `resume` accepts, outside any brackets that it has skipped.
    pub fn recover(&mut self, resume: fn(&Self) -> bool) {
        let mark = self.open();
        let mut brackets = 0_usize;
        while !(self.at(Kind::End)
            || (brackets == 0 || matches!(self.kind(), Kind::LBrace | Kind::RBrace)) && resume(self))
        {
            match self.kind() {
                Kind::LParen | Kind::LBracket => brackets += 1,
                Kind::RParen | Kind::RBracket => brackets = brackets.saturating_sub(1),
                _ => {}
            }
            self.skip();
        }
        self.close(mark, Kind::Error);
    }

    /// Gives up on the rest of the text, with this as the only error.
    pub fn refuse_rest(&mut self, error: SyntaxError) {
        self.log = Log { errors: vec![error], ..Log::default() };
        self.recover(|_| false);
    }

    pub fn vendor(&mut self, mark: Mark, name: &str, extension: Extension, advice: &str) {
        self.log.vendor(self.since(mark), name, extension, advice);
    }

    fn skip_trivia(&mut self) {
        while self.kind().is_trivia() {
            self.position += 1;
        }
    }

    /// Puts all before the current token into the tree.
    fn emit_pending(&mut self) {
        while self.emitted < self.position {
            self.emit(self.tokens[self.emitted]);
            self.emitted += 1;
        }
    }

    fn emit(&mut self, token: Token) {
        let text = &self.text[token.range()];
        let green = match &mut self.latest[token.kind as usize] {
            Some(latest) if latest.text() == text => latest,
            slot => slot.insert(GreenToken::new(SyntaxKind(token.kind as u16), text)),
        };
        self.children.push(green.clone().into());
    }
}
