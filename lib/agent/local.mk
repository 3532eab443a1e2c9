libpostprice_la_SOURCES += \
	lib/agent/agent.c \
	lib/agent/agent.h \
	lib/agent/job.c \
	lib/agent/job.h \
	lib/agent/lane_search.c \
	lib/agent/last_choice.h \
	lib/agent/place_search.c \
	lib/agent/speed_search.c
