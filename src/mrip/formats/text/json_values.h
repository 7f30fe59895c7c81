// The numbers of a JSON object, or of a dictionary as Python prints it. Nested ones are named
// "outer.inner" and "list[0]".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/findings.h"

namespace mrip {

/// Gathers the text up to the brace that closes the first one, as JSON.
class ObjectText {
 public:
  /// Returns how much of `text` belongs to the object. A string must not be cut between two calls.
  std::size_t add(std::string_view text);
  bool is_whole() const { return depth_ == 0 && !json_.empty(); }
  /// It had single quotes, or another mark of Python.
  bool is_python() const { return is_python_; }
  /// Throws InputError if it is malformed.
  void read(Findings& findings) const;

 private:
  std::size_t add_string(std::string_view text);
  std::size_t add_word(std::string_view text);
  void close(char bracket);

  std::string json_;
  int depth_ = 0;
  /// For each open parenthesis, whether it is a call such as np.float64(...), and not a tuple.
  std::vector<bool> calls_;
  bool is_python_ = false;
};

}  // namespace mrip
