/* SPDX-License-Identifier: MIT */
/* Names the formats that are known but not read, and says how to convert them. */
#include "input/formats.h"

#include <regex.h>
#include <stdio.h>
#include <string.h>

enum {
    LINES_TO_CHECK = 50,
    BYTES_TO_CHECK = 1000
};

/* The patterns see a file's first two lines that are neither blank nor comments, trimmed. */
static const struct {
    const char *clue; /* a piece of any match, which spares most files the pattern */
    const char *pattern;
    const char *advice;
} formats[] = {
    {"", "^[[{]([0-9\"{[\n]|[ \t]+[\"{[\n]| *[]}]\n| +[0-9.]+ *,)",
     "JSON, which is not read; convert it, as with jq -r '.[] | [.name, .duration] | @csv', or run "
     "sacct with --parsable2"},
    {"<", "^<(![Dd][Oo][Cc]|[Hh][Tt][Mm][Ll]|\\?xml)",
     "a web page or XML; download the data itself, or save it as CSV"},
    {";", "^[0-9]+/[0-9]+/[0-9]+ [0-9:]+;[A-Za-z];[^;\n]*;[^;\n]*[=:]",
     "a PBS or Torque accounting log, which is not read; convert it with: sed -nE -e '1i "
     "submit,runtime' -e 's/.*;E;.*qtime=([0-9]+).*used.walltime=([0-9:]+).*/\\1,\\2/p'"},
    {"Job Id:", "^Job Id: [^\n]*\n[A-Za-z_]+ = ",
     "the output of PBS's qstat -f, which is not read; convert it with: sed -n "
     "'s/.*resources_used.walltime = //p'"},
    {":", "^([^:,\t\n]*:){4}[^:\n]*:[0-9]+:[^:\n]*:-?[0-9]+(:[0-9]+){5}:[0-9]",
     "a Grid Engine (SGE) accounting file, which is not read; convert it with: awk -F: 'BEGIN "
     "{print \"id,submit,runtime\"} !/^#/ {print $6 \",\" $9 \",\" $14}'"},
    {"qname", "^=+\nqname ",
     "the output of Grid Engine's (SGE) qacct -j, which is not read; convert it with: awk "
     "'/^ru_wallclock/ {print $2}'"},
    {"\" \"", "^\"(JOB|EVENT|MBD)_[A-Z0-9_]+\" \"[0-9.]+\" [0-9]",
     "an LSF accounting log, which is not read; convert lsb.acct with: awk 'BEGIN {print "
     "\"id,submit,start,end\"} /^\"JOB_FINISH\"/ && $11 {print $4 \",\" $8 \",\" $11 \",\" $3}'"},
    {"Accounting", "^Accounting information about jobs",
     "the output of LSF's bacct, which is not read; give the file lsb.acct, to learn how to "
     "convert that"},
};

static bool matches(const char *text, const char *pattern)
{
    regex_t compiled;

    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0)
        return false;
    bool found = regexec(&compiled, text, 0, NULL, 0) == 0;
    regfree(&compiled);
    return found;
}

static bool refuse_by_pattern(struct lines *lines)
{
    char text[2 * BYTES_TO_CHECK + 3] = "";
    uint64_t first = 0;
    struct slice line;

    in_lines_rewind(lines);
    for (int count = 0, used = 0; count < 2 && in_lines_next(lines, &line) == INPUT_OK;) {
        line = in_trim(line);
        size_t length = slice_length(line) < BYTES_TO_CHECK ? slice_length(line) : BYTES_TO_CHECK;
        if (length == 0 || *line.start == '#')
            continue;
        used +=
            snprintf(text + used, sizeof text - (size_t)used, "%.*s\n", (int)length, line.start);
        if (count++ == 0)
            first = lines->number;
    }
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strstr(text, formats[i].clue) && matches(text, formats[i].pattern))
            return FAIL(lines->diagnostics, first, "this is %s", formats[i].advice);
    return true;
}

static bool contains(struct slice line, const char *word)
{
    return memmem(line.start, slice_length(line), word, strlen(word)) != NULL;
}

static bool is_padded_row(struct slice line)
{
    static const char *const signs[] = {" COMPLETED", " CANCELLED", " FAILED",
                                        " TIMEOUT",   " RUNNING",   " PENDING"};
    const char *id = in_trim(line).start;
    const char *step = id + strspn(id, "0123456789_+");

    if (!is_digit(*id) || !contains(line, "  ") ||
        line.start + strcspn(line.start, "|,;\t\n") < line.end)
        return false;
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (contains(line, signs[i]))
            return true;
    return in_take_word(&step, ".b") || in_take_word(&step, ".ex");
}

static bool refuse_fixed_width(struct lines *lines)
{
    bool under_header = false;
    struct slice line;

    in_lines_rewind(lines);
    while (lines->number < LINES_TO_CHECK && in_lines_next(lines, &line) == INPUT_OK) {
        bool is_rule = *line.start == '-' && line.start + strspn(line.start, "- ") == line.end;
        if ((under_header && is_rule && slice_length(line) > 2) || is_padded_row(line))
            return FAIL(lines->diagnostics, lines->number,
                        "this is sacct's fixed-width output, which cuts fields short; run "
                        "again: " SACCT_COMMAND);
        under_header = contains(line, "JobID") || contains(line, "Elapsed");
    }
    return true;
}

bool in_refuse_foreign_format(struct lines *lines, enum input_format format)
{
    return refuse_by_pattern(lines) && (format == INPUT_CSV || refuse_fixed_width(lines));
}
