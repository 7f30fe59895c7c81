#include "mrip/base/files/transfer.h"

// CURLOPT_REDIR_PROTOCOLS works in every libcurl that we accept. Its successor needs 7.85.
#define CURL_DISABLE_DEPRECATION
#include <curl/curl.h>

#include <algorithm>
#include <exception>
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/system/signals.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

constexpr int kAttempts = 4;
const WordList kSchemes{"http", "https", "ftp", "ftps", "ftpes", "sftp", "file"};

using Url = std::unique_ptr<CURLU, decltype(&curl_url_cleanup)>;

/// A fault that another attempt may not meet.
class PassingFault : public Error {
 public:
  using Error::Error;
};

std::string part_of(const Url& url, CURLUPart part) {
  char* text = nullptr;
  if (curl_url_get(url.get(), part, &text, 0) != CURLUE_OK) return {};
  const std::unique_ptr<char, decltype(&curl_free)> owner(text, curl_free);
  return text;
}

template <class Attempt>
void with_retries(const Attempt& attempt) {
  for (int number = 1;; ++number) {
    try {
      return attempt();
    } catch (const PassingFault& fault) {
      if (number == kAttempts || stop_requested())
        throw Error("{} (tried {} times)", fault.what(), number);
    }
    pause_for(Seconds(0.125 * (1 << number)));
  }
}

bool is_lasting(CURLcode code, long http_status) {
  if (code == CURLE_HTTP_RETURNED_ERROR)
    return http_status < 500 && http_status != 408 && http_status != 429;
  return code == CURLE_LOGIN_DENIED || code == CURLE_REMOTE_ACCESS_DENIED ||
         code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_UNSUPPORTED_PROTOCOL ||
         code == CURLE_TOO_MANY_REDIRECTS || code == CURLE_SSL_CACERT_BADFILE;
}

std::string ssh_file(const char* variable, const char* name) {
  const std::string chosen = environment_variable(variable);
  return chosen.empty() ? environment_variable("HOME") + "/.ssh/" + name : chosen;
}

}  // namespace

struct RemoteFolder::Session {
  /// Takes or gives bytes. What it throws comes out of `perform`, not through libcurl's C frames.
  using Mover = std::function<std::size_t(char* bytes, std::size_t size)>;

  Url url{curl_url(), curl_url_cleanup};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> curl{curl_easy_init(), curl_easy_cleanup};
  std::string folder;
  Mover mover;
  std::exception_ptr thrown;
  /// FTP asks for TLS on its usual port.
  bool wants_tls = false;
  /// Of the file that is being uploaded.
  std::uint64_t sent = 0;

  static int rewind(void* self, curl_off_t offset, int /*from_start*/) {
    static_cast<Session*>(self)->sent = static_cast<std::uint64_t>(offset);
    return CURL_SEEKFUNC_OK;
  }

  /// Only 307 and 308 ask for the same PUT elsewhere. The others may lead to a login page's 200.
  static std::size_t stop_at_other_redirects(char* /*bytes*/, std::size_t size, std::size_t count,
                                             void* self) {
    const auto& session = *static_cast<Session*>(self);
    const long status = session.status();
    return session.is_web() && status / 100 == 3 && status != 307 && status != 308 ? 0
                                                                                   : size * count;
  }

  bool is_web() const { return part_of(url, CURLUPART_SCHEME).starts_with("http"); }
  bool is_https() const { return part_of(url, CURLUPART_SCHEME) == "https"; }

