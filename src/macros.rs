//! The macros that must expand in the app's crate.

/// A key of a settings struct as a `&'static str`, checked by the compiler.
///
/// ```
/// #[derive(locus::Settings)]
/// struct App {
///     #[setting(key = "server.retries", default = 5)]
///     retries: u32,
/// }
///
/// assert_eq!(locus::key!(App, "server.retries"), "server.retries");
/// ```
#[macro_export]
macro_rules! key {
    ($settings:ty, $key:literal $(,)?) => {
        $crate::__key!([$crate] [$settings] $key)
    };
}

/// The [`BuildMode`](crate::BuildMode) of the crate that this is written in.
#[macro_export]
macro_rules! build_mode {
    () => {
        if ::core::cfg!(debug_assertions) { $crate::BuildMode::Debug } else { $crate::BuildMode::Release }
    };
}

/// Loads a settings struct for one test, with the given values as defaults. It reads no file and no
/// variable, and saves in memory, so tests can run in parallel.
///
/// ```
/// #[derive(locus::Settings)]
/// struct App {
///     port: u16,
///     #[setting(default = "30s")]
///     timeout: std::time::Duration,
/// }
///
/// let app = locus::isolated!(App, "port" => 8080, "timeout" => "1s")?;
/// assert_eq!((app.port(), app.timeout().as_secs()), (8080, 1));
/// # Ok::<(), locus::Error>(())
/// ```
#[macro_export]
macro_rules! isolated {
    ($settings:ty $(, $key:literal => $value:expr)* $(,)?) => {
        $crate::__private::isolated::<$settings, _>([
            $(($crate::key!($settings, $key), $crate::__private::end(&$value))),*
        ])
    };
}
