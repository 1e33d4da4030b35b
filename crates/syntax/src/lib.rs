//! A lossless, error-recovering parser for SPARQL 1.1 and 1.2 queries and the common vendor dialects.
//!
//! [`parse`] gives a tree for any text within the limits. The tree holds every byte of the text, and its depth is
//! bounded by [`MAX_NESTING`]: chains of operators and `UNION`s are flat, so a recursive walk is safe.

pub mod ast;
mod checks;
mod diagnostics;
mod format;
mod grammar;
mod kind;
mod lexer;
mod parser;
mod pasted;
mod prefixes;
mod stores;
pub mod text;
mod tree;
pub mod words;

pub use diagnostics::{Edit, LimitError, MAX_NESTING, MAX_QUERY_BYTES, SyntaxError, VendorSyntax};
pub use format::{FormatError, format};
pub use kind::Kind;
pub use lexer::{Token, tokenize};
pub use prefixes::well_known_prefixes;
pub use stores::Store;
pub use tree::Node;

/// How to read a query.
#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions {
    /// Makes vendor syntax and predeclared prefixes errors.
    pub standard_only: bool,
    /// The store that the query is for. It decides which prefixes need no declaration.
    pub store: Option<Store>,
}

/// A query's tree, with what is wrong or non-standard in it.
#[derive(Clone, Debug)]
pub struct Parse {
    green: rowan::GreenNode,
    /// Everything that makes the query invalid, in the order of the text.
    pub errors: Vec<SyntaxError>,
    /// The non-standard syntax that was accepted, in the order of the text.
    pub vendor: Vec<VendorSyntax>,
    /// The prefixes that the query uses without declaring them and that its store predeclares, with their namespaces.
    pub predeclared: Vec<(&'static str, &'static str)>,
    /// The byte range of each comment.
    pub comments: Vec<std::ops::Range<usize>>,
}

impl Parse {
    /// The node that spans the whole text.
    pub fn root(&self) -> Node<'_> {
        Node::root(&self.green)
    }

    /// The query, unless the text holds none.
    pub fn query(&self) -> Option<ast::Query<'_>> {
        self.root().children().find_map(ast::Query::cast)
    }
}

/// Parses a query and runs the standard's static checks. Only text past a limit is refused.
pub fn parse(text: &str, options: &ParseOptions) -> Result<Parse, LimitError> {
    if text.len() > MAX_QUERY_BYTES {
        return Err(LimitError::Size { bytes: text.len() });
    }
    let mut parser = parser::Parser::new(text);
    match pasted::wrapper(text) {
        Some(error) => parser.refuse_rest(error),
        None => grammar::root(&mut parser),
    }
    let comments = parser.comments();
    let (green, mut log, prefixes) = parser.finish()?;
    let predeclared = prefixes.resolve(options, &mut log);
    checks::check(Node::root(&green), options, &mut log);
    let (errors, vendor) = log.finish(options);
    Ok(Parse { green, errors, vendor, predeclared, comments })
}
