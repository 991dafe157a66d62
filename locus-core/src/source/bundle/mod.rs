//! The defaults in an Apple Settings.bundle.

#[cfg(feature = "bundle")]
pub(crate) mod built_in;
mod device;
mod finder;
#[cfg(any(feature = "bundle", feature = "screen"))]
pub(crate) mod labels;
pub(crate) mod reader;
pub(crate) mod row;

use std::path::PathBuf;

use super::location::{Location, is_absence};
use super::part::{Body, Part, UnknownKeys};
use super::{Context, Document, Source, Watch};
use crate::format::Limits;
use crate::fs::links::{self, Links};
use crate::problem::{Error, Problem};
pub use device::Device;
use reader::Bundle;

/// The defaults in an Apple Settings.bundle: those of its root pane and of every pane that it
/// leads to. Rows whose key no setting has are ignored.
///
/// ```no_run
/// # use locus::Settings;
/// # #[derive(Settings)]
/// # struct App {
/// # #[setting(persistence = "transient", default = 8080)]
/// # port: u16,
/// # }
/// use locus::source::BundleSource;
///
/// let app = App::builder("com.example.shop").source(BundleSource::new("Settings.bundle")).load()?;
/// # Ok::<(), locus::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BundleSource {
    folder: Location,
    root: String,
    device: Option<Device>,
    optional: bool,
    trusted: bool,
}

impl BundleSource {
    /// The bundle at `path`. A relative path starts at the directory that is current now.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { folder: Location::new(path.into()), root: "Root".into(), device: None, optional: false, trusted: true }
    }

    /// Allows a missing bundle. A missing or invalid pane still fails.
    pub fn optional(mut self) -> Self {
        self.optional = true;
        self
    }

    /// Ignores the settings that are marked `trusted`, with a warning.
    pub fn untrusted(mut self) -> Self {
        self.trusted = false;
        self
    }

    /// Prefers this device's variant of each pane, and leaves out the rows whose
    /// `SupportedUserInterfaceIdioms` do not list it.
    pub fn device(mut self, device: Device) -> Self {
        self.device = Some(device);
        self
    }

    /// Starts at this pane, such as `Root.inApp`, instead of `Root`.
    pub fn root(mut self, pane: impl Into<String>) -> Self {
        self.root = pane.into();
        self
    }

    /// The source that has this [identity](Source::identity), if it is a bundle. A container holds its sources
    /// as trait objects, which may wrap each other, and the identity passes through all of those.
    #[cfg(feature = "screen")]
    pub(crate) fn from_identity(identity: &str) -> Option<Self> {
        let ["bundle", folder, root, idiom] = identity.split('\0').collect::<Vec<_>>()[..] else { return None };
        let device = [Device::Phone, Device::Pad].into_iter().find(|device| device.idiom() == idiom);
        Some(Self { device, ..Self::new(folder).root(root) })
    }

    /// Reads the panes, with their rows and defaults.
    pub(crate) fn bundle(&self, limits: Limits) -> Result<Bundle, Error> {
        self.retry_on_link_swap(|links| self.read_once(limits, links))
    }

    fn read_once(&self, limits: Limits, links: &mut Links) -> Result<Bundle, Error> {
        reader::read(&self.folder, &self.root, self.device, limits, links)
    }

    fn retry_on_link_swap<T>(&self, read: impl Fn(&mut Links) -> Result<T, Error>) -> Result<T, Error> {
        links::retry_on_link_swap(|links| {
            links.note(self.folder.path());
            read(links)
        })
        .map_err(|error| Problem::io("read the bundle", &error).at(self.folder.origin()))?
    }
}

impl Source for BundleSource {
    fn name(&self) -> String {
        self.folder.name()
    }

    fn read(&self, context: &Context) -> Result<Document, Error> {
        self.retry_on_link_swap(|links| {
            if self.optional && self.folder.path().metadata().is_err_and(|error| is_absence(&error)) {
                return Ok(Document::new());
            }
            Ok(Part {
                unknown: UnknownKeys::Skip,
                ..Part::new(Body::Items(self.read_once(context.limits, links)?.items))
            }
            .into())
        })
    }

    fn is_trusted(&self) -> bool {
        self.trusted
    }

    fn identity(&self) -> String {
        ["bundle", &self.folder.path().to_string_lossy(), &self.root, self.device.map_or("", Device::idiom)].join("\0")
    }

    fn watch(&self, watch: &mut Watch) {
        watch.path(self.folder.path());
    }
}
