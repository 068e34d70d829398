//! Which platform a roster is from, and which of its columns takes the marks.

use regex::regex;

use crate::platform::Platform;
use crate::sheet::{END_OF_LINE, Sheet, plain};

impl Sheet {
    pub(super) fn platform(&self) -> Option<Platform> {
        let has = |name| self.find(&[name]).is_some();
        if has("id") && has("section") && (has("student") || has("lastname")) {
            Some(Platform::Canvas)
        } else if has(END_OF_LINE) {
            Some(Platform::Brightspace)
        } else if has("identifier") && has("grade") {
            Some(Platform::Moodle)
        } else if has("username")
            && (0..self.header.len())
                .any(|index| self.is_assignment(Some(Platform::Blackboard), index))
        {
            Some(Platform::Blackboard)
        } else {
            (has("sid") && has("maxpoints")).then_some(Platform::Gradescope)
        }
    }

    pub(super) fn is_assignment(&self, platform: Option<Platform>, index: usize) -> bool {
        let column = &self.header[index];
        match platform {
            Some(Platform::Canvas) => regex!(r"\([0-9]+\)$").is_match(column),
            Some(Platform::Blackboard) => regex!(r"\|\s*[0-9]+$").is_match(column),
            Some(Platform::Brightspace) => self.keys[index].contains("pointsgrade"),
            _ => ["grade", "totalscore", "pointsawarded"].contains(&&*self.keys[index]),
        }
    }

    /// `None` if the grade needs a column of its own.
    pub(super) fn grade_column(
        &self,
        platform: Option<Platform>,
        wanted: Option<&str>,
    ) -> Result<Option<usize>, String> {
        // In a table of the staff's own, any column may be the assignment's.
        if let Some(own) = wanted.and_then(|wanted| self.find(&[&plain(wanted)]))
            && platform.is_none()
        {
            return Ok(Some(own));
        }
        let is_computed = |index: &usize| {
            platform == Some(Platform::Blackboard)
                && regex!(r"^(Weighted )?Total\b").is_match(&self.header[*index])
        };
        let assignments: Vec<_> = (0..self.header.len())
            .filter(|&index| self.is_assignment(platform, index))
            .filter(|index| !is_computed(index))
            .collect();
        let title = |index: usize| {
            let platforms_part = regex!(r"(\([0-9]+\)|\[.*\]\s*\|\s*[0-9]+|Points Grade.*)$");
            plain(&platforms_part.replace(&self.header[index], ""))
        };
        let mut found = assignments.clone();
        if let Some(wanted) = wanted.map(plain) {
            found.retain(|&index| plain(&self.header[index]).contains(&wanted));
            if found.iter().any(|&index| title(index) == wanted) {
                found.retain(|&index| title(index) == wanted);
            }
        }
        match (&found[..], platform) {
            ([only], _) => Ok(Some(*only)),
            ([], None | Some(Platform::Gradescope)) => Ok(None),
            _ if assignments.is_empty() => {
                Err("this has no assignment's column; export the gradebook with one".into())
            }
            _ => {
                let choices: Vec<_> =
                    assignments.iter().map(|&index| format!("`{}`", self.header[index])).collect();
                Err(format!(
                    "say with `--column` which one of these gets the grades: {}",
                    choices.join(", ")
                ))
            }
        }
    }
}
