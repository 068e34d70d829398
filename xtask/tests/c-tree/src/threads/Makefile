all:
	mkdir -p build/threads
	$(MAKE) -C build -f ../../Makefile.build
