#include "mrip/base/text/encoding.h"

#include <algorithm>
#include <array>
#include <optional>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

using namespace std::string_view_literals;

struct WideEncoding {
  std::string_view mark;
  std::size_t width;
  bool big_endian;
};

// UTF-32 comes first, as its little-endian mark begins with UTF-16's.
constexpr std::array kWideEncodings{
    WideEncoding{"\xFF\xFE\0\0"sv, 4, false}, WideEncoding{"\0\0\xFE\xFF"sv, 4, true},
    WideEncoding{"\xFF\xFE"sv, 2, false}, WideEncoding{"\xFE\xFF"sv, 2, true}};

std::optional<WideEncoding> detect_wide_encoding(std::string_view bytes) {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark, mostly-ASCII UTF-16 shows as a zero in every second byte.
  const std::string_view start = bytes.substr(0, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1U : 0U;
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (4 * more <= start.size() || 8 * fewer > more) return std::nullopt;
  return WideEncoding{"", 2, zeros[0] > zeros[1]};
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
    text += kReplacementCharacter;
  } else if (code < 0x80) {
    text += static_cast<char>(code);
  } else {
    const unsigned tail = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    text += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
    for (unsigned i = tail; i-- > 0;)
      text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
  }
}

std::string convert_wide(std::string_view bytes, const WideEncoding& encoding) {
  const std::size_t width = encoding.width;
  const auto unit_at = [&](std::size_t at) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width && at + width <= bytes.size(); ++i) {
      const std::size_t byte = encoding.big_endian ? i : width - 1 - i;
      unit = unit << 8U | static_cast<unsigned char>(bytes[at + byte]);
    }
    return unit;
  };
  std::string text;
  for (std::size_t at = encoding.mark.size(); at + width <= bytes.size(); at += width) {
    char32_t code = unit_at(at);
    if (code >> 10U == 0x36 && unit_at(at + width) >> 10U == 0x37) {  // a surrogate pair
      at += width;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
    }
    append_utf8(text, code);
  }
  return text;
}

/// The length of the valid sequence that starts `text`, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto byte = [&](std::size_t i) {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U;
  };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  for (std::size_t i = 1; i < length; ++i) {
    if (byte(i) >> 6U != 2) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
  return overlong || no_character ? 0 : length;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  const auto wide = detect_wide_encoding(bytes);
  std::string text = wide ? convert_wide(bytes, *wide) : std::string(bytes);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.find('\r') != std::string::npos) {
    text = replace_all(replace_all(text, "\r\r\n", "\n"), "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
  }
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  return text;
}

std::string repair_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; })) {
    return std::string(text);
  }
  std::string repaired;
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    repaired += length == 0 ? kReplacementCharacter : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return repaired;
}

void require_utf8(std::string_view repaired) {
  if (repaired.find(kReplacementCharacter) != std::string_view::npos) {
    throw InputError("{} has a character in an unknown encoding; save the file as UTF-8",
                     quote(repaired));
  }
}

}  // namespace mrip
