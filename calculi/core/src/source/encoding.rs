//! Reading a file as it was saved, and writing it back the same way.

const BYTE_ORDER_MARK: char = '\u{feff}';

/// A byte that is not UTF-8 is kept as this private-use character plus the byte, so that saving
/// the file loses nothing.
const STRAY_BYTE_BASE: u32 = 0x10_fe00;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Units {
    Utf8,
    Utf16Little,
    Utf16Big,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FileEncoding {
    units: Units,
    has_mark: bool,
    line_break: &'static str,
}

fn stray_byte(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(STRAY_BYTE_BASE)?).ok()
}

/// Whether a character of decoded text stands for a byte that was not valid in the file.
pub fn is_stray_byte(character: char) -> bool {
    stray_byte(character).is_some()
}

/// Without a mark, UTF-16 shows by the zero byte that each ASCII character has beside it.
fn detect_units(bytes: &[u8]) -> Units {
    let zeros_from = |first: usize| {
        let halves = bytes.iter().take(4096).skip(first).step_by(2);
        halves.filter(|&&byte| byte == 0).count()
    };
    let many = bytes.len().min(4096) / 4;
    match bytes {
        [0xff, 0xfe, ..] => Units::Utf16Little,
        [0xfe, 0xff, ..] => Units::Utf16Big,
        _ if !bytes.len().is_multiple_of(2) => Units::Utf8,
        _ if zeros_from(1) > many => Units::Utf16Little,
        _ if zeros_from(0) > many => Units::Utf16Big,
        _ => Units::Utf8,
    }
}

fn decode_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let strays = chunk.invalid().iter();
        text.extend(strays.filter_map(|&byte| char::from_u32(STRAY_BYTE_BASE + u32::from(byte))));
    }
    text
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

pub(super) fn decode(bytes: &[u8]) -> (String, FileEncoding) {
    let units = detect_units(bytes);
    let decoded = match units {
        Units::Utf8 => decode_utf8(bytes),
        Units::Utf16Little => decode_utf16(bytes, u16::from_le_bytes),
        Units::Utf16Big => decode_utf16(bytes, u16::from_be_bytes),
    };
    let line_break = ["\r\n", "\r"]
        .into_iter()
        .find(|line_break| decoded.contains(line_break));
    let encoding = FileEncoding {
        units,
        has_mark: decoded.starts_with(BYTE_ORDER_MARK),
        line_break: line_break.unwrap_or("\n"),
    };
    let text = decoded.trim_start_matches(BYTE_ORDER_MARK);
    (text.replace("\r\n", "\n").replace('\r', "\n"), encoding)
}

impl FileEncoding {
    pub(super) fn encode(self, text: &str) -> Vec<u8> {
        let mut text = text.replace('\n', self.line_break);
        if self.has_mark {
            text.insert(0, BYTE_ORDER_MARK);
        }
        match self.units {
            Units::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Units::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Units::Utf8 => encode_utf8(&text),
        }
    }
}

fn encode_utf8(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match stray_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_the_same_and_writes_back_unchanged() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let files = [
            "\u{feff}λx. x\r\ny\r\n".into(),
            "λx. x\ry\r".into(),
            utf16("\u{feff}λx. x\r\ny\r\n", u16::to_le_bytes),
            utf16("\u{feff}λx. x\ny\n", u16::to_be_bytes),
            utf16("λx. x\ny\n", u16::to_le_bytes),
        ];
        for file in files {
            let (text, encoding) = decode(&file);
            assert_eq!(text, "λx. x\ny\n");
            assert_eq!(encoding.encode(&text), file);
        }
    }

    #[test]
    fn a_legacy_byte_survives_saving() {
        let file = b"-- B\xf6hm\n\xce\xbbx. x";
        let (text, encoding) = decode(file);
        assert!(text.ends_with("λx. x"));
        assert_eq!(encoding.encode(&text), file);
    }
}
