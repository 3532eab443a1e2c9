libpostprice_la_SOURCES += \
	lib/tickets/entry.h \
	lib/tickets/move_search.c \
	lib/tickets/move_search.h \
	lib/tickets/queues.c \
	lib/tickets/queues.h \
	lib/tickets/requirements.c \
	lib/tickets/requirements.h \
	lib/tickets/starts.c \
	lib/tickets/starts.h \
	lib/tickets/sum.c \
	lib/tickets/sum.h \
	lib/tickets/tickets.c
