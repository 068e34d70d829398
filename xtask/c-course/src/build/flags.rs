//! The flags that an old tree needs under today's compilers.

use anyhow::Result;

use host::process::Finished;

/// Some flags, why they are added, and the sign in a tool's output that they are needed.
pub struct ExtraFlags {
    pub flags: &'static str,
    reason: &'static str,
    pub sign: &'static str,
}

/// The assembly that this compiles to has the sign of each of [`FOR_CODE`] that is needed.
const CODE_PROBE: &str = "\
int global;
void use (char *);
int function (void) { char local[64]; use (local); return global; }
#if defined __i386__ && (defined __SSE__ || defined __MMX__)
int has_vector_instructions = 1;
#endif
#if __STDC_VERSION__ > 201710L
int follows_c23 = 1;
#endif
";
const FOR_CODE: [ExtraFlags; 5] = [
    ExtraFlags {
        flags: "-fno-pie -fno-pic",
        reason: "this compiler makes position-independent code, which Pintos cannot boot",
        sign: "_GLOBAL_OFFSET_TABLE_",
    },
    ExtraFlags {
        flags: "-fno-stack-protector",
        reason: "this compiler guards stacks with a library that Pintos lacks",
        sign: "__stack_chk",
    },
    ExtraFlags {
        flags: "-fcf-protection=none",
        reason: "this compiler emits instructions that old processors lack",
        sign: "endbr32",
    },
    ExtraFlags {
        flags: "-march=i686 -mno-sse -mno-mmx",
        reason: "this compiler emits vector instructions, which Pintos does not turn on",
        sign: "has_vector_instructions",
    },
    ExtraFlags {
        flags: "-std=gnu17",
        reason: "this compiler follows C23, in which `f ()` and `bool` mean something new",
        sign: "follows_c23",
    },
];

const OLD_C_PROBE: &str = "int *function (char *text) { undeclared (); return text; }\n";
const OLD_C: &str = "this compiler refuses implicit declarations and mismatched pointers, which older ones only warned of";
/// For gcc, and then for Clang.
const FOR_OLD_C: [ExtraFlags; 2] = [
    ExtraFlags { flags: "-fpermissive", reason: OLD_C, sign: "" },
    ExtraFlags {
        flags: "-Wno-implicit-function-declaration -Wno-implicit-int -Wno-int-conversion \
                -Wno-incompatible-pointer-types -Wno-return-type",
        reason: OLD_C,
        sign: "",
    },
];

/// Only linking the tree itself shows whether it needs this.
pub const COMMON_SYMBOLS: ExtraFlags = ExtraFlags {
    flags: "-fcommon",
    reason: "a header defines a variable, which compilers have refused since gcc 10",
    sign: "multiple definition of",
};

/// `compile` turns a source into assembly, with some more flags than the tree's.
pub fn needed(
    compile: impl Fn(&str, &str) -> Result<Finished>,
) -> Result<Vec<&'static ExtraFlags>> {
    let assembly = compile(CODE_PROBE, "")?;
    let is_needed = |addition: &&ExtraFlags| {
        assembly.status.success() && assembly.output.contains(addition.sign)
    };
    let mut needed: Vec<_> = FOR_CODE.iter().filter(is_needed).collect();
    let so_far = join(&needed);
    let takes_old_c = |flags: &str| {
        anyhow::Ok(compile(OLD_C_PROBE, &format!("{so_far} {flags}"))?.status.success())
    };
    if !takes_old_c("")? {
        for addition in &FOR_OLD_C {
            if takes_old_c(addition.flags)? {
                needed.push(addition);
                break;
            }
        }
    }
    Ok(needed)
}

pub fn join(additions: &[&ExtraFlags]) -> String {
    additions.iter().map(|addition| addition.flags).collect::<Vec<_>>().join(" ")
}

impl ExtraFlags {
    pub fn remark(&self) -> String {
        format!("Added the compiler flags `{}`: {}.", self.flags, self.reason)
    }
}
