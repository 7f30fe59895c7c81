// A set of replications of the points that the campaign lists.
//
// Once a point is dropped, a plain set of serials has a gap in every round. This one is kept as
// ranges that reach across those gaps, so it is as small as if no point had been dropped.
#pragma once

#include <cstdint>
#include <string>

#include "mrip/campaign/layout.h"

namespace mrip {

class ListedSerials {
 public:
  ListedSerials() = default;
  /// The listed ones among `serials`. The layout must outlive it.
  ListedSerials(const Layout& layout, const Serials& serials)
      : layout_(&layout), spans_(layout.spans_of_listed(serials)) {}

  bool empty() const { return spans_.empty(); }
  std::uint64_t size() const { return empty() ? 0 : layout_->count_listed(spans_); }
  bool contains(Serial serial) const {
    return spans_.contains(serial) && layout_->is_listed(serial);
  }
  /// Those that have a member.
  Jobs jobs() const { return empty() ? Jobs() : layout_->jobs_of_listed(spans_); }
  /// Its members, with the unlisted serials between them.
  const Serials& spans() const { return spans_; }
  std::string describe() const { return empty() ? "" : layout_->describe_listed(spans_); }

  ListedSerials within(const Serials& serials) const {
    return empty() ? *this : ListedSerials(*layout_, spans_.within(serials));
  }
  ListedSerials within(const ListedSerials& other) const { return within(other.spans_); }
  ListedSerials within(const Jobs& jobs) const {
    return empty() ? *this : within(layout_->serials_of(jobs));
  }
  ListedSerials without(const Serials& serials) const {
    return empty() ? *this : ListedSerials(*layout_, spans_.without(serials));
  }
  ListedSerials without(const ListedSerials& other) const { return without(other.spans_); }
  ListedSerials without(const Jobs& jobs) const {
    return empty() ? *this : without(layout_->serials_of(jobs));
  }

 private:
  const Layout* layout_ = nullptr;
  Serials spans_;
};

}  // namespace mrip
