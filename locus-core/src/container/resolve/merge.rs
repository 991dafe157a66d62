//! Merges the fragments that the layers give for one setting, and converts the result once.

use std::collections::HashSet;

use super::precedence::{LayerKind, Offer, Place};
use crate::problem::{Origin, Problem, ProblemKind};
use crate::schema::{Converted, Fragment, Spec, ValueProblem, saved_form};
use crate::source::part::UnknownKeys;
use crate::value::{MergeRule, Merger, Node, Shape, Step};

/// After this many bad parts, the rest of what their layer gives is ignored too. Each costs a new merge.
const MAX_IGNORED_PARTS: usize = 32;

#[derive(Clone)]
pub(super) struct Merged {
    pub converted: Converted,
    pub warnings: Vec<Problem>,
    /// How many of the strongest offers are left out whole.
    pub ignored_offers: usize,
}

/// The offers that make up a setting's value, weakest first.
pub(super) struct Inputs<'a> {
    spec: &'a Spec,
    pub offers: Vec<Offer<'a>>,
    /// The weakest offer as a fragment, if the code made its value.
    base: Option<Fragment>,
    /// A weaker value that cannot be merged. It counts only if the lenient offers over it are bad.
    fallback: Option<Converted>,
    /// The paths that the user is setting now. A fault in them is an error, and is not ignored.
    edited: &'a [Vec<Step>],
}

/// One fragment, and the number of its first node.
struct Piece<'a> {
    offer: usize,
    fragment: &'a Fragment,
    number: u32,
}

impl<'a> Piece<'a> {
    /// The fragment's node, with numbers in place of its offsets.
    fn node(&self) -> Node<'a> {
        let mut next = self.number;
        self.fragment.node.renumbered(&mut |_| {
            next += 1;
            next - 1
        })
    }
}

/// The pieces in order of strength, and the piece and the offset of each numbered node.
struct Numbered<'a> {
    pieces: Vec<Piece<'a>>,
    places: Vec<(u32, u32)>,
}

impl<'a> Inputs<'a> {
    /// Takes `offers`, strongest first, down to the first one that replaces all below it.
    pub fn new(
        spec: &'a Spec,
        offers: impl Iterator<Item = Offer<'a>>,
        edited: &'a [Vec<Step>],
    ) -> Result<Self, Problem> {
        let mut inputs = Self { spec, offers: Vec::new(), base: None, fallback: None, edited };
        for offer in offers {
            if let (Some(value), []) = (offer.value, offer.fragments) {
                let written = spec.extras.as_ref().and_then(|extras| extras.default_node.clone());
                let written = written.filter(|_| matches!(offer.place, Place::Code(_)));
                let serialized =
                    || saved_form::find(spec, value, None).ok().map(|(form, _)| Node::from_value(&form).into_owned());
                match written.or_else(serialized) {
                    Some(node) => inputs.base = Some(Fragment { path: Vec::new(), node }),
                    None if inputs.offers.iter().any(|stronger| inputs.replaces(stronger)) => {
                        inputs.fallback = Some(Converted { value: value.clone(), fingerprint: offer.fingerprint });
                        break;
                    }
                    None => return Err(cannot_merge(spec, offer.place.origin())),
                }
            }
            inputs.offers.push(offer);
            if inputs.base.is_some() || (inputs.replaces(&offer) && !offer.may_be_ignored()) {
                break;
            }
        }
        inputs.offers.reverse();
        Ok(inputs)
    }

    /// A value that the user sets replaces weaker ones even with `merge`, so that the getter gives what was set.
    pub fn rule(&self, offer: &Offer<'_>) -> &'a MergeRule {
        if offer.value.is_some() || offer.layer == LayerKind::Current {
            &MergeRule::Replace
        } else {
            self.spec.merge_rule()
        }
    }

    pub fn replaces(&self, offer: &Offer<'_>) -> bool {
        *self.rule(offer) == MergeRule::Replace && offer.fragments.first().is_none_or(|first| first.path.is_empty())
    }

    fn numbered(&self) -> Numbered<'_> {
        let (mut pieces, mut places) = (Vec::new(), Vec::new());
        for (index, offer) in self.offers.iter().enumerate() {
            for fragment in offer.fragments.iter().chain(self.base.as_ref().filter(|_| index == 0)) {
                let number = places.len() as u32;
                fragment.node.visit_offsets(&mut |at| places.push((pieces.len() as u32, at)));
                pieces.push(Piece { offer: index, fragment, number });
            }
        }
        Numbered { pieces, places }
    }

