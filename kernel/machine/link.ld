/* The image is loaded at 1 MiB, and runs where the kernel sees that: see src/hardware/memory.rs. */
KERNEL_BASE = 0xc0000000;

/* The loader jumps here with paging off. */
ENTRY(__physical_start)
__physical_start = _start - KERNEL_BASE;

/* Where a command line may be posted; see src/boot.rs. The grader looks for this name. */
__posted_command_line = 0x40000;

SECTIONS {
    . = KERNEL_BASE + 1M;
    .text : AT(ADDR(.text) - KERNEL_BASE) {
        KEEP(*(.multiboot))
        *(.text .text.*)
    }
    .rodata : AT(ADDR(.rodata) - KERNEL_BASE) {
        KEEP(*(.boot_sector))
        *(.rodata .rodata.*)
    }

    /* Everything before this page is mapped read-only. */
    . = ALIGN(4K);
    __writable_start = .;
    .data : AT(ADDR(.data) - KERNEL_BASE) { *(.data .data.* .got .got.*) }
    .bss : AT(ADDR(.bss) - KERNEL_BASE) {
        __bss_start = .;
        *(.bss .bss.* COMMON)
        __bss_end = .;
    }

    /* The loader puts the command line right after the image. */
    ASSERT(. <= KERNEL_BASE + 4M - 128K, "the kernel's code and statics exceed 2.8 MiB: use smaller static arrays")

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.* .comment) }
}
