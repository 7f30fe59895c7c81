#include "mrip/base/numbers/range_set.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/text/text.h"

namespace mrip {

Range Range::parse(std::string_view text) {
  const auto ends = split(text, ':');
  const auto index = [](std::string_view digits) { return parse_count(digits, 0, INT64_MAX); };
  if (ends.size() == 1) return {index(text), index(text) + 1};
  if (ends.size() != 2 || index(ends[0]) >= index(ends[1])) {
    throw InputError("{} is not a range; write A:B with A < B for the indices A to B - 1",
                     quote(text));
  }
  return {index(ends[0]), index(ends[1])};
}

RangeSet RangeSet::of(std::vector<std::uint64_t> members) {
  std::ranges::sort(members);
  RangeSet set;
  for (const std::uint64_t member : members) set.insert(member);
  return set;
}

RangeSet RangeSet::parse(std::string_view text) {
  RangeSet set;
  if (trim(text).empty()) return set;
  for (const std::string_view piece : split(trim(text), ',')) set.insert(Range::parse(piece));
  return set;
}

std::string RangeSet::string() const {
  Strings pieces;
  for (const Range range : ranges_) {
    pieces.push_back(range.size() == 1 ? formatted("{}", range.begin)
                                       : formatted("{}:{}", range.begin, range.end));
  }
  return join(pieces, ",");
}

std::string RangeSet::describe() const {
  constexpr std::size_t kMostRanges = 12;
  Strings pieces;
  for (const Range range : ranges_) {
    if (pieces.size() == kMostRanges)
      return formatted("{}, ... ({} in all)", join(pieces, ", "), size());
    if (range.size() <= 3) {
      Strings singles;
      for (auto i = range.begin; i < range.end; ++i) singles.push_back(formatted("{}", i));
      pieces.push_back(join(singles, ", "));
    } else {
      pieces.push_back(formatted("{}-{}", range.begin, range.end - 1));
    }
  }
  return join(pieces, ", ");
}

void RangeSet::insert(Range range) {
  if (range.begin >= range.end) return;
  const auto first = std::ranges::lower_bound(ranges_, range.begin, {}, &Range::end);
  const auto last = std::ranges::upper_bound(ranges_, range.end, {}, &Range::begin);
  if (first == last) {
    ranges_.insert(first, range);
  } else {
    *first = {std::min(range.begin, first->begin), std::max(range.end, std::prev(last)->end)};
    ranges_.erase(std::next(first), last);
  }
}

void RangeSet::insert(const RangeSet& other) {
  if (other.ranges_.size() < 8) {
    for (const Range range : other.ranges_) insert(range);
    return;
  }
  // In ascending order each insertion is at the end, and moves nothing.
  std::vector<Range> all;
  std::ranges::merge(ranges_, other.ranges_, std::back_inserter(all), {}, &Range::begin,
                     &Range::begin);
  ranges_.clear();
  for (const Range range : all) insert(range);
}

RangeSet RangeSet::without(const RangeSet& other) const {
  RangeSet rest;
  for (Range range : ranges_) {
    auto hole = std::ranges::upper_bound(other.ranges_, range.begin, {}, &Range::end);
    for (; hole != other.ranges_.end() && hole->begin < range.end; ++hole) {
      rest.insert({range.begin, hole->begin});
      range.begin = hole->end;
    }
    rest.insert(range);
  }
  return rest;
}

RangeSet RangeSet::slice(Range ranks) const {
  RangeSet sliced;
  std::uint64_t rank = 0;
  for (const Range range : ranges_) {
    const auto member_at = [&](std::uint64_t wanted) {
      return range.begin + std::clamp(wanted, rank, rank + range.size()) - rank;
    };
    sliced.insert({member_at(ranks.begin), member_at(ranks.end)});
    rank += range.size();
  }
  return sliced;
}

std::uint64_t RangeSet::size() const {
  std::uint64_t size = 0;
  for (const Range range : ranges_) size += range.size();
  return size;
}

bool RangeSet::contains(std::uint64_t index) const {
  const auto range = std::ranges::upper_bound(ranges_, index, {}, &Range::end);
  return range != ranges_.end() && range->contains(index);
}

std::vector<std::uint64_t> RangeSet::members() const {
  std::vector<std::uint64_t> members;
  for (const Range range : ranges_) {
    for (auto index = range.begin; index < range.end; ++index) members.push_back(index);
  }
  return members;
}

}  // namespace mrip
