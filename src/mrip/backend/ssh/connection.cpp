#include "mrip/backend/ssh/connection.h"

#include <unistd.h>

#include <algorithm>

#include "mrip/backend/backend.h"
#include "mrip/base/text/format.h"
#include "mrip/base/text/quoting.h"

namespace mrip {

Strings ssh_command(const Settings& settings) {
  Strings command{"ssh", "-T",
                  "-o",  "ConnectTimeout=15",
                  "-o",  "ServerAliveInterval=5",
                  "-o",  "RemoteCommand=none"};
  if (settings.has(kConfigKey)) command.insert(command.end(), {"-F", settings.text(kConfigKey)});
  return command;
}

std::string for_login_shell(const std::string& script) { return "sh -c " + shell_word(script); }

SshConnection::SshConnection(const Settings& settings, std::string host)
    : command_(ssh_command(settings)), host_(std::move(host)) {
  // With nobody to answer, a question about a password or an unknown key must fail, not hang.
  if (isatty(STDIN_FILENO) == 0) session_options_ = {"-o", "BatchMode=yes"};
  // A user who shares connections already, to type a second factor once, keeps that.
  if (ask({with_host({"-G"})}).output.find("\ncontrolpath ") != std::string::npos) return;
  // Not $TMPDIR: the path of a socket must be short.
  socket_folder_.emplace("/tmp", "mrip-ssh-");
  session_options_.insert(session_options_.end(),
                          {"-o", "ControlMaster=auto", "-o", "ControlPersist=90", "-o",
                           "ControlPath=" + (socket_folder_->path() / "socket").string()});
}

SshConnection::~SshConnection() {
  if (!socket_folder_ || list_folder(socket_folder_->path()).empty()) return;
  Strings options = session_options_;
  options.insert(options.end(), {"-O", "exit"});
  ask({with_host(options)}, Seconds(5));
}

Reply SshConnection::run(const std::string& script, const File& input, const File& output) {
  Strings command = with_host(session_options_);
  command.push_back(for_login_shell(script));
  // ssh itself notices a dead connection, and a large answer is silent for long.
  return ask({.arguments = command,
              .input = &input,
              .output = &output,
              .lifetime = Lifetime::kInteractive},
             Seconds(6 * 3600));
}

void SshConnection::note_result(const Reply& reply) {
  if (reply.status.ok()) return trouble_.clear();
  const auto now = Clock::now();
  if (trouble_.empty()) troubled_since_ = now;
  trouble_ = formatted("{} cannot be used:\n{}", host_, reply.complaint());
  const Seconds rest = std::clamp(Seconds(now - troubled_since_) / 2, Seconds(1), Seconds(300));
  retry_at_ = now + std::chrono::duration_cast<Clock::duration>(rest);
}

Strings SshConnection::with_host(const Strings& options) const {
  Strings command = command_;
  command.insert(command.end(), options.begin(), options.end());
  command.insert(command.end(), {"--", host_});
  return command;
}

}  // namespace mrip
