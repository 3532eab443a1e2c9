library_tests = tests/lib/test_library tests/lib/test_memory tests/lib/test_threads \
	tests/lib/test_vector
library_fuzzers = tests/lib/fuzz_replay tests/lib/fuzz_restore
check_PROGRAMS += $(library_tests) tests/lib/make_samples
check_LIBRARIES += tests/lib/libsupport.a
TESTS += $(library_tests)
THREAD_TESTS += tests/lib/test_threads
FUZZERS += $(library_fuzzers)
EXTRA_PROGRAMS += $(library_fuzzers)
CLEANFILES += $(library_fuzzers)
EXTRA_DIST += tests/lib/README.md tests/lib/samples

tests_lib_libsupport_a_SOURCES = \
	tests/lib/support/bytes.c \
	tests/lib/support/bytes.h \
	tests/lib/support/calls.c \
	tests/lib/support/calls.h \
	tests/lib/support/dice.c \
	tests/lib/support/dice.h \
	tests/lib/support/expect.c \
	tests/lib/support/expect.h \
	tests/lib/support/format.c \
	tests/lib/support/format.h \
	tests/lib/support/outsider.c \
	tests/lib/support/outsider.h \
	tests/lib/support/rig.c \
	tests/lib/support/rig.h \
	tests/lib/support/samples.c \
	tests/lib/support/samples.h \
	tests/lib/support/untrusted.c \
	tests/lib/support/untrusted.h

library_support = tests/lib/libsupport.a libpostprice.la -lm
library_harness = tests/support/librunner.a tests/lib/libsupport.a

tests_lib_test_library_SOURCES = \
	tests/lib/host.c \
	tests/lib/host.h \
	tests/lib/model.c \
	tests/lib/model.h \
	tests/lib/optimum.h \
	tests/lib/reference.c \
	tests/lib/reference.h \
	tests/lib/suites.c \
	tests/lib/suites.h \
	tests/lib/test_algorithm.c \
	tests/lib/test_arguments.c \
	tests/lib/test_audit.c \
	tests/lib/test_bounds.c \
	tests/lib/test_callbacks.c \
	tests/lib/test_clock.c \
	tests/lib/test_close_speeds.c \
	tests/lib/test_conformance.c \
	tests/lib/test_dispatch.c \
	tests/lib/test_examples.c \
	tests/lib/test_fleet.c \
	tests/lib/test_journal.c \
	tests/lib/test_large.c \
	tests/lib/test_mix.c \
	tests/lib/test_moves.c \
	tests/lib/test_offers.c \
	tests/lib/test_overtake.c \
	tests/lib/test_place.c \
	tests/lib/test_recorded_results.c \
	tests/lib/test_rules.c \
	tests/lib/test_samples.c \
	tests/lib/test_set_scheme.c \
	tests/lib/test_snapshot.c \
	tests/lib/test_ties.c
tests_lib_test_library_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS) $(GMP_CFLAGS)
tests_lib_test_library_LDADD = $(library_harness) libpostprice.la $(CHECK_LIBS) $(GMP_LIBS)

# These two link the library's objects: one to wrap their allocations, one to reach hidden symbols.
tests_lib_test_memory_SOURCES = tests/lib/heap.c tests/lib/heap.h tests/lib/test_allocator.c \
	tests/lib/test_memory.c tests/lib/test_table.c
tests_lib_test_memory_CPPFLAGS = $(libpostprice_la_CPPFLAGS) -I$(top_srcdir)
tests_lib_test_memory_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_lib_test_memory_LDFLAGS = \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free
tests_lib_test_memory_LDADD = $(library_harness) $(libpostprice_la_OBJECTS) $(CHECK_LIBS) -lm
tests_lib_test_memory_DEPENDENCIES = $(library_harness) libpostprice.la

tests_lib_test_vector_CPPFLAGS = $(libpostprice_la_CPPFLAGS) -I$(top_srcdir)
tests_lib_test_vector_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_lib_test_vector_LDADD = $(library_harness) $(libpostprice_la_OBJECTS) $(CHECK_LIBS) -lm
tests_lib_test_vector_DEPENDENCIES = $(library_harness) libpostprice.la

tests_lib_test_threads_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS) -pthread
tests_lib_test_threads_LDADD = $(library_harness) libpostprice.la $(CHECK_LIBS)

tests_lib_make_samples_LDADD = $(library_support)

tests_lib_fuzz_replay_SOURCES = tests/lib/fuzz_mutator.c tests/lib/fuzz_replay.c
tests_lib_fuzz_replay_LDFLAGS = -fsanitize=fuzzer
tests_lib_fuzz_replay_LDADD = $(library_support)
tests_lib_fuzz_restore_SOURCES = tests/lib/fuzz_mutator.c tests/lib/fuzz_restore.c
tests_lib_fuzz_restore_LDFLAGS = -fsanitize=fuzzer
tests_lib_fuzz_restore_LDADD = $(library_support)
