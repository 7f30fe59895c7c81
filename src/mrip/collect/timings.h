// Tells timings and dates from results, by their words. That can never be sure (a queue's "waiting
// time" is a result), so it only decides how much other evidence is asked for.
#pragma once

#include <string_view>

namespace mrip {

enum class Timing { kNo, kPerhaps, kLikely };

/// Of a result's name, or of a line of text.
Timing timing_of(std::string_view text);

/// Those of a number as it is written; 0 if it is none.
std::size_t significant_digits(std::string_view number);

}  // namespace mrip
