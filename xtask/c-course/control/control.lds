SECTIONS
{
  . = 0x7c00;
  .image : { start.o(.text) *(.text*) *(.rodata*) *(.data*) }
  /DISCARD/ : { *(.note*) *(.eh_frame*) }
}
