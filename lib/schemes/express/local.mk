libpostprice_la_SOURCES += \
	lib/schemes/express/backlog_guard.c \
	lib/schemes/express/backlog_guard.h \
	lib/schemes/express/express.c
