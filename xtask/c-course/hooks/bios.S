/* A BIOS with only what Pintos's loaders ask for. A real one takes longer to start than most tests run.
   It needs QEMU, which checks no segment limits. The table is that of emulator/preloaded.rs. */

#define AT(label) (label - begin)
#define MEMORY_KIB 0x3004
#define DISKS 0x3008
#define RANGES 0x3028
#define RANGE_COUNT 5
#define RANGE_SIZE 20

        .code16
begin:  xor %di, %di
        mov %di, %ds
        mov %di, %es
        mov %di, %ss
        mov $0x7c00, %sp
        mov $0xf0000000 + AT(refuse), %eax
        mov $256, %cx
        rep stosl
        movw $AT(ignore), 4 * 0x10
        movw $AT(disk), 4 * 0x13
        movw $AT(serial), 4 * 0x14
        movw $AT(memory), 4 * 0x15
        mov $0xff, %al
        out %al, $0x21
        out %al, $0xa1
        mov $0x80, %dl
        ljmp $0, $0x7c00

serial: cmp $1, %ah
        jne 1f
        push %dx
        mov $0x3f8, %dx
        out %al, %dx
        pop %dx
1:      mov $0, %ah
ignore: iret

/* Function 0x42 reads sectors by number, as the packet at ds:si says. */
disk:   cmp $0x42, %ah
        jne refuse
        pushal
        push %ds
        push %es
        movzwl 2(%si), %ecx
        movzwl 4(%si), %edi
        movzwl 6(%si), %eax
        mov 8(%si), %esi
        shl $4, %eax
        add %eax, %edi
        xor %ax, %ax
        mov %ax, %ds
        mov %ax, %es
        movzbw %dl, %bx
        sub $0x80, %bx
        cmp $4, %bx
        jae refuse
        shl $3, %bx
        cmp DISKS + 4(%bx), %esi
        jae refuse
        shl $9, %esi
        add DISKS(%bx), %esi
        shl $7, %ecx
        cld
        addr32 rep movsl
        pop %es
        pop %ds
        popal
        xor %ah, %ah
        lret $2

memory: cmp $0xe820, %ax
        je range
        cmp $0x88, %ah
        jne refuse
        push %ds
        push $0
        pop %ds
        mov MEMORY_KIB, %eax
        pop %ds
        sub $1024, %eax
        cmp $63 * 1024, %eax
        jbe 1f
        mov $63 * 1024, %eax
1:      clc
        lret $2

/* Copies range number bx to es:di, and returns the next one's number, or 0. */
range:  push %ds
        pusha
        push $0
        pop %ds
        imul $RANGE_SIZE, %bx, %si
        add $RANGES, %si
        mov $RANGE_SIZE, %cx
        cld
        rep movsb
        popa
        pop %ds
        mov $0x534d4150, %eax
        mov $RANGE_SIZE, %ecx
        inc %bx
        cmp $RANGE_COUNT, %bx
        jb 1f
        xor %ebx, %ebx
1:      clc
        lret $2

refuse: mov $AT(words), %si
        mov $0x3f8, %dx
        mov $end - words, %cx
        cld
        rep outsb %cs:(%si), (%dx)
1:      cli
        hlt
        jmp 1b
words:  .ascii "\nAdzuki: needs real hardware\n"
end:

        .org 0xfff0
        ljmp $0xf000, $0
        .org 0x10000
