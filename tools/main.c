/* SPDX-License-Identifier: MIT */
/* Finds the subcommand and runs it. */
#include "commands.h"
#include "common/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct command {
    const char *name;
    int (*main)(int argc, char **argv);
    const char *purpose;
} commands[] = {
    {"run", run_main, "place a file of jobs on a fleet with one scheme"},
    {"compare", compare_main, "try every scheme and yardstick on the same jobs"},
    {"adversary", adversary_main, "drive a scheme towards its worst case"},
    {"verify", verify_main, "check that a journal's prices ignored the next job"},
    {"schemes", schemes_main, "say what each scheme and yardstick is for"},
};

static int print_help(void)
{
    puts("Usage: postprice COMMAND [OPTION]...\n"
         "Balance jobs over machines with posted prices.\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  %-10s  %s\n", commands[i].name, commands[i].purpose);
    puts("  help        show a command's options, as in 'postprice help run'\n"
         "\n"
         "  -h, --help  show this help; after a command, show that command's\n"
         "  --version   show the version\n"
         "\n"
         "Examples:\n"
         "  printf '3\\n1\\n8\\n' | postprice run - --machines 2x1,1x4 --explain\n"
         "  postprice run jobs.swf --machines fleet.csv --schedule schedule.csv\n"
         "  postprice compare jobs.swf --machines 8x1,4x2,2x4 --html report.html\n"
         "\n"
         "Exit status: 0 done, 1 bad input or a failed verification, 2 bad usage.");
    return EXIT_DONE;
}

static int print_version(void)
{
    printf("postprice %s (libpostprice %s)\n", PP_VERSION_STRING, pp_version());
    return EXIT_DONE;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 1)
        return fail_usage("name a command: run, compare, adversary, verify or schemes");
    if (argc > 1 && strcmp(argv[0], "help") == 0 && strcmp(argv[1], "help") != 0)
        return dispatch(2, (char *[]){argv[1], (char[]){"--help"}, NULL});
    if (strcmp(argv[0], "--help") == 0 || strcmp(argv[0], "-h") == 0 ||
        strcmp(argv[0], "help") == 0)
        return print_help();
    if (strcmp(argv[0], "--version") == 0)
        return print_version();
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(argv[0], commands[i].name) == 0) {
            message_set_command(commands[i].name);
            return commands[i].main(argc, argv);
        }
    }
    return fail_usage("unknown %s '%s'", argv[0][0] == '-' ? "option" : "command", argv[0]);
}

/* A file must not inherit the number of a closed standard stream. Any use of these still fails. */
static void reserve_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    reserve_closed_streams();

    int status = dispatch(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE)
        return fail("cannot write standard output: %s", strerror(errno));
    return status;
}
