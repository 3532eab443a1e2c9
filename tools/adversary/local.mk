noinst_LTLIBRARIES += tools/adversary/libadversary.la
tools_adversary_libadversary_la_SOURCES = \
	tools/adversary/adversary.c tools/adversary/adversary.h \
	tools/adversary/attacks.h \
	tools/adversary/bad_instances.c \
	tools/adversary/dynamic_attacks.c \
	tools/adversary/game.c tools/adversary/game.h \
	tools/adversary/player.c tools/adversary/player.h \
	tools/adversary/ratio_table.c \
	tools/adversary/save.c \
	tools/adversary/score.c \
	tools/adversary/static_attacks.c
tools_adversary_libadversary_la_CFLAGS = $(AM_CFLAGS) $(JANSSON_CFLAGS)
tools_adversary_libadversary_la_LIBADD = $(JANSSON_LIBS) -lm
