/* SPDX-License-Identifier: MIT */
/*
 * Ordered trees whose nodes lie inside the records of an array, and may keep sums of their
 * subtrees.
 *
 * They are treaps: a node's priority is at least that of its children, and among equals the first
 * in order is on top. So a tree's shape follows from its order and its priorities alone, and so
 * does every bit of its sums. Nothing is ever subtracted from a sum, a huge value leaves no
 * rounding error behind, and a snapshot need hold only the records.
 *
 * With priorities that look random, a change takes logarithmic time. The functions are inlined, so
 * that a caller's `update` and `precedes` are too.
 */
#ifndef PP_TREE_H
#define PP_TREE_H

#include "base/table.h"

#define PP_TREE_STEP __attribute__((always_inline)) static inline

struct pp_node {
    uint32_t left;
    uint32_t right;
    uint32_t parent;
    uint32_t priority;
};

/* Describes all trees of one sort. A tree itself is only the number of its root, or PP_NONE. */
struct pp_trees {
    /* The array, the size of a record, and where in a record its node lies. */
    unsigned char *records;
    size_t size;
    size_t offset;
    /* Works out a record's sums from its own values and its children's sums. NULL for no sums. */
    void (*update)(const void *context, uint32_t number);
    /* The order, which only pp_tree_insert() needs. */
    bool (*precedes)(const void *context, uint32_t one, uint32_t other);
    const void *context;
};

PP_TREE_STEP struct pp_node *pp_node(struct pp_trees trees, uint32_t number)
{
    return (struct pp_node *)(trees.records + number * trees.size + trees.offset);
}

/* Updates the sums from a record up to its root. Does nothing for PP_NONE. */
PP_TREE_STEP void pp_tree_refresh(struct pp_trees trees, uint32_t number)
{
    for (; trees.update && number != PP_NONE; number = pp_node(trees, number)->parent)
        trees.update(trees.context, number);
}

/* Makes a record a tree of its own. `seed` is any number that snapshots keep with the record. */
PP_TREE_STEP void pp_tree_start(struct pp_trees trees, uint32_t number, uint64_t seed)
{
    *pp_node(trees, number) =
        (struct pp_node){PP_NONE, PP_NONE, PP_NONE, (uint32_t)pp_draw(0, seed)};
    if (trees.update)
        trees.update(trees.context, number);
}

/* Hangs the records of `front`, and after them those of `back`, on a link of `parent`. */
PP_TREE_STEP void pp_tree_join(struct pp_trees trees, uint32_t parent, uint32_t *link,
                               uint32_t front, uint32_t back)
{
    while (front != PP_NONE && back != PP_NONE) {
        bool is_front = pp_node(trees, front)->priority >= pp_node(trees, back)->priority;
        *link = is_front ? front : back;
        struct pp_node *top = pp_node(trees, *link);
        top->parent = parent;
        parent = *link;
        link = is_front ? &top->right : &top->left;
        front = is_front ? *link : front;
        back = is_front ? back : *link;
    }
    *link = front == PP_NONE ? back : front;
    if (*link != PP_NONE)
        pp_node(trees, *link)->parent = parent;
    pp_tree_refresh(trees, parent);
}

PP_TREE_STEP uint32_t *pp_tree_link_to(struct pp_trees trees, uint32_t *root, uint32_t number)
{
    if (pp_node(trees, number)->parent == PP_NONE)
        return root;
    struct pp_node *parent = pp_node(trees, pp_node(trees, number)->parent);
    return parent->left == number ? &parent->left : &parent->right;
}

PP_TREE_STEP void pp_tree_remove(struct pp_trees trees, uint32_t *root, uint32_t number)
{
    const struct pp_node *node = pp_node(trees, number);
    pp_tree_join(trees, node->parent, pp_tree_link_to(trees, root, number), node->left,
                 node->right);
}

/* Adds a record as a leaf, and rotates it up to where its priority belongs. */
PP_TREE_STEP void pp_tree_insert(struct pp_trees trees, uint32_t *root, uint32_t number,
                                 uint64_t seed)
{
    struct pp_node *node = pp_node(trees, number);
    *node = (struct pp_node){PP_NONE, PP_NONE, PP_NONE, (uint32_t)pp_draw(0, seed)};
    uint32_t *link = root;
    while (*link != PP_NONE) {
        node->parent = *link;
        struct pp_node *at = pp_node(trees, *link);
        link = trees.precedes(trees.context, number, *link) ? &at->left : &at->right;
    }
    *link = number;
    while (node->parent != PP_NONE) {
        uint32_t lowered = node->parent;
        struct pp_node *parent = pp_node(trees, lowered);
        bool is_left = parent->left == number;
        if (is_left ? node->priority < parent->priority : node->priority <= parent->priority)
            break;
        *pp_tree_link_to(trees, root, lowered) = number;
        uint32_t *inner = is_left ? &node->right : &node->left;
        *(is_left ? &parent->left : &parent->right) = *inner;
        if (*inner != PP_NONE)
            pp_node(trees, *inner)->parent = lowered;
        *inner = lowered;
        node->parent = parent->parent;
        parent->parent = number;
        if (trees.update)
            trees.update(trees.context, lowered);
    }
    pp_tree_refresh(trees, number);
}

/* These give PP_NONE if there is no such record. */
PP_TREE_STEP uint32_t pp_tree_first(struct pp_trees trees, uint32_t root)
{
    while (root != PP_NONE && pp_node(trees, root)->left != PP_NONE)
        root = pp_node(trees, root)->left;
    return root;
}

PP_TREE_STEP uint32_t pp_tree_last(struct pp_trees trees, uint32_t root)
{
    while (root != PP_NONE && pp_node(trees, root)->right != PP_NONE)
        root = pp_node(trees, root)->right;
    return root;
}

PP_TREE_STEP uint32_t pp_tree_next(struct pp_trees trees, uint32_t number)
{
    if (pp_node(trees, number)->right != PP_NONE)
        return pp_tree_first(trees, pp_node(trees, number)->right);
    uint32_t parent = pp_node(trees, number)->parent;
    for (; parent != PP_NONE && pp_node(trees, parent)->right == number;
         parent = pp_node(trees, number)->parent)
        number = parent;
    return parent;
}

#endif
