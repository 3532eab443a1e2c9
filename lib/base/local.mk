libpostprice_la_SOURCES += \
	lib/base/api.h \
	lib/base/codec.c \
	lib/base/codec.h \
	lib/base/common.h \
	lib/base/hints.h \
	lib/base/journal.c \
	lib/base/journal.h \
	lib/base/journal_reader.c \
	lib/base/journal_reader.h \
	lib/base/memory.c \
	lib/base/memory.h \
	lib/base/number.h \
	lib/base/octaves.c \
	lib/base/octaves.h \
	lib/base/old_rules.h \
	lib/base/settings.h \
	lib/base/sort.c \
	lib/base/sort.h
