libpostprice_la_SOURCES += \
	lib/pricing/digest.c \
	lib/pricing/digest.h \
	lib/pricing/lane_charges.c \
	lib/pricing/lane_charges.h \
	lib/pricing/lower_bound.c \
	lib/pricing/lower_bound.h \
	lib/pricing/menu.c \
	lib/pricing/menu.h \
	lib/pricing/offers.h \
	lib/pricing/places.c \
	lib/pricing/places.h \
	lib/pricing/price_list.c \
	lib/pricing/price_list.h \
	lib/pricing/prices.c \
	lib/pricing/prices.h \
	lib/pricing/room_menu.c \
	lib/pricing/room_menu.h \
	lib/pricing/terms.h
