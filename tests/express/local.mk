express_tests = tests/express/test_rule tests/express/test_synthetic tests/express/test_logs
check_PROGRAMS += $(express_tests)
TESTS += $(express_tests)

tests_express_test_rule_SOURCES = \
	tests/express/lane_reference.c \
	tests/express/lane_reference.h \
	tests/express/test_rule.c
tests_express_test_rule_CFLAGS = $(test_cflags)
tests_express_test_rule_LDADD = $(quality_test_libs)

tests_express_test_synthetic_CFLAGS = $(test_cflags)
tests_express_test_synthetic_LDADD = $(quality_test_libs)

tests_express_test_logs_CFLAGS = $(test_cflags)
tests_express_test_logs_LDADD = $(quality_test_libs)