    /// Merges the pieces in order, and calls `after_offer` each time an offer is complete.
    fn fold<'n>(
        &self,
        pieces: &[Piece<'n>],
        ignored: &HashSet<u32>,
        mut after_offer: impl FnMut(usize, &Merger<'_, 'n>),
    ) -> Result<Node<'n>, ValueProblem> {
        let read = |reader: crate::value::Reader<'_>| self.spec.ty.try_read(reader);
        let mut merger = Merger::new(self.spec.shape().unwrap_or(&Shape::Any), &read);
        for of_offer in pieces.chunk_by(|a, b| a.offer == b.offer) {
            merger.start_layer(of_offer[0].number);
            for piece in of_offer.iter().filter(|piece| !ignored.contains(&piece.number)) {
                let mut node = piece.node();
                if !ignored.is_empty() {
                    node.retain(&|number| !ignored.contains(&number));
                }
                let outcome = merger.add(&piece.fragment.path, node, self.rule(&self.offers[piece.offer]));
                outcome.map_err(|error| ValueProblem::from_error(self.spec, error))?;
            }
            after_offer(of_offer[0].offer, &merger);
        }
        Ok(merger.finish())
    }

    /// A bad part of a saved value or of a lenient source is left out, with a warning.
    pub fn merge(&self) -> Result<Merged, Problem> {
        let Numbered { pieces, places } = self.numbered();
        let piece_of = |number: u32| &pieces[places[number as usize].0 as usize];
        let offer_of = |number: u32| &self.offers[piece_of(number).offer];
        let origin = |number: u32| offer_of(number).place.inside(places[number as usize].1).origin();
        let strongest = pieces.last().map_or(0, |piece| piece.number);
        let can_ignore = |piece: &Piece<'_>| match &self.offers[piece.offer] {
            offer if offer.layer == LayerKind::Current => {
                !self.edited.iter().any(|path| path.starts_with(&piece.fragment.path))
            }
            offer => offer.may_be_ignored(),
        };
        let (mut ignored, mut warnings) = (HashSet::new(), Vec::<Problem>::new());
        loop {
            let offers_left =
                pieces.iter().rfind(|piece| !ignored.contains(&piece.number)).map_or(0, |piece| piece.offer + 1);
            let ignored_offers = self.offers.len() - offers_left;
            if offers_left == 0 && !warnings.is_empty() {
                let nothing_left = || warnings[0].clone().with_note("nothing else gives the setting a value");
                let converted = self.fallback.clone().ok_or_else(nothing_left)?;
                return Ok(Merged { converted, warnings, ignored_offers });
            }
            let mut remarks = Vec::new();
            let outcome = self.fold(&pieces, &ignored, |_, _| {}).and_then(|node| {
                let value = self.spec.convert(&node, &mut remarks)?;
                let value = value.ok_or_else(|| self.spec.problem(ProblemKind::Missing, "is empty"))?;
                Ok(Converted { value, fingerprint: Some(node.fingerprint()) })
            });
            let failure = match outcome {
                Ok(converted) => {
                    for ValueProblem { problem, at, .. } in remarks {
                        let number = at.unwrap_or(strongest);
                        let is_denied = match offer_of(number).place {
                            Place::Part(part, _) => part.unknown_keys == UnknownKeys::Deny,
                            _ => !can_ignore(piece_of(number)) && offer_of(number).layer == LayerKind::Current,
                        };
                        if is_denied && problem.kind() == ProblemKind::UnknownKey {
                            return Err(problem.at(origin(number)));
                        }
                        warnings.push(problem.at(origin(number)));
                    }
                    return Ok(Merged { converted, warnings, ignored_offers });
                }
                Err(failure) => failure,
            };
            let at_fault =
                failure.at.filter(|number| can_ignore(piece_of(*number)) && ignored.len() < MAX_IGNORED_PARTS);
            let mut left =
                pieces.iter().rev().filter(|piece| can_ignore(piece) && !ignored.contains(&piece.number)).peekable();
            let to_ignore: Vec<u32> = match (at_fault, left.peek().map(|piece| piece.offer)) {
                (Some(number), _) if !ignored.contains(&number) => vec![number],
                (_, Some(offer)) if self.edited.is_empty() || self.offers[offer].is_lenient() => {
                    left.filter(|piece| piece.offer == offer).map(|piece| piece.number).collect()
                }
                _ => return Err(failure.problem.at(origin(failure.at.unwrap_or(strongest)))),
            };
            let is_lenient = offer_of(to_ignore[0]).is_lenient();
            let note = if is_lenient { "this value is ignored" } else { "the value that was set is ignored" };
            warnings.push(failure.problem.with_note(note).at(origin(to_ignore[0])));
            ignored.extend(to_ignore);
        }
    }

    /// For each offer that changes the part at `path`: its index, the place of the part, and the
    /// whole value with that offer and the weaker ones. Weakest first.
    pub fn history(&self, path: &[Step]) -> Vec<(usize, Place<'a>, Node<'static>)> {
        let Numbered { pieces, places } = self.numbered();
        let mut history = Vec::new();
        // A failure only ends the history early. It is reported where the value is resolved.
        let _ = self.fold(&pieces, &HashSet::new(), |offer, merger| {
            let whole = merger.snapshot();
            let place = whole.at_path(path).and_then(|part| places.get(part.at as usize));
            if let Some((_, at)) = place.filter(|(piece, _)| pieces[*piece as usize].offer == offer) {
                history.push((offer, self.offers[offer].place.inside(*at), whole.into_owned()));
            }
        });
        history
    }
}

pub(super) fn cannot_merge(spec: &Spec, origin: Origin) -> Problem {
    let problem = spec.problem(
        ProblemKind::Invalid,
        "cannot be changed in part, because its type does not serialize all of this value",
    );
    problem.with_note("give this value in a source instead").at(origin)
}
