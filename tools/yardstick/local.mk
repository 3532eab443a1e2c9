noinst_LTLIBRARIES += tools/yardstick/libyardstick.la
tools_yardstick_libyardstick_la_SOURCES = \
	tools/yardstick/exponential.c \
	tools/yardstick/flex_fit.c \
	tools/yardstick/lpt.c \
	tools/yardstick/machine_tree.c \
	tools/yardstick/machine_tree.h \
	tools/yardstick/online.c \
	tools/yardstick/online.h \
	tools/yardstick/rules.h \
	tools/yardstick/slow_fit.c \
	tools/yardstick/workload.c \
	tools/yardstick/workload.h \
	tools/yardstick/yardstick.c \
	tools/yardstick/yardstick.h
tools_yardstick_libyardstick_la_LIBADD = -lm

EXTRA_PROGRAMS += bench/yardsticks
CLEANFILES += bench/yardsticks$(EXEEXT)
bench_yardsticks_SOURCES = bench/yardsticks.c
bench_yardsticks_LDADD = tools/yardstick/libyardstick.la
