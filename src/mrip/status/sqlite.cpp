#include "mrip/status/sqlite.h"

#include <sqlite3.h>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip::sqlite {

Connection::Connection(const Path& path, bool create)
    : path_(path), handle_(nullptr, sqlite3_close) {
  constexpr int kPatienceMs = 10 * 60 * 1000;
  sqlite3* handle = nullptr;
  // An absolute path cannot be taken for ":memory:" or a "file:" URI.
  const int code =
      sqlite3_open_v2(absolute_path(path).c_str(), &handle,
                      SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), nullptr);
  handle_.reset(handle);
  check(code);
  sqlite3_busy_timeout(handle, kPatienceMs);
}

void Connection::execute(const std::string& statements) const {
  check(sqlite3_exec(handle(), statements.c_str(), nullptr, nullptr, nullptr));
}

int Connection::check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return code;
  if (code == SQLITE_NOTADB || code == SQLITE_CANTOPEN) {
    throw InputError("{}: {}; name another database with --db", path_, sqlite3_errmsg(handle()));
  }
  throw Error("{}: {}", path_, sqlite3_errmsg(handle()));
}

Statement::Statement(const Connection& connection, std::string_view query)
    : connection_(connection), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* handle = nullptr;
  connection.check(sqlite3_prepare_v2(connection.handle(), query.data(),
                                      static_cast<int>(query.size()), &handle, nullptr));
  handle_.reset(handle);
}

bool Statement::step() { return connection_.check(sqlite3_step(handle_.get())) == SQLITE_ROW; }

std::uint64_t Statement::number(int column) const {
  return static_cast<std::uint64_t>(sqlite3_column_int64(handle_.get(), column));
}

std::string_view Statement::bytes(int column) const {
  const void* data = sqlite3_column_blob(handle_.get(), column);
  return {static_cast<const char*>(data),
          static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

double Statement::real(int column) const { return sqlite3_column_double(handle_.get(), column); }

void Statement::bind(int position, Real real) {
  connection_.check(sqlite3_bind_double(handle_.get(), position, real.value));
}

void Statement::reset() { sqlite3_reset(handle_.get()); }

void Statement::bind(int position, std::uint64_t number) {
  connection_.check(
      sqlite3_bind_int64(handle_.get(), position, static_cast<sqlite3_int64>(number)));
}

void Statement::bind(int position, std::string_view text) {
  connection_.check(sqlite3_bind_text64(handle_.get(), position, text.empty() ? "" : text.data(),
                                        text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int position, Blob blob) {
  connection_.check(sqlite3_bind_blob64(handle_.get(), position, blob.bytes.data(),
                                        blob.bytes.size(), SQLITE_TRANSIENT));
}

Transaction::Transaction(const Connection& connection) : connection_(connection) {
  connection_.execute("BEGIN IMMEDIATE");
}

Transaction::~Transaction() {
  if (sqlite3_get_autocommit(connection_.handle()) == 0) {
    sqlite3_exec(connection_.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void Transaction::commit() { connection_.execute("COMMIT"); }

}  // namespace mrip::sqlite
