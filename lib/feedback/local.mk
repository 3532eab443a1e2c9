libpostprice_la_SOURCES += \
	lib/feedback/estimate.c \
	lib/feedback/estimate.h \
	lib/feedback/holds.c \
	lib/feedback/holds.h \
	lib/feedback/learning.c \
	lib/feedback/learning.h \
	lib/feedback/learning_storage.c \
	lib/feedback/sizes.c \
	lib/feedback/sizes.h \
	lib/feedback/stopwatch.c \
	lib/feedback/stopwatch.h
