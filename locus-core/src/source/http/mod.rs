//! The HTTP client that URL sources and etcd share. Without feature `http`, only addresses are left.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
mod address;
#[cfg(feature = "http")]
mod client;
#[cfg(feature = "http")]
mod failure;
mod pace;
#[cfg(feature = "http")]
mod proxy;
#[cfg(feature = "http")]
mod response;
#[cfg(feature = "http")]
mod tls;
#[cfg(feature = "http")]
mod transport;
#[cfg(feature = "http")]
mod veil;

pub(crate) use address::{Address, percent_decoded, split_scheme};
#[cfg(feature = "http")]
pub(crate) use client::{Client, Interrupt, Patience, Request};
#[cfg(feature = "etcd")]
pub(crate) use failure::is_timeout;
pub(crate) use pace::{bounded, pause};
#[cfg(feature = "http")]
pub(crate) use response::Response;

/// PEM text as the app gave it. It is parsed when `https` is first used.
#[derive(Clone, Default)]
pub(crate) struct Certificates {
    /// Trusted besides the system's.
    pub roots: Vec<Vec<u8>>,
    /// The client's chain and its private key.
    pub client: Option<(Vec<u8>, Vec<u8>)>,
}
