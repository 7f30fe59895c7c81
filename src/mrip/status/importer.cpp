#include "mrip/status/importer.h"

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {

Importer::Importer(const Store& store, std::string_view name, const Series& series,
                   unsigned threads)
    : writer_(store, name, series), threads_(threads), present_(store.indices(writer_.set())) {
  if (series.technique != Technique::kUnknown) return;
  store.scan(writer_.set(), kAllIndices, [&](const Store::Row& row) {
    known_[row.checksum.value] = {row.index, formatted("status {} of the set", row.index)};
  });
}

void Importer::add(const Status& status, const std::string& source, Place place) {
  const StatusSet& set = writer_.set();
  if (status.series != set.series)
    throw InputError("{} is a status of {}, but the set {} is {}", source, status.series,
                     quote(set.name), set.series);
  const bool has_origin = set.series.technique != Technique::kUnknown;
  const std::uint64_t end = present_.empty() ? 0 : present_.ranges().back().end;
  const std::uint64_t index =
      !has_origin && place == Place::kAtTheEnd ? end : at_place(source + ": the index", [&] {
        return parse_count(status.index.string(), 0, kAllIndices.end - 1);
      });
  if (has_origin) {
    claims_.insert({index, {status.checksum(), source}});
  } else {
    add_without_origin(status, index, source);
  }
  if (!present_.contains(index)) {
    writer_.add(index, status.words);
    present_.insert(index);
    ++added_;
  }
  writer_.add_verdicts(index, status.verdicts);
}

void Importer::add_without_origin(const Status& status, std::uint64_t index,
                                  const std::string& source) {
  const auto [earlier, is_new] = known_.emplace(status.checksum().value, Known{index, source});
  if (earlier->second.index != index) {
    throw InputError("{} is a duplicate of {}: two replications would draw the same numbers",
                     source, earlier->second.source);
  }
  if (is_new && present_.contains(index))
    throw InputError("{} is not the status {} that the set has", source, index);
}

std::uint64_t Importer::commit() {
  const Series& series = writer_.set().series;
  RangeSet claimed;
  for (const auto& [index, claim] : claims_) claimed.insert(index);
  compute_each(series, claimed, threads_, [&](std::uint64_t index, WordSpan words) {
    for (auto [claim, end] = claims_.equal_range(index); claim != end; ++claim) {
      if (claim->second.first == status_checksum(series.generator, words)) continue;
      throw InputError("{} says that it is status {} of {}, but that has another state",
                       claim->second.second, index, series);
    }
  });
  writer_.commit();
  return added_;
}

}  // namespace mrip
