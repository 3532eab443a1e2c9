ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -I$(top_srcdir) -I$(top_srcdir)/include -I$(top_srcdir)/tools
AM_CFLAGS = $(PP_CFLAGS)
ARFLAGS = cr

# The folder of public data, as a word for the shell; see bench/data/README.md. Without logs in
# bench/data, it is a copy that several checkouts share.
public_data = "$${PP_DATA:-$$(cd '$(abs_top_srcdir)' && \
	if test -d bench/data/traces || test ! -d ../shared/data; \
	then echo "$$PWD/bench/data"; else echo "$$PWD/../shared/data"; fi)}"

AM_TESTS_ENVIRONMENT = \
	export PP_SRCDIR='$(abs_top_srcdir)' PP_BUILDDIR='$(abs_top_builddir)' \
	PP_DATA=$(public_data) PYTHON='$(PYTHON)';

bin_PROGRAMS =
check_PROGRAMS =
check_LIBRARIES =
noinst_LIBRARIES =
dist_man_MANS =
EXTRA_PROGRAMS =
EXTRA_DIST = bootstrap CONTRIBUTING.md $(abi_files) $(data_files) $(debian_files)
CLEANFILES =
TESTS =

# Programs that CI builds and runs with libFuzzer and with ThreadSanitizer.
FUZZERS =
THREAD_TESTS =

pkgconfig_DATA = postprice.pc

abi_files = lib/abi/baseline lib/abi/calls.xml lib/abi/constants.txt lib/abi/postprice.map
data_files = bench/data/README.md bench/data/league.csv bench/data/prepare.py bench/data/fleets
debian_files = debian/changelog debian/control debian/copyright debian/libpostprice1.symbols \
	debian/not-installed debian/rules debian/source/format \
	$(srcdir)/debian/*.docs $(srcdir)/debian/*.examples $(srcdir)/debian/*.install $(srcdir)/debian/*.nginx \
	debian/mod-http-postprice.conf

include lib/local.mk
include doc/local.mk
include hosts/nginx/local.mk

if BUILD_TESTS
include tests/support/local.mk
include tests/lib/local.mk
include tests/live/local.mk
include tests/fleet/local.mk
include tests/pooled/local.mk
else
check-local:
	@echo 'The tests need pkg-config, Check and GMP: install them and configure again.' >&2
	@exit 1
endif

if BUILD_TOOLS
include tools/local.mk
include bench/local.mk
include bindings/python/local.mk
if BUILD_TESTS
include bench/quality/local.mk
include tests/quality/local.mk
include tests/express/local.mk
include tests/input/local.mk
include tests/adversary/local.mk
include tests/command/local.mk
endif
endif

.PHONY: named-streams \
	abi-baseline awkward bench dask-benchmark dask-demo league live-benchmark search soak streams \
	clean-nginx nginx-benchmark nginx-check nginx-demo nginx-module executor-benchmark python-benchmark

abi-baseline: libpostprice.la
	$(srcdir)/lib/abi/baseline refresh .libs/libpostprice.so

# A part that is switched off takes its list of data files with it.
dist-hook:
	@test -z '$(BUILD_TOOLS_TRUE)$(BUILD_TESTS_TRUE)' || \
	    { echo 'A whole tarball needs a build with the command and the tests.' >&2; exit 1; }
