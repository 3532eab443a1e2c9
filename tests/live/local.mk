live_support = tests/live/liblive.a $(simulator_libs)
check_LIBRARIES += tests/live/liblive.a
check_PROGRAMS += tests/live/test_running tests/live/soak tests/live/bench
TESTS += tests/live/test_running tests/live/soak

tests_live_liblive_a_SOURCES = \
	tests/live/experiments.c \
	tests/live/experiments.h \
	tests/live/meter.c \
	tests/live/meter.h

tests_live_test_running_SOURCES = \
	tests/live/test_epochs.c \
	tests/live/test_failures.c \
	tests/live/test_format_1.c \
	tests/live/test_learning.c \
	tests/live/test_nodes.c \
	tests/live/test_rebase.c \
	tests/live/test_recovery.c \
	tests/live/test_replace.c \
	tests/live/topics.c \
	tests/live/topics.h
tests_live_test_running_CFLAGS = $(test_cflags)
tests_live_test_running_LDADD = tests/live/liblive.a $(test_libs)

tests_live_soak_SOURCES = \
	tests/live/soak.c \
	tests/live/soak.h \
	tests/live/soak_cluster.c \
	tests/live/soak_queues.c
tests_live_soak_LDADD = $(live_support)
tests_live_bench_LDADD = $(live_support)

soak: tests/live/soak$(EXEEXT)
	tests/live/soak 10000000

live-benchmark: tests/live/bench$(EXEEXT)
	tests/live/bench
