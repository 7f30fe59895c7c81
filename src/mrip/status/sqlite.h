// A thin layer over SQLite: handles that free themselves, errors that throw, and values that are
// always bound, never pasted into a query.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "mrip/base/files/file.h"

struct sqlite3;
struct sqlite3_stmt;

namespace mrip::sqlite {

struct Blob {
  std::string_view bytes;
};

struct Real {
  double value;
};

class Connection {
 public:
  /// A connection waits up to ten minutes for another command's transaction.
  explicit Connection(const Path& path, bool create);

  void execute(const std::string& statements) const;
  /// Throws unless `code` is one of SQLite's codes for success.
  int check(int code) const;
  sqlite3* handle() const { return handle_.get(); }
  const Path& path() const { return path_; }

 private:
  Path path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

class Statement {
 public:
  Statement(const Connection& connection, std::string_view query);

  /// Starts again, with new values for the query's `?`s.
  template <class... Values>
  Statement& with(const Values&... values) {
    reset();
    int position = 0;
    (bind(++position, values), ...);
    return *this;
  }

  /// Runs up to the next row, and says if there is one.
  bool step();
  std::uint64_t number(int column) const;
  double real(int column) const;
  /// Text or a blob, valid until the next step.
  std::string_view bytes(int column) const;
  std::string text(int column) const { return std::string(bytes(column)); }

 private:
  void reset();
  void bind(int position, std::uint64_t number);
  void bind(int position, std::string_view text);
  void bind(int position, Blob blob);
  void bind(int position, Real real);

  const Connection& connection_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

/// Takes the write lock at once, so that what it reads stays true. Rolls back unless committed.
class Transaction {
 public:
  explicit Transaction(const Connection& connection);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();
  void commit();

 private:
  const Connection& connection_;
};

}  // namespace mrip::sqlite
