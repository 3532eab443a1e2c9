include tools/input/local.mk
include tools/adversary/local.mk
include tools/yardstick/local.mk

noinst_LIBRARIES += tools/common/libcommon.a
tools_common_libcommon_a_SOURCES = \
	tools/common/arguments.c tools/common/arguments.h \
	tools/common/containers.c tools/common/containers.h \
	tools/common/escape.c tools/common/escape.h \
	tools/common/figure.c tools/common/figure.h \
	tools/common/json_output.c tools/common/json_output.h \
	tools/common/message.c tools/common/message.h \
	tools/common/offers.c tools/common/offers.h \
	tools/common/output.c tools/common/output.h \
	tools/common/progress.c tools/common/progress.h \
	tools/common/scheme_settings.c tools/common/scheme_settings.h
tools_common_libcommon_a_CFLAGS = $(AM_CFLAGS) $(JANSSON_CFLAGS)
common_libs = tools/common/libcommon.a $(JANSSON_LIBS) -lm

bin_PROGRAMS += tools/postprice
tools_postprice_SOURCES = \
	tools/adversary_command.c \
	tools/commands.h \
	tools/compare_command.c \
	tools/main.c \
	tools/request_options.c tools/request_options.h \
	tools/run_command.c \
	tools/schemes_command.c \
	tools/verify_command.c \
	tools/report/duration.c tools/report/duration.h \
	tools/report/explanation.c \
	tools/report/report.h \
	tools/report/results.c \
	tools/report/schedule.c \
	tools/report/summary.c \
	tools/report/verdict.c \
	tools/report/page/answer.c \
	tools/report/page/axis.c tools/report/page/axis.h \
	tools/report/page/fleet_charts.c \
	tools/report/page/groups.c \
	tools/report/page/line_charts.c \
	tools/report/page/menu_chart.c \
	tools/report/page/names.c \
	tools/report/page/page.c \
	tools/report/page/plot.c tools/report/page/plot.h \
	tools/report/page/ranking.c \
	tools/report/page/sections.h \
	tools/simulate/comparison.c tools/simulate/comparison.h \
	tools/simulate/event_loop.c tools/simulate/event_loop.h \
	tools/simulate/groups.c tools/simulate/groups.h \
	tools/simulate/host.c tools/simulate/host.h \
	tools/simulate/lower_bound.c tools/simulate/lower_bound.h \
	tools/simulate/peers.c tools/simulate/peers.h \
	tools/simulate/recommendation.c tools/simulate/recommendation.h \
	tools/simulate/sampling.c tools/simulate/sampling.h \
	tools/simulate/tally.c tools/simulate/tally.h \
	tools/simulate/workload.c tools/simulate/workload.h
tools_postprice_CFLAGS = $(AM_CFLAGS) $(JANSSON_CFLAGS)
tools_postprice_LDADD = tools/adversary/libadversary.a tools/yardstick/libyardstick.a \
	$(input_libs) libpostprice.la

dist_man_MANS += doc/postprice.1
EXTRA_DIST += bench/run_speed.py bench/streams.py

check_PROGRAMS += bench/named_streams
bench_named_streams_SOURCES = bench/named_streams.c tools/simulate/event_loop.c \
	tools/simulate/host.c tools/simulate/peers.c tools/simulate/tally.c tools/simulate/workload.c
bench_named_streams_LDADD = tools/yardstick/libyardstick.a $(input_libs) libpostprice.la

named-streams: bench/named_streams$(EXEEXT)
	bench/named_streams $(srcdir)/bench/data/fleets 20000 $(public_data)/traces/*.swf

streams: tools/postprice$(EXEEXT)
	$(PYTHON) $(srcdir)/bench/streams.py tools/postprice$(EXEEXT) $(public_data)
