/* SPDX-License-Identifier: MIT */
/* Exit statuses and error messages. Each fail function returns the status to exit with. */
#ifndef COMMON_MESSAGE_H
#define COMMON_MESSAGE_H

#include <postprice.h>

enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1, /* bad input, a failed write or a failed verification */
    EXIT_USAGE = 2
};

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Names the subcommand whose --help fail_usage() points to. */
void message_set_command(const char *command);

/* Prints "postprice: ..." and a newline on standard error, with control characters replaced. */
void note(const char *format, ...) PRINTF_LIKE(1);
int fail(const char *format, ...) PRINTF_LIKE(1);
int fail_usage(const char *format, ...) PRINTF_LIKE(1);

/* Shows a passing line on a terminal's standard error. NULL, or any message, wipes it. */
void show_status_line(const char *line);

/* Gives EXIT_DONE for PP_OK, and otherwise fails with "what: cause". */
int check_status(pp_status status, const char *what);

/* Sets the rest of the message "out of memory ...": for what, and what to try. It is not copied. */
void name_memory_use(const char *use);
int fail_for_memory(void);

/* These end the program, with a message, when memory runs out. allocate() clears its result. */
void *require_memory(void *pointer);
void *allocate(size_t count, size_t size);
void *reallocate(void *pointer, size_t count, size_t size);

#endif
