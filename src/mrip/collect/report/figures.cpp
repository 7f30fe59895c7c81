#include "mrip/collect/report/figures.h"

#include <set>

#include "mrip/base/files/folder.h"
#include "mrip/collect/report/picture.h"

namespace mrip {
namespace {

constexpr std::size_t kMostResultsCharted = 12;

Figure curve_of(const std::string& name, const std::string& title, const Preview& preview) {
  std::vector<Chart::Point> points;
  for (std::size_t i = 0; i < preview.values.size(); ++i) {
    points.push_back({preview.positions[i], preview.values[i],
                      preview.values[i] - preview.errors[i],
                      preview.values[i] + preview.errors[i]});
  }
  Chart chart(preview.position_name, preview.caption);
  chart.add(points.size() > 40 ? Chart::Style::kBand : Chart::Style::kJoinedDots, points);
  return {name, title + ", ± 1 standard error", chart};
}

/// What the user has asked for by name comes first.
std::vector<const ResultSummary*> results_to_chart(const Plan& plan, const Summary& summary) {
  std::vector<const ResultSummary*> results;
  std::set<std::string_view> seen;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      if (seen.insert(result.name).second) results.push_back(&result);
    }
  }
  const Strings stopped_on = plan.campaign.stop.list("result");
  std::stable_partition(results.begin(), results.end(), [&](const ResultSummary* result) {
    return result->column == nullptr || result->column->output == nullptr ||
           std::ranges::count(stopped_on, result->name) > 0;
  });
  return results;
}

std::string plain_file_name(std::string_view name) {
  std::string plain;
  for (const char& c : name.substr(0, 100))
    plain += is_made_of({&c, 1}, plain.empty() ? "_" : "._-") ? c : '_';
  return plain;
}

}  // namespace

Figures draw_figures(const Values& values, const Summary& summary,
                     const std::vector<FilePreview>& previews) {
  const Plan& plan = values.records().bundle().plan();
  const Design& design = plan.campaign.design;
  Figures figures;
  for (const ResultSummary* result : results_to_chart(plan, summary)) {
    if (figures.results.size() == kMostResultsCharted) break;
    std::vector<Figure> own = result_charts(values, summary, *result);
    if (!own.empty()) figures.results.push_back({result->label(), std::move(own)});
  }
  const bool is_sweep = design.points.size() > 1;
  for (const auto& [point, file, preview] : previews) {
    const std::string title = file + (is_sweep ? " at " + design.describe(point) : "");
    if (preview.width != 0) {
      figures.pictures +=
          picture_html(title + ": " + preview.caption, preview.values, preview.width);
    } else {
      figures.curves.push_back(
          curve_of(is_sweep ? formatted("{}-point-{}", file, point) : file, title, preview));
    }
  }
  return figures;
}

void write_figures(const Path& folder, const Figures& figures) {
  if (is_plain_file(folder)) return;  // a merged output has the name
  const auto write = [&](const Figure& figure) {
    make_folders(folder);
    Path path = folder / (plain_file_name(figure.name) + ".svg");
    for (int copy = 2; path_exists(path); ++copy)
      path = folder / formatted("{}-{}.svg", plain_file_name(figure.name), copy);
    File::create(path).write(figure.chart.svg(figure.caption));
  };
  for (const Figures::OfResult& result : figures.results)
    std::ranges::for_each(result.figures, write);
  std::ranges::for_each(figures.curves, write);
}

}  // namespace mrip
