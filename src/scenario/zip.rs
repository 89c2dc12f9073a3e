//! Zip archives: several files as one download, not compressed, and the files of one that is opened.

use miniz_oxide::inflate::decompress_to_vec_with_limit;

const FILE: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const STORED: u16 = 0;
const DEFLATED: u16 = 8;

/// Takes `(name, contents)`. The format's limits, 65,535 files and 4 GB, are past a page's reach.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    const VERSION: u16 = 20;
    const UTF8_NAMES: u16 = 1 << 11;
    /// 1 January 1980, so that equal files give equal archives.
    const DATE: u16 = 0x21;

    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, contents) in files {
        let (size, offset) = (contents.len() as u32, archive.len() as u32);
        let mut header = Vec::new();
        put_u16(&mut header, &[VERSION, UTF8_NAMES, STORED, 0, DATE]);
        put_u32(&mut header, &[crc32(contents), size, size]);
        put_u16(&mut header, &[name.len() as u16, 0]);
        for piece in [FILE, &header[..], name.as_bytes(), contents] {
            archive.extend_from_slice(piece);
        }

        directory.extend_from_slice(DIRECTORY_ENTRY);
        put_u16(&mut directory, &[VERSION]);
        directory.extend_from_slice(&header);
        // No comment, the first disk, and no attributes.
        put_u16(&mut directory, &[0; 5]);
        put_u32(&mut directory, &[offset]);
        directory.extend_from_slice(name.as_bytes());
    }
    let (count, offset) = (files.len() as u16, archive.len() as u32);
    archive.extend_from_slice(&directory);
    archive.extend_from_slice(END);
    put_u16(&mut archive, &[0, 0, count, count]);
    put_u32(&mut archive, &[directory.len() as u32, offset]);
    put_u16(&mut archive, &[0]);
    archive
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(FILE) || bytes.starts_with(END)
}

/// The path and contents of each file, of at most `limit` bytes together.
pub fn unzip(archive: &[u8], limit: usize) -> Result<Vec<(String, Vec<u8>)>, String> {
    const ENCRYPTED: usize = 1;
    let damaged = || "the archive is damaged or cut short".to_owned();
    let bytes = |at: usize, length: usize| {
        let rest = archive.get(at..);
        rest.and_then(|rest| rest.get(..length)).ok_or_else(damaged)
    };
    // The field of `length` bytes at `offset` in the record that starts at `at`.
    let field = |at: usize, offset: usize, length: usize| {
        let digits = bytes(at, offset + length)?[offset..].iter().rev();
        Ok::<_, String>(digits.fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
    };
    let end = archive.windows(END.len()).rposition(|it| it == END);
    let end = end.ok_or_else(damaged)?;
    let (mut at, mut room, mut files) = (field(end, 16, 4)?, limit, Vec::new());
    for _ in 0..field(end, 10, 2)? {
        if bytes(at, 4)? != DIRECTORY_ENTRY {
            return Err(damaged());
        }
        let (name_length, size, header) = (field(at, 28, 2)?, field(at, 24, 4)?, field(at, 42, 4)?);
        let name = String::from_utf8_lossy(bytes(at + 46, name_length)?).into_owned();
        let too_large = || format!("it unpacks to more than the limit of {} MiB", limit >> 20);
        room = room.checked_sub(size).ok_or_else(too_large)?;
        let header_length = 30 + field(header, 26, 2)? + field(header, 28, 2)?;
        let packed = bytes(header + header_length, field(at, 20, 4)?)?;
        let contents = match (field(at, 8, 2)? & ENCRYPTED, field(at, 10, 2)? as u16) {
            (0, STORED) => packed.to_vec(),
            (0, DEFLATED) => decompress_to_vec_with_limit(packed, size).map_err(|_| damaged())?,
            _ => {
                return Err(format!(
                    "{name} is encrypted or packed in a rare way, so unpack it first"
                ));
            }
        };
        if contents.len() != size || crc32(&contents) as usize != field(at, 16, 4)? {
            return Err(damaged());
        }
        files.push((name, contents));
        at += 46 + name_length + field(at, 30, 2)? + field(at, 32, 2)?;
    }
    Ok(files)
}

fn put_u16(bytes: &mut Vec<u8>, fields: &[u16]) {
    for field in fields {
        bytes.extend_from_slice(&field.to_le_bytes());
    }
}

fn put_u32(bytes: &mut Vec<u8>, fields: &[u32]) {
    for field in fields {
        bytes.extend_from_slice(&field.to_le_bytes());
    }
}

fn crc32(bytes: &[u8]) -> u32 {
    const POLYNOMIAL: u32 = 0xedb8_8320;
    let shift = |sum: u32, _| (sum >> 1) ^ (POLYNOMIAL * (sum & 1));
    !(bytes.iter()).fold(!0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), shift))
}
