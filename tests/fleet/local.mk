check_PROGRAMS += tests/fleet/test_ranks
TESTS += tests/fleet/test_ranks

# It links the library's objects, to reach hidden symbols.
tests_fleet_test_ranks_CPPFLAGS = $(libpostprice_la_CPPFLAGS) -I$(top_srcdir)
tests_fleet_test_ranks_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_fleet_test_ranks_LDADD = $(library_harness) $(libpostprice_la_OBJECTS) $(CHECK_LIBS) -lm
tests_fleet_test_ranks_DEPENDENCIES = $(library_harness) libpostprice.la
