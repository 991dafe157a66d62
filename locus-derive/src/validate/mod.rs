//! The rules that attributes must keep.

mod literal;

use std::collections::HashMap;

use crate::model::{Errors, Field, Initial, Persistence, Settings};

pub fn settings(settings: &mut Settings, errors: &mut Errors) {
    for field in &mut settings.fields {
        names(field, errors);
        if field.is_nested() {
            nested(field, errors);
        } else {
            setting(field, errors);
        }
    }
    repeats(settings, errors);
}

/// Drops an empty name, so that it causes no further error.
fn names(field: &mut Field, errors: &mut Errors) {
    let name = field.plain_name();
    if let Some(key) = field.key.take_if(|key| key.value().trim().is_empty()) {
        errors.at(key, format!("a key cannot be empty; write one, or remove `key` to use `{name}`"));
    }
    for alias in field.aliases.extract_if(.., |alias| alias.value().trim().is_empty()) {
        errors.at(alias, "an alias cannot be empty; write the earlier key");
    }
    if let Some(env) = field.env.take_if(|env| env.value().is_empty() || env.value().contains(['=', '\0'])) {
        errors.at(env, "write the name of a variable, such as \"DATABASE_URL\"");
    }
}

fn nested(field: &Field, errors: &mut Errors) {
    for given in &field.given {
        match &*given.to_string() {
            "key" if field.has("flatten") => {
                errors.at(given, "`flatten` has no prefix; remove `key`, or write `nested`")
            }
            "nested" | "flatten" | "key" | "secret" => {}
            other => {
                errors.at(given, format!("`{other}` does not apply to a nested struct; put it on that struct's fields"))
            }
        }
    }
}

fn setting(field: &Field, errors: &mut Errors) {
    let key = field.key();
    if let Some(locked) = field.attribute("release_locked").filter(|_| field.persistence == Persistence::None) {
        let advice = "add `persistence = \"transient\"` or `persistence = \"user_defaults\"`";
        errors.at(locked, format!("`{key}` is read-only, so `release_locked` has nothing to lock; {advice}"));
    }
    let range = field.range.as_ref().filter(|range| {
        let flaw = literal::flaw_of_range(range, &field.spelled);
        flaw.inspect(|flaw| errors.at(&range.tokens, format!("the range of `{key}` {flaw}"))).is_none()
    });
    if let Some(Initial::Literal(default)) = &field.default {
        if let Some((tokens, expected)) = literal::misfit(default, &field.spelled) {
            errors.at(tokens, format!("the default of `{key}` must be {expected}"));
        } else if range.is_some_and(|range| literal::is_outside(default, range)) {
            errors.at(&default.tokens, format!("the default of `{key}` must be within its `range`"));
        }
    }
}

/// Keys across nested structs are checked by generated constants instead.
fn repeats(settings: &Settings, errors: &mut Errors) {
    let (mut keys, mut variables) = (HashMap::new(), HashMap::new());
    for field in settings.fields.iter().filter(|field| !field.is_nested()) {
        let aliases = field.aliases.iter().map(|alias| (alias.value(), alias.span()));
        for (key, span) in [(field.key(), field.key_span())].into_iter().chain(aliases) {
            if let Some(first) = keys.insert(key.clone(), &field.name) {
                errors.at_span(
                    span,
                    format!("the key `{key}` is used twice, here and by `{first}`; give one of them another `key`"),
                );
            }
        }
        if let Some(env) = &field.env
            && let Some(first) = variables.insert(env.value(), &field.name)
        {
            errors.at(env, format!("the variable {} is used twice, here and by `{first}`", env.value()));
        }
    }
}
