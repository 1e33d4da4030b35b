//! What an editor asks for: completion, hover and the picture of a query.
