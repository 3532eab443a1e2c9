input_tests = tests/input/test_columns tests/input/test_csv tests/input/test_logs tests/input/test_machines \
	tests/input/test_guesses tests/input/test_samples tests/input/test_streams tests/input/test_values \
	tests/input/test_tenants
input_fuzzers = tests/input/fuzz_fleet tests/input/fuzz_jobs
check_PROGRAMS += $(input_tests)
TESTS += $(input_tests)
EXTRA_PROGRAMS += $(input_fuzzers)
FUZZERS += $(input_fuzzers)
EXTRA_DIST += tests/input/samples tests/input/seeds tests/command/test_access_logs.py

check_LIBRARIES += tests/input/libsupport.a
tests_input_libsupport_a_SOURCES = tests/input/support.c tests/input/support.h
tests_input_libsupport_a_CFLAGS = $(input_test_cflags)
input_test_cflags = $(AM_CFLAGS) -I$(top_srcdir) $(CHECK_CFLAGS) $(ZLIB_CFLAGS)
input_test_libs = tests/input/libsupport.a $(input_libs) $(runner_libs)

tests_input_test_columns_CFLAGS = $(input_test_cflags)
tests_input_test_columns_LDADD = $(input_test_libs)
tests_input_test_csv_CFLAGS = $(input_test_cflags)
tests_input_test_csv_LDADD = $(input_test_libs)
tests_input_test_guesses_CFLAGS = $(input_test_cflags)
tests_input_test_guesses_LDADD = $(input_test_libs)
tests_input_test_samples_CFLAGS = $(input_test_cflags)
tests_input_test_samples_LDADD = $(input_test_libs)
tests_input_test_logs_CFLAGS = $(input_test_cflags)
tests_input_test_logs_LDADD = $(input_test_libs)
tests_input_test_machines_CFLAGS = $(input_test_cflags)
tests_input_test_machines_LDADD = $(input_test_libs)
tests_input_test_streams_CFLAGS = $(input_test_cflags)
tests_input_test_streams_LDADD = $(input_test_libs)
tests_input_test_tenants_CFLAGS = $(input_test_cflags)
tests_input_test_tenants_LDADD = $(input_test_libs)
tests_input_test_values_CFLAGS = $(input_test_cflags)
tests_input_test_values_LDADD = $(input_test_libs)

tests_input_fuzz_fleet_SOURCES = tests/input/fuzz_fleet.c tests/input/fuzzing.h
tests_input_fuzz_fleet_LDFLAGS = -fsanitize=fuzzer
tests_input_fuzz_fleet_LDADD = $(input_libs)

tests_input_fuzz_jobs_SOURCES = tests/input/fuzz_jobs.c tests/input/fuzzing.h
tests_input_fuzz_jobs_LDFLAGS = -fsanitize=fuzzer
tests_input_fuzz_jobs_LDADD = $(input_libs)
