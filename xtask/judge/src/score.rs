//! The arithmetic of a grade.

/// A test's place in the grade.
#[derive(Clone, Copy, Debug)]
pub struct TestWeight {
    /// Its worth in percent: its share of its section's points, times the section's weight.
    pub percent: f64,
    pub passed: bool,
}

/// A section's part of the grade in percent, computed as Pintos does.
pub fn section_percent(points: u32, max_points: u32, weight: f64) -> f64 {
    f64::from(points) / f64::from(max_points) * weight
}

/// A percentage in whole tenths, rounded as the grade file prints it.
pub fn tenths(percent: f64) -> u32 {
    format!("{percent:.1}").replace('.', "").parse().unwrap_or(0)
}

/// Gives each test a worth in whole tenths of a percent, such that the passed tests add up to
/// exactly `score` and all of them to `max_score`. Platforms that sum tests then agree with Pintos.
pub fn apportion(weights: &[TestWeight], score: u32, max_score: u32) -> Vec<u32> {
    let mut worth: Vec<u32> = weights.iter().map(|test| (test.percent * 10.0) as u32).collect();
    for (passed, total) in [(true, score), (false, max_score.saturating_sub(score))] {
        let mut group: Vec<usize> = (0..weights.len())
            .filter(|&index| weights[index].passed == passed && weights[index].percent > 0.0)
            .collect();
        let remainder = |index: usize| (weights[index].percent * 10.0).fract();
        group.sort_by(|&a, &b| remainder(b).total_cmp(&remainder(a)));
        let mut given: u32 = group.iter().map(|&index| worth[index]).sum();
        for &index in group.iter().cycle().take(total.saturating_sub(given) as usize) {
            worth[index] += 1;
        }
        // Rounding the score up can leave the failed tests a tenth short.
        for &index in group.iter().rev() {
            if given > total && worth[index] > 0 {
                worth[index] -= 1;
                given -= 1;
            }
        }
    }
    worth
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_published_grade_comes_out_the_same() {
        let sections = [(14, 18, 20.0), (0, 38, 40.0), (8, 37, 40.0)];
        let percents = sections.map(|(points, max, weight)| section_percent(points, max, weight));
        assert_eq!(percents.map(tenths), [156, 0, 86]);
        assert_eq!(tenths(percents.iter().sum()), 242);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn whole_shares_keep_both_totals_and_stay_fair(
            sections in prop::collection::vec(
                (1..6000u32, prop::collection::vec((1..9u32, any::<bool>()), 1..14)), 1..5),
        ) {
            let (mut weights, mut score, mut max_score) = (Vec::new(), 0.0, 0.0);
            for (hundredths, tests) in &sections {
                let weight = f64::from(*hundredths) / 100.0;
                let max_points = tests.iter().map(|test| test.0).sum();
                let points = tests.iter().filter(|test| test.1).map(|test| test.0).sum();
                score += section_percent(points, max_points, weight);
                max_score += weight;
                for &(points, passed) in tests {
                    weights.push(TestWeight { percent: section_percent(points, max_points, weight), passed });
                }
            }
            let worth = apportion(&weights, tenths(score), tenths(max_score));
            let earned = worth.iter().zip(&weights).filter(|(_, test)| test.passed);
            prop_assert_eq!(earned.map(|(worth, _)| worth).sum::<u32>(), tenths(score));
            prop_assert_eq!(worth.iter().sum::<u32>(), tenths(max_score));
            for (worth, test) in worth.iter().zip(&weights) {
                prop_assert!((f64::from(*worth) - test.percent * 10.0).abs() < 2.0);
            }
        }
    }
}
