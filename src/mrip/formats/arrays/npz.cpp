// NumPy's .npz: a zip archive of .npy files.
#include <zip.h>

#include <algorithm>
#include <array>

#include "mrip/formats/format.h"

namespace mrip {
namespace {

using Archive = std::unique_ptr<zip_t, void (*)(zip_t*)>;
using ZipSource = std::unique_ptr<zip_source_t, void (*)(zip_source_t*)>;

ZipSource zip_source_of(std::string_view bytes) {
  return {zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr), zip_source_free};
}

Archive open_archive(const ZipSource& source, int flags) {
  Archive archive(zip_open_from_source(source.get(), flags, nullptr), zip_discard);
  if (!archive) throw InputError("it is no whole zip archive");
  zip_source_keep(source.get());
  return archive;
}

std::string read_member(zip_t* archive, std::uint64_t index, std::uint64_t& room) {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(zip_fopen_index(archive, index, 0),
                                                                 zip_fclose);
  std::string bytes;
  std::array<char, 65536> buffer;
  for (zip_int64_t size = 1; size != 0;
       bytes.append(buffer.data(), static_cast<std::size_t>(size))) {
    size = member ? zip_fread(member.get(), buffer.data(), buffer.size()) : -1;
    if (size < 0) throw InputError("a member of the archive is damaged");
    if (bytes.size() > room)
      throw InputError("it unpacks to more than {}, the limit", format_size(kMaxUnpackedSize));
  }
  room -= std::min(room, bytes.size());
  return bytes;
}

std::string zip_of(const std::vector<std::pair<std::string, std::string>>& members) {
  constexpr zip_uint16_t kFirstDayOf1980 = 0x21;
  const ZipSource target = zip_source_of({});
  Archive archive = open_archive(target, ZIP_TRUNCATE);
  for (const auto& [name, bytes] : members) {
    const zip_int64_t index =
        zip_file_add(archive.get(), name.c_str(), zip_source_of(bytes).release(), ZIP_FL_ENC_UTF_8);
    if (index < 0)
      throw Error("cannot write the array {}: {}", quote(name), zip_strerror(archive.get()));
    zip_file_set_dostime(archive.get(), static_cast<zip_uint64_t>(index), 0, kFirstDayOf1980, 0);
    zip_set_file_compression(archive.get(), static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
  }
  zip_stat_t status;
  if (zip_close(archive.release()) != 0 || zip_source_stat(target.get(), &status) != 0 ||
      zip_source_open(target.get()) != 0)
    throw Error("cannot write a zip archive");
  std::string bytes(status.size, '\0');
  zip_source_read(target.get(), bytes.data(), bytes.size());
  zip_source_close(target.get());
  return bytes;
}

Document::Writer npz_writer(const std::vector<ArrayFile>& arrays, bool of_errors) {
  return [=](const Document& document, const std::string& name, const FileMaker& make) {
    std::vector<std::pair<std::string, std::string>> members;
    const FileMaker add = [&](const std::string& member, const auto& produce) {
      produce([&bytes = members.emplace_back(member, "").second](std::string_view piece) {
        bytes += piece;
      });
    };
    for (std::size_t i = 0; i < arrays.size(); ++i) {
      const DataColumn& column = document.blocks[i].columns.front();
      if (column.is_dropped) continue;
      const bool is_error = of_errors && is_quantity(column.role);
      const ElementType type = arrays[i].layout.type;
      arrays[i].write(column.name + ".npy",
                      is_error || column.role == Role::kMean ? real_type_for(type) : type,
                      values_in(is_error ? column.errors : column.numbers), add);
    }
    make_text_file(make, name, zip_of(members));
  };
}

Document read_npz(const Input& input, const ReadOptions& options) {
  const std::string bytes = input.bytes();
  const ZipSource source = zip_source_of(bytes);
  const Archive archive = open_archive(source, ZIP_RDONLY);
  Document document;
  std::vector<ArrayFile> arrays;
  std::uint64_t room = kMaxUnpackedSize;
  for (std::uint64_t i = 0,
                     count = static_cast<std::uint64_t>(zip_get_num_entries(archive.get(), 0));
       i < count; ++i) {
    const char* const member = zip_get_name(archive.get(), i, 0);
    if (member == nullptr) throw InputError("a member of the archive has no name");
    const std::string name = Path(member).replace_extension().string();
    const Input inner(member, bytes_in_memory(read_member(archive.get(), i, room)));
    try {
      arrays.push_back(npy_format.array(inner, {}));
    } catch (const InputError& error) {
      document.unread.push_back(formatted("the array {}: {}", quote(name), error.what()));
      continue;
    }
    document.blocks.emplace_back().add(name, role_of_dataset(name, options)).numbers =
        arrays.back().values();
    if (document.blocks.back().columns[0].role != Role::kExtra)
      document.meaning.push_back(formatted("{} is {}", name, arrays.back().layout));
    arrays.back().data.reset();
  }
  require_datasets(document, options);
  document.write = npz_writer(arrays, false);
  document.write_errors = npz_writer(arrays, true);
  return document;
}

}  // namespace

const Format npz_format{.name = "npz",
                        .title = "an archive of NumPy arrays",
                        .recognises =
                            [](const Input& input) {
                              return input.head().starts_with("PK\x03\x04") &&
                                     input.head().find(".npy") < 300;
                            },
                        .document = read_npz};

}  // namespace mrip
