quality_test_libs = tests/support/librunner.a $(quality_libs) $(CHECK_LIBS)

quality_tests = tests/quality/test_guarantees tests/quality/test_live \
	tests/quality/test_outliers tests/quality/test_overtake tests/quality/test_overtake_logs \
	tests/quality/test_published
check_PROGRAMS += $(quality_tests)
TESTS += $(quality_tests)

tests_quality_test_guarantees_CFLAGS = $(test_cflags)
tests_quality_test_guarantees_LDADD = $(quality_test_libs)

tests_quality_test_live_CFLAGS = $(test_cflags)
tests_quality_test_live_LDADD = $(quality_test_libs)

tests_quality_test_outliers_CFLAGS = $(test_cflags)
tests_quality_test_outliers_LDADD = $(quality_test_libs)

tests_quality_test_overtake_CFLAGS = $(test_cflags)
tests_quality_test_overtake_LDADD = $(quality_test_libs)

tests_quality_test_overtake_logs_CFLAGS = $(test_cflags)
tests_quality_test_overtake_logs_LDADD = $(quality_test_libs)

tests_quality_test_published_CFLAGS = $(test_cflags)
tests_quality_test_published_LDADD = $(quality_test_libs)
