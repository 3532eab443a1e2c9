libpostprice_la_SOURCES += \
	lib/schemes/congestion.c \
	lib/schemes/dynamic_related.c \
	lib/schemes/express/backlog_guard.c \
	lib/schemes/express/backlog_guard.h \
	lib/schemes/express/express.c \
	lib/schemes/greedy.c \
	lib/schemes/guarded.c \
	lib/schemes/host.c \
	lib/schemes/lower_bound.c \
	lib/schemes/lower_bound.h \
	lib/schemes/overtake.c \
	lib/schemes/pooled.c \
	lib/schemes/registry.c \
	lib/schemes/scheme.h \
	lib/schemes/static.c
