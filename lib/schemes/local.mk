libpostprice_la_SOURCES += \
	lib/schemes/congestion.c \
	lib/schemes/dynamic_related.c \
	lib/schemes/greedy.c \
	lib/schemes/guarded.c \
	lib/schemes/host.c \
	lib/schemes/overtake.c \
	lib/schemes/registry.c \
	lib/schemes/scheme.h \
	lib/schemes/static.c

include lib/schemes/express/local.mk
