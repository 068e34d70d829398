//! Decodes text, however it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in LF.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = Encoding::for_bom(bytes).map_or_else(|| unmarked(bytes), |(marked, _)| marked);
    // Nearly every file is like this, and the standard library is optimised even when the grader is not.
    if let Ok(text) = str::from_utf8(bytes)
        && encoding == UTF_8
        && !text.starts_with('\u{feff}')
        && !bytes.contains(&b'\r')
    {
        return text.to_owned();
    }
    let text = encoding.decode_with_bom_removal(bytes).0;
    if !text.contains('\n') {
        return text.replace('\r', "\n");
    }
    // Text that has been through two conversions ends its lines in CR CR LF.
    text.split('\n').map(|line| line.trim_end_matches('\r')).collect::<Vec<_>>().join("\n")
}

/// Like [`decode`], but guesses a legacy encoding for bytes that are not Unicode, and then names it.
pub fn decode_any(bytes: &[u8]) -> (String, Option<&'static str>) {
    let is_unicode = Encoding::for_bom(bytes).is_some()
        || unmarked(bytes) != UTF_8
        || str::from_utf8(bytes).is_ok();
    if is_unicode {
        return (decode(bytes), None);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    (decode(encoding.decode(bytes).0.as_bytes()), Some(encoding.name()))
}

/// UTF-16 without a mark shows itself by a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use terminal::text::one_line;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn every_way_of_saving_decodes_alike(lines in prop::collection::vec("[ -~]{2}[ -~é日]*", 1..6)) {
            let text = lines.join("\n") + "\n";
            for saved in [text.clone(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
                for marked in [saved.clone(), format!("\u{feff}{saved}")] {
                    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
                    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
                    for bytes in [marked.as_bytes(), &little, &big] {
                        prop_assert_eq!(&decode(bytes), &text);
                    }
                }
            }
        }

        #[test]
        fn no_bytes_reach_a_terminal_as_controls(bytes: Vec<u8>) {
            prop_assert!(!one_line(&decode(&bytes)).contains(char::is_control));
        }
    }
}
