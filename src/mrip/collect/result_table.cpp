#include "mrip/collect/result_table.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/system/host.h"
#include "mrip/base/system/parallel.h"
#include "mrip/formats/companions.h"

namespace mrip {
namespace {

constexpr std::uint64_t kValuesInWave = 50'000;
constexpr std::uint64_t kMaxCells = std::uint64_t{1} << 29U;

}  // namespace

std::string advice_on_optional(const ResultTable::Column& column) {
  return formatted(
      R"(. If a replication can rightly lack it, set optional = ["{}"] in [[outputs]])",
      column.own_name);
}

double ResultTable::Column::value(Serial serial) const {
  return serial.value < values.size() ? values[serial.value] : std::nan("");
}

bool ResultTable::Column::has(Serial serial) const { return !std::isnan(value(serial)); }

ResultTable::ResultTable(const RecordIndex& records) : records_(records), image_errors_(records) {
  const std::vector<Output>& outputs = records.bundle().campaign().outputs;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (!outputs[i].gives_results()) continue;
    if (outputs[i].merge == Merge::kAudit) audit_.emplace(records.bundle());
    sources_.push_back({i});
    for (const Strings& names : {outputs[i].listed_results(), outputs[i].optional}) {
      for (const std::string& name : names) column_for(sources_.back(), name);
    }
  }
}

void ResultTable::read(const Serials& serials) {
  if (sources_.empty()) return;
  const Serials fresh = serials.within(records_.done()).without(read_);
  // Threads only parse, a wave at a time. The values then go in by their order, which gives the
  // same bits.
  const std::uint64_t cores = usable_cores();
  std::uint64_t wave_size = 4 * cores;
  for (std::uint64_t first = 0, count = fresh.size(); first < count;) {
    const std::vector<Serial> wave = fresh.slice({first, first + wave_size}).members();
    std::vector<std::vector<Parsed>> parsed(wave.size());
    const std::size_t share = std::max<std::size_t>(1, wave.size() / (4 * cores));
    in_parallel((wave.size() + share - 1) / share, static_cast<unsigned>(cores), [](auto, auto) {},
                [&](std::size_t task) {
                  std::shared_ptr<RecordReader> reader;
                  for (std::size_t i = task * share; i < std::min(wave.size(), (task + 1) * share);
                       ++i)
                    parsed[i] = parse(records_.load(wave[i], reader));
                });
    for (std::size_t i = 0; i < wave.size(); ++i) {
      for (std::size_t source = 0; source < sources_.size(); ++source)
        add(sources_[source], wave[i], std::move(parsed[i][source]));
    }
    first += wave.size();
    wave_size = std::max(4 * cores, kValuesInWave / (columns_.size() + 4));
  }
  read_.insert(fresh);
}

const ResultTable::Column* ResultTable::find(std::string_view name) const {
  const auto column = std::ranges::find(columns_, name, &Column::name);
  return column == columns_.end() ? nullptr : &*column;
}

const ResultTable::Column& ResultTable::named(std::string_view name, std::string_view role) const {
  if (const Column* column = find(name)) return *column;
  Strings names;
  for (const Column& column : columns_) names.push_back(column.name);
  throw Error("{} is {}, but the outputs have no such result; {}", role, quote(name),
              suggest(name, names));
}

const ResultTable::Column* ResultTable::weights_for(const Output& output) const {
  if (!output.weight.empty()) return &named(output.weight, "the weight of " + output.file);
  // GATE's images do not say how many events they hold, but its statistics do.
  if (output.merge != Merge::kPool || output.events > 0 || !GateName::parse(output.file))
    return nullptr;
  return find("NumberOfEvents") != nullptr ? find("NumberOfEvents") : find("events.value");
}

ResultTable::Sample ResultTable::sample(const Column& column, Point point,
                                        const Replications& replications) const {
  const Column* weights = weights_for(records_.bundle().campaign().outputs[column.output]);
  if (weights == &column) weights = nullptr;
  Sample sample;
  for (const Range range : replications.ranges()) {
    for (auto replication = range.begin; replication < range.end; ++replication) {
      const Serial serial = records_.bundle().layout().serial(point, {replication});
      if (!column.has(serial) || (weights != nullptr && !(weights->value(serial) > 0))) continue;
      sample.replications.insert(Replication{replication});
      sample.values.push_back(column.value(serial));
      if (weights != nullptr) sample.weights.push_back(weights->value(serial));
    }
  }
  return sample;
}

std::function<double(Serial)> ResultTable::weigher(const Column& column) const {
  const Source& source = *std::ranges::find(sources_, column.output, &Source::output);
  if (!source.tally_samples.empty())
    return [&source](Serial serial) { return source.tally_samples[serial.value]; };
  const Column* weights = weights_for(records_.bundle().campaign().outputs[column.output]);
  if (weights == nullptr || weights == &column) return [](Serial) { return 1.0; };
  return [weights](Serial serial) { return weights->value(serial); };
}

Scores ResultTable::pooled(std::size_t output, Point point,
                           const Replications& replications) const {
  std::optional<Scores> total;
  for (const Replication replication : replications.members()) {
    const auto [record, reader] =
        records_.load(records_.bundle().layout().serial(point, replication));
    const Scores scores =
        Scores::parse(reader->read(record.at(records_.bundle().campaign().outputs[output].file)));
    if (total) total->merge(scores);
    if (!total) total = scores;
  }
  return total.value_or(Scores());
}

