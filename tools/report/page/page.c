/* SPDX-License-Identifier: MIT */
/* The page's style sheet, and the order of its sections. */
#include "report/report.h"

#include "report/page/sections.h"

static const char style[] =
    "body{max-width:1020px;margin:0 auto;padding:28px 24px;background:#fff;color:#1c2430;"
    "font:15px/1.45 system-ui,'Segoe UI',Roboto,'Liberation Sans',sans-serif;"
    "print-color-adjust:exact}\n"
    "h1{font-size:26px;line-height:1.25;font-weight:400;margin:6px 0 10px}\n"
    "h2{font-size:19px;margin:32px 0 2px;padding-top:14px;border-top:1px solid #dde2e8}\n"
    "h3{font-size:14px;margin:10px 0 0}\n"
    "p{margin:4px 0;color:#4d5866;overflow-wrap:anywhere}\n"
    "p b,code{color:#1c2430}code{white-space:nowrap}\n"
    "small{font-size:12px;font-weight:400;color:#5d6875}\n"
    ".source{font-size:13px}\n"
    ".warning{margin:10px 0;padding:8px 12px;border-left:4px solid #d55e00;"
    "background:#fdf3ea;color:#1c2430;font-size:16px}\n"
    "h3.host{font-size:16px;margin-top:14px}\n"
    ".errors{width:auto;min-width:60%}.errors th:nth-child(2){text-align:left}"
    ".errors tbody th:first-child{font-weight:400}.loss{color:#b04600;font-weight:700}\n"
    ".groups{overflow-x:auto;margin-bottom:12px}.groups tbody th{font-weight:400}"
    ".groups thead td{font-size:12px;color:#4d5866}.gain{color:#1f5f94}\n"
    ".advice{margin:8px 0 20px;padding-left:20px;font-size:16px}.advice li{margin:6px 0}\n"
    "table{width:100%;border-collapse:collapse;margin-top:8px;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:0 8px;height:29px;text-align:right;white-space:nowrap}\n"
    "th:first-child{text-align:left;padding-left:0}\n"
    "thead th,tfoot td,.ticks{font-size:12px;font-weight:400;color:#4d5866}\n"
    "tbody{border-top:1px solid #dde2e8}\n"
    ".track{width:42%;position:relative;padding:0}.flows .track{width:24%}\n"
    ".track>b,.track>i,.ticks span{position:absolute;left:0;box-sizing:border-box}\n"
    ".track b{top:6px;bottom:6px;background:#9dbdd6}\n"
    ".featured .track b{background:#1f5f94}\n"
    ".yardstick .track b{border:1px solid #98a1ab;"
    "background:repeating-linear-gradient(135deg,#fff 0 3px,#c3c9d0 3px 5px)}\n"
    ".track .cut{clip-path:polygon(0 0,96% 0,100% 50%,96% 100%,0 100%)}\n"
    ".track i{top:0;bottom:0;border-left:2px dashed #d55e00}\n"
    ".track+*{padding-left:24px}\n"
    ".ticks{position:relative;border-top:1px solid #6b7683;padding-top:20px;text-align:center}\n"
    ".ticks span{top:2px;transform:translateX(-50%);white-space:nowrap}\n"
    ".panels{display:grid;grid-template-columns:repeat(auto-fill,minmax(300px,1fr));gap:0 16px}\n"
    ".pair{display:grid;grid-template-columns:1fr 1fr;gap:8px 24px;align-items:center}\n"
    "figure{margin:0;break-inside:avoid}\n"
    ".key{font-size:12px}\n"
    ".key i{display:inline-block;width:120px;height:10px;margin:0 4px}\n"
    ".legend{list-style:none;margin:6px 0;padding:0;font-size:13px}\n"
    ".legend:nth-child(3){grid-column:1/-1;display:flex;flex-wrap:wrap;gap:0 20px}\n"
    ".legend svg{display:inline;width:30px;height:8px;margin-right:6px}\n"
    ".menu{display:grid;grid-template-columns:auto 1fr;gap:2px 8px;padding-right:16px}\n"
    ".menu .ticks{grid-column:2}.menu small{text-align:right;line-height:22px}\n"
    ".strip{display:flex;min-width:0;font-size:12px;line-height:22px;text-align:center}\n"
    ".strip span{overflow:hidden;white-space:nowrap;text-overflow:ellipsis;"
    "box-shadow:inset -1px 0 #fff;color:#101820}.strip .on-dark{color:#fff}\n"
    "svg{display:block;width:100%;font-size:11.5px}.pair svg{font-size:10.5px}\n"
    "text{fill:#4d5866;pointer-events:none}\n"
    ".middle{text-anchor:middle}.end{text-anchor:end}\n"
    "path,polyline{fill:none}polyline{stroke-linejoin:round}\n"
    ".grid{stroke:#e6eaee}.axis{stroke:#6b7683}.median{stroke:#d55e00;stroke-width:2}\n"
    ".bound{stroke:#d55e00;stroke-width:1.5;stroke-dasharray:5 3}\n";

