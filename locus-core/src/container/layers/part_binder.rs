//! Gives the values of one part to their settings, and converts them.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::bound_part::{BoundPart, ScalarValue};
use super::unmatched::{MAX_PROBLEMS, UnmatchedKey};
use super::variables::shape_with_paths;
use super::{ini, shorthand};
use crate::format::{Format, Limits};
use crate::problem::wording::shortened;
use crate::problem::{Origin, OriginKind, Problem, ProblemKind};
use crate::schema::{ErasedValue, Fragment, Id, LayerValue, NameIndex, NameMatch, Spec, ValueProblem, VariableStyle};
use crate::source::part::{Body, UnknownKeys};
use crate::value::{Entry, MergeRule, Node, NodeKind, Shape, Step, Style, bare, path};

/// What is wrong with the parts that have been matched so far.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub problems: Vec<Problem>,
    /// The settings that the problems are about, so that they are not also reported as missing.
    pub faulty: HashSet<Id>,
    /// True if an input could not be parsed, so that nobody knows what it would have given.
    pub has_unreadable_input: bool,
}

pub(super) struct PartBinder<'b, 's> {
    names: &'b NameIndex<'s>,
    limits: Limits,
    findings: &'b mut Findings,
    pub bound: BoundPart,
    /// For each setting, the place where it was first given whole.
    given_whole: Vec<Option<u32>>,
    given_paths: HashMap<(Id, Vec<Step>), u32>,
    /// How many problems were found, listed or not.
    problem_count: usize,
    /// True while reading a section from one variable. A setting's own variable wins over it.
    pub skips_given: bool,
}

impl<'b, 's> PartBinder<'b, 's> {
    pub fn new(names: &'b NameIndex<'s>, limits: Limits, findings: &'b mut Findings, mut bound: BoundPart) -> Self {
        let count = names.schema.len() as usize;
        if bound.variables().is_none() {
            bound.scalars.reserve(count);
        }
        let given_whole = vec![None; count];
        Self {
            names,
            limits,
            findings,
            bound,
            given_whole,
            given_paths: HashMap::new(),
            problem_count: 0,
            skips_given: false,
        }
    }

    pub fn finish(mut self) -> BoundPart {
        if !self.bound.scalars.is_sorted_by_key(|scalar| scalar.id) {
            self.bound.scalars.sort_unstable_by_key(|scalar| scalar.id);
        }
        self.bound.scalars.shrink_to_fit();
        self.bound.structured.values_mut().for_each(|(value, _)| value.normalize());
        self.bound
    }

    fn is_ini(&self) -> bool {
        matches!(&self.bound.part.body, Body::Input { input, .. } if input.format() == Format::Ini)
    }

    /// `section` is empty or ends in a dot. Everything inside an item has the place of that item.
    pub fn table(&mut self, section: &mut String, mut entries: Vec<Entry<'_>>, item: Option<u32>) {
        let length = section.len();
        if self.is_ini() {
            let shape = |key: &str| self.names.by_key(&[section, key].concat())?.spec.shape();
            entries = ini::join_repeated_lists(entries, |key| {
                shape(key).is_some_and(|shape| matches!(shape.innermost(), Shape::List(_)))
            });
            entries.iter().for_each(|entry| self.warn_of_indented_keys(section, entry));
        }
        for entry in &mut entries {
            if item.is_some() || !self.give_next_plain(section, entry) {
                let node = std::mem::replace(&mut entry.node, Node::without_offset(NodeKind::Null));
                section.push_str(&entry.key);
                self.entry(section, item.unwrap_or(entry.at), node, item);
                section.truncate(length);
            }
        }
    }

    /// Tries [`give_plain`](Self::give_plain) for a file's typed scalar whose key is spelled exactly.
    #[inline]
    fn give_next_plain(&mut self, section: &mut String, Entry { key, node, .. }: &Entry<'_>) -> bool {
        let is_typed = matches!(node.kind, NodeKind::Bool(_) | NodeKind::Text(_, Style::Quoted | Style::Number));
        if !is_typed || node.at == Node::NO_OFFSET || self.is_ini() {
            return false;
        }
        let Some((id, spec)) = self.names.by_key_in(section, key, self.likely_next()) else { return false };
        self.give_plain(id, spec, node, node.at)
    }

