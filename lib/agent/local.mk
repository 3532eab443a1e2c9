libpostprice_la_SOURCES += \
	lib/agent/agent.c \
	lib/agent/agent.h \
	lib/agent/job.c \
	lib/agent/job.h \
	lib/agent/last_choice.h
