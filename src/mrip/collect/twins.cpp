#include "mrip/collect/twins.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/base/numbers/bytes.h"
#include "mrip/collect/noise.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

using Group = std::vector<Serial>;

constexpr std::size_t kFirstFew = 3;

Group serials_at(const Layout& layout, Point point, const Replications& replications) {
  Group serials;
  serials.reserve(replications.size());
  for (const Range range : replications.ranges()) {
    for (auto replication = range.begin; replication < range.end; ++replication)
      serials.push_back(layout.serial(point, {replication}));
  }
  return serials;
}

double value_of(const Layout& layout, const ResultSummary& result, Serial serial) {
  return result.column->value(layout.point_of(serial), layout.replication_of(serial));
}

bool is_a_parameter(const Design& design, Point point, double value) {
  return std::ranges::any_of(design.values_at(point), [&](const Value& parameter) {
    const auto number = parse_number(parameter.text, Decimal::kPoint);
    return number && std::abs(number->value - value) <= 1e-4 * std::abs(value);
  });
}

/// What of the outputs could tell replications apart.
class Marks {
 public:
  explicit Marks(const RecordIndex& records)
      : records_(records), starts_(records.bundle()), noise_(noise_seen_in(records)) {}

  const Layout& layout() const { return records_.bundle().layout(); }
  double value(const ResultSummary& result, Serial serial) const {
    return value_of(records_.bundle().layout(), result, serial);
  }

  Observations observed(Serial serial) const {
    Observations observations = observe(records_.bundle().campaign(), records_.load(serial));
    mask_seeds(observations, seeds_of(serial));
    std::erase_if(observations, [&](const auto& entry) {
      return entry.second.is_seed || noise_.contains(entry.first);
    });
    return observations;
  }

  /// Whether the result differs only as noise does, or as the seeds do that it repeats.
  bool is_idle(const ResultSummary& result, const Group& serials) const {
    const Values::Column& column = *result.column;
    const Output& output = *column.output;
    const auto is_seed = [&](Serial serial) {
      return std::ranges::any_of(seeds_of(serial), [&](std::uint64_t seed) {
        return repeats_seed(value(result, serial), seed);
      });
    };
    const auto is_clock = [&](Serial serial) {
      return tells_time(value(result, serial), records_.load(serial).record);
    };
    return result.estimate.min != result.estimate.max &&
           (std::ranges::all_of(serials, is_seed) ||
            (!output.reading.names_results() &&
             (noise_.contains(key_of_result(output, column.own_name)) ||
              std::ranges::all_of(serials, is_clock))));
  }

  /// Whether a small file differs among the first few replications, but only in noise and seeds.
  bool hides_likeness(const Output& output, const Group& serials) const {
    constexpr std::uint64_t kLargestRead = 1U << 20U;
    const auto size = [](const RecordPart& part) { return part.size; };
    if (serials.size() < kFirstFew || (noise_.empty() && !records_.bundle().campaign().seeds) ||
        size(std::ranges::max(records_.load(serials[0]).record.parts, {}, size)) > kLargestRead)
      return false;
    return std::ranges::all_of(std::span(serials).subspan(1, kFirstFew - 1), [&](Serial serial) {
      return checksum(output, serial) != checksum(output, serials[0]) &&
             gist(output, serial) == gist(output, serials[0]);
    });
  }

  Checksum checksum(const Output& output, Serial serial) const {
    return checksum_of_outputs(records_.load(serial).record.parts, {output.file});
  }

  Checksum gist(const Output& output, Serial serial) const {
    Hasher hasher;
    for (const auto& [key, observation] : observed(serial)) {
      if (observation.file == output.file) hasher.add(key + observation.value);
    }
    return hasher.checksum();
  }

 private:
  std::vector<std::uint64_t> seeds_of(Serial serial) const {
    return starts_.seeds_at(records_.bundle().layout().position_of(serial));
  }

  const RecordIndex& records_;
  Starts starts_;
  std::set<std::string> noise_;
};

