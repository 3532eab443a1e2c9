noinst_LIBRARIES += tools/yardstick/libyardstick.a
tools_yardstick_libyardstick_a_SOURCES = \
	tools/yardstick/balancers.c \
	tools/yardstick/central_queue.c \
	tools/yardstick/learner.c tools/yardstick/learner.h \
	tools/yardstick/lpt.c \
	tools/yardstick/machine_tree.c tools/yardstick/machine_tree.h \
	tools/yardstick/online.c \
	tools/yardstick/problem.c tools/yardstick/problem.h \
	tools/yardstick/yardstick.c tools/yardstick/yardstick.h

EXTRA_PROGRAMS += bench/yardstick_speed
CLEANFILES += bench/yardstick_speed$(EXEEXT)
bench_yardstick_speed_SOURCES = bench/yardstick_speed.c
bench_yardstick_speed_LDADD = tools/yardstick/libyardstick.a $(common_libs) libpostprice.la
