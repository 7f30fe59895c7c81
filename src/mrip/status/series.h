// Making a series and computing its statuses.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "mrip/base/numbers/range_set.h"
#include "mrip/status/status.h"

namespace mrip {

using StatusSink = std::function<void(WordSpan)>;

/// With the generator's default for what is left out. Throws InputError for an unknown generator,
/// an invalid seed or spacing, or a technique that does not suit them.
Series make_series(std::string_view generator, const std::optional<std::string>& seed = {},
                   const std::optional<std::string>& spacing = {},
                   Technique technique = Technique::kSequenceSplitting);

/// A series from a file, as mrip itself would describe it, so that equal ones compare equal.
Series checked_series(const Series& written);

/// The series of statuses whose origin is not known.
Series unknown_series(std::string_view generator);

/// How many statuses the series has before they would repeat.
Natural capacity(const Series& series);
/// Throws InputError if the stretch would run past the period, and so into the first statuses.
void require_within_period(const Series& series, const Stretch& stretch);

/// Gives the statuses of `stretch` to `sink`, in order and on the calling thread.
void compute_statuses(const Series& series, const Stretch& stretch, unsigned threads,
                      const StatusSink& sink);

/// The same for each range of `indices`.
void compute_each(const Series& series, const RangeSet& indices, unsigned threads,
                  const std::function<void(std::uint64_t, WordSpan)>& visit);

}  // namespace mrip