/// The serials, grouped by their results and by their other outputs.
std::vector<Group> group_by_outputs(const Marks& marks, const Group& serials,
                                    const PointSummary& summary,
                                    const std::vector<const Output*>& files) {
  std::vector<bool> by_gist;
  by_gist.reserve(files.size());
  for (const Output* file : files) by_gist.push_back(marks.hides_likeness(*file, serials));
  std::string bytes;
  const auto for_each_digest = [&](const auto& visit) {
    for (const Serial serial : serials) {
      const Replication replication = marks.layout().replication_of(serial);
      bytes.resize(8 * summary.results.size());
      for (std::size_t i = 0; i < summary.results.size(); ++i) {
        const double value = summary.results[i].column->value(summary.point, replication);
        std::memcpy(&bytes[8 * i], &value, sizeof value);
      }
      for (std::size_t i = 0; i < files.size(); ++i)
        put(bytes,
            (by_gist[i] ? marks.gist(*files[i], serial) : marks.checksum(*files[i], serial)).value);
      visit(Checksum::of(bytes).value, serial);
    }
  };
  // Hardly any come twice, so a first pass finds the bits that several digests have, and only those
  // are sorted.
  std::vector<bool> seen(std::bit_ceil(16 * serials.size()));
  std::vector<bool> seen_again(seen.size());
  const std::uint64_t mask = seen.size() - 1;
  for_each_digest([&](std::uint64_t digest, Serial /*serial*/) {
    (seen[digest & mask] ? seen_again : seen)[digest & mask] = true;
  });
  std::vector<std::pair<std::uint64_t, Serial>> digests;
  for_each_digest([&](std::uint64_t digest, Serial serial) {
    if (seen_again[digest & mask]) digests.emplace_back(digest, serial);
  });
  std::ranges::sort(digests);
  std::vector<Group> groups;
  for (std::size_t i = 1; i < digests.size(); ++i) {
    if (digests[i].first != digests[i - 1].first) continue;
    if (groups.empty() || groups.back().back() != digests[i - 1].second)
      groups.push_back({digests[i - 1].second});
    groups.back().push_back(digests[i].second);
  }
  return groups;
}

/// The significant digits of a number's shortest text, and the place value of the last.
std::pair<int, double> digits_of(double value) {
  std::string text = formatted("{:.14e}", std::abs(value));
  const int exponent = std::stoi(text.substr(text.find('e') + 1));
  text.resize(text.find('e'));
  const auto digits = static_cast<int>(std::max<std::size_t>(1, text.find_last_not_of("0.")));
  return {value == 0 ? 0 : digits, std::pow(10.0, exponent + 1 - digits)};
}

/// The chance that two replications agree in this result near `value`: the spacing of the values
/// that it can take, over the width of the values around it.
double chance_of_tie(const std::vector<double>& distinct, double value) {
  constexpr std::ptrdiff_t kReach = 10;
  const auto at = std::ranges::lower_bound(distinct, value);
  const std::span near(at - std::min(kReach, at - distinct.begin()),
                       at + std::min(kReach + 1, distinct.end() - at));
  const auto [digits, last_place] = digits_of(value);
  // A round number may be where a distribution has a lump: no hit, or a full absorption.
  if (digits < 4 || near.size() < 4) return 1;
  const double width = near.back() - near.front();
  double smallest_gap = width;
  for (std::size_t i = 1; i < near.size(); ++i)
    smallest_gap = std::min(smallest_gap, near[i] - near[i - 1]);
  // Counts divided by a total have many digits, but their gaps are multiples of a small step.
  double step = last_place;
  for (double parts = 1; parts <= 4; ++parts) {
    const auto is_off = [&](double x) {
      return std::abs(std::remainder((x - near.front()) * parts / smallest_gap, 1)) > 0.02;
    };
    if (std::ranges::none_of(near, is_off)) step = std::max(step, smallest_gap / parts);
  }
  return std::min(
      1.0, step / width * static_cast<double>(near.size()) / static_cast<double>(distinct.size()));
}

bool is_large(const RecordIndex& records, Serial serial) {
  return std::ranges::any_of(records.load(serial).record.parts, [](const RecordPart& part) {
    return part.size >= 1024 && part.name != kStdout && part.name != kStderr;
  });
}

Serials find_twins(const RecordIndex& records, const PointSummary& summary, const Group& serials,
                   const std::vector<Group>& groups) {
  // Results may be functions of each other, so only the least likely tie counts.
  std::vector<double> chances(groups.size(), 1);
  for (const ResultSummary& result : summary.results) {
    std::vector<double> distinct = result.column->values(summary.point, summary.merged);
    std::erase_if(distinct, [](double value) { return std::isnan(value); });
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (const double value = value_of(records.bundle().layout(), result, groups[i][0]);
          !std::isnan(value))
        chances[i] = std::min(chances[i], chance_of_tie(distinct, value));
    }
  }
  const auto count = static_cast<double>(serials.size());
  Group twins;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    // An upper bound on how many groups this large to expect among all replications.
    const auto others = static_cast<double>(groups[i].size() - 1);
    const double expected =
        count * std::pow(std::min(1.0, count * chances[i] * 3 / others), others);
    const bool has_large_files = summary.results.empty() && is_large(records, groups[i][0]);
    if (expected < 1e-3 || has_large_files)
      twins.insert(twins.end(), groups[i].begin(), groups[i].end());
  }
  return Serials::of(twins);
}

/// What the points show, one after the other.
struct Likeness {
  Serials twins;
  /// Those of points where all are alike, but in numbers so round that chance could explain it.
  Serials alike;
  bool are_all_chances = true;
  bool any_varies = false;
  std::set<std::string> left_out;
};

