// Each format is one file here, with its writer, its reader and its signature, and one line in
// list.inc (docs/status-formats.md). Readers check the shape only; the sense is checked in
// status_reader.cpp. Writers must work in the static worker, without the engines' jumps.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "mrip/status/status.h"

namespace mrip::formats {

// The formats whose extension is "bin" are given the file's bytes, and the others its trimmed text.
#define MRIP_STATUS_FORMAT(name, ...)             \
  std::string write_##name(const Status& status); \
  Status read_##name(std::string_view text);      \
  bool looks_like_##name(std::string_view text);
#include "mrip/status/formats/list.inc"
#undef MRIP_STATUS_FORMAT

/// The words of `cpp` do not name their generator. With an empty `generator`, only one may fit
/// them.
Status read_cpp(std::string_view text, std::string_view generator);
/// For a writer that is given a generator that it has no layout for.
[[noreturn]] void refuse_generator(const Status& status, std::string_view format);

/// Decimal words, with `line_break` after every eighth and a space after the others.
std::string list_words(WordSpan words, std::string_view line_break = " ");
Words parse_words(std::span<const std::string_view> texts);

/// A status of unknown origin.
Status bare_status(std::string_view generator, Words words);
/// From a block of 624 words, of which `used` have been drawn.
Status mt19937_status(WordSpan block, std::uint64_t used);

/// GSL and CLHEP keep a lagged generator's numbers in a ring that they walk downwards from the
/// oldest. This turns such a ring into our order, and for `oldest` at the top, ours into theirs.
Words unwind_ring(WordSpan ring, std::uint64_t oldest);
/// From such a ring and the other fields that both libraries save.
Status ranlux_status(WordSpan ring, std::uint32_t oldest, std::uint32_t borrow, std::uint32_t drawn,
                     std::uint32_t skipped);

}  // namespace mrip::formats
