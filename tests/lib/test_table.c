/* SPDX-License-Identifier: MIT */
/* The table of base/table.h, against a plain list, with keys that are chosen to collide. */
#include "base/table.h"
#include "suites.h"
#include "support/dice.h"

enum {
    KEYS = 600,
    MAX_IDLE = 100,
};

static uint64_t inverse_of(uint64_t odd)
{
    uint64_t inverse = odd;
    for (int step = 0; step < 5; step++)
        inverse *= 2 - odd * inverse;
    return inverse;
}

static uint64_t unshift(uint64_t bits, int shift)
{
    return bits ^ bits >> shift ^ bits >> 2 * shift;
}

static uint64_t key_with_hash(uint64_t hash)
{
    uint64_t bits = unshift(hash, 31) * inverse_of(UINT64_C(0x94d049bb133111eb));
    bits = unshift(bits, 27) * inverse_of(UINT64_C(0xbf58476d1ce4e5b9));
    uint64_t key = unshift(bits, 30) * inverse_of(PP_GOLDEN_RATIO) - 1;
    expect_equal(pp_draw(0, key), hash);
    return key;
}

/* All of the first two sorts share a bucket. The first also share a long path in its tree. */
static uint64_t key_number(int sort, uint64_t number)
{
    return sort == 0   ? key_with_hash(number << 12)
           : sort == 1 ? key_with_hash(number << 54)
                       : number;
}

static size_t depth_under(const struct pp_table *table, uint32_t number)
{
    if (number == PP_NONE)
        return 0;
    const struct pp_keyed *record = pp_table_at(table, number);
    size_t left = depth_under(table, record->children[0]);
    size_t right = depth_under(table, record->children[1]);
    return 1 + (left > right ? left : right);
}

/* When each key was last used, or 0 if it is not in the table. */
struct plain {
    uint64_t keys[KEYS];
    size_t used_at[KEYS];
    bool is_pinned[KEYS];
};

struct record {
    struct pp_keyed keyed;
    size_t index;
};

static void forget_oldest(struct plain *plain)
{
    size_t idle = 0;
    size_t oldest = 0;
    for (size_t i = 0; i < KEYS; i++)
        if (plain->used_at[i] && !plain->is_pinned[i] &&
            (idle++ == 0 || plain->used_at[i] < plain->used_at[oldest]))
            oldest = i;
    if (idle > MAX_IDLE)
        plain->used_at[oldest] = 0;
}

static void compare(const struct pp_table *table, const struct plain *plain)
{
    size_t count = 0;
    for (size_t i = 0; i < KEYS; i++) {
        uint32_t number = pp_table_find(table, plain->keys[i]);
        expect((number != PP_NONE) == (plain->used_at[i] > 0));
        expect(number == PP_NONE || ((struct record *)pp_table_at(table, number))->index == i);
        count += number != PP_NONE;
    }
    size_t last = 0;
    for (uint32_t i = PP_NONE; (i = pp_table_next(table, i)) != PP_NONE; count--) {
        size_t index = ((struct record *)pp_table_at(table, i))->index;
        size_t order = plain->used_at[index] + (plain->is_pinned[index] ? SIZE_MAX / 2 : 0);
        expect(order > last);
        last = order;
    }
    expect_equal(count, 0);
    for (size_t i = 0; i < table->bucket_count; i++)
        expect(depth_under(table, table->buckets[i]) <= 64);
}

START_TEST(it_finds_orders_and_forgets_as_a_plain_list_does)
{
    struct dice dice = dice_of((uint64_t)_i, WHOLE);
    struct pp_table table = pp_table_new(sizeof(struct record), MAX_IDLE);
    struct plain plain = {0};
    for (size_t i = 0; i < KEYS; i++)
        plain.keys[i] = key_number(_i, i);
    for (size_t step = 1; step <= 6000; step++) {
        size_t i = draw_below(&dice, KEYS);
        uint32_t number = pp_table_find(&table, plain.keys[i]);
        if (number == PP_NONE) {
            expect(pp_table_reserve(NULL, &table, 1));
            number = pp_table_add(&table, plain.keys[i]);
            ((struct record *)pp_table_at(&table, number))->index = i;
        }
        plain.used_at[i] = step;
        plain.is_pinned[i] = one_in(&dice, step < 3000 ? 2 : 20);
        pp_table_use(&table, number, plain.is_pinned[i]);
        forget_oldest(&plain);
        if (step % 20 == 0)
            compare(&table, &plain);
    }
    expect(_i > 1 || depth_under(&table, table.buckets[0]) >= (_i == 0 ? 40 : 7));
    expect(table.records.touched <= KEYS);
    pp_table_release(&table);
}
END_TEST

void add_table_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_finds_orders_and_forgets_as_a_plain_list_does, 0, 3);
}
