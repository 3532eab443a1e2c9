# A test program compiles with $(test_cflags), and links $(runner_libs) or, if it uses the simulator
# or the rest of tests/lib/support, $(test_libs).
test_cflags = $(AM_CFLAGS) $(CHECK_CFLAGS)
simulator_libs = tests/support/libsimulator.a $(library_support)
runner_libs = tests/support/librunner.a $(library_support) $(CHECK_LIBS)
test_libs = tests/support/librunner.a $(simulator_libs) $(CHECK_LIBS)

check_LIBRARIES += tests/support/librunner.a tests/support/libsimulator.a
tests_support_librunner_a_SOURCES = tests/support/runner.c tests/support/runner.h
tests_support_librunner_a_CFLAGS = $(test_cflags)
# It compiles the command's event loop itself, so that the tests also build with --disable-tools.
tests_support_libsimulator_a_SOURCES = tests/support/simulator.c tests/support/simulator.h \
	tools/simulate/event_loop.c tools/common/containers.c tools/common/escape.c \
	tools/common/message.c

check_PROGRAMS += tests/support/test_simulator
TESTS += tests/support/test_simulator
tests_support_test_simulator_CFLAGS = $(test_cflags)
tests_support_test_simulator_LDADD = $(test_libs)
