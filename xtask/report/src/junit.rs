//! JUnit XML. Times are guest seconds, and scores are properties.

use std::io;

use anyhow::Result;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use course::FIRST_PROJECT;

use crate::{Report, Status, TestRecord};

type Xml = Writer<Vec<u8>>;

pub fn render(report: &Report) -> Result<String> {
    let skipped = report.tests.len() - report.passed - report.failed;
    let counts = [
        ("tests", report.tests.len()),
        ("failures", report.failed),
        ("errors", 0),
        ("skipped", skipped),
    ];
    let counts = counts.map(|(name, count)| (name, count.to_string()));
    let counts = || counts.iter().map(|(name, count)| (*name, count.as_str()));

    let project =
        report.conditions.as_ref().and_then(|conditions| conditions.options.project.as_deref());
    let name = format!("tests/{}", project.unwrap_or(FIRST_PROJECT));

    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(counts().take(3)).write_inner_content(
        |xml| {
            let suite = xml.create_element("testsuite").with_attribute(("name", &*name));
            let tests = |xml: &mut Xml| {
                scores(xml, report.score, report.max_score)?;
                report.tests.iter().try_for_each(|test| test_case(xml, test, report))
            };
            suite.with_attributes(counts()).write_inner_content(tests).map(drop)
        },
    )?;
    Ok(String::from_utf8(xml.into_inner())? + "\n")
}

fn test_case(xml: &mut Xml, test: &TestRecord, report: &Report) -> io::Result<()> {
    let time = format!("{:.2}", test.guest_seconds());
    let class = test.path.rsplit_once('/').map_or("", |(folder, _)| folder).replace('/', ".");
    let attributes = [("name", test.name.as_str()), ("classname", &class), ("time", &time)];
    let contents = |xml: &mut Xml| {
        scores(xml, test.score, test.max_score)?;
        if let Some(failure) = &test.failure {
            let text = test.explanation() + report.build_error.as_deref().unwrap_or_default();
            let element =
                xml.create_element("failure").with_attribute(("message", failure.message.as_str()));
            element.write_text_content(BytesText::new(&text))?;
        } else if test.status == Status::NotRun {
            xml.create_element("skipped").write_empty()?;
        }
        if !test.remarks.is_empty() {
            xml.create_element("system-out")
                .write_text_content(BytesText::new(&test.remarks.join("\n")))?;
        }
        Ok(())
    };
    xml.create_element("testcase")
        .with_attributes(attributes)
        .write_inner_content(contents)
        .map(drop)
}

fn scores(xml: &mut Xml, score: f64, max_score: f64) -> io::Result<()> {
    let properties = |xml: &mut Xml| {
        for (name, value) in [("score", score), ("max_score", max_score)] {
            let value = format!("{value:.1}");
            xml.create_element("property")
                .with_attributes([("name", name), ("value", &value)])
                .write_empty()?;
        }
        Ok(())
    };
    xml.create_element("properties").write_inner_content(properties).map(drop)
}