    /// The short path for most values: a good one for a plain setting that has none yet. Returns
    /// false, having changed nothing, in any other case.
    #[inline(always)]
    fn give_plain(&mut self, id: Id, spec: &Spec, node: &Node<'_>, at: u32) -> bool {
        if !spec.is_plain() || self.given_whole[id as usize].is_some() {
            return false;
        }
        let Some(value) = spec.convert_at_first_try(node) else { return false };
        self.given_whole[id as usize] = Some(at);
        self.bound.scalars.push(ScalarValue { id, at, value });
        true
    }

    fn likely_next(&self) -> Id {
        self.bound.scalars.last().map_or(0, |last| last.id + 1)
    }

    fn warn_of_indented_keys(&mut self, section: &str, entry: &Entry<'_>) {
        for found in
            ini::indented_keys(&entry.node).into_iter().filter_map(|key| self.names.by_key(&[section, key].concat()))
        {
            let rest = format!("is indented, so it is read as part of the value of `{}`", shortened(&entry.key));
            let warning = found.spec.problem(ProblemKind::Ambiguous, rest).with_note("remove the indent to set it");
            self.bound.warnings.push(warning.at(self.bound.origin(entry.at)));
        }
    }

    pub fn entry(&mut self, key: &mut String, key_at: u32, node: Node<'_>, item: Option<u32>) {
        let names = self.names;
        let likely = self.likely_next();
        let is_table = matches!(node.kind, NodeKind::Map(_));
        let is_exact_section = is_table && names.is_exact_section(key, likely);
        let found = names.by_exact_key(key, likely).or_else(|| (!is_exact_section).then(|| self.by_other_name(key))?);
        // `log` may be a setting beside `log.level`. A table is then the section, unless the setting takes tables.
        let takes_tables = found
            .filter(|found| !found.is_shorthand())
            .and_then(|found| found.spec.shape())
            .is_some_and(|shape| matches!(shape.innermost(), Shape::Map(..) | Shape::Struct(_) | Shape::Any));
        let at = item.unwrap_or(if node.at == Node::NO_OFFSET { key_at } else { node.at });
        let is_section = || is_exact_section || names.is_section(key);
        match (node, found) {
            (Node { kind: NodeKind::Map(entries), .. }, _) if !takes_tables && is_section() => {
                // In a table that is not empty, each setting switches its own section on.
                let by_any_key = || entries.is_empty().then(|| names.by_key(key))?;
                if let Some(switch) = found.or_else(by_any_key).filter(|found| found.spec.is_switch()) {
                    self.switch_on(switch.id, key_at);
                }
                key.push('.');
                self.table(key, entries, item);
            }
            (node, found)
                if found.is_none_or(|found| found.spec.is_switch() || found.alias.is_some())
                    && is_bare_table(&node)
                    && is_section() =>
            {
                match bare::parse(&node.scalar_text().unwrap_or_default()) {
                    Ok(mut table) => {
                        table.set_offsets(at);
                        self.entry(key, key_at, table, item);
                    }
                    Err(_) => self.not_a_section(key, key_at, &node),
                }
            }
            (node, Some(found)) => self.give(found, Vec::new(), &node, at),
            (node, None) if is_section() && self.bound.unknown_keys != UnknownKeys::Skip => {
                self.not_a_section(key, key_at, &node)
            }
            // Editors find a file's JSON Schema by this key.
            _ if key == "$schema" => {}
            (node, None) => {
                // A file nests its keys instead, and a bundle's other rows are not meant for the app.
                let may_be_path = item.is_some() && self.bound.unknown_keys != UnknownKeys::Skip;
                match may_be_path.then(|| self.by_path(key, &node)).flatten() {
                    Some((found, paths)) => self.give_one_path(found, paths, &node, at),
                    None => self
                        .bound
                        .unmatched
                        .push(UnmatchedKey { key: key.clone(), at: key_at, node: node.into_owned() }, may_be_path),
                }
            }
        }
    }

