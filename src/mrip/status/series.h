// Making a series and computing its statuses.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "mrip/status/status.h"

namespace mrip {

using StatusSink = std::function<void(WordSpan)>;

/// A series by sequence splitting, with the generator's default for what is left out. Throws
/// InputError for an unknown generator, or an invalid seed or spacing.
Series spaced_series(std::string_view generator, const std::optional<std::string>& seed = {},
                     const std::optional<std::string>& spacing = {});

/// The series of statuses whose origin is not known.
Series unknown_series(std::string_view generator);

/// How many statuses fit into the generator's period.
Natural capacity(const Series& series);
/// Throws InputError if the stretch would run past the period, and so into the first statuses.
void require_within_period(const Series& series, const Stretch& stretch);

/// Gives the statuses of `stretch` to `sink`, in order and on the calling thread.
void compute_statuses(const Series& series, const Stretch& stretch, unsigned threads,
                      const StatusSink& sink);

}  // namespace mrip
