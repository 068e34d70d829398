//! The floating-point models that `@model` names.

const MAX_VALUES: usize = 10_000;

/// Expected values, indexed by position.
pub struct Model {
    pub values: Vec<f64>,
    pub position_label: &'static str,
    pub value_label: &'static str,
}

pub fn parse(text: &str) -> Result<Model, String> {
    let mut words = text.split_whitespace();
    let name = words.next().unwrap_or_default();
    let mut numbers = Vec::new();
    for word in words {
        numbers.extend(expand(word).ok_or_else(|| {
            format!("`{word}` is not a number, a run like 60x5 or a range like 0..9")
        })?);
        if numbers.len() > MAX_VALUES {
            return Err(format!("a model takes at most {MAX_VALUES} numbers"));
        }
    }
    let (values, position_label, value_label) = match name {
        "load-average" => (load_average(&numbers), "second", "the load average"),
        "recent-cpu" => (recent_cpu(&numbers), "second", "recent_cpu"),
        "fair-share" => (fair_share(&numbers), "thread", "ticks received"),
        "values" => (numbers.clone(), "position", "the series"),
        _ => return Err("the models are load-average, recent-cpu, fair-share and values".into()),
    };
    if numbers.is_empty() {
        return Err(format!("`{name}` needs numbers after it"));
    }
    Ok(Model { values, position_label, value_label })
}

/// `7`, `7x3` (three sevens), or `3..7` (3 to 7, or downward).
fn expand(word: &str) -> Option<Vec<f64>> {
    let number = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    if let Some((value, count)) = word.split_once('x') {
        return Some(vec![number(value)?; count.parse::<u16>().ok()?.into()]);
    }
    let Some((first, last)) = word.split_once("..") else { return Some(vec![number(word)?]) };
    let (first, last): (i16, i16) = (first.parse().ok()?, last.parse().ok()?);
    Some(match first <= last {
        true => (first..=last).map(f64::from).collect(),
        false => (last..=first).rev().map(f64::from).collect(),
    })
}

fn next_load(load: f64, ready: f64) -> f64 {
    59.0 / 60.0 * load + 1.0 / 60.0 * ready
}

fn decay(load: f64) -> f64 {
    2.0 * load / (2.0 * load + 1.0)
}

/// The load after each update, given how many threads are ready at each.
fn load_average(ready: &[f64]) -> Vec<f64> {
    let update = |load: &mut f64, &ready: &f64| {
        *load = next_load(*load, ready);
        Some(*load)
    };
    ready.iter().scan(0.0, update).collect()
}

/// The `recent_cpu` of a thread that runs throughout, after 0, 1, 2... seconds.
fn recent_cpu(ready: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0];
    for load in load_average(ready) {
        values.push((values[values.len() - 1] + 100.0) * decay(load));
    }
    values
}

/// The ticks that spinning threads of these niceness values get in 30 seconds.
fn fair_share(nice: &[f64]) -> Vec<f64> {
    const SLICE: f64 = 4.0;
    let count = nice.len();
    let (mut usage, mut ticks, mut last_turn) =
        (vec![0.0; count], vec![0.0; count], vec![0; count]);
    let mut load = 0.0;
    for slice in 1..=750 {
        if slice % 25 == 0 {
            load = next_load(load, count as f64);
            usage = usage.iter().zip(nice).map(|(used, nice)| used * decay(load) + nice).collect();
        }
        let penalty = |id: usize| ((usage[id] / 4.0 + 2.0 * nice[id]) as i32).clamp(0, 63);
        if let Some(id) = (0..count).min_by_key(|&id| (penalty(id), last_turn[id])) {
            usage[id] += SLICE;
            ticks[id] += SLICE;
            last_turn[id] = slice;
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn fair_share_meets_the_published_checkpoints() {
        assert_eq!(parse("fair-share 0 5").unwrap().values, [1904.0, 1096.0]);
        let ten = [672, 588, 492, 408, 316, 232, 152, 92, 40, 8].map(f64::from);
        assert_eq!(parse("fair-share 0..9").unwrap().values, ten);
    }

    #[test]
    fn load_and_recent_cpu_follow_their_closed_forms() {
        let load = parse("load-average 60x60 0x2").unwrap().values;
        let after_a_minute = 60.0 * (1.0 - (59.0_f64 / 60.0).powi(60));
        assert!((load[59] - after_a_minute).abs() < 1e-9);
        assert!((load[61] - after_a_minute * (59.0_f64 / 60.0).powi(2)).abs() < 1e-9);
        assert!((parse("recent-cpu 1").unwrap().values[1] - 100.0 / 31.0).abs() < 1e-9);
    }

    #[test]
    fn ranges_run_both_ways() {
        assert_eq!(parse("values 1..2 2..0 0.5x2").unwrap().values, [1., 2., 2., 1., 0., 0.5, 0.5]);
    }
}