    /// A folder's files may also be named like variables.
    fn by_other_name(&self, key: &str) -> Option<NameMatch<'s>> {
        self.names.by_other_key(key).or_else(|| {
            matches!(self.bound.part.body, Body::Files(_)).then_some(())?;
            self.names
                .by_explicit_variable(key)
                .or_else(|| self.names.by_variable(key, &VariableStyle::default(), false))
        })
    }

    /// The longest setting that `key` starts with, and the paths that the rest can mean.
    fn by_path(&self, key: &str, node: &Node<'_>) -> Option<(NameMatch<'s>, Vec<Vec<Step>>)> {
        let is_variable = matches!(self.bound.part.body, Body::Files(_)) && !key.contains('.');
        let marks: &[char] = if is_variable { &['_'] } else { &['.', '['] };
        let splits = key.rmatch_indices(marks).take(64).map(|(end, _)| key.split_at(end));
        splits.filter(|(head, _)| !head.ends_with('_')).find_map(|(head, rest)| {
            let found = self.names.by_exact_key(head, 0).or_else(|| self.by_other_name(head))?;
            let paths = match is_variable {
                true => path::from_variable(rest, shape_with_paths(found)?, Some(node), true),
                false => path::from_key(rest, shape_with_paths(found)?, Some(node)),
            };
            (!paths.is_empty()).then_some((found, paths))
        })
    }

    fn give_one_path(&mut self, found: NameMatch<'s>, mut paths: Vec<Vec<Step>>, node: &Node<'_>, at: u32) {
        match paths.pop() {
            Some(path) if paths.is_empty() => self.give(found, path, node, at),
            _ => self.warn_of_several_paths(found, at),
        }
    }

    pub fn warn_of_several_paths(&mut self, found: NameMatch<'s>, at: u32) {
        let problem = found
            .spec
            .problem(ProblemKind::Ambiguous, "has more than one part that this name can mean, so it is ignored");
        let problem =
            problem.with_note("write `__` between the steps of a variable, or put a key that has dots in quotes");
        self.warn_or_deny(problem.at(self.bound.origin(at)));
    }

    fn not_a_section(&mut self, key: &str, at: u32, node: &Node<'_>) {
        if !node.is_blank() {
            let message = format!("`{}` must be a table of settings, but is {}", shortened(key), node.kind_name());
            let problem = Problem::new(ProblemKind::WrongType, message).with_key(key).at(self.bound.origin(at));
            self.report(problem.with_mismatch(Some("a table of settings".into()), Some(node.kind_name().into())));
        }
    }

    /// Records that this part gives a key in an optional section, and so in those around it.
    fn switch_on(&mut self, switch: Id, at: u32) {
        let (schema, is_trusted) = (self.names.schema, !self.bound.part.is_untrusted);
        for id in
            [switch].into_iter().chain(schema.switches(switch)).filter(|id| is_trusted || !schema.spec(*id).trusted)
        {
            self.bound.sections_given.entry(id).or_insert(at);
        }
    }

    /// True if this part is untrusted, and the setting is `trusted` or switches off one that is.
    #[inline]
    fn is_forbidden(&self, NameMatch { id, spec, .. }: NameMatch<'_>) -> bool {
        let mut members = spec.section(id).into_iter().flatten();
        self.bound.part.is_untrusted && (spec.trusted || members.any(|member| self.names.schema.spec(member).trusted))
    }

    /// Gives `node` to a setting, or to the part of it at `path`.
    pub fn give(&mut self, found: NameMatch<'s>, path: Vec<Step>, node: &Node<'_>, at: u32) {
        let may_be_plain = found.spec.is_plain() && !(self.is_ini() || node.is_deeper_than(self.limits.depth));
        if may_be_plain && self.give_plain(found.id, found.spec, node, at) {
            return;
        }
        let receiver = if path.is_empty() { shorthand::receiver(self.names.schema, found, node) } else { Some(found) };
        let Some(found @ NameMatch { id, spec, alias }) = receiver else { return };
        if self.skips_given && self.given_whole[id as usize].is_some() {
            return;
        }
        if self.is_forbidden(found) {
            return self.bound.warnings.push(spec.ignored_as_untrusted().at(self.bound.origin(at)));
        }
        let mut warnings = Vec::new();
        let outcome =
            self.prepare(spec, &path, node, at).and_then(|node| self.add(found, &path, &node, at, &mut warnings));
        match outcome {
            Ok(true) => {}
            Ok(false) => return,
            Err(problem) => return self.refuse(found, self.with_origin(problem, at)),
        }
        let is_locked_out = spec.locked && self.bound.is_override;
        if let Some(switch) = spec.switch(id).filter(|_| !is_locked_out) {
            self.switch_on(switch, at);
        }
        if alias.or(spec.deprecated()).is_some() || is_locked_out {
            let all = spec.usage_warnings(alias).chain(is_locked_out.then(|| spec.ignored_by_lock("override")));
            let origin = self.bound.origin(at);
            self.bound.warnings.extend(all.map(|warning| warning.at(origin.clone())));
        }
        for warning in warnings {
            let warning = self.with_origin(warning, at);
            match warning.kind() {
                ProblemKind::UnknownKey => self.warn_or_deny(warning),
                _ => self.bound.warnings.push(warning),
            }
        }
    }

    /// Applies the rules that depend on the source: its depth limit, INI's forms, and its folder.
    #[inline]
    fn prepare<'n, 'a>(
        &self,
        spec: &Spec,
        path: &[Step],
        node: &'n Node<'a>,
        at: u32,
    ) -> Result<Cow<'n, Node<'a>>, ValueProblem> {
        // Parsers keep the limit themselves, but no parser sees a mapper's values or JSON in bare text.
        let shape =
            || spec.shape().map_or_else(|| Cow::Owned(spec.ty.shape()), |shape| Cow::Borrowed(shape.at_path(path)));
        if node.may_nest() && node.is_deeper_than(self.limits.depth) && *shape().innermost() != Shape::Text {
            return Err(self.limits.too_deep().with_key(&spec.key).into());
        }
        let mut node = Cow::Borrowed(node);
        if spec.is_switch() && is_null(&node) {
            node = Cow::Owned(Node { at: node.at, kind: NodeKind::Bool(false) });
        } else if self.is_ini() && !matches!(&node.kind, NodeKind::Text(text, _) if !text.contains('\n')) {
            ini::adapt(node.to_mut(), &shape()).map_err(|error| ValueProblem::from_error(spec, error))?;
        }
        if spec.is_path && self.is_local(at) {
            node = Cow::Owned(spec.with_paths_resolved(&node, path, self.bound.part.folder.as_deref())?.into_owned());
        }
        Ok(node)
    }

    /// False for what a server gave, which may not make us read the variable behind `~`.
    fn is_local(&self, at: u32) -> bool {
        match &self.bound.part.body {
            Body::Input { input, .. } => input.is_local(),
            Body::Variables(given) => {
                self.bound.part.folder.is_some() || given.file.as_ref().is_none_or(|file| file.is_local())
            }
            Body::Items(_) | Body::Files(_) => {
                matches!(self.bound.origin(at).kind(), OriginKind::File | OriginKind::Argument)
            }
        }
    }

    /// Returns false if the value is empty text, which leaves the setting unset.
    #[inline]
    fn add(
        &mut self,
        NameMatch { id, spec, .. }: NameMatch<'s>,
        path: &[Step],
        node: &Node<'_>,
        at: u32,
        warnings: &mut Vec<ValueProblem>,
    ) -> Result<bool, ValueProblem> {
        // A fragment that is to be merged is converted later, with the other layers' fragments.
        let converts_now = path.is_empty() && *spec.merge_rule() == MergeRule::Replace;
        let converted = match converts_now.then(|| spec.convert(node, warnings)) {
            Some(Ok(None)) => return Ok(false),
            None if node.kind.is_empty_text() && !has_empty_value(spec, path) => return Ok(false),
            converted => converted,
        };
        let first = match path {
            [] => self.given_whole[id as usize].replace(at),
            _ => self.given_paths.insert((id, path.to_vec()), at),
        };
        if let Some(first) = first {
            let rest = format!("is given twice, here and at {}", self.bound.origin(first));
            return Err(spec.problem(ProblemKind::DuplicateKey, rest).into());
        }
        // Merging leaves out the bad parts of a lenient value, and keeps the rest.
        let may_be_mended = |problem: &ValueProblem| {
            spec.shape()
                .is_some_and(|shape| problem.is_incomplete || (self.bound.part.is_lenient && shape.has_children()))
        };
        match (spec.shape(), converted) {
            (None, Some(Ok(Some(value)))) => self.bound.scalars.push(ScalarValue { id, at, value }),
            (_, Some(Err(problem))) if !may_be_mended(&problem) => return Err(problem),
            (shape, converted) => {
                let value = converted.and_then(Result::ok).flatten();
                self.add_fragment(id, shape.unwrap_or(&Shape::Any).at_path(path), path, node, at, value);
            }
        }
        Ok(true)
    }

    fn add_fragment(
        &mut self,
        id: Id,
        shape: &Shape,
        path: &[Step],
        node: &Node<'_>,
        at: u32,
        value: Option<ErasedValue>,
    ) {
        let mut node = node.to_owned_node();
        if is_null(&node) && value.is_none() && !matches!(shape.innermost(), Shape::Text | Shape::Char) {
            node.kind = NodeKind::Null;
        }
        bare::expand(&mut node, shape);
        if !matches!(self.bound.part.body, Body::Input { .. }) {
            node.set_offsets(at);
        }
        let (all, _) = self.bound.structured.entry(id).or_insert((LayerValue::default(), at));
        match value {
            Some(value) if all.fragments.is_empty() => *all = LayerValue::whole(value, node),
            _ => all.fragments.push(Fragment { path: path.to_vec(), node }),
        }
    }

    pub fn refuse(&mut self, found: NameMatch<'_>, problem: Problem) {
        // A value that would be ignored anyway cannot stop the app.
        let origin = || problem.origin().cloned().unwrap_or(Origin::CODE);
        if self.is_forbidden(found) {
            return self.bound.warnings.push(found.spec.ignored_as_untrusted().at(origin()));
        }
        if found.spec.locked && self.bound.is_override {
            return self.bound.warnings.push(found.spec.ignored_by_lock("override").at(origin()));
        }
        if !self.bound.part.is_lenient {
            self.findings.faulty.insert(found.id);
        }
        self.report(problem);
    }

    pub fn unreadable(&mut self, problem: Problem) {
        self.findings.has_unreadable_input = true;
        self.findings.problems.push(problem);
    }

    fn report(&mut self, mut problem: Problem) {
        self.problem_count += 1;
        if self.problem_count == MAX_PROBLEMS {
            problem = problem.with_note("any further problems of this input are not listed");
        }
        match self.bound.part.is_lenient {
            _ if self.problem_count > MAX_PROBLEMS => {}
            true => self.bound.warnings.push(problem.with_note("this value is ignored")),
            false => self.findings.problems.push(problem),
        }
    }

    fn warn_or_deny(&mut self, problem: Problem) {
        match self.bound.unknown_keys {
            UnknownKeys::Deny => self.findings.problems.push(problem),
            _ => self.bound.warnings.push(problem),
        }
    }

    fn with_origin(&self, problem: ValueProblem, at: u32) -> Problem {
        let inside = problem.at.filter(|_| matches!(self.bound.part.body, Body::Input { .. }));
        problem.problem.at(self.bound.origin(inside.unwrap_or(at)))
    }
}

fn is_bare_table(node: &Node<'_>) -> bool {
    matches!(&node.kind, NodeKind::Text(text, Style::Bare) if text.trim_start().starts_with('{'))
}

/// True for a null, and for the bare text `null`.
fn is_null(node: &Node<'_>) -> bool {
    matches!(&node.kind, NodeKind::Null)
        || matches!(&node.kind, NodeKind::Text(text, Style::Bare) if text.trim() == "null")
}

fn has_empty_value(spec: &Spec, path: &[Step]) -> bool {
    let shape = spec.shape().map(|shape| shape.at_path(path).innermost());
    matches!(shape, Some(Shape::Text | Shape::List(_) | Shape::Map(..)))
        || (shape == Some(&Shape::Any) && !path.is_empty())
}
