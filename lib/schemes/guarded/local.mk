libpostprice_la_SOURCES += \
	lib/schemes/guarded/format_1.c \
	lib/schemes/guarded/guard.c \
	lib/schemes/guarded/guard.h \
	lib/schemes/guarded/guarded.c
