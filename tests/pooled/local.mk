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
