//! The extended tests of projects 2 to 4, which are the same scripts in every kind of course.

use anyhow::Result;

use judge::rubric::{Entry, Section};
use judge::script_table::{Row, Table};
use judge::scripts::{INTERPRETER, Part};

use crate::boot::{Boot, Role, Space};
use crate::catalog::{Catalog, Suite};
use crate::test::Test;

pub struct ScriptSuite {
    tests: Vec<Test>,
    /// Each part, with its section and its share of the stock tests' weight.
    sections: Vec<(Part, Section, f64)>,
}

impl ScriptSuite {
    /// For the parts that `stock` has rubrics for. `model` is one of its boots, and `adapt` may change or refuse each test.
    pub fn new(
        stock: &Catalog,
        model: &Boot,
        table_of: impl Fn(Part) -> Result<Option<Table>>,
        mut adapt: impl FnMut(&mut Row) -> bool,
    ) -> Result<Self> {
        let mut suite = Self { tests: Vec::new(), sections: Vec::new() };
        for part in Part::ALL.into_iter().filter(|&part| stock_weight(stock, part) > 0.0) {
            let Some(Table { title, share, mut rows, .. }) = table_of(part)? else { continue };
            rows.retain_mut(|row| {
                stock.tests.iter().all(|test| test.name != row.name) && adapt(row)
            });
            let rubric = format!("tests/{0}/Rubric.{0}-extended", part.name());
            let entry = |row: &Row| Entry::Test {
                name: row.name.clone(),
                points: row.points,
                line: row.line,
            };
            let entries = rows.iter().map(entry).collect();
            let section = Section { rubric, file: part.file().into(), weight: 0.0, title, entries };
            suite.tests.extend(rows.into_iter().map(|row| {
                let boot = boot(&row, model);
                Test::of_one_boot(&row.name, section.path_of(&row.name), row.expectation, boot)
            }));
            suite.sections.extend((section.points() > 0).then_some((part, section, share)));
        }
        Ok(suite)
    }

    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// With `Suite::All`, each part keeps the weight that the stock suite gives it.
    pub fn catalog(&self, stock: &Catalog, suite: Suite) -> Catalog {
        let mut catalog = Catalog { suite, ..stock.clone() };
        let total: f64 = self.sections.iter().map(|(part, ..)| stock_weight(stock, *part)).sum();
        match suite {
            Suite::Stock => return catalog,
            Suite::Extended => (catalog.tests, catalog.sections) = (Vec::new(), Vec::new()),
            Suite::All => {}
        }
        for (part, section, share) in &self.sections {
            let own = catalog.sections.iter_mut().take(stock.sections.len());
            let own = own
                .filter(|own| suite == Suite::All && Part::of_rubric(&own.rubric) == Some(*part));
            own.for_each(|own| own.weight *= 1.0 - share / 100.0);
            let scale = if suite == Suite::All { share / 100.0 } else { 100.0 / total };
            catalog
                .sections
                .push(Section { weight: stock_weight(stock, *part) * scale, ..section.clone() });
        }
        catalog.tests.extend(self.tests.iter().cloned());
        catalog
    }
}

fn stock_weight(stock: &Catalog, part: Part) -> f64 {
    let sections =
        stock.sections.iter().filter(|section| Part::of_rubric(&section.rubric) == Some(part));
    sections.map(|section| section.weight).sum()
}

/// Its program and its command are filled in when it runs.
fn boot(row: &Row, model: &Boot) -> Boot {
    let settings = &row.expectation.boot;
    let flags = model.flags_and_actions().0.iter().chain(&settings.flags).cloned();
    let swap = model.space(Role::Swap).map(|_| (Role::Swap, Space::Zeros(row.swap_size.into())));
    Boot {
        command_line: flags.chain(["run".into(), INTERPRETER.into()]).collect(),
        budget: settings.budget,
        mips: Some(settings.mips),
        spaces: [(Role::Filesys, Space::Zeros(row.disk_size.into()))]
            .into_iter()
            .chain(swap)
            .collect(),
        keys: settings.keys.clone(),
        memory_mib: model.memory_mib,
        simulator: model.simulator,
        ..Boot::default()
    }
}
