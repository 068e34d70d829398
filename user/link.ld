/* A user program: code and constants that are read-only, and then its data on pages of their own. */
ENTRY(_start)

PHDRS {
    code PT_LOAD FILEHDR PHDRS FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 0x08048000 + SIZEOF_HEADERS;
    .text : { *(.text .text.*) } :code
    .rodata : { *(.rodata .rodata.*) } :code

    /* A page further on, at the same place within it, so that the file needs no padding. */
    . = ALIGN(16) + 4K;
    .data : { *(.data .data.* .got .got.*) LONG(0) } :data
    .bss : {
        *(.bss .bss.* COMMON)
        /* Some tests use the last bytes before the first page that is not mapped. */
        . = ALIGN(. + 16, 4K);
    } :data
    __end = .;

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.* .comment) }
}
