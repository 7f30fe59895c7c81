#include "mrip/status/sets.h"

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/status/generator.h"
#include "mrip/status/importer.h"
#include "mrip/status/status_reader.h"

namespace mrip {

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
                              unsigned threads, std::string_view generator) {
  Importer importer(store, name, read_status(files.at(0), format, generator).series, threads);
  for (const Path& file : files)
    importer.add(read_status(file, format, generator), file.string(), Importer::Place::kAtTheEnd);
  return importer.commit();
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