  long status() const {
    long code = 0;
    curl_easy_getinfo(curl.get(), CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  static std::size_t move(char* bytes, std::size_t size, std::size_t count, void* self) {
    auto& session = *static_cast<Session*>(self);
    try {
      return session.mover(bytes, size * count);
    } catch (...) {
      session.thrown = std::current_exception();
      return CURL_READFUNC_ABORT;
    }
  }

  static std::size_t discard(char* /*bytes*/, std::size_t size, std::size_t count,
                             void* /*unused*/) {
    return size * count;
  }

  template <class T>
  void set(CURLoption option, T value) const {
    curl_easy_setopt(curl.get(), option, value);
  }

  /// The connection is kept from one file to the next.
  void aim_at(const std::string& path) {
    curl_easy_reset(curl.get());
    curl_url_set(url.get(), CURLUPART_PATH, path.c_str(), 0);
    set(CURLOPT_URL, part_of(url, CURLUPART_URL).c_str());
    set(CURLOPT_FAILONERROR, 1L);
    set(CURLOPT_FOLLOWLOCATION, 1L);
    set(CURLOPT_MAXREDIRS, 5L);
    set(CURLOPT_REDIR_PROTOCOLS, long{CURLPROTO_HTTPS | (is_https() ? 0 : CURLPROTO_HTTP)});
    if (wants_tls) set(CURLOPT_USE_SSL, long{CURLUSESSL_ALL});
    set(CURLOPT_NETRC, long{CURL_NETRC_OPTIONAL});
    set(CURLOPT_CONNECTTIMEOUT, 30L);
    set(CURLOPT_LOW_SPEED_LIMIT, 1L);
    set(CURLOPT_LOW_SPEED_TIME, 60L);
    // The curl program reads this variable, but its library does not.
    if (const std::string trusted = environment_variable("CURL_CA_BUNDLE"); !trusted.empty())
      set(CURLOPT_CAINFO, trusted.c_str());
    // libcurl checks an sftp host only if it is told where the known keys are.
    set(CURLOPT_SSH_KNOWNHOSTS, ssh_file("MRIP_SSH_KNOWN_HOSTS", "known_hosts").c_str());
    // Its own first choice is an RSA key, in a form that current servers refuse.
    if (const std::string key = ssh_file("MRIP_SSH_KEY", "id_ed25519"); path_exists(key)) {
      set(CURLOPT_SSH_PRIVATE_KEYFILE, key.c_str());
    }
  }

  /// WebDAV makes no folder on the way. Most of them are there already, so failures mean nothing.
  void make_folders_on_server() {
    for (auto end = folder.find('/', 1); end != std::string::npos;
         end = folder.find('/', end + 1)) {
      aim_at(folder.substr(0, end + 1));
      set(CURLOPT_CUSTOMREQUEST, "MKCOL");
      set(CURLOPT_WRITEFUNCTION, discard);
      curl_easy_perform(curl.get());
    }
  }

  std::string advice_on_login() const {
    const std::string scheme = part_of(url, CURLUPART_SCHEME);
    if (scheme == "ftp" && !wants_tls) return "; if the server wants TLS, write ftpes://";
    if (scheme != "sftp") return {};
    const std::string key = ssh_file("MRIP_SSH_KEY", "id_ed25519");
    return formatted("; the key {} {}. Name another in MRIP_SSH_KEY; RSA keys do not work", key,
                     path_exists(key) ? "was not accepted" : "does not exist");
  }

  void perform(const std::string& action) {
    const CURLcode code = curl_easy_perform(curl.get());
    if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
    const long status = this->status();
    const bool redirected = is_web() && status / 100 == 3;
    if (code == CURLE_OK && !redirected) return;
    if (redirected && code == CURLE_UNSUPPORTED_PROTOCOL) {
      throw Error(
          "cannot {}: the server redirects to a URL that is not {}; if you trust that one, name it "
          "yourself",
          action, is_https() ? "https" : "http or https");
    }
    const std::string message = formatted("cannot {}: {}{}", action,
                                          code == CURLE_HTTP_RETURNED_ERROR || redirected
                                              ? formatted("HTTP status {}", status)
                                              : curl_easy_strerror(code),
                                          code == CURLE_LOGIN_DENIED ? advice_on_login() : "");
    if (status == 404 || code == CURLE_REMOTE_FILE_NOT_FOUND ||
        code == CURLE_FILE_COULDNT_READ_FILE)
      throw NotFound("{}", message);
    if (redirected || is_lasting(code, status)) throw Error("{}", message);
    throw PassingFault("{}", message);
  }

  void get(const std::string& shown, std::string_view name, std::uint64_t most,
           const ByteSink& sink) {
    aim_at(folder + std::string(name));
    set(CURLOPT_WRITEFUNCTION, move);
    set(CURLOPT_WRITEDATA, this);
    std::uint64_t received = 0;
    mover = [&](char* bytes, std::size_t size) {
      if ((received += size) > most)
        throw Error("{}{} is larger than the {} expected", shown, name, format_size(most));
      sink({bytes, size});
      return size;
    };
    perform(formatted("fetch {}{}", shown, name));
  }

  void put(const std::string& shown, std::string_view name, const File& source,
           std::uint64_t size) {
    aim_at(folder + std::string(name));
    set(CURLOPT_UPLOAD, 1L);
    set(CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(size));
    set(CURLOPT_FTP_CREATE_MISSING_DIRS, long{CURLFTP_CREATE_DIR_RETRY});
    set(CURLOPT_READFUNCTION, move);
    set(CURLOPT_READDATA, this);
    set(CURLOPT_SEEKFUNCTION, rewind);
    set(CURLOPT_SEEKDATA, this);
    set(CURLOPT_HEADERFUNCTION, stop_at_other_redirects);
    set(CURLOPT_HEADERDATA, this);
    set(CURLOPT_WRITEFUNCTION, discard);
    sent = 0;
    mover = [&](char* bytes, std::size_t room) {
      const std::size_t count =
          source.read_at(sent, std::min<std::uint64_t>(room, size - sent)).copy(bytes, room);
      sent += count;
      return count;
    };
    perform(formatted("upload {}{}", shown, name));
  }
};

RemoteFolder::RemoteFolder(const std::string& url) : session_(std::make_unique<Session>()) {
  const Url& parsed = session_->url;
  session_->wants_tls = url.starts_with("ftpes://");
  const std::string plain = session_->wants_tls ? "ftp" + url.substr(url.find(':')) : url;
  if (curl_url_set(parsed.get(), CURLUPART_URL, replace_all(plain, " ", "%20").c_str(), 0) !=
          CURLUE_OK ||
      !is_among(part_of(parsed, CURLUPART_SCHEME), kSchemes)) {
    throw InputError("the URL is not valid; it must be like https://host/folder, with one of: {}",
                     join({kSchemes.begin(), kSchemes.end()}, " "));
  }
  session_->folder = part_of(parsed, CURLUPART_PATH);
  if (!session_->folder.ends_with('/')) session_->folder += '/';
  const std::string port = part_of(parsed, CURLUPART_PORT);
  shown_ =
      formatted("{}://{}{}{}{}", session_->wants_tls ? "ftpes" : part_of(parsed, CURLUPART_SCHEME),
                part_of(parsed, CURLUPART_HOST), port.empty() ? "" : ":", port, session_->folder);
}

RemoteFolder::~RemoteFolder() = default;

void RemoteFolder::upload(std::string_view name, const File& source, std::uint64_t size) {
  if (shown_.starts_with("file:")) {
    const std::unique_ptr<char, decltype(&curl_free)> folder(
        curl_easy_unescape(session_->curl.get(), session_->folder.c_str(), 0, nullptr), curl_free);
    make_folders(folder.get());
  }
  with_retries([&] {
    try {
      session_->put(shown_, name, source, size);
    } catch (const Error&) {
      // The standard's answer for a missing folder is 409; some servers give the other two.
      const long status = session_->is_web() ? session_->status() : 0;
      if (status != 409 && status != 404 && status != 500) throw;
      session_->make_folders_on_server();
      session_->put(shown_, name, source, size);
    }
  });
}

std::string RemoteFolder::read(std::string_view name, std::uint64_t most) {
  std::string bytes;
  with_retries([&] {
    bytes.clear();
    session_->get(shown_, name, most, [&](std::string_view piece) { bytes += piece; });
  });
  return bytes;
}

void RemoteFolder::download(std::string_view name, std::uint64_t size, Checksum checksum,
                            const File& target) {
  with_retries([&] {
    target.resize(0);
    Hasher hasher;
    std::uint64_t received = 0;
    session_->get(shown_, name, size, [&](std::string_view piece) {
      hasher.add(piece);
      target.write_at(received, piece);
      received += piece.size();
    });
    if (received < size)
      throw PassingFault("{}{} is cut short: {} of {} bytes", shown_, name, received, size);
    if (hasher.checksum() != checksum) throw PassingFault("{}{} fails its checksum", shown_, name);
  });
}

}  // namespace mrip
