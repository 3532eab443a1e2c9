/* SPDX-License-Identifier: MIT */
/* Names the formats that are known but not read, and says how to convert them. */
#include "input/readers.h"

#include <regex.h>
#include <stdio.h>
#include <string.h>

enum {
    LINES_TO_CHECK = 50,
    BYTES_TO_CHECK = 1000
};

/* A pattern sees a file's first two lines that are neither blank nor comments, trimmed. */
struct format {
    const char *clue; /* a piece of any match, which spares most files the pattern */
    const char *pattern;
    const char *advice; /* ends with the command, if there is one */
};

#define NGINX_START "^[^,;|\t\n\"]*\\[[0-9]+/[A-Za-z]+/[0-9:]+ [-+][0-9]+\\] \""

static const struct format web_logs[] = {
    {"] \"", NGINX_START "[^\n]*([ =][0-9.]+[mun]?s|\"[0-9.]+[mun]?s\")\n",
     "an access log whose last field is a time that includes waiting; convert it with: sed -nE -e "
     "'1i arrival,duration' -e 's/^[^[]*\\[([^]]*)\\] .*[ =\"]([0-9.]+[mun]?s)\"?\\s*$/\\1,\\2/p'"},
    {"] \"", NGINX_START "[^\n]*[ =\"][0-9]+\\.[0-9]{3}[ \",\n]",
     "an nginx access log, whose times include waiting; log in the format of doc/nginx.md, which "
     "removes that, or convert it with: "
     "sed -nE -e '1i end,duration (s)' -e 's/^[^[]*\\[([^]]*)\\] \"[^\"]*\"(( [0-9-]+| "
     "\"[^\"]*\")* |.* (rt|request_time)=)\"?([0-9]+\\.[0-9]{3})([ \",].*)?$/\\1,\\5/p'"},
    {"] \"", NGINX_START,
     "an access log of nginx or Apache, whose standard fields hold no run time; if a later field "
     "does, give --size-column its number, or else log in the format of doc/nginx.md"},
    {"] ", "^[^,;|\t\n\"]*\\[[0-9]+/[A-Za-z]+/[0-9:.]+\\] [^ ]+ [^ ]+ (-?[0-9]+/){4}",
     "an HAProxy log; convert it, less the time in HAProxy's queue, with: "
     "awk 'BEGIN {print \"arrival,duration (s)\"} sub(/^[^\"]* \\[/, \"\") && split($4, t, \"/\") "
     "== 5 && t[3] >= 0 {sub(/]/, \"\"); print $1 \",\" (t[5] - t[1] - t[2]) / 1000}'"},
    {"time-taken", "^#Fields:[^\n]* time-taken",
     "a W3C log, whose times include waiting; convert it with: "
     "awk 'BEGIN {print \"end,duration (ms)\"} {sub(/\\r/, \"\")} /^#Fields:/ {for (i = 2; i <= "
     "NF; i++) f[$i] = i - 1} /^[^#]/ {t = $f[\"time-taken\"]; print $f[\"date\"] \" \" "
     "$f[\"time\"] \",\" (t ~ /\\./ ? t * 1000 : t)}'"},
};

