//! Looks addresses and types up in an ELF file's debugging information.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::Path;

use addr2line::Context;
use addr2line::gimli::{self, Dwarf, DwarfSections, EndianSlice, LittleEndian, SectionId};
use fs_err as fs;
use object::{Object, ObjectSection, SymbolMap, SymbolMapName};

use host::files;

#[derive(Clone, PartialEq)]
pub struct Frame {
    pub function: String,
    /// From the course's root, or starting with `/` for a library's file.
    pub file: String,
    pub line: u32,
}

pub struct DebugInfo<'a> {
    file: &'a object::File<'a>,
    /// Sorted when first needed, for code that has no debugging information.
    symbols: OnceCell<SymbolMap<SymbolMapName<'a>>>,
    context: Context<EndianSlice<'a, LittleEndian>>,
    dwarf: Dwarf<EndianSlice<'a, LittleEndian>>,
}

/// A C structure, in bytes.
pub struct Layout {
    pub size: u64,
    /// The name and offset of each, in order.
    pub fields: Vec<(String, u64)>,
}

/// `None` if the file cannot be read. No other file is opened, whatever this one refers to.
pub fn with<T>(elf: &Path, work: impl FnOnce(&DebugInfo) -> T) -> Option<T> {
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
    let dwarf = || sections.borrow(|section| EndianSlice::new(section, LittleEndian));
    let context = Context::from_dwarf(dwarf()).ok()?;
    Some(work(&DebugInfo { file: &file, symbols: OnceCell::new(), context, dwarf: dwarf() }))
}

impl Layout {
    pub fn offset_of(&self, field: &str) -> Option<u64> {
        self.fields.iter().find(|(name, _)| name == field).map(|(_, offset)| *offset)
    }

    /// With its size, which includes any padding after it.
    pub fn largest_field(&self) -> Option<(&str, u64)> {
        let ends = self.fields.iter().skip(1).map(|(_, offset)| *offset).chain([self.size]);
        let sizes = self.fields.iter().zip(ends);
        sizes
            .map(|((name, start), end)| (&**name, end.saturating_sub(*start)))
            .max_by_key(|(_, size)| *size)
    }
}

impl DebugInfo<'_> {
    /// The first definition of `struct NAME`.
    pub fn layout_of(&self, name: &str) -> Option<Layout> {
        let mut headers = self.dwarf.units();
        while let Some(header) = headers.next().ok()? {
            let unit = self.dwarf.unit(header).ok()?;
            let name_of = |entry: &gimli::DebuggingInformationEntry<_>| {
                let text = self.dwarf.attr_string(&unit, entry.attr_value(gimli::DW_AT_name)?);
                Some(text.ok()?.to_string_lossy().into_owned())
            };
            let mut entries = unit.entries();
            while let Some(entry) = entries.next_dfs().ok()? {
                let size =
                    entry.attr_value(gimli::DW_AT_byte_size).and_then(|size| size.udata_value());
                let is_it = entry.tag() == gimli::DW_TAG_structure_type
                    && name_of(entry).as_deref() == Some(name);
                let Some(size) = size.filter(|_| is_it) else { continue };
                let mut tree = unit.entries_tree(Some(entry.offset())).ok()?;
                let (mut members, mut fields) = (tree.root().ok()?.children(), Vec::new());
                while let Some(member) = members.next().ok()? {
                    let offset = member.entry().attr_value(gimli::DW_AT_data_member_location);
                    fields.extend(
                        name_of(member.entry()).zip(offset.and_then(|offset| offset.udata_value())),
                    );
                }
                return Some(Layout { size, fields });
            }
        }
        None
    }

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
    file.trim_start_matches("./").to_owned()
}
