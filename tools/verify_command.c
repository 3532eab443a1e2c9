/* SPDX-License-Identifier: MIT */
/* `postprice verify`: audits a journal by replaying it. */
#include "commands.h"
#include "common/arguments.h"
#include "common/figure.h"
#include "common/message.h"
#include "common/progress.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

struct audit {
    FILE *stream;
    int read_error;
    uint64_t bytes_read;
    uint64_t file_size; /* 0 for a pipe */
    struct progress progress;
    pp_status status;
    pp_scheduler *scheduler;
    uint64_t good_records, good_bytes;
    bool has_host_prices; /* some job was placed under a scheme that the host wrote */
};

static int print_help(void)
{
    puts("Usage: postprice verify JOURNAL\n"
         "Recompute every price and rate of a journal from the records before it, and\n"
         "check that each job took its best machine. JOURNAL is a file, or - for standard\n"
         "input, and may be of any length.\n"
         "\n"
         "Exits with 1 at the first record that is torn, is damaged or does not follow,\n"
         "and gives its number (from 1) and its byte offset (from 0).\n"
         "\n"
         "Example:\n"
         "  postprice run jobs.swf --machines 8x1,4x2 --journal run.journal\n"
         "  postprice verify run.journal");
    return EXIT_DONE;
}

static int read_piece(void *context, void *bytes, size_t capacity, size_t *size)
{
    struct audit *audit = context;

    *size = fread(bytes, 1, capacity, audit->stream);
    audit->read_error = ferror(audit->stream) ? errno : 0;
    audit->bytes_read += *size;
    progress_show(&audit->progress, "verifying", audit->bytes_read / 1000, "kB", audit->bytes_read,
                  audit->file_size);
    return ferror(audit->stream);
}

/* The library calls this for just those commits that were made under the scheme "host". */
static void note_host_commit(void *context, size_t machine, double time)
{
    (void)machine;
    (void)time;
    ((struct audit *)context)->has_host_prices = true;
}

static void replay(struct audit *audit)
{
    pp_options *options = NULL;
    struct stat file;

    if (fstat(fileno(audit->stream), &file) == 0 && S_ISREG(file.st_mode))
        audit->file_size = (uint64_t)file.st_size;
    progress_start(&audit->progress);
    audit->status = pp_options_new(&options);
    if (audit->status == PP_OK)
        audit->status = pp_options_set_observe_callback(options, note_host_commit, audit);
    if (audit->status == PP_OK)
        audit->status = pp_scheduler_replay_stream(&audit->scheduler, read_piece, audit, options,
                                                   &audit->good_records, &audit->good_bytes);
    pp_options_free(options);
    progress_stop(&audit->progress);
}

static const char *describe_fault(const struct audit *audit)
{
    switch (audit->status) {
    case PP_OK:
    case PP_ERR_TRUNCATED:
        return "is torn: the file ends before the record does";
    case PP_ERR_CORRUPT:
        return audit->good_records > 0 ? "is damaged" : "is damaged, or this is not a journal";
    case PP_ERR_NEWER_FORMAT:
        return "needs a later release of postprice";
    case PP_ERR_NOT_BEST:
        return "does not follow: another machine cost the job less";
    case PP_ERR_NO_MEMORY:
        return "cannot be checked: out of memory for the scheduler that it describes; raise the "
               "limit with ulimit -v, or use a larger computer";
    default:
        return "does not follow from the records before it";
    }
}

/* Replay takes a host-written scheme's prices as recorded, so a host that peeked would pass it. */
static int judge_whole(const char *name, const struct audit *audit)
{
    const char *scheme = "";
    pp_model model = PP_MODEL_RELATED;
    uint64_t jobs = 0, machines = 0;

    pp_scheduler_get_scheme(audit->scheduler, &scheme, &model);
    if (audit->has_host_prices || strcmp(scheme, "host") == 0)
        return fail("%s: not verified: every record is intact and every job took its best machine, "
                    "but prices come from a scheme that the host wrote, and cannot be recomputed",
                    name);
    pp_scheduler_get_count(audit->scheduler, PP_COUNT_JOBS, &jobs);
    pp_scheduler_get_count(audit->scheduler, PP_COUNT_MACHINES, &machines);
    printf("Verified %s record%s, which end with %s job%s placed by %s on %s %s machine%s.\n",
           whole_figure(audit->good_records).text, plural(audit->good_records),
           whole_figure(jobs).text, plural(jobs), scheme, whole_figure(machines).text,
           model_name(model), plural(machines));
    puts("Every record is intact, every posting follows from earlier records alone,\n"
         "and every job took its best machine. If the scheme was changed on the way, each\n"
         "round was checked under the scheme of its time; the last is named above.\n"
         "Taken on trust: the opening snapshot, the sizes and times that the host\n"
         "recorded, learnt speeds and holds after failures where the journal records\n"
         "them, and that this is the whole journal.");
    return EXIT_DONE;
}

static int judge(const char *name, FILE *stream)
{
    struct audit audit = {.stream = stream};
    int status;

    replay(&audit);
    if (ferror(stream))
        status = fail("cannot read %s: %s", name, strerror(audit.read_error));
    else if (audit.status == PP_OK && audit.good_bytes == audit.bytes_read)
        status = judge_whole(name, &audit);
    else
        status = fail("%s: record %" PRIu64 ", at byte %" PRIu64 ", %s", name,
                      audit.good_records + 1, audit.good_bytes, describe_fault(&audit));
    pp_scheduler_free(audit.scheduler);
    return status;
}

static int verify(const char *path)
{
    if (strcmp(path, "-") == 0)
        return judge("standard input", stdin);

    FILE *stream = fopen(path, "rb");
    if (!stream)
        return fail("cannot open %s: %s", path, strerror(errno));
    int status = judge(path, stream);
    fclose(stream);
    return status;
}

int verify_main(int argc, char **argv)
{
    static const struct option options[] = {{"help", no_argument, NULL, OPTION_HELP}, {0}};
    int option = next_option(argc, argv, options);

    if (option != OPTION_END)
        return option == OPTION_HELP ? print_help() : EXIT_USAGE;
    if (argc - optind != 1)
        return fail_usage("name one journal, or - for standard input");
    return verify(argv[optind]);
}