static const char narrow_style[] =
    "@media(max-width:900px){"
    "table,thead,tbody,tfoot{display:block}"
    ".groups table{display:table}.groups thead{display:table-header-group}"
    ".groups tbody{display:table-row-group}.groups tr{display:table-row}"
    ".groups thead th:first-child{display:table-cell}.groups th,.groups td{padding:2px "
    "6px;white-space:nowrap}"
    "tr{display:grid;grid-template-columns:repeat(3,1fr);padding:3px 0}"
    ".errors tr{grid-template-columns:repeat(4,1fr)}.errors th:nth-child(2){grid-column:2/-1}"
    ".errors tbody th:first-child{grid-column:1}.errors thead th:nth-child(2){display:none}"
    ".flows tr{grid-template-columns:repeat(5,minmax(0,1fr))}"
    "th,td,.track+*{height:auto;padding:0;white-space:normal;overflow-wrap:anywhere}"
    "td{font-size:13px}tr>:first-child,.track{grid-column:1/-1}"
    ".track,.flows .track{width:auto;margin-right:16px}tbody .track{height:12px}"
    ".track b{top:1px;bottom:1px}.lying,thead .track,thead th:first-child{display:none}}\n"
    "@media(max-width:640px){"
    "body{padding:16px}h1{font-size:21px}"
    ".pair{grid-template-columns:1fr}.pair svg{font-size:13px}"
    ".strip .slim{font-size:0}.menu .ticks span:nth-child(even){display:none}}\n";

static void write_head(FILE *stream, const struct workload *workload)
{
    fputs("<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
          "<meta name='viewport' content='width=device-width,initial-scale=1'>\n"
          "<title>Posted prices on ",
          stream);
    write_without_folders(stream, workload, workload->summary->file);
    fprintf(stream, "</title>\n<style>\n%s%s</style>\n</head>\n", style, narrow_style);
}

void page_write(FILE *stream, const struct comparison *comparison)
{
    write_head(stream, comparison->workload);
    fputs("<body>\n", stream);
    write_answer(stream, comparison);
    write_ranking(stream, comparison);
    write_conditions(stream, comparison);
    if (is_stream(comparison->workload))
        write_groups(stream, comparison);
    if (comparison->error_draws > 0)
        write_size_errors(stream, comparison);
    if (is_stream(comparison->workload)) {
        write_flows(stream, comparison);
        write_lanes(stream, comparison);
    }
    write_loads(stream, comparison);
    write_growth(stream, comparison);
    if (comparison->workload->model == PP_MODEL_UNRELATED)
        write_prices(stream, comparison);
    else
        write_menus(stream, comparison);
    write_recommendations(stream, comparison);
    fprintf(stream, "<p class='source'>Made by postprice %s.</p>\n</body>\n</html>\n",
            pp_version());
}
