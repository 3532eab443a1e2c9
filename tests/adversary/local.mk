yardstick_tests = tests/adversary/test_balancers \
	tests/adversary/test_machine_tree tests/adversary/test_yardsticks
yardstick_test_libs = tools/yardstick/libyardstick.a $(common_libs) $(runner_libs)
check_PROGRAMS += $(yardstick_tests)
TESTS += $(yardstick_tests) tests/adversary/adversaries.sh
EXTRA_DIST += tests/adversary/adversaries.sh tests/adversary/test_adversaries.py

tests_adversary_test_machine_tree_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_adversary_test_machine_tree_LDADD = $(yardstick_test_libs)

tests_adversary_test_yardsticks_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_adversary_test_yardsticks_LDADD = $(yardstick_test_libs)

tests_adversary_test_balancers_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_adversary_test_balancers_LDADD = $(yardstick_test_libs)