static const struct format formats[] = {
    {"", "^[[{]([0-9\"{[\n]|[ \t]+[\"{[\n]| *[]}]\n| +[0-9.]+ *,)",
     "JSON or JSON Lines, which is not read; run sacct with --parsable2, or convert it with: "
     "jq -rs 'def row: objects // {size: .}; def rows: ([recurse(objects | .[]) | arrays | "
     "select(.[0] | objects, numbers)] | max_by(length)) // (objects | select(all(type == "
     "\"number\") or all(type == \"object\")) | select(.size or .duration | not) | to_entries | "
     "map({name: .key} + (.value | row))) // .; if length == 1 or any(objects | .total_count) then "
     "map(rows) else . end | flatten | map(row | [paths(type != \"object\") as $p | select($p | "
     "all(type == \"string\")) | {($p | join(\".\")): getpath($p)}] | add // {}) | ([.[] | keys[]] "
     "| unique) as $k | $k, (.[] | [.[$k[]] | tostring]) | @csv'"},
    {"<", "^(<\\?xml[^>]*>\n?)?<(![Dd][Oo][Cc][A-Za-z]* )?[Hh][Tt][Mm][Ll]",
     "a web page; download the data itself, or save it as CSV"},
    {"<", "^<(![Dd][Oo][Cc]|\\?xml|test-?(suite|run)|assemblies)",
     "XML; save it as CSV, or if it is a test report such as JUnit's, convert it with: "
     "python3 -c 'import csv, sys, xml.etree.ElementTree as x; t = lambda e: e.get(\"duration\") "
     "or e.get(\"time\"); csv.writer(sys.stdout).writerows([(\"name\", \"duration\")] + "
     "[(e.get(\"name\"), t(e)) for e in x.parse(sys.stdin.buffer).iter() if t(e) and not "
     "any(map(t, e.iterfind(\".//*\")))])'"},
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

/* Gives the advice of the first format that matches, or NULL, and the line at which it does. */
static const char *find_advice(struct lines *lines, const struct format *list, size_t size,
                               uint64_t *first)
{
    char text[2 * BYTES_TO_CHECK + 3] = "";
    struct slice line;

    in_lines_rewind(lines);
    for (int count = 0, used = 0; count < 2 && in_lines_next(lines, &line) == INPUT_OK;) {
        line = in_trim(line);
        size_t length = slice_length(line) < BYTES_TO_CHECK ? slice_length(line) : BYTES_TO_CHECK;
        if (length == 0 ||
            (*line.start == '#' && !(list == web_logs && strncmp(line.start, "#Fields:", 8) == 0)))
            continue;
        used +=
            snprintf(text + used, sizeof text - (size_t)used, "%.*s\n", (int)length, line.start);
        if (count++ == 0)
            *first = lines->number;
    }
    for (size_t i = 0; i < size; i++)
        if (strstr(text, list[i].clue) && matches(text, list[i].pattern))
            return list[i].advice;
    return NULL;
}

const char *in_web_log_advice(struct lines *lines)
{
    uint64_t line;

    return find_advice(lines, web_logs, COUNT_OF(web_logs), &line);
}

/* Looks for the rule under sacct's header, or for a padded row with a job's state or a step. */
static bool refuse_fixed_width(struct lines *lines)
{
    const char *row =
        "^ *[0-9].* (COMPLETED|CANCELLED|FAILED|TIMEOUT|RUNNING|PENDING)|^ *[0-9][0-9_+]*\\.(b|ex)";
    char text[8 * BYTES_TO_CHECK] = "";
    struct slice line;

    in_lines_rewind(lines);
    while (lines->number < LINES_TO_CHECK && in_lines_next(lines, &line) == INPUT_OK) {
        bool under_header = strstr(text, "JobID") || strstr(text, "Elapsed");
        snprintf(text, sizeof text, "%.*s", (int)slice_length(line), line.start);
        bool is_rule = *text == '-' && strlen(text) > 2 && !text[strspn(text, "- ")];
        if ((under_header && is_rule) ||
            (strstr(text, "  ") && !strpbrk(text, "|,;\t") && matches(text, row)))
            return FAIL(lines->diagnostics, lines->number,
                        "this is sacct's fixed-width output, which cuts fields short; run "
                        "again: " SACCT_COMMAND);
    }
    return true;
}

bool in_refuse_foreign_format(struct lines *lines, enum input_format format)
{
    uint64_t line = 0;
    const char *advice = find_advice(lines, formats, COUNT_OF(formats), &line);

    if (advice)
        return FAIL(lines->diagnostics, line, "this is %s", advice);
    return format == INPUT_CSV || refuse_fixed_width(lines);
}
