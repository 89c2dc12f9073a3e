//! Numbers, expressions and the parameters that they use.

pub(super) mod context;
pub(super) mod definition;
pub(super) mod expression;
pub(super) mod formula;
mod functions;
pub(super) mod identifier;
mod instance;
pub(super) mod linear;
pub(super) mod list;
pub(super) mod pwl_file;
mod quantity;
pub(super) mod scope;
pub(super) mod suffixes;
