#include "mrip/collect/values.h"

#include <algorithm>
#include <atomic>

#include "mrip/base/system/host.h"
#include "mrip/base/system/parallel.h"
#include "mrip/campaign/formula.h"

namespace mrip {
namespace {

constexpr std::uint64_t kValuesInWave = 40'000;
constexpr std::uint64_t kMaxCells = std::uint64_t{1} << 29U;
constexpr std::string_view kListResults =
    "list the results that you want with results = [...] in [[outputs]], and run again";

/// Calls `blame` with the replications whose unit is not the commonest at their point.
template <class Blame>
void find_odd_units(const Values::Column& column, const Layout& layout, const Serials& serials,
                    const Blame& blame) {
  if (column.other_units.empty() || !column.unsettled.within(serials).empty()) return;
  std::map<Point, std::map<std::string, std::vector<Serial>>> by_point;
  for (const Serial serial : serials.members()) {
    const Point point = layout.point_of(serial);
    if (!std::isnan(column.value(point, layout.replication_of(serial))))
      by_point[point][column.unit_in(serial)].push_back(serial);
  }
  for (const auto& [point, units] : by_point) {
    const auto usual =
        std::ranges::max_element(units, {}, [](const auto& entry) { return entry.second.size(); });
    for (const auto& [unit, users] : units) {
      for (const Serial serial : unit == usual->first ? std::vector<Serial>() : users)
        blame(serial, unit, usual->first);
    }
  }
}

}  // namespace

std::string advice_on_optional(const Values::Column& column) {
  return formatted(
      R"(. If a replication can rightly lack it, set optional = ["{}"] in [[outputs]])",
      column.own_name);
}

double number_in(const Value& parameter) {
  if (parameter.is_text) return std::nan("");
  const auto number = parse_number(parameter.text, Decimal::kPoint);
  return number ? number->value : (parameter.text == "true" ? 1 : 0);
}

std::vector<double> Values::Column::values(Point point, const Replications& replications) const {
  std::vector<double> all;
  all.reserve(replications.size());
  for (const Range range : replications.ranges()) {
    for (auto replication = range.begin; replication < range.end; ++replication)
      all.push_back(value(point, {replication}));
  }
  return all;
}

const std::string& Values::Column::unit_in(Serial serial) const {
  for (const auto& [other, serials] : other_units) {
    if (serials.contains(serial)) return other;
  }
  return unit.value();
}

Values::Values(const RecordIndex& records) : records_(records), conversions_(records) {
  for (const Output& output : campaign().outputs) {
    if (!output.gives_results()) continue;
    if (output.merge == Merge::kAudit) audit_.emplace(records.bundle());
    sources_.push_back({output});
    for (const Strings& names : {output.listed_results(), output.optional}) {
      for (const std::string& name : names) column_for(sources_.back(), name).first_seen = {};
    }
  }
}

Values::Place Values::place_of(Serial serial) const {
  return {serial, layout().point_of(serial), layout().replication_of(serial)};
}

/// What one thread keeps from record to record.
struct Values::Parser {
  std::shared_ptr<RecordReader> file{};
  std::vector<ResultReader> readers{};
};

void Values::read(const Serials& serials) {
  Serials fresh = serials.within(records_.done()).without(read_);
  Problems unconverted;
  conversions_.prepare(fresh, unconverted);
  problems_.add(unconverted, fresh);
  read_.insert(unconverted.serials());
  fresh = fresh.without(unconverted.serials());
  if (sources_.empty() || fresh.empty()) return read_.insert(fresh);
  ends_.clear();
  for (const Replications& own : layout().by_point(fresh))
    ends_.push_back(own.empty() ? 0 : own.back().value + 1);

  // Threads only parse, a wave at a time. The values go in by their order, which gives the same
  // bits.
  const std::uint64_t cores = usable_cores();
  std::vector<Serial> wave;
  std::vector<Parsed> parsed;
  std::vector<Parser> parsers(cores);
  for (Parser& parser : parsers) {
    for (const Source& source : sources_) parser.readers.emplace_back(source.output);
  }
  const auto take_wave = [&] {
    parsed.resize(wave.size() * sources_.size());
    const std::size_t share = std::max<std::size_t>(1, wave.size() / (2 * cores));
    std::atomic<std::size_t> taken = 0;
    in_parallel(
        cores, static_cast<unsigned>(cores), [](auto, auto) {},
        [&](std::size_t thread) {
          for (std::size_t first = 0; (first = taken.fetch_add(share)) < wave.size();) {
            for (std::size_t i = first; i < std::min(wave.size(), first + share); ++i)
              parse(parsers[thread], wave[i],
                    std::span(parsed).subspan(i * sources_.size(), sources_.size()));
          }
        });
    auto next = parsed.begin();
    for (const Serial serial : wave) {
      for (Source& source : sources_) add(source, place_of(serial), *next++);
    }
    wave.clear();
  };
  for (const Range range : fresh.ranges()) {
    for (auto serial = range.begin; serial < range.end; ++serial) {
      wave.push_back({serial});
      if (wave.size() >=
          std::max(4 * cores, cells_ == 0 ? 0 : kValuesInWave / (columns_.size() + 4)))
        take_wave();
    }
  }
  take_wave();
  read_.insert(fresh);
  compute_formulas(fresh);
}

void Values::parse(Parser& parser, Serial serial, std::span<Parsed> parsed) const {
  const RecordIndex::Loaded stored = records_.load(serial, parser.file);
  for (std::size_t i = 0; i < parsed.size(); ++i) {
    parsed[i].fault.clear();
    if (sources_[i].output.merge != Merge::kStats) continue;
    try {
      const Output& output = sources_[i].output;
      if (output.convert.empty()) {
        parser.readers[i].read(stored, parsed[i].results);
      } else {
        parser.readers[i].read(conversions_.load(output, serial, stored), parsed[i].results);
      }
    } catch (const InputError& error) {
      require_intact(stored);
      parsed[i] = {{}, error.what()};
    }
  }
}

/// Of an audit or a tally.
std::vector<Reading> Values::own_readings(Source& source, const Place& place) {
  const RecordIndex::Loaded stored = records_.load(place.serial);
  const std::string bytes = input_of(stored, source.output.file).bytes(kMaxTextSize);
  if (source.output.merge == Merge::kAudit)
    return {audit_->read(layout().position_of(place.serial), bytes)};
  const Scores scores = Scores::parse(bytes);
  if (scores.samples == 0) throw InputError("it has no samples");
  store(source.samples, place, static_cast<double>(scores.samples), join(scores.names, "\n"));
  std::vector<Reading> readings;
  for (std::size_t i = 0; i < scores.names.size(); ++i)
    readings.push_back({scores.names[i], scores.tallies[i].mean()});
  return readings;
}

void Values::add(Source& source, const Place& place, Parsed& parsed) {
  const Output& output = source.output;
  auto& [readings, unread] = parsed.results;
  try {
    if (output.merge != Merge::kStats) readings = own_readings(source, place);
  } catch (const InputError& error) {
    parsed = {{}, error.what()};
  }
  if (!parsed.fault.empty())
    problems_.add(place.serial, formatted("{} cannot be read", output.file), parsed.fault);
  if (unread.count > 0) {
    if (source.with_unread.empty() || place.serial < source.with_unread.front())
      source.unread.examples = unread.examples;
    source.unread.count += unread.count;
    source.with_unread.insert(place.serial);
  }
  source.recent.resize(std::max(source.recent.size(), readings.size()));
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const Reading& reading = readings[i];
    Column*& column = source.recent[i];
    if (column == nullptr || column->own_name != reading.name)
      column = &column_for(source, reading.name);
    column->first_seen = std::min(column->first_seen, {place.serial.value + 1, i});
    column->is_row_mean = column->is_row_mean || reading.is_row_mean;
    if (reading.fault.empty() && reading.is_repeated) {
      column->unsettled.insert(place.serial);
    } else if (reading.fault.empty()) {
      store(*column, place, reading.value, reading.unit);
    } else if (output.merge == Merge::kAudit) {
      problems_.add(place.serial, "the overlap audit failed", reading.fault);
    } else {
      problems_.add(place.serial,
                    formatted("{} in {} has no usable value", quote(reading.name), output.file),
                    reading.fault + (reading.is_void ? advice_on_optional(*column) : ""));
    }
  }
}

