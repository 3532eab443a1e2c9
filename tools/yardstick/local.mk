EXTRA_DIST += tools/yardstick/yardstick.h
