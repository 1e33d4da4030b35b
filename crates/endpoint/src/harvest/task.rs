//! The counting queries. Each takes one measure of some graphs, classes and properties.

/// Every query binds some of these: graph, class, property, a key, and three numbers.
pub(super) const COLUMNS: [&str; 7] = ["g", "c", "p", "k", "n", "m", "t"];

pub(super) const VALUE_LIMIT: u64 = 64;
/// How many triples are read for names when the store cannot list them all.
const SAMPLE_TRIPLES: u32 = 100_000;

/// The scheme, the host and the first folder of an IRI.
const NAMESPACE: &str = r#""^([^/]*//[^/]*/([^/#]*[/#])?|[^:]*:).*$", "$1""#;
const KIND: &str = r#"IF(isBlank(?o), "blank", IF(isIRI(?o), "iri", IF(isLiteral(?o), CONCAT("@", LANG(?o), " ", COALESCE(STR(DATATYPE(?o)), "")), "triple")))"#;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Default,
    /// The set union of the named graphs.
    Union,
    Named(Pick),
}

/// How a count is broken down by graph, by class or by property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Pick {
    Not,
    Each,
    Among(Vec<String>),
    One(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// Of a graph or a property; of a class, its instances.
    Size,
    /// Some of the classes or properties, when `Size` is too much for the store.
    Names,
    /// Triples, subjects and objects.
    Distinct,
    /// The largest fan-out, and blank subjects.
    FanOut,
    /// The kinds, datatypes and languages of objects, and the largest fan-in.
    Kinds,
    ObjectClasses,
    Values,
    SubjectNamespaces,
    ObjectNamespaces,
}

#[derive(Clone, Debug)]
pub(super) struct Task {
    pub measure: Measure,
    pub scope: Scope,
    pub class: Pick,
    pub property: Pick,
}

impl Pick {
    pub fn covers(&self, iri: &str) -> bool {
        match self {
            Self::Not => false,
            Self::Each => true,
            Self::Among(iris) => iris.iter().any(|listed| listed == iri),
            Self::One(own) => own == iri,
        }
    }

    /// The IRI that a row is about.
    pub fn name<'a>(&'a self, cell: &'a str) -> Option<&'a str> {
        match self {
            Self::Not => None,
            Self::One(iri) => Some(iri),
            Self::Each | Self::Among(_) => cell.strip_prefix('<'),
        }
    }

    pub fn term(&self, variable: &str) -> String {
        if let Self::One(iri) = self { format!("<{iri}>") } else { variable.to_owned() }
    }

    pub fn values(&self, variable: &str) -> String {
        let Self::Among(iris) = self else { return String::new() };
        format!("VALUES {variable} {{{} }} ", iris.iter().flat_map(|iri| [" <", iri, ">"]).collect::<String>())
    }

    fn is_key(&self) -> bool {
        matches!(self, Self::Each | Self::Among(_))
    }
}

impl Scope {
    /// A pattern that matches each of the scope's triples once.
    pub fn triple(&self, subject: &str, predicate: &str, object: &str) -> String {
        let triple = format!("{subject} {predicate} {object}");
        match self {
            Self::Default => format!("{triple} . "),
            Self::Named(graph) => format!("GRAPH {} {{ {triple} }} ", graph.term("?g")),
            Self::Union => {
                let variables: Vec<&str> =
                    [subject, predicate, object].into_iter().filter(|term| term.starts_with('?')).collect();
                format!("{{ SELECT DISTINCT {} {{ GRAPH ?any {{ {triple} }} }} }} ", variables.join(" "))
            }
        }
    }
}

