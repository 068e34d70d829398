//! What people read, word for word: the help, each error, each kind of failure and each report.
//!
//! After a change of wording, `INSTA_UPDATE=always cargo xtask test snapshots` rewrites the `.snap` files.

mod errors;
mod failures;
mod help;
mod reports;

use regex::Regex;

use crate::support::{Folder, Ran};

/// What differs between machines, or changes with any edit to the kernel.
const MASKS: [(&str, &str); 12] = [
    (
        r"(?m)^(Building the machine crate|Waiting for another run|Added the |Compiling with `|Linking with `).*\n",
        "",
    ),
    (r"(\.(rs|[ch])):[0-9]+(:[0-9]+)?", "$1:[line]"),
    (r"(0x)[0-9a-f]{6,}", "$1[address]"),
    (r"(?m)^(Timer|Thread): [0-9]+ .*", "$1: [ticks]"),
    (r"[0-9,]+ left in the heap", "[size] left in the heap"),
    (r"(?m)[0-9,]+ kB RAM", "[size] kB RAM"),
    (r#""(guest_ticks|duration)": [0-9]+"#, r#""$1": [ticks]"#),
    (r#"time="[0-9.]+""#, r#"time="[seconds]""#),
    (r#""(tools|grader)": ".*""#, r#""$1": "[version]""#),
    (r"\b[0-9a-f]{32}\b", "[digest]"),
    (r"20[0-9]{2}-[0-9-]{5}T[0-9:]{8}Z", "[now]"),
    (r"(?s)<style>.*</style>", "<style>[page.css]</style>"),
];

/// Commands with what they printed, and the files that they left.
struct Session<'a> {
    folder: &'a Folder,
    text: String,
}

impl<'a> Session<'a> {
    fn new(folder: &'a Folder) -> Self {
        Self { folder, text: String::new() }
    }

    fn run(&mut self, arguments: &str) {
        let ran = self.folder.adzuki(arguments);
        self.add(arguments, &ran);
    }

    fn add(&mut self, arguments: &str, ran: &Ran) {
        self.text += &format!("$ adzuki {arguments}\n{}[exit {}]\n\n", ran.text, ran.code.unwrap());
    }

    /// Runs a command while `file` holds `contents`, and then puts the file back.
    fn run_with(&mut self, file: &str, contents: &str, arguments: &str) {
        let before = std::fs::read(self.folder.path(file));
        self.folder.write(file, contents);
        self.text += &format!("# {file} ends with {:?}\n", contents.lines().last().unwrap_or(""));
        self.run(arguments);
        match before {
            Ok(bytes) => self.folder.write(file, bytes),
            Err(_) => std::fs::remove_file(self.folder.path(file)).unwrap(),
        }
    }

    /// The same, with `old` replaced in the file.
    fn run_with_edit(&mut self, file: &str, old: &str, new: &str, arguments: &str) {
        let before = self.folder.read(file);
        self.folder.replace(file, old, new);
        self.text += &format!("# {file} has {new:?}\n");
        self.run(arguments);
        self.folder.write(file, before);
    }

    fn show(&mut self, file: &str) {
        // A page is one long line, which would make a useless diff.
        let contents = self.folder.read(file).replace("\r\n", "\n").replace("><", ">\n<");
        self.text += &format!("$ cat {file}\n{contents}\n");
    }

    fn matches(self, name: &str) {
        let mut text = self.text.replace(self.folder.root.to_str().unwrap(), "[course]");
        text = text.replace(self.folder.root.parent().unwrap().to_str().unwrap(), "[outside]");
        for (pattern, mask) in MASKS {
            text = Regex::new(pattern).unwrap().replace_all(&text, mask).into_owned();
        }
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, text);
        });
    }
}
