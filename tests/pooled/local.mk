check_PROGRAMS += tests/pooled/test_pooled
TESTS += tests/pooled/test_pooled

tests_pooled_test_pooled_SOURCES = \
	tests/pooled/host.c \
	tests/pooled/host.h \
	tests/pooled/suites.c \
	tests/pooled/suites.h \
	tests/pooled/test_choice.c \
	tests/pooled/test_fleet.c \
	tests/pooled/test_learning.c \
	tests/pooled/test_promises.c \
	tests/pooled/test_scenes.c \
	tests/pooled/test_shares.c \
	tests/pooled/test_wide.c
tests_pooled_test_pooled_CFLAGS = $(test_cflags)
tests_pooled_test_pooled_LDADD = $(runner_libs)

# The examples are built in one step, since an object file in doc/examples would be installed. An
# emulator cannot run their script, so builds for one, which have no tools, leave it out.
pooled_examples = tests/pooled/gpu_cluster$(EXEEXT) tests/pooled/held_queues$(EXEEXT) \
	tests/pooled/warm_caches$(EXEEXT)
CLEANFILES += $(pooled_examples)
EXTRA_DIST += tests/pooled/examples.sh
if BUILD_TOOLS
check_SCRIPTS = $(pooled_examples)
TESTS += tests/pooled/examples.sh
endif

$(pooled_examples): doc/examples/gpu_cluster.c doc/examples/held_queues.c \
	doc/examples/warm_caches.c libpostprice.la
	$(AM_V_at)$(MKDIR_P) tests/pooled
	$(AM_V_CCLD)$(LINK) -D_POSIX_C_SOURCE=200809L $(AM_CPPFLAGS) $(CPPFLAGS) -no-install \
	    $(srcdir)/doc/examples/$$(basename $@ $(EXEEXT)).c libpostprice.la
