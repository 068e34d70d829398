# A boot sector for emulators that cannot load Multiboot images. The grader copies it to the front
# of a disk, followed by the command line, the image and any attachments, and fills in their sizes.

.pushsection .boot_sector, "a"
.set ORIGIN, 0x7c00
.set COMMAND_LINE, 0x10000
.set IMAGE, 0x100000

.global boot_sector
boot_sector:
.code16
    cli
    cld
    xor %ax, %ax
    mov %ax, %ds
    mov %ax, %ss
    mov $ORIGIN, %sp

    mov $0x88, %ah              # ask the BIOS for the KiB above 1 MiB
    int $0x15
    cli
    mov %ax, ORIGIN + .Lupper_kib - boot_sector

    mov $2, %al                 # open the A20 gate
    out %al, $0x92
    lgdt ORIGIN + .Lsegments_pointer - boot_sector
    mov %cr0, %eax
    or $1, %eax
    mov %eax, %cr0
    ljmp $0x08, $ORIGIN + .Lprotected - boot_sector

.code32
.Lprotected:
    mov $0x10, %eax
    mov %eax, %ds
    mov %eax, %es
    mov %eax, %ss
    mov $ORIGIN, %esp

    mov $1, %ebx
    mov $COMMAND_LINE, %edi
    mov ORIGIN + .Lcommand_line_sectors - boot_sector, %esi
    call .Lread
    mov $IMAGE, %edi
    mov ORIGIN + .Limage_sectors - boot_sector, %esi
    call .Lread
    mov ${attachments}, %edi
    mov ORIGIN + .Lattached_sectors - boot_sector, %esi
    test %esi, %esi
    jz 3f
    call .Lread

3:  mov $ORIGIN + .Linfo - boot_sector, %ebx
    mov $_start - {kernel_base}, %eax
    jmp *%eax

# Reads ESI sectors from sector EBX of the first ATA disk to EDI, advancing EBX.
.Lread:
    mov $0x1f2, %edx            # the task file: count, address bytes, drive, command
    mov $1, %al
    out %al, %dx
    mov %ebx, %eax
    or $0xe0000000, %eax        # master drive, linear addressing
    mov $4, %ecx
1:  inc %edx
    out %al, %dx
    shr $8, %eax
    loop 1b
    inc %edx
    mov $0x20, %al              # read
    out %al, %dx
2:  in %dx, %al
    and $0x88, %al              # wait until not busy, with data ready
    cmp $0x08, %al
    jne 2b
    mov $0x1f0, %edx
    mov $128, %ecx
    rep insl
    inc %ebx
    dec %esi
    jnz .Lread
    ret

.Lsegments:
    .quad 0, 0x00cf9b000000ffff, 0x00cf93000000ffff
.Lsegments_pointer:
    .word 23
    .long ORIGIN + .Lsegments - boot_sector

.org boot_sector + 0x1a0
.Linfo:                         # what a Multiboot loader would pass
    .long 5, 640
.Lupper_kib:
    .long 0, 0, COMMAND_LINE
.Lcommand_line_sectors:         # at 0x1b4
    .long 0
.Limage_sectors:                # at 0x1b8
    .long 0
.Lattached_sectors:             # at 0x1bc
    .long 0

.org boot_sector + 510
    .word 0xaa55
.popsection
