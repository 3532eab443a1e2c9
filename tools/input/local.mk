noinst_LIBRARIES += tools/input/libinput.a
tools_input_libinput_a_SOURCES = \
	tools/input/allowed_column.c \
	tools/input/fleet.c \
	tools/input/fleet_reader.c \
	tools/input/foreign_formats.c \
	tools/input/input.h \
	tools/input/job_ids.c \
	tools/input/job_reader.c \
	tools/input/job_table.c \
	tools/input/matrix.c \
	tools/input/nginx_log.c \
	tools/input/numbering.c \
	tools/input/readers.h \
	tools/input/sacct.c \
	tools/input/swf.c \
	tools/input/table/cells.c \
	tools/input/table/heading.c \
	tools/input/table/layout.c \
	tools/input/table/table.c \
	tools/input/table/table.h \
	tools/input/table/totals.c \
	tools/input/text/date.c \
	tools/input/text/diagnostics.c \
	tools/input/text/lines.c \
	tools/input/text/number.c \
	tools/input/text/outcome.h \
	tools/input/text/row.c \
	tools/input/text/slice.c \
	tools/input/text/text.h \
	tools/input/text/value.c \
	tools/input/time_columns.c
tools_input_libinput_a_CPPFLAGS = $(AM_CPPFLAGS) $(ZLIB_CFLAGS)
input_libs = tools/input/libinput.a $(common_libs) $(ZLIB_LIBS) $(CSV_LIBS)
EXTRA_DIST += bench/input.sh
