// JSON with limits. This header is heavy: include it from source files only.
#pragma once

#include <nlohmann/json.hpp>
#include <string_view>

#include "mrip/base/numbers/natural.h"

namespace mrip {

/// Keeps the order of an object's members.
using Json = nlohmann::ordered_json;

inline constexpr int kMaxJsonDepth = 32;

/// Throws InputError on bad syntax, a repeated key, or nesting beyond kMaxJsonDepth.
Json parse_json(std::string_view text);

/// The library's message without its code.
std::string json_reason(const Json::exception& error);

/// Indented, with a final line feed.
std::string json_text(const Json& json);

/// A number up to 2^53 and a string beyond, where many readers would round it (RFC 7493).
Json natural_to_json(const Natural& natural);
Natural natural_from_json(const Json& json);

}  // namespace mrip