impl Task {
    pub fn query(&self) -> String {
        let (keys, pattern) = (self.keys(), self.pattern());
        let grouped = |columns: &str, pattern: &str, key: &str| {
            let by = if keys.is_empty() && key.is_empty() { "" } else { " GROUP BY" };
            format!("SELECT{keys}{key} {columns} WHERE {{ {pattern}}}{by}{keys}{key}")
        };
        // Expressions cost far more than grouping, so they are evaluated once for each node and not for each triple.
        let per_node = |node| format!("{{ {} }} ", grouped("(COUNT(*) AS ?f)", &pattern, node));
        let keyed = |node, more: &str| grouped("(SUM(?f) AS ?n) (MAX(?f) AS ?m)", &(per_node(node) + more), " ?k");
        let namespaces =
            |node| keyed(node, &format!("FILTER(isIRI({node})) BIND(REPLACE(STR({node}), {NAMESPACE}) AS ?k) "));
        match self.measure {
            Measure::Size if self.class != Pick::Not => grouped("(COUNT(DISTINCT ?s) AS ?n)", &pattern, ""),
            Measure::Size => grouped("(COUNT(*) AS ?n)", &pattern, ""),
            Measure::Names => {
                format!("SELECT DISTINCT{keys} WHERE {{ SELECT{keys} WHERE {{ {pattern}}} LIMIT {SAMPLE_TRIPLES} }}")
            }
            Measure::Distinct => {
                grouped("(COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?m) (COUNT(DISTINCT ?o) AS ?t)", &pattern, "")
            }
            Measure::FanOut => grouped("(MAX(?f) AS ?n) (SUM(IF(isBlank(?s), ?f, 0)) AS ?m)", &per_node(" ?s"), ""),
            Measure::Kinds => keyed(" ?o", &format!("BIND({KIND} AS ?k) ")),
            Measure::ObjectClasses => {
                grouped("(COUNT(*) AS ?n)", &(pattern + &self.scope.triple("?o", "a", "?k")), " ?k")
            }
            Measure::Values => {
                let pattern = pattern.replace(" ?o ", " ?k ") + "FILTER(isIRI(?k) || isLiteral(?k)) ";
                let counted = grouped("(COUNT(*) AS ?n)", &pattern, " ?k");
                if keys.is_empty() { format!("{counted} ORDER BY DESC(?n) LIMIT {}", VALUE_LIMIT + 1) } else { counted }
            }
            Measure::SubjectNamespaces => namespaces(" ?s"),
            Measure::ObjectNamespaces => namespaces(" ?o"),
        }
    }

    pub fn describe(&self) -> String {
        let what = match self.measure {
            Measure::Size if self.class != Pick::Not => "instances",
            Measure::Size => "triples",
            Measure::Names => "a sample of names",
            Measure::Distinct => "subjects and objects",
            Measure::FanOut => "objects per subject",
            Measure::Kinds => "datatypes and languages",
            Measure::ObjectClasses => "the classes of objects",
            Measure::Values => "frequent values",
            Measure::SubjectNamespaces | Measure::ObjectNamespaces => "namespaces",
        };
        let part = |pick: &Pick, noun: &str| match pick {
            Pick::Not => String::new(),
            Pick::One(iri) => format!(" for <{iri}>"),
            Pick::Each | Pick::Among(_) => format!(" by {noun}"),
        };
        let scope = match &self.scope {
            Scope::Default => String::new(),
            Scope::Union => " in the union of the graphs".to_owned(),
            Scope::Named(graph) => part(graph, "graph"),
        };
        format!("{what}{}{}{scope}", part(&self.class, "class"), part(&self.property, "property"))
    }

    fn keys(&self) -> String {
        let by_graph = self.scope == Scope::Named(Pick::Each);
        let keys = [(by_graph, " ?g"), (self.class.is_key(), " ?c"), (self.property.is_key(), " ?p")];
        keys.into_iter().filter_map(|(is_key, name)| is_key.then_some(name)).collect()
    }

    fn pattern(&self) -> String {
        let mut pattern = self.class.values("?c") + &self.property.values("?p");
        if self.class != Pick::Not {
            pattern += &self.scope.triple("?s", "a", &self.class.term("?c"));
        }
        if self.class == Pick::Not || self.property != Pick::Not {
            pattern += &self.scope.triple("?s", &self.property.term("?p"), "?o");
        }
        pattern
    }
}
