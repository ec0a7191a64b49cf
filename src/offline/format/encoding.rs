//! From the bytes of a file to its text. The build script shares this file.

/// The text of a file, with `\n` between lines. Bytes that are not text become U+FFFD: harmless
/// in a comment, and a stray token anywhere else.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or('\u{fffd}')).collect()
    };
    // Every format starts with ASCII, so zero bytes tell the encoding even without a mark.
    let (mut text, unit) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (utf32(u32::from_le_bytes), 4),
        [0, 0, ..] => (utf32(u32::from_be_bytes), 4),
        [0xff, 0xfe, ..] | [_, 0, ..] => (utf16(u16::from_le_bytes), 2),
        [0xfe, 0xff, ..] | [0, ..] => (utf16(u16::from_be_bytes), 2),
        _ => (String::from_utf8_lossy(bytes).into_owned(), 1),
    };
    if !bytes.len().is_multiple_of(unit) {
        return Err(format!(
            "line {}: the file ends inside a character: it is truncated, or not text",
            text.lines().count()
        ));
    }
    // In place where it can be, since a file may be large.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\u{feff}') {
        text.retain(|c| c != '\u{feff}');
    }
    if text.match_indices('\r').any(|(place, _)| !text[place..].starts_with("\r\n")) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    } else if text.contains('\r') {
        text.retain(|c| c != '\r');
    }
    Ok(text)
}
