/* SPDX-License-Identifier: MIT */
/* Shares, frees and stores the requirements. */
#include "tickets/requirements.h"

/* The bytes that a requirement without a list takes in a snapshot. */
#define STORED_REQUIREMENT 24

struct pp_requirements pp_requirements_new(void)
{
    return (struct pp_requirements){pp_table_new(sizeof(struct pp_requirement), 0),
                                    {.size = sizeof(struct pp_list_piece)}};
}

void pp_requirements_release(struct pp_requirements *requirements)
{
    pp_table_release(&requirements->table);
    pp_free(requirements->pieces.bytes);
}

bool pp_requirements_reserve(const struct pp_allocator *allocator,
                             struct pp_requirements *requirements, size_t count)
{
    return pp_table_reserve(allocator, &requirements->table, 1) &&
           pp_records_reserve(allocator, &requirements->pieces,
                              (count + PP_LIST_PIECE - 1) / PP_LIST_PIECE);
}

static uint64_t key_of(const struct pp_needs *needs)
{
    uint64_t key = pp_draw(needs->labels, needs->width);
    for (size_t i = 0; i < needs->count; i++)
        key = ((key << 23 | key >> 41) + needs->allowed[i] + 1) * PP_GOLDEN_RATIO;
    return key;
}

static bool is_same(const struct pp_requirements *requirements,
                    const struct pp_requirement *requirement, const struct pp_needs *needs)
{
    if (requirement->labels != needs->labels || requirement->width != needs->width ||
        requirement->count != needs->count)
        return false;
    struct pp_list_walk list = pp_requirement_list(requirements, requirement);
    for (size_t i = 0; i < needs->count; i++)
        if (pp_list_next(&list) != needs->allowed[i])
            return false;
    return true;
}

static struct pp_requirement *add_record(struct pp_requirements *requirements, uint64_t key,
                                         uint32_t *number)
{
    *number = pp_table_add(&requirements->table, key);
    struct pp_requirement *requirement = pp_requirement(requirements, *number);
    requirement->first_piece = requirement->mark = PP_NONE;
    return requirement;
}

/* Adds a machine to a list whose last piece is `last`, and gives the last piece after that. */
static struct pp_list_piece *extend_list(struct pp_requirements *requirements,
                                         struct pp_requirement *requirement,
                                         struct pp_list_piece *last, size_t machine)
{
    size_t index = requirement->count++ % PP_LIST_PIECE;
    if (index == 0 || !last) {
        uint32_t piece = pp_records_take(&requirements->pieces);
        *(last ? &last->next : &requirement->first_piece) = piece;
        last = pp_record(&requirements->pieces, piece);
        last->next = PP_NONE;
    }
    last->machines[index] = (uint32_t)machine;
    return last;
}

uint32_t pp_requirements_add(struct pp_requirements *requirements, const struct pp_needs *needs)
{
    /* Different needs with one key take the keys that follow it. */
    uint64_t key = key_of(needs);
    uint32_t number = pp_table_find(&requirements->table, key);
    while (number != PP_NONE && !is_same(requirements, pp_requirement(requirements, number), needs))
        number = pp_table_find(&requirements->table, ++key);
    if (number == PP_NONE) {
        struct pp_requirement *requirement = add_record(requirements, key, &number);
        requirement->labels = needs->labels;
        requirement->width = needs->width;
        struct pp_list_piece *last = NULL;
        for (size_t i = 0; i < needs->count; i++)
            last = extend_list(requirements, requirement, last, needs->allowed[i]);
    }
    pp_requirement(requirements, number)->jobs++;
    return number;
}

void pp_requirements_drop(struct pp_requirements *requirements, uint32_t number)
{
    struct pp_requirement *requirement = pp_requirement(requirements, number);
    if (--requirement->jobs > 0)
        return;
    for (uint32_t piece = requirement->first_piece, next; piece != PP_NONE; piece = next) {
        next = ((struct pp_list_piece *)pp_record(&requirements->pieces, piece))->next;
        pp_records_give_back(&requirements->pieces, piece);
    }
    pp_table_use(&requirements->table, number, false);
}

void pp_requirements_save(const struct pp_requirements *requirements, struct pp_writer *writer)
{
    pp_write_u32(writer, (uint32_t)requirements->table.records.count);
    for (uint32_t i = PP_NONE; (i = pp_table_next(&requirements->table, i)) != PP_NONE;) {
        const struct pp_requirement *requirement = pp_requirement(requirements, i);
        pp_write_u64(writer, requirement->keyed.key);
        pp_write_u32(writer, requirement->count);
        pp_write_u64(writer, requirement->labels);
        pp_write_u32(writer, requirement->width);
        for (struct pp_list_walk list = pp_requirement_list(requirements, requirement); list.left;)
            pp_write_u32(writer, (uint32_t)pp_list_next(&list));
    }
}

pp_status pp_requirements_load(const struct pp_allocator *allocator,
                               struct pp_requirements *requirements, size_t machines,
                               struct pp_reader *reader)
{
    for (size_t left = pp_read_count(reader, STORED_REQUIREMENT); left > 0; left--) {
        uint64_t key = pp_read_u64(reader);
        size_t count = pp_read_count(reader, sizeof(uint32_t));
        if (!pp_read_require(reader, pp_table_find(&requirements->table, key) == PP_NONE))
            break;
        if (!pp_requirements_reserve(allocator, requirements, count))
            return PP_ERR_NO_MEMORY;
        uint32_t number = 0;
        struct pp_requirement *requirement = add_record(requirements, key, &number);
        requirement->labels = pp_read_u64(reader);
        requirement->width = pp_read_u32(reader);
        pp_read_require(reader, requirement->width > 0 && requirement->width <= PP_MAX_SLOTS);
        for (struct pp_list_piece *last = NULL; count > 0; count--) {
            size_t machine = pp_read_u32(reader);
            pp_read_require(reader, machine < machines);
            last = extend_list(requirements, requirement, last, machine);
        }
    }
    return pp_read_status(reader);
}
