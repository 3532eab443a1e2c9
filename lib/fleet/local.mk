libpostprice_la_SOURCES += \
	lib/fleet/envelope.c \
	lib/fleet/envelope.h \
	lib/fleet/fleet.c \
	lib/fleet/fleet.h \
	lib/fleet/fleet_storage.c \
	lib/fleet/membership.c \
	lib/fleet/min_tree.c \
	lib/fleet/min_tree.h \
	lib/fleet/ranks.c \
	lib/fleet/ranks.h \
	lib/fleet/speed_class.c \
	lib/fleet/speed_class.h \
	lib/fleet/speed_index.c \
	lib/fleet/speed_index.h \
	lib/fleet/vector.c \
	lib/fleet/vector.h \
	lib/fleet/vector_avx2.c
