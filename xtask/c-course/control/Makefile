disk: start.S control.c
	$(CC) $(CFLAGS) -w -c start.S -o start.o
	$(CC) $(CFLAGS) -w -fno-lto -c control.c -o control.o
	$(LD) -melf_i386 -T control.lds start.o control.o -o control.elf
	$(OBJCOPY) -O binary -j .image control.elf $@
