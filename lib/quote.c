#include "quote.h"

#include "menu.h"

static void read_weighted(double load_weight, const struct pp_fleet *fleet, double *prices)
{
    if (load_weight == 1) {
        memcpy(prices, fleet->gates, fleet->count * sizeof *prices);
        return;
    }
    struct pp_load_view view = pp_fleet_view(fleet);
    fleet->index.vector->rebate(&view, 1 - load_weight, pp_fleet_backlog(fleet), fleet->gates,
                                prices);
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
    return pp_rebated_price(pp_fleet_wait(fleet, machine), 1 - quote->load_weight,
                            pp_fleet_backlog(fleet)) +
           fleet->gates[machine];
}
