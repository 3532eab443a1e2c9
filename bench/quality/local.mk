check_LIBRARIES += bench/quality/libquality.a
bench_quality_libquality_a_SOURCES = \
	bench/quality/awkward.c bench/quality/awkward.h \
	bench/quality/data.c bench/quality/data.h \
	bench/quality/instance.c bench/quality/instance.h \
	bench/quality/planted.c bench/quality/planted.h \
	bench/quality/workloads.c bench/quality/workloads.h
quality_libs = bench/quality/libquality.a $(input_libs) $(simulator_libs)

check_PROGRAMS += bench/quality/awkward_search bench/quality/league \
	bench/quality/pooled_search bench/quality/search
bench_quality_awkward_search_LDADD = $(quality_libs)
bench_quality_league_LDADD = $(quality_libs)
bench_quality_pooled_search_SOURCES = bench/quality/pooled_search.c tests/pooled/host.c
bench_quality_pooled_search_LDADD = $(quality_libs)
bench_quality_search_SOURCES = bench/quality/search.c tests/pooled/host.c
bench_quality_search_LDADD = $(quality_libs)

awkward: bench/quality/awkward_search$(EXEEXT)
	bench/quality/awkward_search

league: bench/quality/league$(EXEEXT)
	PP_DATA=$(public_data) bench/quality/league

search: bench/quality/search$(EXEEXT) bench/quality/pooled_search$(EXEEXT)
	bench/quality/search $(SEARCH_ARGS)
	bench/quality/pooled_search
