include_HEADERS = include/postprice.h
lib_LTLIBRARIES = libpostprice.la

libpostprice_la_CPPFLAGS = -I$(top_srcdir)/include -I$(top_srcdir)/lib
libpostprice_la_CFLAGS = $(AM_CFLAGS) $(PP_LIB_CFLAGS)
libpostprice_la_LDFLAGS = $(PP_LIB_LDFLAGS)
libpostprice_la_LIBADD = -lm
EXTRA_libpostprice_la_DEPENDENCIES = lib/abi/postprice.map
libpostprice_la_SOURCES = \
	lib/change.c \
	lib/change.h \
	lib/clock.c \
	lib/commit.c \
	lib/dispatch.c \
	lib/machine.c \
	lib/posting.c \
	lib/replay.c \
	lib/scheduler.c \
	lib/scheduler.h \
	lib/set_scheme.c \
	lib/snapshot.c \
	lib/speeds.c \
	lib/ticket.c

include lib/agent/local.mk
include lib/base/local.mk
include lib/feedback/local.mk
include lib/fleet/local.mk
include lib/schemes/local.mk
include lib/terms/local.mk
include lib/tickets/local.mk
