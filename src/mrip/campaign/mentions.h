// What mrip can see of how a campaign asks for its values: placeholders in its own text and its
// templates, and the names of variables in its scripts and programs. An imported module or a shared
// library is not seen, so silence here proves nothing.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "mrip/campaign/campaign_file.h"

namespace mrip {

class Mentions {
 public:
  struct Use {
    std::string name;
    std::string suffix;
    /// "the command", or a template's name in quotes.
    std::string place;

    std::string string() const { return '{' + name + suffix + '}'; }
    friend bool operator<(const Use& a, const Use& b) { return a.string() < b.string(); }
  };

  explicit Mentions(const CampaignFile& written);

  /// Every word in braces, whether it is a placeholder or not, each once.
  const std::set<Use>& uses() const { return uses_; }
  bool has_placeholder(const std::string& name) const;
  /// By its placeholder, or by its variable.
  bool asks_for(const std::string& name, const std::string& variable) const;
  /// Also if some code puts the variables' names together.
  bool asks_for_parameter(const std::string& name) const;
  /// Whether the command or a shipped file holds one of these.
  bool has_any_of(const Strings& words) const;
  /// A shipped file that holds the placeholder but is no template; empty if there is none.
  std::string plain_file_with(const std::string& name) const;

 private:
  void add_text(const std::string& text, const std::string& place);
  /// Reads the programs and files, if that has not been done.
  const std::set<std::string>& variables() const;

  const CampaignFile& written_;
  std::set<Use> uses_;
  mutable std::set<std::string> variables_;
  mutable std::vector<Path> unread_;
};

}  // namespace mrip
