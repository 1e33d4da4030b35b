//! What a plan does, in words.

use sparql_estimate::Context;
use sparql_query::model::{Element, VarSet};
use sparql_query::words;

#[derive(Clone, Debug)]
pub enum Remark {
    /// A group starts from this element, which has so many rows, and no longer from the first in the text.
    Start(Element, f64),
    /// It keeps its start, and takes the rest in another order.
    Order,
    /// Duplicates of these variables are dropped, which leaves the second number of the first.
    Keys(VarSet, f64, f64),
    /// This element is computed once, in place of once for each of so many rows.
    Apart(Element, f64),
    Minus,
    NotExists,
    Unbound,
}

impl Remark {
    /// A few words on what is done.
    pub fn title(&self, cx: &Context) -> String {
        match self {
            Self::Start(element, _) if element.as_subquery().is_some() => "Start from the subquery".to_owned(),
            Self::Start(element, _) => format!("Start from {}", cx.quote(std::slice::from_ref(element))),
            Self::Order => "Narrow the rows first".to_owned(),
            Self::Keys(vars, ..) => format!("Go on once for each {}", keys(cx, vars)),
            Self::Apart(element, _) => format!("Compute {} once", cx.quote(std::slice::from_ref(element))),
            Self::Minus => "Subtract with MINUS".to_owned(),
            Self::NotExists => "Test with NOT EXISTS".to_owned(),
            Self::Unbound => "Test with OPTIONAL and !BOUND".to_owned(),
        }
    }

    /// A sentence on what made the original slow.
    pub fn cause(&self, cx: &Context) -> String {
        let about = |rows: &f64| words::about(rows.ceil());
        match self {
            Self::Start(_, rows) => format!(
                "The joins began with more rows than they need. This start has an estimated {}, and the rest is looked up from them.",
                about(rows)
            ),
            Self::Order => "Lookups were made for rows that a later pattern or test then dropped.".to_owned(),
            Self::Keys(vars, all, distinct) => format!(
                "The same work was done for an estimated {} rows that hold only {} different {}.",
                about(all),
                about(distinct),
                keys(cx, vars)
            ),
            Self::Apart(_, rows) => {
                format!(
                    "It was looked up for each of an estimated {} rows, which costs more than reading it once.",
                    about(rows)
                )
            }
            Self::Minus => "NOT EXISTS ran once for each row. MINUS reads its pattern once.".to_owned(),
            Self::NotExists => "MINUS read all of its pattern to test a few rows.".to_owned(),
            Self::Unbound => "This store takes longer to start an EXISTS than to look up an OPTIONAL.".to_owned(),
        }
    }

    /// Whether it does more than reorder.
    pub fn restructures(&self) -> bool {
        !matches!(self, Self::Start(..) | Self::Order)
    }
}

fn keys(cx: &Context, vars: &VarSet) -> String {
    Some(cx.vars(vars)).filter(|names| !names.is_empty()).unwrap_or_else(|| "key".to_owned())
}
