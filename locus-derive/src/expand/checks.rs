//! The constants that make the compiler check what this macro cannot see.
//!
//! They are items, as `cargo check` does not evaluate inline `const` blocks.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::{Names, generated, index};
use crate::bundle::Bundle;
use crate::model::Field;

/// An item that fails on `span` if `message`, a constant expression, is a fault.
pub fn raise(span: Span, message: TokenStream) -> TokenStream {
    quote_spanned! {generated(span)=>
        const _: () = {
            let __message = #message;
            if __message.is_fault() {
                ::core::panic!("{}", __message.text())
            }
        };
    }
}

pub fn checks(Names { settings, locus, private, .. }: &Names<'_>, bundle: Option<&Bundle>) -> TokenStream {
    let (name, fields) = (&settings.name, &settings.fields);
    let meta = quote!(<#name as #locus::Settings>::__META);
    let mut checks = TokenStream::new();
    let exposed: Vec<_> =
        fields.iter().enumerate().filter(|(_, field)| field.is_nested() && may_overlap(field, fields)).collect();
    if !exposed.is_empty() {
        checks.extend(quote! {
            const __LOCUS_REPEAT: #private::Repeat = #private::repeated_key::<{ #meta.count as ::core::primitive::usize * 2 + 1 }>(#meta);
        });
    }
    for (member, field) in exposed {
        let member = index(member);
        checks.extend(raise(field.key_span(), quote!(__LOCUS_REPEAT.of(#member))));
    }
    if let Some(Bundle { files, .. }) = bundle {
        // Naming a pane makes cargo rebuild when it is edited. An unused constant takes no space.
        checks.extend(quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*));
        for (member, field) in fields.iter().enumerate() {
            let member = index(member);
            checks.extend(raise(field.name.span(), quote!(#private::bundle_fault(#meta, #member))));
        }
    }
    checks
}

/// Whether the prefixes leave room for a nested struct to share a key with another field. Mostly
/// they do not, and the compiler is spared the check.
fn may_overlap(nested: &Field, fields: &[Field]) -> bool {
    let within = |key: &str, prefix: &str| {
        prefix.is_empty() || key.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('.'))
    };
    let prefix = nested.key();
    fields.iter().filter(|other| !std::ptr::eq(*other, nested)).any(|other| {
        let key = other.key();
        within(&key, &prefix) || (other.is_nested() && (key == prefix || within(&prefix, &key)))
    })
}
