#include "mrip/collect/report/report.h"

#include <algorithm>
#include <cmath>
#include <kainjow/mustache.hpp>
#include <set>

#include "mrip/base/encoding.h"
#include "mrip/base/quoting.h"
#include "mrip/collect/provenance.h"
#include "mrip/collect/report/chart.h"
#include "mrip/collect/report/picture.h"
#include "mrip/collect/report/result_charts.h"
#include "mrip/collect/report/timeline.h"
#include "mrip/collect/summary_text.h"

namespace mrip {
namespace {

namespace mustache = kainjow::mustache;

constexpr std::size_t kMostResultsCharted = 8;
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

std::string preview_html(const Design& design, const FilePreview& file) {
  const Preview& preview = file.preview;
  const std::string title =
      file.file + (design.points.size() > 1 ? " at " + design.describe(file.point) : "");
  if (preview.width != 0)
    return picture_html(title + ": " + preview.caption, preview.values, preview.width);
  std::vector<Chart::Point> points;
  for (std::size_t i = 0; i < preview.values.size(); ++i) {
    points.push_back({preview.positions[i], preview.values[i],
                      preview.values[i] - preview.errors[i],
                      preview.values[i] + preview.errors[i]});
  }
  Chart chart(preview.position_name, preview.caption);
  chart.add(points.size() > 40 ? Chart::Style::kBand : Chart::Style::kJoinedDots, points);
  return chart.html(title + ", ± 1 standard error");
}

mustache::data charted_results(const Design& design, const ResultTable& table,
                               const Summary& summary) {
  mustache::list sections;
  std::set<const ResultTable::Column*> seen;
  for (const PointSummary& point : summary.points) {
    for (const ResultSummary& result : point.results) {
      if (sections.size() == kMostResultsCharted || !seen.insert(result.column).second) continue;
      const std::string charts = result_charts(design, table, summary, result);
      if (!charts.empty())
        sections.emplace_back(mustache::object{{"label", result.label()}, {"charts", charts}});
    }
  }
  return sections;
}

std::vector<Strings> quantile_rows(const Design& design, const Summary& summary) {
  std::vector<Strings> rows{{"point", "result"}};
  for (const double level : kQuantileLevels) rows[0].push_back(formatted("{:g}%", 100 * level));
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    for (const ResultSummary& result : summary.points[point].results) {
      if (rows.size() > kMostTableRows) return rows;
      if (!result.quantiles) continue;
      const double spread = (result.quantiles->back() - result.quantiles->front()) / 10;
      Strings& row = rows.emplace_back(
          Strings{design.names.empty() ? "0" : design.describe(point), result.label()});
      for (const double quantile : *result.quantiles) row.push_back(rounded(quantile, spread));
    }
  }
  return rows;
}

std::vector<Strings> host_rows(const Survey& survey) {
  std::vector<Strings> rows{
      {"host", "jobs", "replications", "failed attempts", "time", "for each"}};
  for (const auto& [host, work] : survey.hosts()) {
    if (rows.size() > kMostTableRows) {
      rows.push_back({"and " + counted(survey.hosts().size() - kMostTableRows, "more host")});
      break;
    }
    rows.push_back({host, std::to_string(work.jobs), std::to_string(work.done),
                    std::to_string(work.failed), format_duration(work.seconds),
                    format_duration(work.seconds / static_cast<double>(std::max<std::uint64_t>(
                                                       1, work.done + work.failed)))});
  }
  return rows;
}

std::vector<Strings> failure_rows(const Survey& survey) {
  std::vector<Strings> rows{{"cause", "failed attempts", "replications still not done"}};
  for (const auto& [cause, attempts] : survey.failed_attempts()) {
    const auto has_cause = [&cause = cause](const auto& entry) {
      return entry.second.cause == cause;
    };
    if (rows.size() <= kMostTableRows)
      rows.push_back({cause, std::to_string(attempts),
                      std::to_string(std::ranges::count_if(survey.failures(), has_cause))});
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

mustache::data figures(const Survey& survey, const Summary& summary, const Timeline& timeline) {
  std::uint64_t merged = 0;
  for (const PointSummary& point : summary.points) merged += point.merged.size();
  mustache::list list;
  for (const auto& [value, what] : std::vector<std::pair<std::string, std::string>>{
           {std::to_string(merged),
            summary.points.size() > 1 ? "replications at " + counted(summary.points.size(), "point")
                                      : "replications"},
           {std::to_string(survey.hosts().size()), survey.hosts().size() > 1 ? "hosts" : "host"},
           {format_duration(timeline.sequential_seconds), "if run one by one"},
           {format_duration(timeline.elapsed_seconds), "from first start to last finish"},
           {formatted("{:.3g} ×", timeline.sequential_seconds / timeline.elapsed_seconds),
            "gain over sequential time"}}) {
    list.emplace_back(mustache::object{{"value", value}, {"what", what}});
  }
  return list;
}

}  // namespace

std::string report_html(const Survey& survey, const ResultTable& table, const Summary& summary,
                        const std::vector<FilePreview>& previews) {
  const Plan& plan = survey.bundle().plan();
  const Design& design = plan.campaign.design;
  const Timeline timeline = draw_timeline(survey);
  std::string files;
  for (const FilePreview& preview : previews) files += preview_html(design, preview);

  mustache::data page;
  page.set("name", plan.campaign.name);
  page.set("partial", !summary.complete);
  page.set("problems", mustache::list(summary.problems.begin(), summary.problems.end()));
  page.set("warnings", mustache::list(summary.warnings.begin(), summary.warnings.end()));
  page.set("figures", figures(survey, summary, timeline));
  page.set("results", charted_results(design, table, summary));
  for (const auto& [key, html] : std::vector<std::pair<std::string, std::string>>{
           {"estimates", table_html(estimate_rows(plan, summary))},
           {"differences", table_html(difference_rows(plan, summary))},
           {"quantiles", table_html(quantile_rows(design, summary))},
           {"files", files},
           {"timeline", timeline.html},
           {"hosts", table_html(host_rows(survey))},
           {"failures", table_html(failure_rows(survey))},
           {"provenance", table_html(provenance_rows(plan, summary.guarantee))}}) {
    if (!html.empty()) page.set(key, html);
  }
  return mustache::mustache(std::string(kTemplate[0].second)).render(page);
}

}  // namespace mrip
