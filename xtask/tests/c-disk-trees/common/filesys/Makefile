all:
	mkdir -p build/threads build/devices
	cp ../Makefile.build build/Makefile
	$(MAKE) -C build
