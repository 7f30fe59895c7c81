// One host, through the user's own ssh and its configuration. Host keys are checked as that says.
#pragma once

#include <optional>
#include <string>

#include "mrip/backend/kinds.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"
#include "mrip/campaign/settings.h"

namespace mrip {

inline constexpr Key<std::string> kConfigKey{"config", value::existing_file};

/// The command without options of a session: what a script can use later, without mrip.
Strings ssh_command(const Settings& settings);
/// `script` as one command that any login shell, csh too, hands to sh unchanged.
std::string for_login_shell(const std::string& script);

class SshConnection {
 public:
  SshConnection(const Settings& settings, std::string host);
  SshConnection(const SshConnection&) = delete;
  SshConnection& operator=(const SshConnection&) = delete;
  ~SshConnection();

  /// Options that make all calls share one connection: 0.04 s a call instead of 1 s.
  const Strings& session_options() const { return session_options_; }
  Reply run(const std::string& script, const File& input, const File& output);

  /// Notes how a call went. After a failure the host is left alone for a while.
  void note_result(const Reply& reply);
  /// Why the last call failed; empty if it did not.
  const std::string& trouble() const { return trouble_; }
  bool is_resting() const { return Clock::now() < retry_at_; }

 private:
  Strings with_host(const Strings& options) const;

  Strings command_;
  std::string host_;
  std::optional<TemporaryFolder> socket_folder_;
  Strings session_options_;
  std::string trouble_;
  Clock::time_point troubled_since_;
  Clock::time_point retry_at_;
};

}  // namespace mrip
