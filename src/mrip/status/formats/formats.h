// Each format's writers and reader (docs/status-formats.md). Readers check the shape only; the
// sense is checked in status_reader.cpp. Writers must work in the static worker, without the
// engines' jumps.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "mrip/status/status.h"

namespace mrip::formats {

std::string write_xml(const Status& status);
std::string write_json(const Status& status);
std::string write_cpp(const Status& status);
std::string write_clhep(const Status& status);
std::string write_gsl(const Status& status);
std::string write_r(const Status& status);
std::string write_numpy(const Status& status);
std::string write_python(const Status& status);

Status read_xml(std::string_view text);
Status read_json(std::string_view text);
Status read_cpp(std::string_view text);
Status read_clhep(std::string_view text);
Status read_gsl(std::string_view bytes);
Status read_r(std::string_view text);
Status read_numpy(std::string_view text);
Status read_python(std::string_view text);
Status read_rngstreams(std::string_view text);

bool looks_like_gsl(std::string_view bytes);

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
