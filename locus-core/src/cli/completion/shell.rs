//! Writes the table of offers in a shell's language, before the code that consults it.

use super::offers::Offers;

pub(super) struct Shell {
    pub name: &'static str,
    /// `§NAME§` is the program's name as an identifier, `§PROGRAM§` as a quoted word.
    template: &'static str,
    quote: fn(&str) -> String,
    /// The line of the table for a quoted question and its quoted words.
    entry: fn(&str, &str) -> String,
}

pub(super) static SHELLS: [Shell; 3] = [
    Shell { name: "bash", template: include_str!("script.bash"), quote: bourne_quote, entry: bourne_entry },
    Shell { name: "zsh", template: include_str!("script.zsh"), quote: bourne_quote, entry: bourne_entry },
    Shell {
        name: "fish",
        template: include_str!("script.fish"),
        quote: |word| format!("'{}'", word.replace('\\', r"\\").replace('\'', r"\'")),
        entry: |question, words| format!("    contains -- {question} $argv; and printf '%s\\n' {words}; and return\n"),
    },
];

fn bourne_quote(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn bourne_entry(question: &str, words: &str) -> String {
    format!("        {question}) offers=({words}) ;;\n")
}

impl Shell {
    pub fn script(&self, program: &str, offers: &Offers) -> String {
        let name = program.replace(|c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '.'), "_");
        let entry = |(question, words): (&String, &Vec<String>)| {
            let words: Vec<String> = words.iter().map(|word| (self.quote)(word)).collect();
            (self.entry)(&(self.quote)(question), &words.join(" "))
        };
        // In one pass, so that nothing put in is searched for marks.
        let fill = |piece: &str| match piece {
            "NAME" => name.clone(),
            "PROGRAM" => (self.quote)(program),
            "OFFERS" => offers.iter().map(entry).collect::<String>().trim_end().to_owned(),
            text => text.to_owned(),
        };
        self.template.split('§').map(fill).collect()
    }
}
