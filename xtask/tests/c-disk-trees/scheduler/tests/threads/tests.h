void run_test (const char *name);
