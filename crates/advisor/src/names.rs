//! The names of the rules and of their rewrites, as reports, options and comments spell them.

use serde::Serialize;
use strum::{Display, EnumString, IntoStaticStr};

/// `syntax` is for anything that makes a query invalid, and `vendor-syntax` for what only some stores accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Display, EnumString, IntoStaticStr)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum RuleName {
    AlternativeIris,
    CartesianRows,
    ClassRestriction,
    ConstantFilter,
    ConstructOptionals,
    Contradiction,
    DisconnectedPatterns,
    DisjointJoin,
    EarlyGrouping,
    EarlyLimit,
    FilterAsJoin,
    FilteredOptional,
    FromAsGraph,
    HiddenConstant,
    ImpliedPattern,
    InflatedAggregate,
    LabelJoin,
    LargeAnswer,
    LatePattern,
    LateValues,
    LiteralMismatch,
    LocaliseGraph,
    MissingInference,
    NeedlessClosure,
    NeedlessDistinct,
    NeedlessOrder,
    NegationForm,
    NotOnClass,
    OptionalAsNegation,
    Plan,
    PresenceJoin,
    RedundantOptional,
    RegexAsStringTest,
    SequencePath,
    ServiceFilter,
    ServiceOrder,
    SplitAggregates,
    SplitService,
    Syntax,
    UnanchoredPath,
    UnboundOptionalKey,
    UnboundVariable,
    UnionDistribution,
    UnknownTerm,
    UnorderedOffset,
    UnusedOptional,
    VendorSyntax,
    WrongService,
    YearAsRange,
}

impl RuleName {
    pub fn as_str(self) -> &'static str {
        self.into()
    }
}

/// Which of its rule's rewrites something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Display, EnumString, IntoStaticStr)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Variant {
    AddClass,
    Chain,
    Copy,
    Count,
    Distinct,
    Drop,
    Entailed,
    Equality,
    Exists,
    FilterToIn,
    FilterToOr,
    FilterToUnion,
    FilterToValues,
    First,
    Fix,
    Function,
    Graph,
    GroupConcat,
    Groups,
    Inline,
    Labels,
    Lift,
    Limit,
    Merge,
    Minus,
    Move,
    NearName,
    Nest,
    NotExists,
    Order,
    Path,
    Pattern,
    Plus,
    Push,
    Range,
    Rename,
    Reorder,
    Required,
    Restructure,
    Retype,
    Reverse,
    Sample,
    SharedVariable,
    Subqueries,
    Subquery,
    Term,
    Text,
    Union,
    UnionToIn,
    UnionToOr,
    UnionToUnion,
    UnionToValues,
    UseLink,
    ValuesToIn,
    ValuesToOr,
    ValuesToUnion,
}
