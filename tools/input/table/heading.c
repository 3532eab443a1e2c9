/* SPDX-License-Identifier: MIT */
/* What the name of a column says about it. */
#include "input/table/table.h"

#include <string.h>

enum {
    MAX_HEADING = 64
};

enum {
    JOBS = 1 << TABLE_JOBS,
    MATRIX = 1 << TABLE_MATRIX,
    FLEET = 1 << TABLE_FLEET
};

static const struct {
    int tables;
    enum role role;
    int rank;
    const char *words;
} vocabulary[] = {
    {JOBS | MATRIX, ROLE_SIZE, 0,
     "size|jobsize|duration|runtime|runningtime|elapsed|elapsedraw|elapsedtime|executiontime|"
     "exectime|processingtime|seconds|secs|milliseconds|minutes|hours|"},
    {JOBS | MATRIX, ROLE_NAME, 0, "name|jobname|taskname|"},
    {JOBS | MATRIX, ROLE_NAME, 1, "job|task|label|"},
    {JOBS | MATRIX, ROLE_NAME, 2, "id|jobid|taskid|jobidraw|"},
    {MATRIX, ROLE_NAME, 3,
     "index|idx|row|no|nr|num|number|seq|sequence|rowno|rownum|rownumber|rowid|rowindex|jobno|"
     "jobnr|jobnum|jobnumber|jobindex|taskno|tasknr|tasknum|tasknumber|taskindex|jobs|tasks|sno|"
     "slno|srno|unnamed|unnamed0|unnamed01|level0|\xe2\x84\x96|"},
    {JOBS | MATRIX, ROLE_ARRIVAL, 0, "arrival|arrivaltime|arrivaldate|arrived|arrivedat|"},
    {JOBS | MATRIX, ROLE_ARRIVAL, 1,
     "submit|submitted|submittedat|submittime|submitdate|submissiontime|release|releasetime|"
     "releasedate|"},
    {JOBS | MATRIX, ROLE_ARRIVAL, WEAK_RANK, "timestamp|datetime|date|created|createdat|"},
    {JOBS, ROLE_START, 0,
     "start|starttime|started|startedat|startat|starttimestamp|startts|timestart|begin|begintime|"},
    {JOBS, ROLE_START, 1, "startdate|"},
    {JOBS, ROLE_END, 0,
     "end|endtime|ended|endedat|endat|endtimestamp|endts|timeend|finish|finishtime|finishedat|stop|"
     "stoptime|stoppedat|completedat|completiontime|"},
    {JOBS, ROLE_END, 1, "enddate|finished|completed|"},
    {JOBS | MATRIX, ROLE_ESTIMATE, 0, "estimate|estimated|estimatedtime|"},
    {JOBS | MATRIX, ROLE_ESTIMATE, 1, "timelimit|requestedtime|"},
    {JOBS | MATRIX, ROLE_ESTIMATE, 2, "timelimitraw|"},
    {JOBS | MATRIX, ROLE_ALLOWED, 0, "allowed|allowedmachines|"},
    {JOBS | MATRIX, ROLE_PROCESSORS, 0, "processors|alloccpus|"},
    {JOBS | MATRIX, ROLE_PROCESSORS, 1, "procs|ncpus|cpus|cores|"},
    {JOBS | MATRIX, ROLE_PROCESSORS, 2, "reqcpus|"},
    {FLEET, ROLE_SPEED, 0, "speed|relativespeed|"},
    {FLEET, ROLE_SPEED, 1, "performance|gflops|mips|"},
    {FLEET, ROLE_SPEED, WEAK_RANK, "rate|"},
    {FLEET, ROLE_COUNT, 0, "count|"},
    {FLEET, ROLE_COUNT, 1, "quantity|qty|machines|nodes|instances|"},
    {FLEET, ROLE_SLOTS, 0, "slots|"},
    {FLEET, ROLE_NAME, 0, "name|machinename|"},
    {FLEET, ROLE_NAME, 1, "machine|host|hostname|node|"},
    {FLEET, ROLE_NAME, 2, "cluster|type|id|"},
};

/* The words of a heading run together, without what is in brackets: "Run time (s)" is "Runtime". */
struct words {
    char text[MAX_HEADING];
    size_t last;         /* where the last word starts */
    const char *bracket; /* in the heading, or NULL */
};

static bool is_word_character(char c)
{
    return is_letter(c) || is_digit(c) || (unsigned char)c >= 0x80;
}

/* East Asian keyboards write wide brackets, as three bytes. */
static size_t bracket_length(const char *text)
{
    if (strncmp(text, "\uff08", 3) == 0 || strncmp(text, "\uff09", 3) == 0)
        return 3;
    return *text == '(' || *text == '[';
}

static struct words join_words(const char *text)
{
    struct words words = {{0}, 0, NULL};
    size_t used = 0;
    const char *p = text;

    for (; *p && bracket_length(p) == 0; p++) {
        if (!is_word_character(*p) || used + 1 == MAX_HEADING)
            continue;
        bool is_camel_case = p > text && *p != to_lower(*p) && p[-1] == to_lower(p[-1]);
        if (p > text && (is_camel_case || !is_word_character(p[-1])))
            words.last = used;
        words.text[used++] = *p;
    }
    words.bracket = *p ? p : NULL;
    return words;
}

double in_unit(const char *text)
{
    return in_unit_named(join_words(text + bracket_length(text)).text);
}

bool in_heading_is(const char *text, const char *words)
{
    return in_is_one_of(join_words(text).text, words);
}

static bool look_up(const char *word, enum table_kind kind, struct heading *heading)
{
    for (size_t i = 0; i < COUNT_OF(vocabulary); i++) {
        if (vocabulary[i].tables & 1 << kind && in_is_one_of(word, vocabulary[i].words)) {
            heading->role = vocabulary[i].role;
            heading->rank = vocabulary[i].rank;
            return true;
        }
    }
    return false;
}

struct heading in_heading(const char *text, enum table_kind kind)
{
    struct words words = join_words(text);
    const char *bracket = words.bracket;
    struct heading heading = {.unit = in_unit(bracket ? bracket : words.text + words.last)};

    heading.unit_is_clear =
        heading.unit != 0 && (bracket || (words.last > 0 && words.text[words.last + 1]));
    if (kind == TABLE_MATRIX && strcmp(text, "#") == 0)
        words = join_words("number");
    if (in_same_word(words.text, "TimelimitRaw"))
        heading.unit = 60 * SECOND;
    bool is_cpu_time = words.last > 0 && in_same_word(words.text, "cpus"); /* "cpu_s" */
    if ((!is_cpu_time && look_up(words.text, kind, &heading)) || heading.unit == 0 || bracket)
        return heading;
    words.text[words.last] = '\0';
    if (words.last > 2 && in_same_word(words.text + words.last - 2, "in"))
        words.text[words.last - 2] = '\0';
    look_up(words.text, kind, &heading);
    return heading;
}

bool in_is_units_row(const struct row *row)
{
    if (row->count < 2)
        return false;
    for (size_t i = 0; i < row->count; i++) {
        const char *text = cell(row, i);
        if (bracket_length(text) == 0 && in_unit(text) == 0 &&
            !in_is_one_of(text, "|-|unit|units|"))
            return false;
    }
    return true;
}
