// The five ways in which a campaign's work is numbered. Each has a type of its own, so that one
// cannot be passed for another.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "mrip/base/numbers/range_set.h"

namespace mrip {

template <class Tag>
struct Id {
  std::uint64_t value = 0;

  std::string string() const { return std::to_string(value); }
  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 that the compiler writes for a pointer.
  friend auto operator<=>(Id, Id) = default;
};

/// A design point. It keeps its number for as long as its bundle lives.
using Point = Id<struct PointTag>;
/// Counts through the replications of one point.
using Replication = Id<struct ReplicationTag>;
/// Counts through the replications of all points.
using Serial = Id<struct SerialTag>;
/// Counts through the campaign's own statuses or seeds.
using Position = Id<struct PositionTag>;
using Job = Id<struct JobTag>;

/// A RangeSet of one kind of number.
template <class Member>
class IdSet {
 public:
  IdSet() = default;
  explicit IdSet(Range range) : numbers_(range) {}
  explicit IdSet(RangeSet numbers) : numbers_(std::move(numbers)) {}
  static IdSet only(Member member) { return IdSet(Range{member.value, member.value + 1}); }
  static IdSet of(const std::vector<Member>& members) {
    std::vector<std::uint64_t> numbers;
    numbers.reserve(members.size());
    for (const Member member : members) numbers.push_back(member.value);
    return IdSet(RangeSet::of(std::move(numbers)));
  }
  static IdSet parse(std::string_view text) { return IdSet(RangeSet::parse(text)); }

  std::string string() const { return numbers_.string(); }
  std::string describe() const { return numbers_.describe(); }

  void insert(Member member) { numbers_.insert(member.value); }
  void insert(Range range) { numbers_.insert(range); }
  void insert(const IdSet& other) { numbers_.insert(other.numbers_); }

  IdSet without(const IdSet& other) const { return IdSet(numbers_.without(other.numbers_)); }
  IdSet within(const IdSet& other) const { return IdSet(numbers_.within(other.numbers_)); }
  IdSet slice(Range ranks) const { return IdSet(numbers_.slice(ranks)); }

  bool empty() const { return numbers_.empty(); }
  std::uint64_t size() const { return numbers_.size(); }
  bool contains(Member member) const { return numbers_.contains(member.value); }
  /// There must be a member.
  Member front() const { return {ranges().front().begin}; }
  Member back() const { return {ranges().back().end - 1}; }
  const std::vector<Range>& ranges() const { return numbers_.ranges(); }
  const RangeSet& numbers() const { return numbers_; }
  std::vector<Member> members() const {
    std::vector<Member> all;
    all.reserve(size());
    for (const Range range : ranges()) {
      for (auto number = range.begin; number < range.end; ++number) all.push_back({number});
    }
    return all;
  }

  friend bool operator==(const IdSet&, const IdSet&) = default;

 private:
  RangeSet numbers_;
};

using Points = IdSet<Point>;
using Replications = IdSet<Replication>;
using Serials = IdSet<Serial>;
using Positions = IdSet<Position>;
using Jobs = IdSet<Job>;

}  // namespace mrip
