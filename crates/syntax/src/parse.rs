use crate::{
    GivenPrefixes, LimitError, MAX_QUERY_BYTES, Node, ParseOptions, Supplied, SyntaxError, Template, VendorSyntax, ast,
    checks, grammar, parser, pasted, tokenize_template,
};

/// A query's tree, with what is wrong or non-standard in it.
#[derive(Clone, Debug)]
pub struct Parse {
    green: rowan::GreenNode,
    /// Everything that makes the query invalid, in the order of the text.
    pub errors: Vec<SyntaxError>,
    /// The non-standard syntax that was accepted, in the order of the text.
    pub vendor: Vec<VendorSyntax>,
    /// The prefixes that the query uses without declaring them and that its store predeclares, with their namespaces.
    pub predeclared: Vec<(String, String)>,
    /// All the prefixes that it uses without declaring them, predeclared or not.
    pub undeclared: Vec<String>,
    /// Those that a host or a placeholder may declare, with a namespace that we do not know.
    pub unknown_prefixes: Vec<String>,
    pub template: Template,
    /// The store that the text gives away by a prefix that it leaves undeclared, whichever the options name.
    pub written_for: Option<sparql_stores::Engine>,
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

    /// The operations, if the text is an update request.
    pub fn operations(&self) -> impl Iterator<Item = ast::Operation<'_>> {
        self.root().children().filter_map(ast::Operation::cast)
    }
}

/// Parses a query and runs the standard's static checks. Only text past a limit is refused.
pub fn parse(text: &str, options: &ParseOptions) -> Result<Parse, LimitError> {
    parse_with_prefixes(text, options, GivenPrefixes::default())
}

/// As [`parse`], with prefixes that need no declaration, whatever the store does as shipped.
pub fn parse_with_prefixes(text: &str, options: &ParseOptions, given: GivenPrefixes<'_>) -> Result<Parse, LimitError> {
    parse_in_host(text, options, given, Supplied::default())
}

/// As [`parse_with_prefixes`], for a query that a program or a shape holds.
pub fn parse_in_host(
    text: &str,
    options: &ParseOptions,
    given: GivenPrefixes<'_>,
    supplied: Supplied<'_>,
) -> Result<Parse, LimitError> {
    if text.len() > MAX_QUERY_BYTES {
        return Err(LimitError::Size { bytes: text.len() });
    }
    let (tokens, mut template) = tokenize_template(text, supplied.replaces_path);
    let mut parser = parser::Parser::new(text, tokens);
    match pasted::wrapper(text) {
        Some(error) => parser.refuse_rest(error),
        None => grammar::root(&mut parser),
    }
    let comments = parser.comments();
    template.judge(text, parser.tokens(), &parser.log.errors);
    let (green, mut log, mut prefixes) = parser.finish()?;
    let undeclared = prefixes.undeclared();
    let written_for = prefixes.store_given_away();
    let (mut predeclared, unknown_prefixes) = prefixes.take_supplied(supplied, given.of_program, options, &log);
    predeclared.extend(prefixes.resolve(options, given, &mut log));
    checks::check(Node::root(&green), options, supplied.is_continued, &mut log);
    let (errors, vendor) = log.finish(options);
    Ok(Parse { green, errors, vendor, predeclared, undeclared, unknown_prefixes, template, written_for, comments })
}
