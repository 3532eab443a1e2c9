noinst_LTLIBRARIES += tools/common/libcommon.la
tools_common_libcommon_la_SOURCES = \
	tools/common/arguments.c tools/common/arguments.h \
	tools/common/json_output.c tools/common/json_output.h \
	tools/common/message.c tools/common/message.h \
	tools/common/output.c tools/common/output.h \
	tools/common/scheme_settings.c tools/common/scheme_settings.h \
	tools/common/text.c tools/common/text.h
tools_common_libcommon_la_CFLAGS = $(AM_CFLAGS) $(JANSSON_CFLAGS)
tools_common_libcommon_la_LIBADD = $(JANSSON_LIBS)
