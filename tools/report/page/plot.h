/* SPDX-License-Identifier: MIT */
/* The frame, axes and colours of an SVG chart. Strings given here are ours, and are not escaped. */
#ifndef REPORT_PAGE_PLOT_H
#define REPORT_PAGE_PLOT_H

#include "report/page/axis.h"
#include "simulate/sampling.h"

#include <stdio.h>

struct plot {
    FILE *stream;
    int width, height;               /* of the picture */
    double left, top, right, bottom; /* the edges of the area within the axes */
    struct axis y;
};

struct colour {
    char code[8];
    bool dark;
};

/* A chart that fills a third of a wide page, or half of it. Either fills a narrow one. */
struct plot small_plot(FILE *stream, struct axis y);
struct plot large_plot(FILE *stream, struct axis y);

void plot_open(const struct plot *plot, const char *description);
void plot_close(const struct plot *plot);

double plot_x(const struct plot *plot, double share);
double plot_y(const struct plot *plot, double value);

void plot_y_axis(const struct plot *plot, const char *title);
void plot_x_axis(const struct plot *plot, const char *title);
void plot_x_tick(const struct plot *plot, double x, const char *label);

/* Round whole numbers along an axis of `count` things, each moved right by `offset` of them. */
void plot_count_ticks(const struct plot *plot, double count, double offset);

/* `style` is a class of the page's style sheet. */
void plot_line(const struct plot *plot, const char *style, double x1, double y1, double x2,
               double y2);

/* Draws a box and leaves its tooltip open for the caller's text, until plot_end_box(). */
void plot_begin_box(const struct plot *plot, double left, double top, double right, double bottom,
                    const char *fill);
void plot_end_box(const struct plot *plot);

/* An axis in HTML, for the bars above it. */
void write_ticks(FILE *stream, const struct axis *axis, const char *title);

bool has_one_speed(const struct sampling *sampling);

/* From light for the slowest to dark for the fastest, so that it reads without hue. */
struct colour speed_colour(const struct sampling *sampling, double speed);
void write_speed_key(FILE *stream, const struct sampling *sampling);

#endif
