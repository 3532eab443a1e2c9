/* SPDX-License-Identifier: MIT */
/* Writes a file under a temporary name, and renames or removes it. */
#include "common/output.h"

#include "common/message.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40
};

static struct output *volatile unfinished;

static void remove_unfinished(void)
{
    for (const struct output *output = unfinished; output; output = output->next)
        unlink(output->temporary);
}

static void remove_and_die(int signal_number)
{
    remove_unfinished();
    raise(signal_number);
}

static void arrange_removal(void)
{
    static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU};
    static bool arranged;
    const struct sigaction removal = {.sa_handler = remove_and_die, .sa_flags = SA_RESETHAND};

    if (arranged)
        return;
    arranged = true;
    atexit(remove_unfinished);
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is an ordinary failed write */
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        struct sigaction old;

        if (sigaction(fatal_signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(fatal_signals[i], &removal, NULL);
    }
}

static void forget_unfinished(const struct output *output)
{
    struct output *volatile *link = &unfinished;

    while (*link && *link != output)
        link = &(*link)->next;
    if (*link)
        *link = output->next;
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

static char *sibling_path(const char *path, const char *name)
{
    size_t folder_length = name[0] == '/' ? 0 : (size_t)(base_name(path) - path);
    char *sibling = allocate(folder_length + strlen(name) + 1, 1);

    stpcpy(mempcpy(sibling, path, folder_length), name);
    return sibling;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static char *follow_links(const char *path)
{
    char *target = require_memory(strdup(path));

    for (int i = 0; i < MAX_LINKS; i++) {
        char content[PATH_MAX] = "";

        if (readlink(target, content, sizeof content - 1) < 0)
            break;
        char *next = sibling_path(target, content);
        free(target);
        target = next;
    }
    return target;
}

static bool same_inode(const struct stat *first, const struct stat *second)
{
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

static bool same_folder(const char *first, const char *second)
{
    char *folders[] = {sibling_path(first, "."), sibling_path(second, ".")};
    struct stat one, other;
    bool same =
        stat(folders[0], &one) == 0 && stat(folders[1], &other) == 0 && same_inode(&one, &other);

    free(folders[0]);
    free(folders[1]);
    return same;
}

bool same_file(const char *first, const char *second)
{
    struct stat one, other;

    if (stat(first, &one) == 0 && stat(second, &other) == 0)
        return S_ISREG(one.st_mode) && same_inode(&one, &other);

    char *targets[] = {follow_links(first), follow_links(second)};
    bool same = strcmp(base_name(targets[0]), base_name(targets[1])) == 0 &&
                same_folder(targets[0], targets[1]);
    free(targets[0]);
    free(targets[1]);
    return same;
}

static bool is_open_as(const char *path, int descriptor)
{
    struct stat named, opened;

    return stat(path, &named) == 0 && fstat(descriptor, &opened) == 0 &&
           same_inode(&named, &opened);
}

bool is_standard_output(const char *path)
{
    return strcmp(path, "-") == 0 ||
           (strcmp(path, "/dev/null") != 0 && is_open_as(path, STDOUT_FILENO));
}

static FILE *open_descriptor(int descriptor)
{
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");

    if (!stream && descriptor >= 0)
        close(descriptor);
    return stream;
}

static FILE *open_temporary(struct output *output, mode_t mode)
{
    arrange_removal();
    output->target = follow_links(output->path);
    output->temporary = sibling_path(output->target, ".postprice-XXXXXX");

    int descriptor = mkstemp(output->temporary);
    if (descriptor < 0)
        return NULL;
    output->next = unfinished;
    unfinished = output;
    fchmod(descriptor, mode); /* a file system without modes may refuse, and that does no harm */
    return open_descriptor(descriptor);
}

static mode_t new_file_mode(void)
{
    mode_t mask = umask(0);

    umask(mask);
    return DEFFILEMODE & ~mask;
}

static FILE *open_stream(struct output *output)
{
    const char *path = output->path;
    struct stat old;

    if (is_standard_output(path))
        return open_descriptor(dup(STDOUT_FILENO));
    if (is_open_as(path, STDERR_FILENO))
        return open_descriptor(dup(STDERR_FILENO));
    if (stat(path, &old) != 0)
        return errno == ENOENT && *path ? open_temporary(output, new_file_mode()) : NULL;
    if (!S_ISREG(old.st_mode) || old.st_nlink == 0)
        return fopen(path, "w");
    return access(path, W_OK) == 0 ? open_temporary(output, old.st_mode & ACCESSPERMS) : NULL;
}

static int fail_to_write(const struct output *output)
{
    return fail("cannot write %s: %s", output->path, strerror(errno));
}

int output_open(struct output *output, const char *path)
{
    *output = (struct output){.path = path};
    if (!path)
        return EXIT_DONE;
    output->stream = open_stream(output);
    return output->stream ? EXIT_DONE : output_close(output, fail_to_write(output));
}

int output_check(const struct output *output)
{
    return output->stream && ferror(output->stream) ? fail_to_write(output) : EXIT_DONE;
}

int output_flush(struct output *output)
{
    if (!output->stream)
        return EXIT_DONE;
    if (fflush(output->stream) != 0 || (output->temporary && fsync(fileno(output->stream)) != 0))
        return fail_to_write(output);
    return output_check(output);
}

int output_close(struct output *output, int status)
{
    if (status == EXIT_DONE)
        status = output_flush(output);
    if (output->stream && fclose(output->stream) != 0 && status == EXIT_DONE)
        status = fail_to_write(output);
    if (output->temporary && status == EXIT_DONE && rename(output->temporary, output->target) != 0)
        status = fail_to_write(output);
    if (output->temporary && status != EXIT_DONE)
        unlink(output->temporary);
    forget_unfinished(output);
    free(output->temporary);
    free(output->target);
    *output = (struct output){0};
    return status;
}
