// The one place where the bytes of a user's text file become UTF-8 with plain line feeds.
#pragma once

#include <string>
#include <string_view>

namespace mrip {

/// What `repair_utf8` puts in place of a byte that is not UTF-8.
inline constexpr std::string_view kReplacementCharacter = "\xEF\xBF\xBD";

/// Drops a byte-order mark, converts UTF-16 and UTF-32, and turns CRLF and CR into LF. Bytes of a
/// legacy code page stay as they are, since nothing says which page it is.
std::string decode_text(std::string_view bytes);

std::string repair_utf8(std::string_view text);

/// Refuses repaired text that had a byte of a legacy code page, where the exact text matters.
void require_utf8(std::string_view repaired);

}  // namespace mrip
