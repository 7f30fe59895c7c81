#include "mrip/launch/checkpoint.h"

#include <algorithm>
#include <cstring>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/launch/hdf5_output.h"
#include "mrip/launch/program.h"

namespace mrip {
namespace {

constexpr std::uint64_t kCheckpointVersion = 2;
constexpr std::string_view kValuesMagic = "MRIPVALS";

}  // namespace

Checkpoint* Program::checkpoint() {
  if (!opened_checkpoint && !options->checkpoint.empty())
    opened_checkpoint = std::make_shared<Checkpoint>(*this);
  return opened_checkpoint.get();
}

Checkpoint::Checkpoint(Program& program) : program_(program), file_(program.options->checkpoint) {
  const Ranks& ranks = program.ranks;
  build_ = Checksum::parse(
      ranks.broadcast(ranks.is_root() ? checksum_of_file("/proc/self/exe").string() : ""));
  const std::string text =
      ranks.broadcast(ranks.is_root() && path_exists(file_) ? read_file(file_, 256U << 20U) : "");
  if (!text.empty()) at_place(file_, [&] { parse(text); });
  catch_stop_signals();
}

void Checkpoint::require_own(const std::string& run, Checksum build) {
  if (run != program_.label)
    throw InputError("it is the checkpoint of another run ({}); name another file", run);
  if (build == build_) return;
  build_ = {};
  program_.remarks.warnings.emplace_back(
      "the checkpoint has samples of another build of this program. The first ones score the same; "
      "if the model has changed in a rarer case, start again.");
}

/// That was a tally, with the rest in its label.
void Checkpoint::parse_first_version(std::string_view text) {
  std::string label;
  const Scores scores = Scores::parse(text, &label);
  const auto fields = split(label, '|');
  if (fields.size() < 4)
    throw InputError("it is the checkpoint of another run ({}); name another file", label);
  const auto marks = std::span(fields).last(3);
  require_own(join({fields.begin(), fields.end() - 3}, "|"), Checksum::parse(marks[0]));
  series_[""] = {parse_count(marks[1], 0, kMostInOpening),
                 Checksum::parse(marks[2]),
                 {{scores.samples, scores}},
                 scores.samples};
}

void Checkpoint::parse(std::string_view text) {
  Json json = parse_json(text);
  const auto checksum_at = [](const Json& object, const char* key) {
    return Checksum::parse(object.at(key).get<std::string>());
  };
  try {
    const auto version = json.at("version").get<std::uint64_t>();
    require_version("the checkpoint", version, kCheckpointVersion);
    if (version == 1) return parse_first_version(text);
    const Checksum written = checksum_at(json, "checksum");
    json.erase("checksum");
    if (Checksum::of(json.dump()) != written) throw InputError("the checkpoint fails its checksum");
    require_own(json.at("run").get<std::string>(), checksum_at(json, "build"));
    for (const Json& one : json.at("series")) {
      Series& series = series_[one.at("part").get<std::string>()];
      series.opening_samples =
          std::min(kMostInOpening, one.at("opening_samples").get<std::uint64_t>());
      series.opening_scores = checksum_at(one, "opening_scores");
      if (one.at("tallies").empty()) throw InputError("a series of the checkpoint has no tally");
      for (const Json& tally : one.at("tallies")) {
        Scores scores = Scores::parse(tally.dump());
        series.saved.emplace(scores.samples, std::move(scores));
      }
      if (one.contains("passing")) series.passing = one["passing"].get<std::uint64_t>();
    }
    values_size_ = json.at("values_size").get<std::uint64_t>();
    values_checksum_ = checksum_at(json, "values_checksum");
  } catch (const Json::exception& error) {
    throw InputError("it is not a checkpoint of mrip: {}", json_reason(error));
  }
}

std::string Checkpoint::text() const {
  std::uint64_t done = 0;
  for (const auto& [part, series] : series_) done += series.saved.rbegin()->first;
  Json json{{"version", kCheckpointVersion},
            {"samples", done},
            {"run", program_.label},
            {"build", build_.string()},
            {"series", Json::array()},
            {"values_size", values_size_},
            {"values_checksum", values_checksum_.string()}};
  for (const auto& [part, series] : series_) {
    Json one{{"part", part},
             {"opening_samples", series.opening_samples},
             {"opening_scores", series.opening_scores.string()}};
    for (const auto& [samples, scores] : series.saved)
      one["tallies"].push_back(Json::parse(scores.text()));
    if (series.passing) one["passing"] = *series.passing;
    json["series"].push_back(std::move(one));
  }
  json["checksum"] = Checksum::of(json.dump()).string();
  return json_text(json);
}

void Checkpoint::restore(const std::string& series, Team& team, std::uint64_t end, Scores& total) {
  const auto found = series_.find(series);
  if (found == series_.end()) return;
  Series& own = found->second;
  const auto later = own.saved.upper_bound(end);
  if (later == own.saved.begin() || std::prev(later)->first <= total.samples) return;
  if (std::prev(later)->second.names != total.names)
    throw InputError(
        "{}: it is the checkpoint of another run, with other results; name another file", file_);
  if (!std::exchange(own.is_recognised, true)) {
    const Round opening =
        team.run({0, own.opening_samples}, RowsGo::kNowhere, [](std::uint64_t) { return true; });
    if (Checksum::of(opening.scores.text()) != own.opening_scores)
      throw InputError(
          "the model has changed: its first {} samples do not score what they did when {} was "
          "begun; name another file",
          own.opening_samples, file_);
  }
  total = std::prev(later)->second;
}

void Checkpoint::resume(Team& team, std::uint64_t most_samples, Scores& total) {
  restore("", team, UINT64_MAX, total);
  if (total.samples > most_samples)
    throw InputError("{} already has {} samples, more than --samples", file_, total.samples);
}

Round Checkpoint::run(Team& team, Range samples, const std::function<void(std::uint64_t)>& show) {
  if (samples.begin == 0) samples.end = std::min(samples.end, kMostInOpening);
  // A kill costs no more than the time run so far, and never more than a minute.
  const auto save_at =
      Clock::now() + std::clamp(Seconds(Clock::now() - start_), Seconds(0.25), Seconds(60));
  return team.run(samples, RowsGo::kNowhere, [&](std::uint64_t reached) {
    show(reached);
    return Clock::now() < save_at && !stop_requested();
  });
}

void Checkpoint::save(const Scores& total, const std::string& series, bool is_stage) {
  Series& own = series_[series];
  if (own.opening_samples == 0) {
    own.opening_samples = total.samples;
    own.opening_scores = Checksum::of(total.text());
    own.is_recognised = true;
  }
  if (own.passing) own.saved.erase(*own.passing);
  own.saved[total.samples] = total;
  own.passing = is_stage ? std::nullopt : std::optional(total.samples);
  if (program_.ranks.is_root()) write_file(file_, text());
  if (!program_.ranks.broadcast(stop_requested() ? "stop" : "").empty())
    throw TeamFailure("interrupted after {} samples{}; repeat the command to go on", total.samples,
                      series.empty() ? "" : " of " + series);
}

void Checkpoint::restore_values(std::uint64_t samples, std::size_t width, Hdf5Output& output) {
  const Path path = file_ + ".values";
  const std::uint64_t row_size = width * sizeof(double);
  if (values_size_ != samples * row_size)
    throw InputError(
        "{} has samples that were run without --hdf5, so it lacks their values; name another file",
        file_);
  values_ = File::open_for_update(path);
  if (values_.size() > 0 && values_.read_at(0, kValuesMagic.size()) != kValuesMagic)
    throw InputError("{} is needed for the checkpoint's values, and is another file", path);
  for (std::uint64_t at = 0; at < values_size_;) {
    const std::string bytes =
        values_.read_at(kValuesMagic.size() + at,
                        std::min(values_size_ - at, row_size * ((1U << 20U) / width + 1)));
    if (bytes.empty() || bytes.size() % row_size != 0) break;
    values_hasher_.add(bytes);
    at += bytes.size();
  }
  if (samples > 0 && values_hasher_.checksum() != values_checksum_)
    throw InputError("{} is damaged or missing, and the checkpoint needs it for --hdf5", path);
  for (std::uint64_t first = 0, most = (1U << 20U) / width + 1; first < samples; first += most) {
    std::vector<double> rows(std::min(most, samples - first) * width);
    std::memcpy(
        rows.data(),
        values_.read_at(kValuesMagic.size() + first * row_size, rows.size() * sizeof(double))
            .data(),
        rows.size() * sizeof(double));
    output.add_samples(rows);
  }
  values_.write_at(0, kValuesMagic);
}

void Checkpoint::add_values(std::span<const double> rows, std::size_t width) {
  // In the order of the samples, so that they can be read back in pieces of any size.
  const std::uint64_t row_size = width * sizeof(double);
  std::string bytes(rows.size_bytes(), '\0');
  for (std::size_t at = 0; at < rows.size(); at += width)
    std::memcpy(&bytes.at(static_cast<std::uint64_t>(rows[at]) * row_size - values_size_),
                &rows[at], row_size);
  values_.write_at(kValuesMagic.size() + values_size_, bytes);
  values_.sync();
  values_hasher_.add(bytes);
  values_size_ += bytes.size();
  values_checksum_ = values_hasher_.checksum();
}

}  // namespace mrip
