// Tells which words of a command may name the simulator, which often stands behind env, nice or
// mpirun, or inside `sh -c`. Shipping and watching both go by this.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/text.h"

namespace mrip {

struct CommandWord {
  enum class Role { kProgram, kArgument, kArgumentInScript };
  std::string text;
  Role role;
};

/// Without wrappers, shells, and the basic tools that a shell script calls. Behind a wrapper, whose
/// options are not known, every word that is no option may be the program.
std::vector<CommandWord> command_words(const Strings& command);

/// By its extension.
bool has_script_name(std::string_view word);
/// Whether it starts ranks, with mpirun or the like.
bool starts_ranks(const Strings& command);

}  // namespace mrip
