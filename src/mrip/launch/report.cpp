#include "mrip/launch/report.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/files/file.h"
#include "mrip/base/text/json.h"
#include "mrip/launch/program.h"
#include "mrip/launch/team.h"
#include "mrip/stats/estimate_text.h"

namespace mrip {
namespace {

bool is_count(double value) { return value == std::floor(value) && std::abs(value) < 0x1p53; }

Json figure_json(double value) {
  return is_count(value) ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

std::string figure_text(double value) {
  return is_count(value) ? formatted("{:.0f}", value) : formatted("{:.4g}", value);
}

Strings all_warnings(const Program& program) {
  Strings warnings = program.remarks.warnings;
  warnings.insert(warnings.end(), program.remarks.doubts.begin(), program.remarks.doubts.end());
  return warnings;
}

std::string report_json(const Program& program, const std::vector<Estimate>& estimates) {
  Json json{{"results", Json::object()}};
  for (std::size_t i = 0; i < estimates.size(); ++i)
    json["results"][program.results[i]] = estimate_to_json(estimates[i]);
  for (const auto& [name, value] : program.remarks.figures)
    json["details"][name] = figure_json(value);
  for (const Remarks::Listing& listing : program.remarks.listings) {
    for (const std::vector<double>& row : listing.rows) {
      Json& cells = json["details"][listing.name].emplace_back();
      for (std::size_t i = 0; i < row.size(); ++i)
        cells[listing.columns.at(i)] = figure_json(row[i]);
    }
  }
  if (const Strings warnings = all_warnings(program); !warnings.empty())
    json["warnings"] = warnings;
  if (program.options->stream_per_worker)
    json["workers"] = program.ranks.size() * program.options->threads;
  return json_text(json);
}

/// A campaign that merges stdout would take any table of ours for results.
std::string means_json(const Program& program, const Scores& scores) {
  Json json;
  for (std::size_t i = 0; i < scores.names.size(); ++i)
    json[scores.names[i]] = scores.tallies[i].mean();
  json["model's warnings"] = program.remarks.warnings.size();
  return json_text(json);
}

std::string report_text(const Program& program, const std::vector<Estimate>& estimates) {
  std::vector<Strings> rows{{"result", "mean", "std. error", "95% interval", "count"}};
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    std::ranges::move(estimate_cells(estimates[i]),
                      std::back_inserter(rows.emplace_back(Strings{program.results[i]})));
  }
  std::string text = aligned(rows);
  rows.clear();
  for (const auto& [name, value] : program.remarks.figures)
    rows.push_back({name, figure_text(value)});
  if (!rows.empty()) text += '\n' + aligned(rows);
  for (const Remarks::Listing& listing : program.remarks.listings) {
    rows = {listing.columns};
    for (const std::vector<double>& row : listing.rows)
      std::ranges::transform(row, std::back_inserter(rows.emplace_back()), figure_text);
    text += formatted("\n{}:\n{}", listing.name, aligned(rows));
  }
  return text;
}

}  // namespace

void print_report(const Program& program, Scores scores, const std::vector<Estimate>& estimates) {
  if (!program.ranks.is_root()) return;
  // The results come first, so that a full disk does not lose them.
  const RunOptions& options = *program.options;
  if (options.is_replication && options.tally.empty() && !options.json) {
    File::standard_stream(1).write(means_json(program, scores));
  } else {
    File::standard_stream(1).write(options.json ? report_json(program, estimates)
                                                : report_text(program, estimates));
  }
  for (const std::string& warning : all_warnings(program)) note("Warning: " + warning);
  scores.warnings = program.remarks.warnings;
  if (!options.tally.empty()) write_file(options.tally, scores.text());
}

void print_replay(const Program& program, const Model& model, const Source& source) {
  const RunOptions& options = *program.options;
  const File output = File::standard_stream(options.json ? 2 : 1);
  const auto print = [&](const std::string& line) {
    if (program.ranks.is_root()) output.write(line + '\n');
  };
  Scorer scorer(model, source, program.results);
  try {
    scorer.run_one(*options.replay, [&](std::span<const double> point) {
      Strings numbers;
      for (const double number : point) numbers.push_back(formatted("{}", number));
      print(join(numbers, " "));
    });
  } catch (const SampleFailure& failure) {
    throw TeamFailure("sample {} failed: {}", *options.replay, failure.what());
  }
  const Scores scores = scorer.take_scores();
  if (options.json) print_report(program, scores, scores.estimates());
  for (std::size_t i = 0; i < scores.names.size() && !options.json; ++i)
    print(formatted("# {} = {}", scores.names[i], scores.tallies[i].mean()));
  throw Finished();
}

}  // namespace mrip
