// {status}, {seed}, {replication}, {point} and the parameters, in commands, templates, variables
// and output names. A placeholder may have a format, as in {rate:10.6f}, or be optional: {flag?}.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mrip/campaign/campaign.h"

namespace mrip {

/// The start of the status file's name. A relative path is the same on every machine, and has no
/// space or quote that a macro or a shell could trip over.
inline constexpr std::string_view kStatusFileStem = "mrip-status.";

/// A word in braces, which is a placeholder if the campaign knows the name.
struct Braced {
  /// With its braces. Both view the text that was searched.
  std::string_view whole;
  std::string_view name;

  /// "?", a colon and a format, or nothing.
  std::string_view suffix() const {
    return whole.substr(name.size() + 1, whole.size() - name.size() - 2);
  }
};

/// In their order. A shell's `${name}` is none.
std::vector<Braced> braced_words(std::string_view text);

/// What follows the % in printf: flags, a width, a precision, and one of d, i, f, e, E, g, G and s.
class ValueFormat {
 public:
  /// Of a Braced's suffix. None if that is no format.
  static std::optional<ValueFormat> parse(std::string_view suffix);

  /// Throws InputError for text under a number's format, or a fraction under an integer's.
  std::string apply(const std::string& value) const;
  std::size_t width() const { return width_; }

 private:
  std::string flags_;
  std::size_t width_ = 0;
  std::optional<std::size_t> precision_;
  char type_ = 's';
};

class Placeholders {
 public:
  Placeholders(const Campaign& campaign, Point point, Replication replication,
               std::string_view status_file, std::span<const std::uint64_t> seeds = {});
  /// Only the parameters.
  Placeholders(const Campaign& campaign, Point point);

  /// Other braces stay. What is filled in is not looked at again.
  std::string fill(std::string_view text) const;
  /// The same for each argument, without those that optional placeholders leave empty.
  Strings fill_command(const Strings& command) const;
  /// The same values as `MRIP_...=value` entries.
  Strings environment() const;

  static bool is_reserved(std::string_view name);

 private:
  struct Named {
    std::string name;
    std::string variable;
    std::string value;
  };
  std::vector<Named> values_;
  bool fills_formats_;
};

/// "seed", "seed2", ... for `number` from 0.
std::string seed_name(std::size_t number);

}  // namespace mrip
