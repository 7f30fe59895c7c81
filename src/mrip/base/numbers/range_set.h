// Sets of indices, kept and written as half-open ranges: "0:10,15,20:22".
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mrip {

struct Range {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;

  /// Reads `A:B`, or `A` for one index. Throws InputError.
  static Range parse(std::string_view text);
  std::uint64_t size() const { return end - begin; }
  bool contains(std::uint64_t index) const { return index >= begin && index < end; }

  friend bool operator==(Range, Range) = default;
};

class RangeSet {
 public:
  RangeSet() = default;
  explicit RangeSet(Range range) { insert(range); }

  static RangeSet of(std::vector<std::uint64_t> members);
  static RangeSet parse(std::string_view text);
  std::string string() const;
  /// For people: "0-9, 15, 20-21", cut short if there are many ranges.
  std::string describe() const;

  void insert(Range range);
  void insert(std::uint64_t index) { insert({index, index + 1}); }
  void insert(const RangeSet& other);
  RangeSet without(const RangeSet& other) const;
  RangeSet within(const RangeSet& other) const { return without(without(other)); }
  /// The members whose ranks, counting from 0 in ascending order, lie in `ranks`.
  RangeSet slice(Range ranks) const;

  bool empty() const { return ranges_.empty(); }
  std::uint64_t size() const;
  bool contains(std::uint64_t index) const;
  const std::vector<Range>& ranges() const { return ranges_; }
  std::vector<std::uint64_t> members() const;

  friend bool operator==(const RangeSet&, const RangeSet&) = default;

 private:
  std::vector<Range> ranges_;  // ascending, not empty, and not touching
};

}  // namespace mrip
