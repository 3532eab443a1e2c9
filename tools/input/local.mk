noinst_LTLIBRARIES += tools/input/libinput.la
tools_input_libinput_la_SOURCES = \
	tools/input/allowed.c \
	tools/input/allowed.h \
	tools/input/arrival.c \
	tools/input/arrival.h \
	tools/input/cells.c \
	tools/input/cells.h \
	tools/input/convention.c \
	tools/input/convention.h \
	tools/input/date.c \
	tools/input/date.h \
	tools/input/decoder.c \
	tools/input/decoder.h \
	tools/input/fleet.c \
	tools/input/fleet.h \
	tools/input/fleet_file.c \
	tools/input/fleet_spec.c \
	tools/input/heading.c \
	tools/input/heading.h \
	tools/input/input.h \
	tools/input/job_table.c \
	tools/input/job_table.h \
	tools/input/jobs.c \
	tools/input/layout.c \
	tools/input/layout.h \
	tools/input/lines.c \
	tools/input/lines.h \
	tools/input/matrix.c \
	tools/input/matrix.h \
	tools/input/number.c \
	tools/input/number.h \
	tools/input/record.h \
	tools/input/report.c \
	tools/input/report.h \
	tools/input/row.c \
	tools/input/row.h \
	tools/input/sacct.c \
	tools/input/sacct.h \
	tools/input/size_column.c \
	tools/input/size_column.h \
	tools/input/source.c \
	tools/input/source.h \
	tools/input/swf.c \
	tools/input/swf.h \
	tools/input/table.c \
	tools/input/table.h \
	tools/input/text.c \
	tools/input/text.h
tools_input_libinput_la_CPPFLAGS = $(AM_CPPFLAGS) $(ZLIB_CFLAGS)
tools_input_libinput_la_LIBADD = tools/common/libcommon.la $(ZLIB_LIBS) $(CSV_LIBS) -lm
EXTRA_DIST += bench/input.sh