Values::Column& Values::column_for(Source& source, const std::string& name) {
  if (const auto known = source.columns.find(name); known != source.columns.end())
    return *known->second;
  if (columns_.size() >= kMaxResults)
    throw Error("the outputs have more than {} different results, the limit; {}", kMaxResults,
                kListResults);
  if (std::ranges::count(campaign().each, name, &DerivedResult::name) > 0)
    throw Error("[each] has {}, but so do the outputs; give it another name, and run again",
                quote(name));
  Column& column = columns_.emplace_back(Column{.name = name,
                                                .own_name = name,
                                                .output = &source.output,
                                                .is_optional = source.output.is_optional(name),
                                                .first_seen = {UINT64_MAX, 0}});
  const auto qualify = [&](Column& one) {
    by_name_[one.name = one.output->read_name() + ":" + name] = &one;
  };
  by_name_[name] = &column;
  for (const Source& other : sources_) {
    if (!other.columns.contains(name)) continue;
    by_name_.erase(name);
    qualify(*other.columns.at(name));
    qualify(column);
  }
  return *(source.columns[name] = &column);
}

void Values::store(Column& column, const Place& place, double value, const std::string& unit) {
  constexpr std::size_t kCellsInAVector = 3;
  if (place.point.value >= column.by_point.size()) {
    cells_ += kCellsInAVector * (place.point.value + 1 - column.by_point.size());
    column.by_point.resize(place.point.value + 1);
  }
  std::vector<double>& values = column.by_point[place.point.value];
  if (place.replication.value >= values.size()) {
    cells_ += ends_[place.point.value] - values.size();
    if (cells_ > kMaxCells)
      throw Error("there are more than {} values to merge, the limit; {}", kMaxCells, kListResults);
    values.resize(ends_[place.point.value], std::nan(""));
  }
  values[place.replication.value] = value;
  if (!column.unit) column.unit = unit;
  if (unit != *column.unit) column.other_units[unit].insert(place.serial);
}

