//! How the text of a query decides what a store does, and what each step costs there.

pub struct Steering {
    /// The fixed rules that it plans by, if it has no statistics of its own.
    pub planner: Option<Planner>,
    /// Without one, a part that it does not look up is compared with every row, at [`Prices::minus_pair`].
    pub has_hash_join: bool,
    /// It runs the pattern of an update as it does a query's, and `DELETE WHERE` as the long form.
    pub runs_updates_as_queries: bool,
    /// It joins the triples within one `EXISTS` without an index, so that a chain of single tests is faster.
    pub needs_chained_exists: bool,
    /// It starts a closure from its end only if that is a constant.
    pub wants_constant_path_ends: bool,
    /// It sends the rows so far along to a `SERVICE`, and does not just call it once.
    pub feeds_services: bool,
    /// The columns of `*` come in the order of their names, not of the text.
    pub sorts_star_columns: bool,
    /// The ways to make it keep a plan, the surest first.
    pub writings: &'static [Writing],
    /// The name and the value of the pragma that makes it join in the order of the text.
    pub order_pragma: Option<(&'static str, &'static str)>,
    pub prices: Prices,
    /// By what factor its own plan for standard SPARQL may cost more than the estimate, beyond what is usual.
    pub caprice: f64,
}

impl Steering {
    /// For a store of which nothing is known.
    pub const USUAL: Self = Self {
        planner: None,
        has_hash_join: true,
        runs_updates_as_queries: true,
        needs_chained_exists: false,
        wants_constant_path_ends: false,
        feeds_services: true,
        sorts_star_columns: false,
        writings: &[Writing::PLAIN, Writing::new(Once::Subquery, Order::Stages)],
        order_pragma: None,
        prices: Prices {
            lookup: 2.0,
            row: 0.5,
            hashed_row: 0.7,
            term: 1.0,
            operation: 0.2,
            kind_test: 0.2,
            exists: 1.5,
            optional: 2.0,
            minus_pair: 0.0,
            comparison: 0.3,
            stored_key: 0.0,
            output_cell: 1.0,
        },
        caprice: 1.0,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Planner {
    /// Greedy, by sizes that depend only on which positions of a pattern are bound.
    ByShape,
    /// Nested index lookups in nearly the order of the text.
    ByText,
    /// Neighbouring triples by their number of unknowns, and all else as it is written.
    ByUnknowns,
}

/// One way to say a plan to a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Writing {
    pub once: Once,
    pub order: Order,
}

impl Writing {
    /// The plan as it stands, in the hope that the store follows it.
    pub const PLAIN: Self = Self::new(Once::Subquery, Order::Text);

    pub const fn new(once: Once, order: Order) -> Self {
        Self { once, order }
    }

    /// Whether it may add syntax that other stores refuse.
    pub fn is_vendor(self) -> bool {
        self.once == Once::Named || matches!(self.order, Order::Lateral | Order::Hint | Order::Pragma)
    }
}

/// How to make a store compute a part once, by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Once {
    Subquery,
    /// A subquery round each side of the join, with `GROUP BY` for a `DISTINCT` that a filter would slip through.
    Paired,
    /// A subquery with a `LIMIT` that no answer reaches.
    Limit,
    /// `WITH { } AS %name`
    Named,
}

/// How to make a store join in a given order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Text,
    /// Patterns that only test a value become `EXISTS`, so that the store cannot start from them.
    Tests,
    /// The start, and all up to each costly test, stand in a subquery.
    Stages,
    /// Braces end each block of triples, and a join that would compare all pairs becomes an `OPTIONAL` that must match.
    Pushed,
    Lateral,
    /// The hint that the dialect names.
    Hint,
    /// [`Steering::order_pragma`]
    Pragma,
}

/// Roughly the microseconds that each step takes on a small dataset. Only their ratios matter.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    /// Finding the place in an index.
    pub lookup: f64,
    /// Reading one more triple there.
    pub row: f64,
    pub hashed_row: f64,
    /// Fetching the text of a term.
    pub term: f64,
    /// One operator or function of an expression.
    pub operation: f64,
    /// Telling an IRI from a literal or a blank node.
    pub kind_test: f64,
    /// Starting an `EXISTS` for one row, beyond its lookups.
    pub exists: f64,
    /// The same for an `OPTIONAL`.
    pub optional: f64,
    /// Comparing a row with one row of a `MINUS`, on a store that keeps those in no index.
    pub minus_pair: f64,
    /// Comparing two rows in a sort.
    pub comparison: f64,
    /// What that takes more if the key is a term of the data, whose text the store fetches each time.
    pub stored_key: f64,
    pub output_cell: f64,
}
