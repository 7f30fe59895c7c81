#include "number_lines.h"

#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"

namespace expmv {
namespace {

using mrip::InputError;

constexpr unsigned kLongestLine = 1U << 24U;
constexpr std::size_t kLargestWideFile = std::size_t{1} << 28U;

class Pieces {
 public:
  explicit Pieces(const std::string& file)
      : file_(gzdopen(dup(mrip::File::open(file).descriptor()), "rb"), gzclose) {
    if (!file_) throw mrip::Error("cannot read {}: {}", file, mrip::system_reason());
  }

  /// False at the end.
  bool append_to(std::string& bytes) {
    constexpr unsigned kPiece = 1U << 16U;
    const std::size_t before = bytes.size();
    bytes.resize(before + kPiece);
    const int count = gzread(file_.get(), bytes.data() + before, kPiece);
    int code = Z_OK;
    gzerror(file_.get(), &code);
    if (code == Z_ERRNO) throw InputError("{}", mrip::system_reason());
    if (code != Z_OK) throw InputError("it is a damaged or incomplete gzip file");
    bytes.resize(before + static_cast<std::size_t>(count));
    return count > 0;
  }

 private:
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
};

/// Passes on decoded text, in pieces that end where lines do.
void for_each_piece(const std::string& file, const std::function<void(std::string_view)>& take) {
  Pieces pieces(file);
  std::string bytes;
  const auto read_more = [&] {
    return mrip::at_place(file, [&] { return pieces.append_to(bytes); });
  };
  bool has_more = read_more();
  if (bytes.size() > 262 && bytes.substr(257, 5) == "ustar")
    throw InputError("{} is a tar archive; unpack it, and name the file inside", file);
  if (bytes.substr(0, 256).find(std::string(4, '\0')) != std::string::npos ||
      bytes.starts_with("\x93NUMPY") || bytes.starts_with("PK\3\4"))
    throw InputError("{} is neither text nor gzip; save it with scipy.io.mmwrite, say", file);
  const bool is_wide = bytes.substr(0, 256).find('\0') != std::string::npos;
  for (std::size_t searched = 0; has_more; has_more = read_more()) {
    if (is_wide && bytes.size() > kLargestWideFile)
      throw InputError("{} is not UTF-8, and above 256 MiB; save it as UTF-8", file);
    if (is_wide) continue;
    // A CR at the very end may be half of a CRLF.
    const std::size_t end =
        std::string_view(bytes).substr(searched, bytes.size() - searched - 1).find_last_of("\r\n");
    if (end != std::string::npos) {
      const std::size_t length =
          searched + end + (bytes.compare(searched + end, 2, "\r\n") == 0 ? 2 : 1);
      take(mrip::decode_text(std::string_view(bytes).substr(0, length)));
      bytes.erase(0, length);
    }
    if (bytes.size() > kLongestLine) throw InputError("{} has a line of more than 16 MiB", file);
    searched = bytes.empty() ? 0 : bytes.size() - 1;
  }
  take(mrip::decode_text(bytes));
}

template <class T>
bool parse_plainly(std::string_view text, T& value) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end();
}

}  // namespace

void for_each_line(const std::string& file, const std::function<void(std::string_view)>& take) {
  std::uint64_t number = 0;
  for_each_piece(file, [&](std::string_view text) {
    try {
      while (!text.empty()) {
        ++number;
        const std::string_view line = mrip::trim(mrip::take_line(text));
        const std::size_t last = line.find_last_not_of(",;\t ");
        if (last != std::string_view::npos) take(line.substr(0, last + 1));
      }
    } catch (const InputError& error) {
      throw InputError("{}: line {}: {}", file, number, error.what());
    }
  });
}

bool is_comment(std::string_view line) {
  return line.starts_with('%') ||
         (line.starts_with('#') && mrip::spreadsheet_error_length(line) == 0);
}

void Fields::split(std::string_view line, bool commas_may_split) {
  const std::size_t first_break = line.find_first_of(",; \t");
  const std::size_t next = line.find_first_not_of(' ', first_break);
  const bool at_commas = commas_may_split && next != std::string_view::npos && line[next] == ',';
  const auto is_break = [&](char c) {
    return mrip::is_space(c) || c == ';' || c == '"' || (at_commas && c == ',');
  };
  fields_.clear();
  for (const char* at = line.begin();
       (at = std::find_if_not(at, line.end(), is_break)) != line.end();) {
    const std::string_view field(at, std::find_if(at, line.end(), is_break));
    if (is_comment(field)) break;
    fields_.push_back(field);
    at = field.end();
  }
}

bool Fields::is_number(std::size_t i) const { return mrip::parse_number(fields_[i]).has_value(); }

double Fields::real(std::size_t i) {
  const std::string_view text = fields_[i];
  double value = 0;
  if (!parse_plainly(text, value) || !std::isfinite(value)) {
    const auto number =
        mrip::parse_number(text, has_seen_comma_ ? mrip::Decimal::kComma : mrip::Decimal::kUnknown);
    if (!number) throw InputError("{} is not a number", mrip::quote(text));
    if (number->kind == mrip::Number::Kind::kAmbiguous)
      throw InputError("{} could mean two things; write decimal points, and no others",
                       mrip::quote(text));
    value = number->finite_value();
    has_seen_comma_ = has_seen_comma_ || number->evidence == mrip::Decimal::kComma;
  }
  has_seen_point_ = has_seen_point_ || (text.find('.') != std::string_view::npos &&
                                        text.find(',') == std::string_view::npos);
  if (has_seen_point_ && has_seen_comma_)
    throw InputError("the file has both decimal points and decimal commas");
  return value;
}

std::uint64_t Fields::integer(std::size_t i) const {
  const std::string_view text = fields_[i];
  std::uint64_t value = 0;
  if (parse_plainly(text, value)) return value;
  // 1.000 may be a thousand, but 1.0 and 1.000e+00 are what numpy writes for 1.
  const bool may_be_grouped =
      text.size() > 4 && text[text.size() - 4] == '.' && text.find('e') == std::string_view::npos;
  double real = 0;
  if (may_be_grouped || !parse_plainly(text, real) || !(real >= 0 && real < 0x1p53) ||
      real != std::floor(real))
    throw InputError("{} is not a whole number from 0 up", mrip::quote(text));
  return static_cast<std::uint64_t>(real);
}

}  // namespace expmv
