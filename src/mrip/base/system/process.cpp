#include "mrip/base/system/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"

namespace mrip {
namespace {

/// All that the child needs between clone and exec, when it may not allocate.
struct Launch {
  const char* program;
  char* const* arguments;
  char* const* environment;
  const char* folder;
  std::array<int, 3> streams;
  Lifetime lifetime;
  pid_t parent;
  int error = 0;
};

void tie_to_parent(Lifetime lifetime, pid_t parent) {
  if (lifetime == Lifetime::kDetached) {
    setsid();
    return;
  }
  if (lifetime != Lifetime::kInteractive) setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, lifetime == Lifetime::kKilledWithParent ? SIGKILL : SIGTERM);
  if (getppid() != parent) _exit(1);
}

// It never returns, so AddressSanitizer would leave its marks on the parent's stack.
[[gnu::no_sanitize_address]] int become_program(void* argument) {
  Launch& launch = *static_cast<Launch*>(argument);
  tie_to_parent(launch.lifetime, launch.parent);
  // Our handlers must not run here, in the parent's memory.
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGPIPE, SIGCHLD}) {
    if (std::signal(number, SIG_DFL) == SIG_IGN && number == SIGHUP) std::signal(number, SIG_IGN);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  int target = 0;
  for (const int stream : launch.streams) dup2(stream, target++);
  if (*launch.folder == '\0' || chdir(launch.folder) == 0) {
    execve(launch.program, launch.arguments, launch.environment);
  }
  launch.error = errno;
  _exit(127);
}

std::vector<char*> pointers_to(const Strings& strings) {
  std::vector<char*> pointers;
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

int descriptor_or_null(const File* file) {
  static const File null_device = File::open_for_update("/dev/null");
  return (file != nullptr ? *file : null_device).descriptor();
}

std::string explain_launch_failure(const Path& program) {
  if (errno == ENOEXEC)
    return "it is neither a program for this machine nor a script with a #! line";
  std::string reason = system_reason();
  if (errno == ENOENT && is_plain_file(program)) {
    return "its interpreter is missing; check its #! line, which must not end in CRLF";
  }
  return reason;
}

}  // namespace

std::string ExitStatus::string() const {
  if (signal == 0) return formatted("exit code {}", code);
  return formatted("signal {} ({})", signal, strsignal(signal));
}

Process::Process(const Command& command)
    : lifetime_(command.lifetime), spares_group_(command.spares_group) {
  const std::string& name = command.arguments.at(0);
  std::optional<Path> program = command.program;
  if (program->empty())
    program = name.find('/') == std::string::npos ? find_program(name) : Path(name);
  if (!program) throw Error("cannot run {}: there is no such program in PATH", name);
  const auto arguments = pointers_to(command.arguments);
  const auto environment =
      command.environment ? pointers_to(*command.environment) : std::vector<char*>();
  Launch launch{program->c_str(),
                arguments.data(),
                command.environment ? environment.data() : environ,
                command.folder.c_str(),
                {descriptor_or_null(command.input), descriptor_or_null(command.output),
                 descriptor_or_null(command.errors)},
                lifetime_,
                getpid()};

  // posix_spawn works this way too, but cannot ask for a signal at the parent's death.
  alignas(64) std::array<char, 65536> stack;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  sigset_t all;
  sigset_t previous;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &previous);
  id_ = clone(become_program, stack.end(), CLONE_VM | CLONE_VFORK | SIGCHLD, &launch);
  if (id_ < 0) launch.error = errno;
  sigprocmask(SIG_SETMASK, &previous, nullptr);

  if (launch.error != 0) {
    if (id_ > 0) waitpid(id_, nullptr, 0);
    errno = launch.error;
    throw Error(
        "cannot run {}: {}", name,
        explain_launch_failure(program->is_absolute() ? *program : command.folder / *program));
  }
}

Process::Process(const std::function<int()>& body) : lifetime_(Lifetime::kStoppedWithParent) {
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ < 0) throw Error("cannot start a process: {}", system_reason());
  if (id_ > 0) return;
  tie_to_parent(lifetime_, parent);
  try {
    _exit(body());
  } catch (...) {
    _exit(report_current_exception(program_invocation_short_name));
  }
}

Process::~Process() {
  if (!status_ && lifetime_ != Lifetime::kDetached) stop(Seconds(10));
}

