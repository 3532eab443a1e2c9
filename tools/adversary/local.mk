EXTRA_DIST += tools/adversary/adversary.h