void look_at_point(const RecordIndex& records, const Marks& marks, PointSummary at,
                   Likeness& likeness) {
  const Campaign& campaign = records.bundle().campaign();
  const Group serials = serials_at(records.bundle().layout(), at.point, at.merged);
  if (serials.size() < 2) return;
  std::vector<const Output*> files;
  for (const Output& output : campaign.outputs) {
    if (output.merge != Merge::kStats) files.push_back(&output);
  }
  Strings idle;
  std::erase_if(at.results, [&](const ResultSummary& result) {
    if (result.column == nullptr || result.column->output == nullptr) return true;
    if (marks.is_idle(result, serials)) idle.push_back(result.name);
    return !idle.empty() && idle.back() == result.name;
  });
  const bool has_digits = std::ranges::any_of(at.results, [&](const ResultSummary& result) {
    return digits_of(result.estimate.max).first >= 4 &&
           !is_a_parameter(campaign.design, at.point, result.estimate.max);
  });
  // What is left beside noise may be only settings, printed back.
  const auto is_setting = [&](const ResultSummary& result) {
    return result.estimate.min == result.estimate.max &&
           (is_a_parameter(campaign.design, at.point, result.estimate.max) ||
            std::abs(result.estimate.max) < 10);
  };
  if (files.empty() && (idle.empty() ? at.results.empty()
                                     : std::ranges::all_of(at.results, is_setting) && !has_digits))
    return;

  const std::vector<Group> groups = group_by_outputs(marks, serials, at, files);
  const bool are_all_alike = !groups.empty() && groups.front().size() == serials.size();
  likeness.any_varies = likeness.any_varies || !are_all_alike;
  Serials twins =
      are_all_alike || groups.empty() ? Serials() : find_twins(records, at, serials, groups);
  if (are_all_alike && serials.size() > 2) {
    const bool is_telling = has_digits || (!files.empty() && is_large(records, serials[0]));
    (is_telling ? twins : likeness.alike).insert(Serials::of(serials));
    likeness.are_all_chances =
        likeness.are_all_chances && files.empty() &&
        std::ranges::all_of(at.results, [&](const ResultSummary& result) {
          return result.estimate.is_binomial ||
                 is_a_parameter(campaign.design, at.point, result.estimate.max);
        });
  }
  likeness.twins.insert(twins);
  if (are_all_alike || !twins.empty()) likeness.left_out.insert(idle.begin(), idle.end());
}

}  // namespace

std::optional<Diagnostic> find_copies(const RecordIndex& records, const Summary& summary) {
  const Marks marks(records);
  Likeness likeness;
  for (const PointSummary& at : summary.points) look_at_point(records, marks, at, likeness);
  const std::string start = records.bundle().campaign().streams.has_statuses ? "status" : "seed";
  if (!likeness.any_varies && likeness.twins.empty() && !likeness.alike.empty() &&
      likeness.are_all_chances)
    return Diagnostic{Code::kNothingVaried, {start}};
  if (!likeness.any_varies) likeness.twins.insert(likeness.alike);
  if (likeness.twins.empty()) return std::nullopt;
  const std::string apart = likeness.left_out.empty()
                                ? ""
                                : formatted(" (apart from noise or a printed seed, such as {})",
                                            quote(*likeness.left_out.begin()));
  return Diagnostic{Code::kCopies,
                    {records.bundle().layout().describe(likeness.twins) + apart, start}};
}

std::optional<Serial> suspect_of_copies(const RecordIndex& records) {
  constexpr std::uint64_t kLongestMicroseconds = 2'000'000;
  constexpr std::uint64_t kLargestRead = 1U << 20U;
  const Bundle& bundle = records.bundle();
  const Point point = bundle.layout().listed().back();
  const Group first =
      serials_at(bundle.layout(), point,
                 bundle.layout().by_point(records.done())[point.value].slice({0, kFirstFew}));
  if (!bundle.campaign().jobs.witness || !records.witness_runs().empty() ||
      first.size() < kFirstFew)
    return std::nullopt;
  const Record record = records.load(first[0]).record;
  if (record.duration_us > kLongestMicroseconds ||
      std::ranges::any_of(record.parts,
                          [](const RecordPart& part) { return part.size > kLargestRead; }))
    return std::nullopt;
  try {
    const Marks marks(records);
    Observations alike = marks.observed(first[0]);
    bool any_differs = false;
    for (const Serial serial : std::span(first).subspan(1)) {
      for (const Difference& one : differences(marks.observed(first[0]), marks.observed(serial))) {
        if (one.what.is_named || one.what.kind == Observation::Kind::kData) return std::nullopt;
        any_differs = any_differs || one.what.kind != Observation::Kind::kLog;
        alike.erase(one.key);
      }
    }
    const bool has_digits = std::ranges::any_of(alike, [&](const auto& entry) {
      const auto number = parse_number(entry.second.value, Decimal::kPoint);
      return entry.second.kind <= Observation::Kind::kData && number &&
             is_rich(entry.second.value) &&
             !is_a_parameter(bundle.campaign().design, point, number->value);
    });
    return any_differs && has_digits ? std::optional(first[0]) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // the merge will say what is wrong
  }
}

}  // namespace mrip