std::optional<ExitStatus> Process::poll() {
  if (status_) return status_;
  // The child is left a zombie for now, so that its group's number cannot go to a stranger.
  siginfo_t ended{};
  if (waitid(P_PID, static_cast<id_t>(id_), &ended, WEXITED | WNOHANG | WNOWAIT) != 0) {
    return status_ = ExitStatus{.code = 1};
  }
  if (ended.si_pid == 0) return std::nullopt;
  if (lifetime_ == Lifetime::kKilledWithParent && !spares_group_) send(SIGKILL);
  waitpid(id_, nullptr, 0);
  return status_ = ended.si_code == CLD_EXITED ? ExitStatus{.code = ended.si_status}
                                               : ExitStatus{.signal = ended.si_status};
}

ExitStatus Process::wait() {
  while (!poll()) wait_for_events({}, Seconds(1));
  return *status_;
}

ExitStatus Process::stop(Seconds grace) {
  send(SIGTERM);
  const auto end = Clock::now() + grace;
  while (!poll() && Clock::now() < end) wait_for_events({}, end - Clock::now());
  send(SIGKILL);
  return wait();
}

void Process::send(int signal) const {
  if (!status_) kill(lifetime_ == Lifetime::kKilledWithParent ? -id_ : id_, signal);
}

std::optional<ProcessStatus> process_status(pid_t id) {
  std::string status;
  try {
    status = read_file(formatted("/proc/{}/stat", id), 4096);
  } catch (const Error&) {
    return std::nullopt;
  }
  const std::size_t open = status.find('(') + 1;
  const std::size_t close = status.rfind(')');
  const auto fields = split_words(std::string_view(status).substr(close + 1));
  if (fields.size() < 20 || fields[0] == "Z") return std::nullopt;
  const auto id_in = [](std::string_view text) {
    return static_cast<pid_t>(parse_unsigned(text).value_or(0));
  };
  return ProcessStatus{.name = status.substr(open, close - open),
                       .is_busy = is_among(fields[0], {"R", "D"}),
                       .parent = id_in(fields[1]),
                       .session = id_in(fields[3]),
                       .start_time = std::string(fields[19])};
}

std::string process_identity(pid_t id) {
  const auto status = process_status(id);
  return status ? formatted("{} {} {}", id, status->start_time, host_name()) : "";
}

std::optional<pid_t> find_process(std::string_view identity) {
  identity = trim(identity);
  const auto id =
      static_cast<pid_t>(parse_unsigned(identity.substr(0, identity.find(' '))).value_or(0));
  return id > 0 && process_identity(id) == identity ? std::optional(id) : std::nullopt;
}

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw Error("cannot make a pipe: {}", system_reason());
  reader = File(ends[0], "a pipe");
  writer = File(ends[1], "to a pipe");
}

void drain(File& reader, const ByteSink& sink) {
  constexpr int kMostReads = 32;   // more than a pipe holds, yet a flood cannot keep us here
  std::array<char, 65536> buffer;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  pollfd ready{reader.descriptor(), POLLIN, 0};
  for (int i = 0; i < kMostReads && reader && ::poll(&ready, 1, 0) > 0; ++i) {
    const ssize_t count = read(reader.descriptor(), buffer.data(), buffer.size());
    if (count > 0) sink({buffer.data(), static_cast<std::size_t>(count)});
    if (count == 0) reader.close();
  }
}

std::string Reply::complaint() const {
  const std::string words = last_lines(output + '\n' + errors, 8, "  ");
  return words.empty() ? "  " + status.string() : words;
}

Reply run_command(Command command, Seconds patience) {
  Pipe output;
  Pipe errors;
  if (command.output == nullptr) command.output = &output.writer;
  if (command.errors == nullptr) command.errors = &errors.writer;
  Process process(command);
  output.writer.close();
  errors.writer.close();

  Reply reply;
  auto last_sign = Clock::now();
  const auto gather_into = [&](std::string& text) {
    return [&](std::string_view piece) {
      text += piece;
      last_sign = Clock::now();
    };
  };
  for (;;) {
    const auto status = process.poll();
    drain(output.reader, gather_into(reply.output));
    drain(errors.reader, gather_into(reply.errors));
    if (status) {
      reply.status = *status;
      return reply;
    }
    if (Clock::now() > last_sign + patience) {
      process.stop(Seconds(2));
      reply.errors += formatted("\nno answer within {}", format_duration(patience.count()));
      reply.status = {.signal = SIGTERM};
      return reply;
    }
    std::array ready{pollfd{output.reader.descriptor(), POLLIN, 0},
                     pollfd{errors.reader.descriptor(), POLLIN, 0}};
    wait_for_events(ready, Seconds(1));
  }
}

}  // namespace mrip
