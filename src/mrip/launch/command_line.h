// A model's options. Asking for one declares it, so a model needs no table of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mrip/base/text/text.h"

namespace mrip {

class CommandLine {
 public:
  explicit CommandLine(Strings words) : words_(std::move(words)), is_taken_(words_.size()) {}

  /// Reads `--name value` or `--name=value`. Both throw InputError if it is given twice.
  std::optional<std::string> value(const std::string& name, const std::string& value_name,
                                   const std::string& help);
  bool flag(const std::string& name, const std::string& help);

  /// Declares nothing.
  bool has(const std::string& name) const;

  /// Leaves it out of the help.
  void hide(const std::string& name) { hidden_.push_back(name); }

  /// Throws InputError for a word that nobody asked for.
  void require_all_taken();
  std::string help() const;

 private:
  std::optional<std::size_t> find(const std::string& name, std::string usage,
                                  const std::string& help);

  Strings words_;
  std::vector<bool> is_taken_;
  bool is_closed_ = false;
  Strings names_;
  Strings hidden_;
  std::vector<Strings> help_rows_;
};

}  // namespace mrip
