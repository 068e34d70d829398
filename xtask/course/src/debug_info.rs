//! Looks addresses up in an ELF file's debugging information.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::Path;

use addr2line::Context;
use addr2line::gimli::{DwarfSections, EndianSlice, LittleEndian, SectionId};
use fs_err as fs;
use object::{Object, ObjectSection, SymbolMap, SymbolMapName};

use host::files;

#[derive(Clone, PartialEq)]
pub(super) struct Frame {
    pub function: String,
    /// From the course's root, or starting with `/` for a library's file.
    pub file: String,
    pub line: u32,
}

pub(super) struct DebugInfo<'a> {
    file: &'a object::File<'a>,
    /// Sorted when first needed, for code that has no debugging information.
    symbols: OnceCell<SymbolMap<SymbolMapName<'a>>>,
    context: Context<EndianSlice<'a, LittleEndian>>,
}

/// `None` if the file cannot be read. No other file is opened, whatever this one refers to.
pub(super) fn with<T>(elf: &Path, work: impl FnOnce(&DebugInfo) -> T) -> Option<T> {
    /// A compressed section may claim any size.
    const SECTION_LIMIT: u64 = 64 * files::MIB;
    let bytes = fs::read(elf).ok()?;
    let file = object::File::parse(&*bytes).ok()?;
    let contents = |id: SectionId| {
        let data = file.section_by_name(id.name())?.compressed_data().ok();
        data.filter(|data| data.uncompressed_size <= SECTION_LIMIT)?.decompress().ok()
    };
    let sections =
        DwarfSections::load(|id| Ok::<Cow<[u8]>, ()>(contents(id).unwrap_or_default())).ok()?;
    let context =
        Context::from_dwarf(sections.borrow(|section| EndianSlice::new(section, LittleEndian)))
            .ok()?;
    Some(work(&DebugInfo { file: &file, symbols: OnceCell::new(), context }))
}

impl DebugInfo<'_> {
    /// Innermost first: inlining puts several functions at one address.
    pub fn frames_at(&self, address: u64) -> Vec<Frame> {
        let mut found = Vec::new();
        if let Ok(mut frames) = self.context.find_frames(address).skip_all_loads() {
            while let Ok(Some(frame)) = frames.next() {
                let function = frame.function.as_ref().and_then(|name| name.demangle().ok());
                let (file, line) =
                    frame.location.map_or((None, None), |place| (place.file, place.line));
                found.extend(function.map(|function| Frame {
                    function: function.into_owned(),
                    file: course_path(file.unwrap_or_default()),
                    line: line.unwrap_or(0),
                }));
            }
        }
        if found.is_empty() {
            let symbols = self.symbols.get_or_init(|| self.file.symbol_map());
            let symbol = symbols.before(address).map(|symbol| symbol.name().to_owned());
            let function = symbol.unwrap_or_else(|| format!("{:#x}", address + 1));
            found.push(Frame { function, file: String::new(), line: 0 });
        }
        found
    }
}

fn course_path(file: &str) -> String {
    if file.contains("library/") || file.contains("registry/") {
        return format!("/{}", file.trim_start_matches('/'));
    }
    // C Pintos compiles in a project's `build`, two folders down.
    let file = file.rsplit_once("/build/../../").map_or(file, |(_, rest)| rest);
    file.trim_start_matches("./").to_owned()
}
