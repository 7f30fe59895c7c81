#include "mrip/collect/report/report.h"

#include <algorithm>
#include <cmath>
#include <kainjow/mustache.hpp>
#include <set>

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/quoting.h"
#include "mrip/collect/provenance.h"
#include "mrip/collect/report/timeline.h"
#include "mrip/collect/summary_text.h"

namespace mrip {
namespace {

namespace mustache = kainjow::mustache;

constexpr std::size_t kMostTableRows = 40;
constexpr std::pair<std::string_view, std::string_view> kTemplate[] = {
// NOLINT(*-c-arrays)
#include "embedded_report.inc"
};

/// The first row is the headings. Empty if there is no other.
std::string table_html(const std::vector<Strings>& rows) {
  if (rows.size() < 2) return {};
  std::string html = "<table>";
  for (const Strings& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += formatted("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td",
                        xml_text(repair_utf8(cell)));
    html += "</tr>\n";
  }
  return html + "</table>";
}

std::string figures_html(const std::vector<Figure>& figures) {
  std::string html;
  for (const Figure& figure : figures) html += figure.chart.html(figure.caption);
  return html;
}

std::vector<Strings> quantile_rows(const Design& design, const Summary& summary) {
  std::vector<Strings> rows{{"point", "result"}};
  for (const double level : kQuantileLevels) rows[0].push_back(formatted("{:g}%", 100 * level));
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      if (rows.size() > kMostTableRows) return rows;
      if (!result.quantiles) continue;
      const double spread = (result.quantiles->back() - result.quantiles->front()) / 10;
      Strings& row = rows.emplace_back(
          Strings{design.names.empty() ? "0" : design.describe(at.point), result.label()});
      for (const double quantile : *result.quantiles) row.push_back(rounded(quantile, spread));
    }
  }
  return rows;
}

/// `kind` is "host" or "back end".
std::vector<Strings> work_rows(
    const std::string& kind,
    const std::map<std::string, RecordIndex::WorkDone, std::less<>>& places) {
  std::vector<Strings> rows{{kind, "jobs", "replications", "failed attempts", "time", "for each"}};
  for (const auto& [name, work] : places) {
    if (rows.size() > kMostTableRows) {
      rows.push_back({"and " + counted(places.size() - kMostTableRows, "more " + kind)});
      break;
    }
    rows.push_back({name.empty() ? "not recorded" : name, std::to_string(work.jobs),
                    std::to_string(work.done), std::to_string(work.failed),
                    format_duration(work.seconds), format_duration(work.mean_seconds())});
  }
  return rows;
}

std::vector<Strings> failure_rows(const RecordIndex& records) {
  std::vector<Strings> rows{{"cause", "failed attempts", "replications still not done"}};
  for (const auto& [cause, attempts] : records.failed_attempts()) {
    const auto has_cause = [&cause = cause](const auto& entry) {
      return entry.second.cause == cause;
    };
    if (rows.size() <= kMostTableRows)
      rows.push_back({cause, std::to_string(attempts),
                      std::to_string(std::ranges::count_if(records.failures(), has_cause))});
  }
  return rows;
}

std::vector<Strings> provenance_rows(const Plan& plan, Guarantee guarantee) {
  const Streams& streams = plan.campaign.streams;
  Strings stretches;
  for (const Stretch& stretch : plan.stretches)
    stretches.push_back(formatted("{} to {}", stretch.first, stretch.first + (stretch.count - 1)));
  std::vector<Strings> rows{{"what", "value"},
                            {"disjoint", formatted("{}. {}", guarantee_name(guarantee),
                                                   describe_streams(plan.campaign, guarantee))}};
  if (streams.has_statuses) {
    rows.insert(rows.end(),
                {{"generator", streams.series.string()},
                 {"technique", std::string(technique_name(streams.series.technique))},
                 {"statuses reserved",
                  join(stretches, ", ") + (streams.common ? ", common to all points" : "")},
                 {"status format", streams.format}});
  }
  rows.push_back({"command", shell_command(plan.campaign.command)});
  for (const InputFile& file : plan.campaign.files) {
    if (rows.size() <= kMostTableRows)
      rows.push_back(
          {"file " + file.name, formatted("{}, XXH3 {}", format_size(file.size), file.checksum)});
  }
  rows.push_back({"fingerprint", plan.fingerprint.string()});
  return rows;
}

mustache::data headlines(const RecordIndex& records, const Summary& summary,
                         const Timeline& timeline) {
  std::uint64_t merged = 0;
  for (const PointSummary& point : summary.points) merged += point.merged.size();
  mustache::list list;
  for (const auto& [value, what] : std::vector<std::pair<std::string, std::string>>{
           {std::to_string(merged),
            summary.points.size() > 1 ? "replications at " + counted(summary.points.size(), "point")
                                      : "replications"},
           {std::to_string(records.hosts().size()), records.hosts().size() > 1 ? "hosts" : "host"},
           {format_duration(timeline.sequential_seconds), "if run one by one"},
           {format_duration(timeline.elapsed_seconds), "from first start to last finish"},
           {formatted("{:.3g} ×", timeline.sequential_seconds / timeline.elapsed_seconds),
            "gain over sequential time"}}) {
    list.emplace_back(mustache::object{{"value", value}, {"what", what}});
  }
  return list;
}

}  // namespace

std::string report_html(const RecordIndex& records, const Summary& summary,
                        const Figures& figures) {
  const Plan& plan = records.bundle().plan();
  const Design& design = plan.campaign.design;
  const Timeline timeline = draw_timeline(records);
  mustache::list results;
  for (const auto& [label, own] : figures.results)
    results.emplace_back(mustache::object{{"label", label}, {"charts", figures_html(own)}});

  mustache::data page;
  page.set("name", plan.campaign.name);
  page.set("partial", !summary.complete);
  page.set("problems", mustache::list(summary.problems.begin(), summary.problems.end()));
  const Strings warnings = summary.warnings(&Diagnostic::message_with_aside);
  page.set("warnings", mustache::list(warnings.begin(), warnings.end()));
  page.set("figures", headlines(records, summary, timeline));
  page.set("results", results);
  page.set("common", plan.campaign.streams.common);
  for (const auto& [key, html] : std::vector<std::pair<std::string, std::string>>{
           {"estimates", table_html(estimate_rows(plan, summary))},
           {"differences", table_html(difference_rows(plan, summary))},
           {"quantiles", table_html(quantile_rows(design, summary))},
           {"files", figures.pictures + figures_html(figures.curves)},
           {"timeline", timeline.html},
           {"backends", table_html(work_rows("back end", records.backends()))},
           {"hosts", table_html(work_rows("host", records.hosts()))},
           {"failures", table_html(failure_rows(records))},
           {"provenance", table_html(provenance_rows(plan, summary.guarantee))}}) {
    if (!html.empty()) page.set(key, html);
  }
  return mustache::mustache(std::string(kTemplate[0].second)).render(page);
}

}  // namespace mrip
