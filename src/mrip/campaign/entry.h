// A value of the campaign file, with its key and line for messages. It hides toml++, which is
// heavy.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

inline constexpr std::uint64_t kMaxCampaignFileSize = 4U << 20U;

/// Every accessor throws InputError, with the file, line and key, for a value of the wrong kind.
class Entry {
 public:
  /// The top table of a TOML file.
  static Entry read(const Path& file);
  /// The same from its text.
  static Entry parse(const Path& file, std::string text);

  const std::string& key() const { return key_; }
  bool is_table() const;
  bool is_text() const;

  /// A table's entries, in the order of the file.
  std::vector<Entry> members() const;
  /// Refuses a table's other keys, with a suggestion.
  void allow_only(const Strings& keys) const;
  std::optional<Entry> find(std::string_view key) const;
  Entry at(std::string_view key) const;
  /// An array's items. Anything else is its own one item.
  std::vector<Entry> items() const;

  /// The items of a table's entry; none if it has no such key.
  std::vector<Entry> items_at(std::string_view key) const {
    return find(key) ? at(key).items() : std::vector<Entry>();
  }

  std::string text() const;
  /// Of each of its items.
  Strings texts() const {
    Strings all;
    for (const Entry& item : items()) all.push_back(item.text());
    return all;
  }
  /// What `parse` makes of the text.
  template <class Parse>
  auto choice(const Parse& parse) const {
    const std::string word = text();
    return at_place(place(), [&] { return parse(word); });
  }
  bool boolean() const;
  double real() const;
  /// Text, a number or a boolean.
  Value value() const;
  /// An exact integer, as `Natural::parse` reads it.
  std::string integer_text() const;
  std::uint64_t count(std::uint64_t least, std::uint64_t most) const;
  double duration() const;
  std::uint64_t size() const;
  /// Relative to the campaign file.
  Path path() const;
  /// The campaign file's folder.
  Path folder() const;

  /// "campaign.toml:7: jobs.size".
  std::string place() const;
  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<const Args&...> pattern,
                           const Args&... arguments) const {
    throw InputError("{}: {}", place(), formatted(pattern, arguments...));
  }

 private:
  struct Document;
  struct Node;
  Entry(std::shared_ptr<const Document> document, const Node& node, std::string key,
        std::string route);

  std::shared_ptr<const Document> document_;
  std::shared_ptr<const Node> node_;
  std::string key_;
  std::string route_;  // the keys from the top, with dots
};

/// A real number as a parameter's value: the shortest text that gives it back, such as 0.1 or 2.0.
Value real_value(double number);

}  // namespace mrip
