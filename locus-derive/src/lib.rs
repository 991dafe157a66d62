//! The derive macro of Locus.
