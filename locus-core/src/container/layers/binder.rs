//! Matches whole parts to a schema. It parses, converts and reads `_FILE` secrets, so it runs with no lock held.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use smol_str::SmolStr;

use super::bound_part::BoundPart;
use super::closed_sections::ClosedSections;
use super::kubernetes::{Link, ServiceLinks};
use super::part_binder::{Findings, PartBinder};
use super::unmatched::UnmatchedKey;
use super::variables::{VariableMatch, VariableMatcher};
use crate::format::{self, Limits};
use crate::problem::wording::HIDDEN;
use crate::problem::{Origin, OriginKind, Problem, ProblemKind};
use crate::schema::{NameIndex, NameMatch, Schema, Spec, VariableStyle};
use crate::source::part::{Body, Part, UnknownKeys, Variable, Variables, table, trim_final_line_breaks};
use crate::value::{Node, NodeKind};

pub(crate) struct Binder<'s> {
    pub names: NameIndex<'s>,
    limits: Limits,
    is_strict: bool,
    /// The style of the container's environment source, which a `.env` file may use too.
    env_style: Option<VariableStyle>,
}

/// What a part still has to offer to settings that are registered late.
pub(crate) struct Leftovers {
    /// With none of the part's values.
    blank: BoundPart,
    keys: Vec<(u32, UnmatchedKey)>,
    /// The places of the variables that give an earlier setting.
    taken_variables: HashMap<u32, Owner>,
}

/// An earlier setting, and the variable that is documented as its own.
struct Owner {
    key: SmolStr,
    variable: String,
}

impl Leftovers {
    pub fn new(earlier: &BoundPart, old: &Schema, new: &Schema) -> Self {
        let unknown_keys =
            if earlier.unknown_keys == UnknownKeys::Skip { UnknownKeys::Skip } else { UnknownKeys::Warn };
        let owner = |spec: &Spec| Owner { key: spec.key.clone(), variable: spec.variable(&earlier.styles[0]) };
        Self {
            blank: BoundPart::new(Arc::clone(&earlier.part), earlier.styles.clone(), unknown_keys, earlier.is_override),
            keys: earlier.unmatched.candidates(new),
            taken_variables: earlier.matched_variables.iter().map(|(at, id)| (*at, owner(old.spec(*id)))).collect(),
        }
    }
}

impl<'s> Binder<'s> {
    pub fn new(schema: &'s Schema, limits: Limits, is_strict: bool, env_style: Option<VariableStyle>) -> Self {
        Self { names: NameIndex::new(schema), limits, is_strict, env_style }
    }

    pub fn bind(&self, part: &Arc<Part>, is_override: bool, findings: &mut Findings) -> BoundPart {
        let denies = self.is_strict && part.unknown == UnknownKeys::Warn && !part.is_lenient;
        let styles = match &part.body {
            Body::Variables(Variables { style: Some(style), .. }) => vec![style.clone()],
            Body::Variables(_) => self.env_style.iter().cloned().chain([VariableStyle::default()]).collect(),
            _ => Vec::new(),
        };
        let blank = BoundPart::new(
            Arc::clone(part),
            styles,
            if denies { UnknownKeys::Deny } else { part.unknown },
            is_override,
        );
        let mut binder = PartBinder::new(&self.names, self.limits, findings, blank);
        match &part.body {
            Body::Input { input, section, edited } => {
                let entries = edited.clone().map_or_else(|| table(input, section.as_deref()), Ok);
                binder.bound.warnings.extend(input.take_warnings());
                match entries {
                    Ok(entries) => binder.table(&mut String::with_capacity(64), entries, None),
                    Err(problem) => binder.unreadable(problem),
                }
            }
            Body::Items(items) | Body::Files(items) => {
                for (at, item) in (0..).zip(items) {
                    binder.entry(&mut item.key.clone(), at, item.node.renumbered(&mut |own| own), Some(at));
                }
            }
            Body::Variables(given) => {
                binder.bound.warnings.extend(given.file.iter().flat_map(|file| file.take_warnings()));
                self.bind_variables(&mut binder, given, &HashMap::new());
            }
        }
        let bound = binder.finish();
        if bound.unknown_keys == UnknownKeys::Deny {
            findings.problems.extend(bound.unknown_key_problems(self.names.schema));
        } else if bound.unknown_keys == UnknownKeys::Warn
            && !(part.is_lenient || bound.unmatched.is_empty())
            && let Some(closed) = ClosedSections::find(&self.names)
        {
            findings.problems.extend(bound.unmatched_key_problems(self.names.schema, &|key| closed.denies(key)));
        }
        bound
    }

    pub fn bind_late(&self, leftovers: Leftovers, findings: &mut Findings) -> BoundPart {
        let part = Arc::clone(&leftovers.blank.part);
        let mut binder = PartBinder::new(&self.names, self.limits, findings, leftovers.blank);
        if let Body::Variables(given) = &part.body {
            self.bind_variables(&mut binder, given, &leftovers.taken_variables);
        }
        for (index, UnmatchedKey { mut key, at, node }) in leftovers.keys {
            binder.bound.unmatched.tried.push(index);
            binder.entry(&mut key, at, node, (!matches!(part.body, Body::Input { .. })).then_some(at));
        }
        binder.finish()
    }