void Values::compute_formulas(const Serials& serials) {
  const Design& design = campaign().design;
  const std::vector<Replications> by_point = layout().by_point(serials);
  for (const auto& [name, text] : campaign().each) {
    const Formula formula(text);
    std::vector<const Column*> operands;
    // A simulator that prints a parameter back has given a result, and that goes first.
    for (const std::string& needed : formula.names()) {
      const bool is_parameter =
          find(needed) == nullptr && design.index_of(needed) < design.names.size();
      operands.push_back(
          is_parameter ? nullptr
                       : &named(needed, formatted("a name in the formula of {}", quote(name))));
    }
    Column*& column = by_name_[name];
    if (column == nullptr)
      column = &columns_.emplace_back(Column{
          .name = name, .own_name = name, .is_optional = true, .first_seen = {UINT64_MAX, 0}});
    column->operands = operands;
    std::erase(column->operands, nullptr);

    for (Point point; point.value < by_point.size(); ++point.value)
      compute(*column, formula, operands, point, by_point[point.value]);
  }
}

void Values::compute(Column& column, const Formula& formula,
                     const std::vector<const Column*>& operands, Point point,
                     const Replications& replications) {
  const Design& design = campaign().design;
  std::vector<double> numbers(operands.size());
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (operands[i] == nullptr)
      numbers[i] = number_in(design.values_at(point)[design.index_of(formula.names()[i])]);
  }
  for (const Replication replication : replications.members()) {
    bool has_operands = true;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (operands[i] == nullptr) continue;
      numbers[i] = operands[i]->value(point, replication);
      has_operands = has_operands && !std::isnan(numbers[i]);
    }
    if (!has_operands) continue;
    const Place place{layout().serial(point, replication), point, replication};
    if (const double value = formula.value(numbers); std::isfinite(value)) {
      store(column, place, value);
    } else {
      column.unsettled.insert(place.serial);
    }
  }
}

std::vector<const Values::Column*> Values::columns() const {
  std::vector<const Column*> all;
  all.reserve(columns_.size());
  for (const Column& column : columns_) all.push_back(&column);
  std::ranges::stable_sort(all, {}, [](const Column* column) {
    return std::tuple(column->first_seen.first, column->output, column->first_seen.second);
  });
  return all;
}

const Values::Column* Values::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : found->second;
}

const Values::Column& Values::named(std::string_view name, std::string_view role) const {
  if (const Column* column = find(name)) return *column;
  Strings names;
  for (const Column* column : columns()) names.push_back(column->name);
  throw UnknownResult("{} is {}, but the outputs have no such result; {}", role, quote(name),
                      suggest(name, names));
}

const Values::Column& Values::samples_of(const Output& output) const {
  return std::ranges::find(sources_, &output, [](const Source& source) { return &source.output; })
      ->samples;
}

Scores Values::pooled(const Output& output, Point point, const Replications& replications) const {
  const Source& source =
      *std::ranges::find(sources_, &output, [](const Source& one) { return &one.output; });
  auto& [held, total] = source.pooled[point];
  if (!held.without(replications).empty()) held = {};
  for (const Replication replication : replications.without(held).members()) {
    const auto [record, reader] = records_.load(layout().serial(point, replication));
    const Scores scores = Scores::parse(reader->read(record.at(output.file)));
    if (held.empty()) {
      total = scores;
    } else {
      total.merge(scores);
    }
    held.insert(replication);
  }
  return held.empty() ? Scores() : total;
}

void Values::find_odd_ones(const Serials& serials, Problems& problems) const {
  for (const Column& column : columns_) {
    find_odd_units(
        column, layout(), serials, [&](Serial serial, const auto& unit, const auto& usual) {
          problems.add(serial, formatted("{} has the unit {} instead of {}; print it in one unit",
                                         quote(column.name), quote(unit), quote(usual)));
        });
  }
  for (const Source& source : sources_) {
    find_odd_units(source.samples, layout(), serials, [&](Serial serial, const auto&, const auto&) {
      problems.add(serial, formatted("{} cannot be read", source.output.file),
                   "it has other results than most tallies");
    });
  }
}

void Values::add_diagnostics(Diagnostics& diagnostics) const {
  for (const Source& source : sources_) {
    if (!source.with_unread.empty())
      diagnostics.add(
          {Code::kUnreadLines,
           {note_on_unread(source.output, source.unread, layout().describe(source.with_unread))}});
  }
  for (const Column* column : columns()) {
    if (column->is_row_mean)
      diagnostics.add({Code::kRowMeans, {column->output->file}, {column->own_name}});
  }
}

}  // namespace mrip
