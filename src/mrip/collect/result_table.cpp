#include "mrip/collect/result_table.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

constexpr std::uint64_t kMaxCells = std::uint64_t{1} << 29U;

}  // namespace

double ResultTable::Column::value(std::uint64_t serial) const {
  return serial < values.size() ? values[serial] : std::nan("");
}

bool ResultTable::Column::has(std::uint64_t serial) const { return !std::isnan(value(serial)); }

ResultTable::ResultTable(const Survey& survey) : survey_(survey) {
  const std::vector<Output>& outputs = survey.bundle().campaign().outputs;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (!outputs[i].gives_results()) continue;
    if (outputs[i].merge == "audit") audit_.emplace(survey.bundle());
    sources_.push_back({i, ReadingParser(outputs[i])});
    for (const std::string& name : outputs[i].options.list("results"))
      column_for(sources_.back(), name);
  }
}

void ResultTable::read(const RangeSet& serials) {
  if (sources_.empty()) return;
  const RangeSet fresh = serials.within(survey_.done()).without(read_);
  for (const Range range : fresh.ranges()) {
    for (auto serial = range.begin; serial < range.end; ++serial) read_one(serial);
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
  return output.options.has("weight")
             ? &named(output.options.text("weight"), "the weight of " + output.file)
             : nullptr;
}

ResultTable::Sample ResultTable::sample(const Column& column, std::uint64_t point,
                                        const RangeSet& replications) const {
  const Column* weights = weights_for(survey_.bundle().campaign().outputs[column.output]);
  if (weights == &column) weights = nullptr;
  Sample sample;
  for (const Range range : replications.ranges()) {
    for (auto replication = range.begin; replication < range.end; ++replication) {
      const std::uint64_t serial = survey_.bundle().layout().serial(point, replication);
      if (!column.has(serial) || (weights != nullptr && !(weights->value(serial) > 0))) continue;
      sample.replications.insert(replication);
      sample.values.push_back(column.value(serial));
      if (weights != nullptr) sample.weights.push_back(weights->value(serial));
    }
  }
  return sample;
}

Scores ResultTable::pooled(std::size_t output, std::uint64_t point,
                           const RangeSet& replications) const {
  std::optional<Scores> total;
  for (const std::uint64_t replication : replications.members()) {
    const auto [record, reader] =
        survey_.load(survey_.bundle().layout().serial(point, replication));
    const Scores scores =
        Scores::parse(reader->read(record.at(survey_.bundle().campaign().outputs[output].file)));
    if (total) total->merge(scores);
    if (!total) total = scores;
  }
  return total.value_or(Scores());
}

std::vector<Reading> ResultTable::readings_in(Source& source, std::uint64_t serial,
                                              std::string_view bytes) {
  const Layout& layout = survey_.bundle().layout();
  const std::string& merge = survey_.bundle().campaign().outputs[source.output].merge;
  if (merge == "audit") return {audit_->read(layout.position_of(serial), bytes)};
  if (merge != "tally") return source.parser.parse(bytes);
  const Scores scores = Scores::parse(bytes);
  const Checksum names = Checksum::of(join(scores.names, "\n"));
  if (source.tally_names.emplace(layout.point_of(serial), names).first->second != names)
    throw InputError("it has other results than the first tally");
  if (scores.samples == 0) throw InputError("it has no samples");
  std::vector<Reading> readings;
  for (std::size_t i = 0; i < scores.names.size(); ++i)
    readings.push_back({scores.names[i], scores.tallies[i].mean()});
  return readings;
}

void ResultTable::read_one(std::uint64_t serial) {
  const auto [record, reader] = survey_.load(serial);
  for (Source& source : sources_) {
    const Output& output = survey_.bundle().campaign().outputs[source.output];
    const std::string& file = output.file;
    std::vector<Reading> readings;
    try {
      readings = readings_in(source, serial, read_text_part(*reader, record.at(file)));
    } catch (const InputError& error) {
      problems_.add(serial, formatted("{} cannot be read", file), error.what());
    }
    for (const Reading& reading : readings) {
      Column& column = column_for(source, reading.name);
      if (reading.fault.empty()) {
        store(column, serial, reading);
      } else {
        problems_.add(serial,
                      output.merge == "audit"
                          ? "the overlap audit failed"
                          : formatted("{} in {} has no usable value", quote(reading.name), file),
                      reading.fault);
      }
    }
  }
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
    return survey_.bundle().campaign().outputs[owner.output].file + ":" + name;
  };
  columns_.push_back({name, name, source.output});
  for (const Source& other : sources_) {
    if (!other.columns.contains(name)) continue;
    columns_[other.columns.at(name)].name = qualified(other);
    columns_.back().name = qualified(source);
  }
  source.columns.emplace(name, columns_.size() - 1);
  return columns_.back();
}

void ResultTable::store(Column& column, std::uint64_t serial, const Reading& reading) {
  if (reading.is_repeated) return column.repeated.insert(serial);
  if (serial >= column.values.size()) {
    cells_ += serial + 1 - column.values.size();
    if (cells_ > kMaxCells) {
      throw Error(
          "there are more than {} values to merge, the limit; list the results that you want with "
          "results = [...] in [[outputs]], and run again",
          kMaxCells);
    }
    column.values.resize(serial + 1, std::nan(""));
  }
  column.values[serial] = reading.value;
  column.units[reading.unit].insert(serial);
}

}  // namespace mrip
