include_HEADERS = include/postprice.h
lib_LTLIBRARIES = libpostprice.la

libpostprice_la_CFLAGS = $(AM_CFLAGS) $(PP_LIB_CFLAGS)
libpostprice_la_LDFLAGS = $(PP_LIB_LDFLAGS)
libpostprice_la_LIBADD = -lm
EXTRA_libpostprice_la_DEPENDENCIES = lib/abi/postprice.map
libpostprice_la_SOURCES = \
	lib/agent.c \
	lib/agent.h \
	lib/api.h \
	lib/array.c \
	lib/array.h \
	lib/bound.c \
	lib/bound.h \
	lib/clock.c \
	lib/codec.c \
	lib/codec.h \
	lib/commit.c \
	lib/envelope.c \
	lib/envelope.h \
	lib/fleet.c \
	lib/fleet.h \
	lib/hints.h \
	lib/job.c \
	lib/job.h \
	lib/journal.c \
	lib/journal.h \
	lib/ladder.c \
	lib/ladder.h \
	lib/lookahead.c \
	lib/lookahead.h \
	lib/machine.c \
	lib/memo.h \
	lib/menu.c \
	lib/menu.h \
	lib/min_tree.c \
	lib/min_tree.h \
	lib/number.h \
	lib/options.c \
	lib/options.h \
	lib/posting.c \
	lib/posting.h \
	lib/queues.c \
	lib/queues.h \
	lib/queues_storage.c \
	lib/quote.c \
	lib/quote.h \
	lib/readout.c \
	lib/replay.c \
	lib/scheduler.c \
	lib/scheduler.h \
	lib/snapshot.c \
	lib/snapshot.h \
	lib/speed_class.c \
	lib/speed_class.h \
	lib/speed_index.c \
	lib/speed_index.h \
	lib/status.c \
	lib/vector.c \
	lib/vector.h \
	lib/vector_avx2.c \
	lib/schemes/congestion.c \
	lib/schemes/dynamic_related.c \
	lib/schemes/greedy.c \
	lib/schemes/guarded.c \
	lib/schemes/host.c \
	lib/schemes/scheme.h \
	lib/schemes/static.c \
	lib/schemes/table.c
