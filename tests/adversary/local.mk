yardstick_tests = tests/adversary/test_machine_tree tests/adversary/test_yardsticks
check_PROGRAMS += $(yardstick_tests)
TESTS += $(yardstick_tests) tests/adversary/adversaries.sh
EXTRA_DIST += tests/adversary/adversaries.sh tests/adversary/test_adversaries.py

tests_adversary_test_machine_tree_SOURCES = \
	tests/adversary/harness.h tests/adversary/test_machine_tree.c
tests_adversary_test_machine_tree_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_adversary_test_machine_tree_LDADD = tools/yardstick/libyardstick.la $(CHECK_LIBS)

tests_adversary_test_yardsticks_SOURCES = \
	tests/adversary/harness.h tests/adversary/test_yardsticks.c
tests_adversary_test_yardsticks_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_adversary_test_yardsticks_LDADD = tools/yardstick/libyardstick.la $(CHECK_LIBS)
