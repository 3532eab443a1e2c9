/* SPDX-License-Identifier: MIT */
/* Rows that sum up the others, such as a sheet's total or average. */
#include "input/table/table.h"

#include <math.h>
#include <string.h>

#define SUMS "total|totals|grand total|sum|summe|gesamt|totaal|totale|"
#define MEANS "average|averages|avg|mean|mittelwert|durchschnitt|moyenne|promedio|"
#define OTHERS "subtotal|overall|median|min|minimum|max|maximum|std|stdev|stddev|count|"

/* The first word of a label such as "Total:" or "Mean (s)"; empty if it can be none of those. */
struct first_word {
    char text[16];
    bool is_whole_label;
};

static struct first_word first_word_of(const char *text)
{
    struct first_word word = {"", false};
    const char *p = text;

    if (!is_letter(*p) || !strchr("tsgamdpoc", to_lower(*p)))
        return word;
    in_take_word(&p, "grand ");
    while (is_letter(*p))
        p++;
    if ((size_t)(p - text) < sizeof word.text && strchr(" :.", *p)) {
        memcpy(word.text, text, (size_t)(p - text));
        word.is_whole_label = p[strspn(p, ":.")] == '\0';
    }
    return word;
}

/* The cells of a sheet are rounded for display, so their sum is only close to its total. */
static bool is_close(struct meanings value, double expected)
{
    return fmin(fabs(value.first - expected), fabs(value.second - expected)) < expected / 100;
}

/*
 * Whether the row holds the sum of a column above, or the mean of every column in which it has a
 * value. One column is too little for a mean, since any row of equal values is their mean.
 */
static bool adds_up(const struct table *table, bool as_mean, uint64_t min_rows)
{
    bool found = false;

    for (size_t i = 0; i < table->width && i < table->row.count; i++) {
        const struct column *column = &table->columns[i];
        struct meanings value;
        enum form form = in_value(cell(&table->row, i), table->unit, &value);
        if (column->summed < min_rows || column->sum == 0 || form == FORM_MISSING)
            continue;
        if (form & ANY_TIME &&
            is_close(value, as_mean ? column->sum / (double)column->summed : column->sum))
            found = true;
        else if (as_mean)
            return false;
    }
    return found;
}

static enum total warn_of_total(const struct table *table)
{
    WARN_AT_ROW(
        table, "the row is named like a total or an average, or adds up like one, but is read like "
               "any other; if it sums up the others, remove it");
    return TOTAL_NO;
}

static enum total classify_by_label(const struct table *table, struct first_word word,
                                    const char *label)
{
    if (in_is_one_of(word.text, SUMS)) {
        if (adds_up(table, false, word.is_whole_label ? 1 : 2))
            return TOTAL_YES;
        warn_of_total(table);
        return in_is_one_of(label, SUMS "total:|") ? TOTAL_BY_NAME : TOTAL_NO;
    }
    if (!in_is_one_of(word.text, MEANS))
        return word.is_whole_label && in_is_one_of(word.text, OTHERS) ? warn_of_total(table)
                                                                      : TOTAL_NO;
    /* A machine named "average" may well have the speed halfway between "slow" and "fast". */
    return table->kind != TABLE_FLEET && adds_up(table, true, 2) ? TOTAL_YES : warn_of_total(table);
}

enum total in_row_is_total(const struct table *table, size_t name)
{
    const char *label = cell(&table->row, 0);
    struct first_word word = first_word_of(label);

    if (name != 0 && name != NO_COLUMN &&
        !(*word.text && in_is_one_of(word.text, SUMS MEANS OTHERS))) {
        label = cell(&table->row, name);
        word = first_word_of(label);
    }
    if (*word.text)
        return classify_by_label(table, word, label);
    bool lacks_name = !*label && name != NO_COLUMN && table->columns[name].words > 0;
    return lacks_name && adds_up(table, false, 2) ? warn_of_total(table) : TOTAL_NO;
}
