all:
	mkdir -p build/threads build/devices build/lib build/tests/threads
	cp ../Makefile.build build/Makefile
	$(MAKE) -C build
