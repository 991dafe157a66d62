//! Property lists, in their three forms.
//!
//! The `plist` crate is not used. Its stable interface has no limit on depth or on the sharing of
//! objects, drops repeated keys, gives no positions and reads the OpenStep text `001` as 1.

mod binary;
mod markup;
mod openstep;
mod xml;

use super::Input;
use crate::problem::Problem;
use crate::value::Node;

pub(super) fn parse<'a>(input: &'a Input, binary: Option<&'a [u8]>) -> Result<Node<'a>, Problem> {
    match binary {
        Some(bytes) => binary::parse(input, bytes),
        None if input.text().trim_ascii_start().starts_with('<') => xml::parse(input),
        None => openstep::parse(input),
    }
}
