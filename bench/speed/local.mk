EXTRA_PROGRAMS += bench/speed/speed
CLEANFILES += bench/speed/speed$(EXEEXT)
bench_speed_speed_SOURCES = bench/speed/bench.h bench/speed/calls.c bench/speed/changes.c \
	bench/speed/heap.c bench/speed/held_queues.c bench/speed/live.c bench/speed/main.c \
	bench/speed/memory.c bench/speed/moves.c bench/speed/rounds.c bench/speed/support.c \
	bench/speed/table.c \
	bench/speed/pooled.c
bench_speed_speed_LDADD = libpostprice.la -lm

bench: bench/speed/speed$(EXEEXT)
	bench/speed/speed $(SECTION)
