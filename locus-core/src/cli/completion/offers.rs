//! What to offer where: the table that every shell's script looks words up in.
//!
//! | Question | Answer |
//! |---|---|
//! | `words settings set` | what may follow these words |
//! | `flags settings list` | the flags of this command |
//! | `value --theme` | the values of this flag; there is an entry only if it takes the next word |
//! | `value --set theme=` | the values of this key |

use std::collections::BTreeMap;

use clap::{Arg, Command};

use crate::cli::flags::{SET, key_of};
use crate::cli::grammar::KEY;
use crate::cli::plain::choices;
use crate::problem::wording::Printable;
use crate::schema::{Schema, Spec};

pub(super) type Offers = BTreeMap<String, Vec<String>>;

pub(super) fn offers(app: &Command, schema: &Schema) -> Offers {
    let mut offers = Offers::new();
    add_command(&mut offers, app, "", schema);
    // Such a word cannot be typed, and would act on the terminal when it is listed.
    let is_text = |word: &String| Printable(word).to_string() == *word;
    offers.retain(|question, _| is_text(question));
    offers.values_mut().for_each(|words| words.retain(is_text));
    offers
}

fn add_command(offers: &mut Offers, command: &Command, path: &str, schema: &Schema) {
    let subcommands = || command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set());
    let mut words: Vec<String> = subcommands().map(|subcommand| subcommand.get_name().to_owned()).collect();
    match command.get_positionals().next() {
        Some(arg) if arg.get_id() == KEY => {
            let writes = matches!(command.get_name(), "set" | "reset");
            for spec in specs(schema).filter(|spec| !writes || (spec.is_saved() && spec.is_writable())) {
                words.push(spec.key.to_string());
                if command.get_name() == "set" {
                    add_choices(offers, format!("words{path} {}", spec.key), spec);
                }
            }
        }
        Some(arg) => words.extend(possible_values(arg)),
        None => {}
    }
    offers.insert(format!("words{path}"), words);

    let shown = command.get_arguments().filter(|arg| !arg.is_hide_set());
    offers.insert(format!("flags{path}"), shown.filter_map(Arg::get_long).map(|long| format!("--{long}")).collect());
    let takes_word = |arg: &&Arg| arg.get_num_args().is_some_and(|count| count.min_values() > 0);
    for arg in command.get_arguments().filter(takes_word).filter(|arg| !arg.is_require_equals_set()) {
        let long = arg.get_long().map(|long| format!("--{long}"));
        for name in long.into_iter().chain(arg.get_short().map(|short| format!("-{short}"))) {
            add_flag(offers, format!("value {name}"), arg, schema);
        }
    }
    // clap repeats the whole tree under `help`.
    for subcommand in subcommands().filter(|subcommand| subcommand.get_name() != "help") {
        add_command(offers, subcommand, &format!("{path} {}", subcommand.get_name()), schema);
    }
}

fn add_flag(offers: &mut Offers, question: String, arg: &Arg, schema: &Schema) {
    if arg.get_id() == SET {
        if !offers.contains_key(&question) {
            let free = || specs(schema).filter(|spec| !spec.locked);
            free().for_each(|spec| add_choices(offers, format!("{question} {}=", spec.key), spec));
            offers.insert(question, free().map(|spec| format!("{}=", spec.key)).collect());
        }
        return;
    }
    let words = key_of(arg).and_then(|key| schema.find(key)).map_or_else(|| possible_values(arg), |(_, spec)| of(spec));
    // Two commands may each have a flag of this name.
    let known = offers.entry(question).or_default();
    let new: Vec<String> = words.into_iter().filter(|word| !known.contains(word)).collect();
    known.extend(new);
}

fn add_choices(offers: &mut Offers, question: String, spec: &Spec) {
    offers.extend(Some((question, of(spec))).filter(|(_, words)| !words.is_empty()));
}

fn specs(schema: &Schema) -> impl Iterator<Item = &Spec> {
    schema.iter().map(|(_, spec)| spec)
}

fn of(spec: &Spec) -> Vec<String> {
    choices(&spec.ty.shape()).into_iter().map(Into::into).collect()
}

fn possible_values(arg: &Arg) -> Vec<String> {
    arg.get_possible_values().iter().filter(|value| !value.is_hide_set()).map(|value| value.get_name().into()).collect()
}
