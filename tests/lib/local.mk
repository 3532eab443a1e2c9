EXTRA_DIST += tests/lib/optimum.h
