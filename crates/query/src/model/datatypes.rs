//! Families of XSD datatypes whose values stores compare with each other.

use crate::model::vocabulary::XSD;

const NUMBER_TYPES: &[&str] = &[
    "integer",
    "decimal",
    "double",
    "float",
    "int",
    "long",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

pub fn is_number(datatype: &str) -> bool {
    datatype.strip_prefix(XSD).is_some_and(|name| NUMBER_TYPES.contains(&name))
}

pub fn is_time(datatype: &str) -> bool {
    datatype.strip_prefix(XSD).is_some_and(|name| name.starts_with("date") || name.starts_with("gYear"))
}