    fn bind_variables(&self, binder: &mut PartBinder<'_, 's>, given: &Variables, taken: &HashMap<u32, Owner>) {
        let styles = binder.bound.styles.clone();
        let is_unprefixed = styles.iter().any(|style| style.prefix.is_empty());
        let matcher = VariableMatcher {
            names: &self.names,
            styles: &styles,
            is_shared: given.file.is_none() && is_unprefixed,
            may_name_files: given.file.as_ref().map_or(!binder.bound.part.is_untrusted, |file| file.is_local()),
        };
        // Most variables belong to other programs, and the first letter rules them out cheaply.
        let any_name = is_unprefixed || !self.names.explicit_variables().is_empty();
        let may_be_ours = |variable: &Variable| {
            let first = variable.name.as_encoded_bytes().first().unwrap_or(&0);
            any_name || styles.iter().any(|style| style.prefix.as_bytes()[0].eq_ignore_ascii_case(first))
        };
        let candidates: Vec<(u32, &Variable)> =
            (0..).zip(&given.variables).filter(|(_, variable)| may_be_ours(variable)).collect();
        let links = ServiceLinks::find(candidates.iter().map(|(_, variable)| *variable));
        let mut sections = Vec::new();
        for (at, variable) in candidates {
            let name = &*variable.name();
            if !any_name && !matcher.has_prefix(name) {
                continue;
            }
            let value = variable.value.to_str().unwrap_or_default();
            let link = links.classify(name, value);
            match matcher.find(name, value) {
                Some(VariableMatch::Setting { found, .. })
                    if taken
                        .get(&at)
                        .is_some_and(|owner| owner.variable == name && found.spec.variable(&styles[0]) == name) =>
                {
                    binder.refuse(found, found.spec.shares_variable(&taken[&at].key, name).at(given.origin(variable)));
                }
                _ if taken.contains_key(&at) => {}
                Some(VariableMatch::Setting { found, path, names_file }) if link.is_none() || path.is_empty() => {
                    if let Some(link) = &link {
                        binder.bound.warnings.push(kubernetes_warning(found.spec, link).at(given.origin(variable)));
                    }
                    binder.bound.matched_variables.push((at, found.id));
                    match self.value_of(binder, found, given, variable, names_file) {
                        Ok(_) if !names_file && matcher.is_null_word(value, found, &path) => {
                            binder.give(found, path, &Node::without_offset(NodeKind::Null), at);
                        }
                        Ok(Some(node)) if !matches!(link, Some(Link::PortUrl)) => binder.give(found, path, &node, at),
                        Ok(_) => {}
                        Err(problem) => binder.refuse(found, problem),
                    }
                }
                _ if link.is_some() => {}
                Some(VariableMatch::Section(section)) => sections.push((at, section, value)),
                Some(VariableMatch::SeveralPaths(found)) => binder.warn_of_several_paths(found, at),
                Some(VariableMatch::SeveralSettings([first, second])) => {
                    binder
                        .refuse(second, second.spec.shares_variable(&first.spec.key, name).at(given.origin(variable)));
                }
                _ if !matcher.is_shared && matcher.has_prefix(name) => binder.bound.unmatched_variables.push(at),
                _ => {}
            }
        }
        binder.skips_given = true;
        // An inner section is more specific, and so goes first.
        sections.sort_by_key(|(_, section, _)| std::cmp::Reverse(section.len()));
        for (at, section, value) in sections {
            binder.entry(&mut section.to_owned(), at, Node::bare(value), Some(at));
        }
    }

    /// `None` for an empty `_FILE` variable.
    fn value_of<'v>(
        &self,
        binder: &mut PartBinder<'_, 's>,
        NameMatch { spec, .. }: NameMatch<'s>,
        given: &Variables,
        variable: &'v Variable,
        names_file: bool,
    ) -> Result<Option<Node<'v>>, Problem> {
        if let Some(error) = given.expansion_error(variable) {
            let note = format!("`{}` depends on it through {}", spec.key, variable.name());
            return Err(error.clone().with_note(&note).with_key(&spec.key));
        }
        let value = match variable.value.to_str() {
            None => Err(spec.problem(ProblemKind::Encoding, "must be UTF-8 text, but is not")),
            Some("") if names_file => Ok(None),
            Some(path) if names_file => {
                binder.bound.secret_files.push(path.into());
                self.read_secret_file(path, spec).map(|text| Some(Node::bare(text)))
            }
            Some(text) => Ok(Some(Node::bare(text))),
        };
        value.map_err(|problem| problem.at(given.origin(variable)))
    }

    fn read_secret_file(&self, path: &str, spec: &Spec) -> Result<String, Problem> {
        // Somebody who confuses the two variables has put the secret itself where its path belongs.
        let may_be_secret = spec.secret && !Path::new(path).parent().is_some_and(Path::is_absolute);
        let origin = Origin::new(OriginKind::File, if may_be_secret { HIDDEN } else { path });
        let bytes = self.limits.read_file(Path::new(path)).map_err(|problem| problem.at(origin.clone()));
        let text = bytes.and_then(|bytes| format::decode(origin, bytes)).map(trim_final_line_breaks);
        text.map_err(|problem| spec.problem(problem.kind(), format_args!("is to come from a file: {problem}")))
    }
}

fn kubernetes_warning(spec: &Spec, link: &Link) -> Problem {
    let rest = match link {
        Link::PortUrl => "is not read from this variable, which Kubernetes sets to a service's address",
        Link::Other => "is read from a variable that Kubernetes sets for a service",
    };
    spec.problem(ProblemKind::Ambiguous, rest)
        .with_note("set `enableServiceLinks: false` on the pod, or use another prefix")
}
