noinst_LIBRARIES += tools/adversary/libadversary.a
tools_adversary_libadversary_a_SOURCES = \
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
tools_adversary_libadversary_a_CFLAGS = $(AM_CFLAGS) $(JANSSON_CFLAGS)
