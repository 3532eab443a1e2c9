libpostprice_la_SOURCES += \
	lib/base/codec.c \
	lib/base/codec.h \
	lib/base/common.h \
	lib/base/journal.c \
	lib/base/journal.h \
	lib/base/memory.c \
	lib/base/memory.h \
	lib/base/number.c \
	lib/base/number.h \
	lib/base/old_rules.h \
	lib/base/options.c \
	lib/base/options.h \
	lib/base/status.c \
	lib/base/table.c \
	lib/base/table.h \
	lib/base/tree.h
