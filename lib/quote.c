#include "quote.h"

#include "menu.h"

static double weighted_price(const struct pp_load_view *view, const double *gates, size_t machine,
                             double load_weight, double backlog)
{
    double load = pp_load_of(-view->negated_ends[machine], view->now);
    return (1 - load_weight) * (backlog - load) + gates[machine];
}

static void read_weighted(double load_weight, const struct pp_fleet *fleet, double *prices)
{
    if (load_weight == 1) {
        memcpy(prices, fleet->gates, fleet->count * sizeof *prices);
        return;
    }
    struct pp_load_view view = pp_fleet_view(fleet);
    double backlog = pp_fleet_backlog(fleet);
    for (size_t i = 0; i < view.count; i++)
        prices[i] = weighted_price(&view, fleet->gates, i, load_weight, backlog);
}

void pp_quote_read(const struct pp_quote *quote, const struct pp_fleet *fleet, double *prices)
{
    if (pp_quote_is_menu(quote))
        pp_menu_read(quote, fleet, prices);
    else if (quote->kind == PP_QUOTE_LIST)
        memcpy(prices, quote->prices, fleet->count * sizeof *prices);
    else
        read_weighted(quote->load_weight, fleet, prices);
}

double pp_quote_price(const struct pp_quote *quote, const struct pp_fleet *fleet, size_t machine)
{
    if (pp_quote_is_menu(quote))
        return pp_menu_price(quote, fleet, machine);
    if (quote->kind == PP_QUOTE_LIST)
        return quote->prices[machine];
    struct pp_load_view view = pp_fleet_view(fleet);
    return weighted_price(&view, fleet->gates, machine, quote->load_weight,
                          pp_fleet_backlog(fleet));
}
