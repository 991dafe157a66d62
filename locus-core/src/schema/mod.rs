//! What the settings are: their keys, types, defaults and rules.

pub(crate) mod naming;
