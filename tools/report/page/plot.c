/* SPDX-License-Identifier: MIT */
/* Draws the parts that all charts share. */
#include "report/page/plot.h"

static struct plot plot_of_size(FILE *stream, int width, int height, struct axis y)
{
    return (struct plot){
        stream, width, height, .left = 66, .top = 8, .right = width - 18, .bottom = height - 38,
        .y = y};
}

struct plot small_plot(FILE *stream, struct axis y)
{
    return plot_of_size(stream, 330, 170, y);
}

struct plot large_plot(FILE *stream, struct axis y)
{
    return plot_of_size(stream, 420, 270, y);
}

void plot_open(const struct plot *plot, const char *description)
{
    fprintf(plot->stream, "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'>\n", plot->width,
            plot->height, description);
}

void plot_close(const struct plot *plot)
{
    fputs("</svg>\n", plot->stream);
}

double plot_x(const struct plot *plot, double share)
{
    return plot->left + share * (plot->right - plot->left);
}

double plot_y(const struct plot *plot, double value)
{
    return plot->bottom - axis_share(&plot->y, value) * (plot->bottom - plot->top);
}

void plot_line(const struct plot *plot, const char *style, double x1, double y1, double x2,
               double y2)
{
    fprintf(plot->stream, "<path class='%s' d='M%.1f %.1fL%.1f %.1f'/>\n", style, x1, y1, x2, y2);
}

static void plot_text(const struct plot *plot, const char *style, double x, double y,
                      const char *text)
{
    fprintf(plot->stream, "<text class='%s' x='%.1f' y='%.1f'>%s</text>\n", style, x, y, text);
}

void plot_y_axis(const struct plot *plot, const char *title)
{
    for (size_t i = 0; i < plot->y.count; i++) {
        double y = plot_y(plot, plot->y.ticks[i].value);

        plot_line(plot, "grid", plot->left, y, plot->right, y);
        plot_text(plot, "end", plot->left - 5, y + 4, plot->y.ticks[i].label.text);
    }
    fprintf(plot->stream,
            "<text class='middle' transform='translate(10 %.1f) rotate(-90)'>%s</text>\n",
            (plot->top + plot->bottom) / 2, title);
}

void plot_x_axis(const struct plot *plot, const char *title)
{
    plot_line(plot, "axis", plot->left, plot->bottom, plot->right, plot->bottom);
    plot_text(plot, "middle", plot_x(plot, 0.5), plot->bottom + 33, title);
}

void plot_x_tick(const struct plot *plot, double x, const char *label)
{
    plot_line(plot, "axis", x, plot->bottom, x, plot->bottom + 4);
    plot_text(plot, "middle", x, plot->bottom + 16, label);
}

void plot_count_ticks(const struct plot *plot, double count, double offset)
{
    struct axis axis = linear_axis(count, 5, NULL);

    for (const struct tick *tick = axis.ticks; tick < axis.ticks + axis.count; tick++)
        if (tick->value == floor(tick->value) && tick->value + offset <= count)
            plot_x_tick(plot, plot_x(plot, (tick->value + offset) / count), tick->label.text);
}

void plot_begin_box(const struct plot *plot, double left, double top, double right, double bottom,
                    const char *fill)
{
    fprintf(plot->stream, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s'><title>",
            left, top, right - left, bottom - top, fill);
}

void plot_end_box(const struct plot *plot)
{
    fputs("</title></rect>\n", plot->stream);
}

void write_ticks(FILE *stream, const struct axis *axis, const char *title)
{
    fputs("<div class='ticks'>", stream);
    for (size_t i = 0; i < axis->count; i++)
        fprintf(stream, "<span style='left:%.2f%%'>%s</span>",
                100 * axis_share(axis, axis->ticks[i].value), axis->ticks[i].label.text);
    fprintf(stream, "%s</div>", title);
}

static double slowest(const struct sampling *sampling)
{
    return sampling_speed(sampling, 0);
}

static double fastest(const struct sampling *sampling)
{
    return sampling_speed(sampling, sampling->workload->machines - 1);
}

bool has_one_speed(const struct sampling *sampling)
{
    return slowest(sampling) == fastest(sampling);
}

static struct colour ramp_colour(double share)
{
    static const double stops[][3] = {
        {236, 200, 96}, {112, 184, 168}, {43, 110, 160}, {28, 42, 92}};
    double position = share * 3;
    int stop = position < 1 ? 0 : position < 2 ? 1 : 2;
    struct colour colour = {.dark = share > 0.52};
    unsigned char channels[3];

    for (int i = 0; i < 3; i++)
        channels[i] = (unsigned char)lround(stops[stop][i] + (stops[stop + 1][i] - stops[stop][i]) *
                                                                 (position - stop));
    snprintf(colour.code, sizeof colour.code, "#%02x%02x%02x", channels[0], channels[1],
             channels[2]);
    return colour;
}

struct colour speed_colour(const struct sampling *sampling, double speed)
{
    double range = log(fastest(sampling)) - log(slowest(sampling));

    return ramp_colour(range > 0 ? (log(speed) - log(slowest(sampling))) / range : 1.0 / 3);
}

void write_speed_key(FILE *stream, const struct sampling *sampling)
{
    if (has_one_speed(sampling))
        return;
    fprintf(stream, "<p class='key'>machine speed: %s <i style='background:linear-gradient(90deg",
            figure(slowest(sampling), 3).text);
    for (int i = 0; i <= 3; i++)
        fprintf(stream, ",%s", ramp_colour(i / 3.0).code);
    fprintf(stream, ")'></i> %s</p>\n", figure(fastest(sampling), 3).text);
}
