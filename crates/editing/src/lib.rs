//! Help with writing a query: what an editor asks in [`assist`], and paged views and the query builder in [`paging`].

pub mod assist;
pub mod paging;
