ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -I$(top_srcdir)/include
AM_CFLAGS = $(PP_CFLAGS)
AM_TESTS_ENVIRONMENT = \
	export PP_SRCDIR='$(abs_top_srcdir)' PP_BUILDDIR='$(abs_top_builddir)' \
	PP_SHARED='$(abs_top_srcdir)/../shared';

bin_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
noinst_LTLIBRARIES =
EXTRA_PROGRAMS =
EXTRA_DIST =
CLEANFILES =
TESTS =

include lib/local.mk
include tools/input/local.mk
include tools/adversary/local.mk
include tools/yardstick/local.mk
include tools/local.mk
include tests/lib/local.mk
include tests/quality/local.mk
include tests/input/local.mk
include tests/adversary/local.mk
include tests/command/local.mk
include bench/local.mk
include bench/quality/local.mk
include bindings/python/local.mk
include doc/local.mk
