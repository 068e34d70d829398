/* Offsets in the boot sector. A test replaces these with the older layout's. */
#define LOADER_PARTS 446
#define LOADER_ARG_CNT 314
