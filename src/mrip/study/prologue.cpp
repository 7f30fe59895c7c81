#include "mrip/study/prologue.h"

#include "mrip/backend/kinds.h"
#include "mrip/backend/script.h"
#include "mrip/base/text/quoting.h"

namespace mrip {

bool has_prologue(const Campaign& campaign, const std::string& backend) {
  return campaign.backends.contains(backend) && campaign.backends.at(backend).has(kPrologueKey);
}

Command after_prologue(const Campaign& campaign, const std::string& backend, Command command) {
  if (!has_prologue(campaign, backend)) return command;
  const std::string setup = render_script(
      "setup.sh", {{{"prologue", join(campaign.backends.at(backend).list(kPrologueKey), "\n")}}});
  command.arguments = {
      "/bin/bash", "-c",
      formatted(
          "trap 'echo \"mrip: the prologue failed\" >&2; exit 1' EXIT\nbundle=$PWD\n{}\nexec {}",
          setup, shell_command(command.arguments))};
  return command;
}

}  // namespace mrip
