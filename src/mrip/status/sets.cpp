#include "mrip/status/sets.h"

#include <map>

#include "mrip/base/error.h"
#include "mrip/base/folder.h"
#include "mrip/status/generator.h"
#include "mrip/status/status_reader.h"

namespace mrip {
namespace {

constexpr Range kAllIndices{0, INT64_MAX};

/// Computes the statuses at `indices`, in order.
void compute_each(const Series& series, const RangeSet& indices, unsigned threads,
                  const std::function<void(std::uint64_t, WordSpan)>& visit) {
  for (const Range range : indices.ranges()) {
    std::uint64_t index = range.begin;
    compute_statuses(series, {range.begin, range.size()}, threads,
                     [&](WordSpan words) { visit(index++, words); });
  }
}

Status read_member(const Path& file, std::string_view format, const StatusSet& set) {
  Status status = read_status(file, format);
  if (status.series != set.series) {
    throw InputError("{} is a status of {}, but the set {} is {}", file, status.series,
                     quote(set.name), set.series);
  }
  return status;
}

std::uint64_t import_spaced(const Store& store, SetWriter& writer, const std::vector<Path>& files,
                            std::string_view format, unsigned threads) {
  const Series& series = writer.set().series;
  std::multimap<std::uint64_t, std::pair<Checksum, const Path*>> claimed;
  RangeSet indices;
  for (const Path& file : files) {
    const Status status = read_member(file, format, writer.set());
    const std::uint64_t index = at_place(file.string() + ": the index", [&] {
      require_within_period(series, {status.index, 1});
      return parse_count(status.index.string(), 0, kAllIndices.end - 1);
    });
    claimed.insert({index, {status.checksum(), &file}});
    indices.insert(index);
  }
  const RangeSet fresh = indices.without(store.indices(writer.set()));
  compute_each(series, indices, threads, [&](std::uint64_t index, WordSpan words) {
    for (auto [claim, end] = claimed.equal_range(index); claim != end; ++claim) {
      if (claim->second.first == status_checksum(series.generator, words)) continue;
      throw InputError("{} says that it is status {} of {}, but that has another state",
                       *claim->second.second, index, series);
    }
    if (fresh.contains(index)) writer.add(index, words);
  });
  return fresh.size();
}

std::uint64_t import_unknown(const Store& store, SetWriter& writer, const std::vector<Path>& files,
                             std::string_view format) {
  std::map<std::uint64_t, std::string> seen;
  std::uint64_t next = 0;
  store.scan(writer.set(), kAllIndices, [&](const Store::Row& row) {
    seen[row.checksum.value] = formatted("status {} of the set", row.index);
    next = row.index + 1;
  });
  for (const Path& file : files) {
    const Status status = read_member(file, format, writer.set());
    const auto [earlier, is_new] = seen.emplace(status.checksum().value, file.string());
    if (!is_new) {
      throw InputError("{} is a duplicate of {}: two replications would draw the same numbers",
                       file, earlier->second);
    }
    writer.add(next++, status.words);
  }
  return files.size();
}

}  // namespace

std::uint64_t generate_set(const Store& store, std::string_view name, const Series& series,
                           std::uint64_t count, unsigned threads, const ProgressSink& progress) {
  require_within_period(series, {0, count});
  SetWriter writer(store, name, series);
  const RangeSet missing = RangeSet({0, count}).without(store.indices(writer.set()));
  const std::uint64_t total = missing.size();
  require_room_for_statuses(absolute_path(store.connection().path()).parent_path(), series, total);
  std::uint64_t done = 0;
  compute_each(series, missing, threads, [&](std::uint64_t index, WordSpan words) {
    writer.add(index, words);
    progress(++done, total);
  });
  writer.commit();
  return total;
}

std::uint64_t import_statuses(const Store& store, std::string_view name,
                              const std::vector<Path>& files, std::string_view format,
                              unsigned threads) {
  const Series series = read_status(files.at(0), format).series;
  SetWriter writer(store, name, series);
  const std::uint64_t added = series.technique == Technique::kUnknown
                                  ? import_unknown(store, writer, files, format)
                                  : import_spaced(store, writer, files, format, threads);
  writer.commit();
  return added;
}

RangeSet find_wrong_statuses(const Store& store, const StatusSet& set, unsigned threads,
                             const ProgressSink& progress) {
  RangeSet indices;
  RangeSet wrong;
  std::vector<Checksum> stored;
  store.scan(set, kAllIndices, [&](const Store::Row& row) {
    indices.insert(row.index);
    stored.push_back(row.checksum);
    if (status_checksum(set.series.generator, row.words) != row.checksum) wrong.insert(row.index);
  });
  if (set.series.technique == Technique::kUnknown) return wrong;
  std::size_t done = 0;
  compute_each(set.series, indices, threads, [&](std::uint64_t index, WordSpan words) {
    if (status_checksum(set.series.generator, words) != stored[done]) wrong.insert(index);
    progress(++done, stored.size());
  });
  return wrong;
}

void require_room_for_statuses(const Path& folder, const Series& series, std::uint64_t count) {
  const std::uint64_t size = count * (4 * find_generator(series.generator).state_words() + 8);
  if (const std::uint64_t room = free_space(folder); size > room) {
    throw InputError("{} of {} need {}, but {} has only {} free", counted(count, "status"),
                     series.generator, format_size(size), folder, format_size(room));
  }
}

}  // namespace mrip
