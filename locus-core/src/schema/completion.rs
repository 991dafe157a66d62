//! Gives a new setting its shape and its default, and checks that its attributes suit its type.

use std::any::TypeId;

use super::erased::ErasedValue;
use super::meta::{BundleDefault, DefaultValue};
use super::spec::Spec;
use super::word;
use crate::problem::{Problem, ProblemKind};
use crate::value::{MergeRule, Node, NodeKind, Shape};

/// `set_default` is called once the setting has its shape.
#[inline(always)]
pub(super) fn complete(
    spec: &mut Spec,
    set_default: impl FnOnce(&mut Spec) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let is_basic =
        spec.field.is_some_and(|field| field.word) || spec.ty.id == TypeId::of::<String>() || word::is_word(spec.ty.id);
    let traits = if is_basic && !spec.ty.has_custom_reader {
        if spec.key.is_empty() || spec.extras.is_some() || spec.has_unchecked_range() {
            check_rules(spec, None)?;
        }
        TypeTraits::default()
    } else {
        set_shape(spec)?
    };
    set_default(spec)?;
    if traits.is_optional && spec.default.is_none() {
        set_written_default(spec, &Node::without_offset(NodeKind::Null))?;
    }
    if traits.may_hide_secret {
        spec.secret |= spec.default.as_ref().is_some_and(|value| spec.ty.holds_secret(value));
    }
    Ok(())
}

#[derive(Default)]
struct TypeTraits {
    is_optional: bool,
    /// True if a part of the type has no known shape, so that only a value can show a `Secret` there.
    may_hide_secret: bool,
}

/// Traces the type and checks the rules against it. A standard scalar keeps no shape.
fn set_shape(spec: &mut Spec) -> Result<TypeTraits, Problem> {
    // Tracing allocates, and an `Option` of a `String` or a word needs it only for a range.
    let is_optional_basic = spec.ty.id == TypeId::of::<Option<String>>() || word::is_optional_word(spec.ty.id);
    if is_optional_basic && !spec.ty.has_custom_reader && spec.range().is_none() {
        check_rules(spec, None)?;
        return Ok(TypeTraits { is_optional: true, may_hide_secret: false });
    }
    let shape = spec.ty.shape();
    check_rules(spec, Some(&shape))?;
    let traits = TypeTraits {
        is_optional: matches!(shape, Shape::Option(_)),
        may_hide_secret: shape.has_part(&|part| *part == Shape::Any),
    };
    // Having no `Serialize` is how secrecy and similar crates mark a secret.
    spec.secret |= shape.holds_secret() || !spec.ty.can_write();
    if shape.has_children() || spec.ty.has_custom_reader || !spec.ty.is_standard() {
        spec.extras_mut().shape = Some(shape);
    }
    Ok(traits)
}

#[inline(always)]
pub(super) fn set_field_default(spec: &mut Spec, default: &DefaultValue) -> Result<(), Problem> {
    match default {
        DefaultValue::None => Ok(()),
        DefaultValue::Literal(literal) => set_written_default(spec, &literal.node()),
        DefaultValue::Code(fill) | DefaultValue::Empty(fill) => {
            let is_empty = matches!(default, DefaultValue::Empty(_));
            (spec.ty.make)(*fill).map_or(Ok(()), |value| set_rust_default(spec, value, is_empty))
        }
    }
}

/// A bundle's default replaces the one in the code.
pub(super) fn set_built_in_default(spec: &mut Spec, built_in: &'static BundleDefault) -> Result<(), Problem> {
    if cfg!(feature = "screen") && !built_in.title.is_empty() {
        spec.extras_mut().title = Some(built_in.title.to_owned());
    }
    let node = built_in.value.node();
    let given = spec.with_paths_resolved(&node, &[], None);
    let given = given.and_then(|node| spec.convert(&node, &mut Vec::new()).map_err(|error| error.problem));
    if let Some(given) = given.transpose() {
        (spec.extras_mut().pane, spec.extras_mut().default_node) = (Some(built_in.pane), None);
        spec.default = Some(given?);
    }
    Ok(())
}

pub(super) fn set_rust_default(spec: &mut Spec, value: ErasedValue, is_empty: bool) -> Result<(), Problem> {
    if is_empty && spec.shape().is_some() {
        spec.extras_mut().default_node = Some(Node::without_offset(NodeKind::Null));
    }
    spec.validate(&value)?;
    spec.default = Some(value);
    Ok(())
}

/// Converts a default, and keeps what was written if the setting can be merged or is read in its own way.
pub(super) fn set_written_default(spec: &mut Spec, node: &Node<'_>) -> Result<(), Problem> {
    spec.default = Some(spec.convert_required(node)?);
    if spec.shape().is_some() {
        spec.extras_mut().default_node = Some(spec.with_paths_resolved(node, &[], None)?.to_owned_node());
    }
    Ok(())
}

/// Checks what the compiler could not. `shape` is `None` for a number, a `bool`, a `char` and a `String`.
fn check_rules(spec: &Spec, shape: Option<&Shape>) -> Result<(), Problem> {
    let invalid = |rest| Err(spec.problem(ProblemKind::Invalid, rest));
    if spec.key.is_empty() || spec.aliases().iter().any(String::is_empty) {
        return Err(Problem::new(ProblemKind::Invalid, "a key or alias cannot be empty").with_key(&spec.key));
    }
    let shape = shape.map(Shape::innermost);
    let is_measurable = || match shape {
        _ if spec.ty.has_custom_reader => spec.ty.can_write(),
        Some(shape) => matches!(shape, Shape::Integer { .. } | Shape::Float | Shape::Duration),
        None => ![TypeId::of::<String>(), TypeId::of::<bool>(), TypeId::of::<char>()].contains(&spec.ty.id),
    };
    if spec.has_unchecked_range() && spec.range().is_some_and(|range| !(range.is_sound() && is_measurable())) {
        return invalid("has a `range`, which needs numbers or durations");
    }
    match (spec.merge_rule(), shape) {
        (MergeRule::Replace, _) | (MergeRule::Append, Some(Shape::List(_) | Shape::Any)) | (_, Some(Shape::Any)) => {
            Ok(())
        }
        (MergeRule::Tables, Some(shape)) if shape.is_table() => Ok(()),
        (MergeRule::Tables, _) => {
            invalid("has `merge`, which needs a map, a struct or an enum; for a list write `merge = \"append\"`")
        }
        (MergeRule::ByField(field), Some(Shape::List(item))) if item.entry(field).is_some() => Ok(()),
        (MergeRule::ByField(_), Some(Shape::List(_))) => invalid("has a `merge_by` that names no field of its items"),
        _ => invalid("has `merge = \"append\"` or `merge_by`, which need a list"),
    }
}
