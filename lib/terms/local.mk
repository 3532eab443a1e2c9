libpostprice_la_SOURCES += \
	lib/terms/compare.h \
	lib/terms/lanes/lane_offers.c \
	lib/terms/lanes/lane_search.c \
	lib/terms/lanes/lanes.c \
	lib/terms/lanes/lanes.h \
	lib/terms/list/price_list.c \
	lib/terms/list/price_list.h \
	lib/terms/menu.c \
	lib/terms/menu.h \
	lib/terms/places/groups.c \
	lib/terms/places/groups.h \
	lib/terms/places/place_offers.c \
	lib/terms/places/places.c \
	lib/terms/places/places.h \
	lib/terms/rooms/room_menu.c \
	lib/terms/rooms/room_menu.h \
	lib/terms/rooms/virtual_loads.c \
	lib/terms/target/target.c \
	lib/terms/target/target.h \
	lib/terms/terms.c \
	lib/terms/terms.h \
	lib/terms/weights/weights.c \
	lib/terms/weights/weights.h
