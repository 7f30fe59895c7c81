// Feeds a stream to the dieharder program.
#pragma once

#include <string_view>
#include <vector>

#include "mrip/status/generator.h"

namespace mrip {

/// Five of its good tests that take a few seconds together.
inline constexpr std::string_view kQuickDieharderTests = "0,8,11,15,100";

/// `tests` are dieharder's numbers with commas between, or "all". Each starts at the status.
/// Throws Error if dieharder is missing or fails.
std::vector<Verdict> run_dieharder(const std::function<std::unique_ptr<Stream>()>& open,
                                   std::string_view tests);

}  // namespace mrip