std::vector<ResultTable::Parsed> ResultTable::parse(const RecordIndex::Loaded& stored) const {
  std::vector<Parsed> all(sources_.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Output& output = records_.bundle().campaign().outputs[sources_[i].output];
    try {
      if (output.merge == Merge::kStats)
        all[i].results = results_in(input_of(stored, output.file), output);
    } catch (const InputError& error) {
      require_intact(stored);
      all[i].fault = error.what();
    }
  }
  return all;
}

/// Of an audit or a tally, which depend on the replications before.
std::vector<Reading> ResultTable::own_readings(Source& source, Serial serial) {
  const Layout& layout = records_.bundle().layout();
  const Output& output = records_.bundle().campaign().outputs[source.output];
  const RecordIndex::Loaded stored = records_.load(serial);
  const std::string bytes = input_of(stored, output.file).bytes(kMaxTextSize);
  if (output.merge == Merge::kAudit) return {audit_->read(layout.position_of(serial), bytes)};
  const Scores scores = Scores::parse(bytes);
  const Checksum names = Checksum::of(join(scores.names, "\n"));
  if (source.tally_names.emplace(layout.point_of(serial), names).first->second != names)
    throw InputError("it has other results than the first tally");
  if (scores.samples == 0) throw InputError("it has no samples");
  source.tally_samples.resize(std::max<std::size_t>(source.tally_samples.size(), serial.value + 1));
  source.tally_samples[serial.value] = static_cast<double>(scores.samples);
  std::vector<Reading> readings;
  for (std::size_t i = 0; i < scores.names.size(); ++i)
    readings.push_back({scores.names[i], scores.tallies[i].mean()});
  return readings;
}

void ResultTable::add(Source& source, Serial serial, Parsed parsed) {
  const Output& output = records_.bundle().campaign().outputs[source.output];
  auto& [readings, unread] = parsed.results;
  try {
    if (output.merge != Merge::kStats) readings = own_readings(source, serial);
  } catch (const InputError& error) {
    parsed.fault = error.what();
  }
  if (!parsed.fault.empty())
    problems_.add(serial, formatted("{} cannot be read", output.file), parsed.fault);
  if (unread.count > 0) {
    if (source.with_unread.empty()) source.unread.examples = unread.examples;
    source.unread.count += unread.count;
    source.with_unread.insert(serial);
  }
  for (const Reading& reading : readings) {
    Column& column = column_for(source, reading.name);
    if (reading.fault.empty()) {
      store(column, serial, reading);
    } else if (output.merge == Merge::kAudit) {
      problems_.add(serial, "the overlap audit failed", reading.fault);
    } else {
      problems_.add(serial,
                    formatted("{} in {} has no usable value", quote(reading.name), output.file),
                    reading.fault + (reading.is_void ? advice_on_optional(column) : ""));
    }
  }
}

Strings ResultTable::warnings() const {
  Strings lines;
  for (const Source& source : sources_) {
    if (!source.with_unread.empty())
      lines.push_back(note_on_unread(records_.bundle().campaign().outputs[source.output],
                                     source.unread,
                                     records_.bundle().layout().describe(source.with_unread)));
  }
  return lines;
}

Strings ResultTable::remarks() const {
  Strings lines;
  for (const Source& source : sources_) {
    const Output& output = records_.bundle().campaign().outputs[source.output];
    Strings names;
    for (const Column& column : columns_) {
      if (column.output == source.output && column.is_row_mean)
        names.push_back(quote(column.own_name));
    }
    if (names.empty()) continue;
    lines.push_back(formatted(
        R"({}{} in {}: each replication gives the mean of a table's rows. 'table' and 'skip' choose the rows; to average row by row instead, merge as "table".)",
        names.front(), names.size() > 1 ? formatted(" and {} more", names.size() - 1) : "",
        output.file));
  }
  return lines;
}

ResultTable::Column& ResultTable::column_for(Source& source, const std::string& name) {
  if (const auto known = source.columns.find(name); known != source.columns.end())
    return columns_[known->second];
  if (columns_.size() == kMaxResults) {
    throw Error(
        "the outputs have more than {} different results, the limit; list those that you want with "
        "results = [...] in [[outputs]], and run again",
        kMaxResults);
  }
  const auto qualified = [&](const Source& owner) {
    return records_.bundle().campaign().outputs[owner.output].file + ":" + name;
  };
  columns_.push_back({name, name, source.output});
  columns_.back().is_optional =
      records_.bundle().campaign().outputs[source.output].is_optional(name);
  for (const Source& other : sources_) {
    if (!other.columns.contains(name)) continue;
    columns_[other.columns.at(name)].name = qualified(other);
    columns_.back().name = qualified(source);
  }
  source.columns.emplace(name, columns_.size() - 1);
  return columns_.back();
}

void ResultTable::store(Column& column, Serial serial, const Reading& reading) {
  if (reading.is_repeated) return column.repeated.insert(serial);
  if (serial.value >= column.values.size()) {
    cells_ += serial.value + 1 - column.values.size();
    if (cells_ > kMaxCells) {
      throw Error(
          "there are more than {} values to merge, the limit; list the results that you want with "
          "results = [...] in [[outputs]], and run again",
          kMaxCells);
    }
    column.values.resize(serial.value + 1, std::nan(""));
  }
  column.values[serial.value] = reading.value;
  column.is_row_mean = column.is_row_mean || reading.is_row_mean;
  column.units[reading.unit].insert(serial);
}

}  // namespace mrip
