//! `key!`, which is a procedural macro so that its error can point at the key.

use proc_macro2::{Group, TokenStream};
use quote::quote;
use syn::LitStr;
use syn::parse::{Parse, ParseStream};

use crate::expand::raise;

/// `[path of the library] [struct] "key"`.
pub struct Key(Group, Group, LitStr);

impl Parse for Key {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        Ok(Self(input.parse()?, input.parse()?, input.parse()?))
    }
}

impl Key {
    pub fn expand(&self) -> TokenStream {
        let (locus, settings, key) = (self.0.stream(), self.1.stream(), &self.2);
        let check =
            raise(key.span(), quote!(#locus::__private::unknown_key(<#settings as #locus::Settings>::__META, #key)));
        quote!({ #check #key })
    }
}
