#include "mrip/foam/foam_file.h"

#include <cmath>

#include "mrip/base/files/file.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/text.h"
#include "mrip/foam/settings.h"

namespace mrip::foam {
namespace {

constexpr std::string_view kMagic = "mripfoam";
constexpr std::uint32_t kVersion = 1;
constexpr std::size_t kHeaderSize = kMagic.size() + 6 * sizeof(std::uint32_t);
constexpr std::size_t kCellSize = 24;
constexpr std::size_t kChecksumSize = 8;

void read_cell(ByteReader& reader, std::uint32_t index, CellTree& tree) {
  const auto parent = reader.get<std::uint32_t>();
  if (index == tree.size() && parent < index && tree[parent].is_leaf()) tree.split(parent);
  if (index == tree.size() || tree[index].parent != parent)
    throw InputError("its cells are no tree");
  Cell& cell = tree[index];
  cell.edge = reader.get<std::uint32_t>();
  cell.cut = std::bit_cast<double>(reader.get<std::uint64_t>());
  cell.primary = std::bit_cast<double>(reader.get<std::uint64_t>());
  if (cell.edge >= tree.dimensions().edges() || !(cell.cut > 0 && cell.cut < 1) ||
      !(cell.primary >= 0 && cell.primary < HUGE_VAL) || !(cell.volume > 0))
    throw InputError("cell {} is not valid", index);
}

SavedFoam read_foam(const std::string& name, const File& file) {
  const std::string header = file.read_at(0, kHeaderSize);
  if (header.size() < kHeaderSize || !header.starts_with(kMagic))
    throw InputError("it is not a saved foam");
  ByteReader reader(std::string_view(header).substr(kMagic.size()));
  require_version("the foam", reader.get<std::uint32_t>(), kVersion);
  const Dimensions dimensions{reader.get<std::uint32_t>(), reader.get<std::uint32_t>()};
  const auto cells = reader.get<std::uint32_t>();
  const bool is_shallow = reader.get<std::uint32_t>() != 0;
  const auto name_size = reader.get<std::uint32_t>();
  const std::uint64_t size = kHeaderSize + name_size + cells * kCellSize;
  if (file.size() != size + kChecksumSize || cells > Settings::kMostCells ||
      ByteReader(file.read_at(size, kChecksumSize)).get<std::uint64_t>() !=
          file.checksum(0, size).value)
    throw InputError("it is damaged or incomplete");
  if (const std::string saved = file.read_at(kHeaderSize, name_size); saved != name)
    throw InputError("it is a foam of {}, not of {}; choose the same density", quote(saved),
                     quote(name));

  CellTree tree(dimensions);
  tree.reserve(cells);
  constexpr std::uint32_t kCellsInPiece = 4096;
  for (std::uint32_t index = 0; index < cells;) {
    const std::uint32_t end = std::min(cells, index + kCellsInPiece);
    const std::string piece =
        file.read_at(kHeaderSize + name_size + index * kCellSize, (end - index) * kCellSize);
    for (ByteReader records(piece); index < end; ++index) read_cell(records, index, tree);
  }
  if (tree.size() != cells) throw InputError("its cells are no tree");
  return {std::move(tree), is_shallow};
}

}  // namespace

void save_foam(const CellTree& cells, bool is_shallow, const std::string& name,
               const std::string& file) {
  AtomicFile output(file);
  Hasher hasher;
  std::string bytes(kMagic);
  for (const std::uint32_t number : {kVersion, cells.dimensions().simplex, cells.dimensions().box,
                                     cells.size(), is_shallow ? 1U : 0U})
    put(bytes, number);
  put_text(bytes, name);
  for (std::uint32_t index = 0; index < cells.size(); ++index) {
    put(bytes, cells[index].parent);
    put(bytes, cells[index].edge);
    put(bytes, std::bit_cast<std::uint64_t>(cells[index].cut));
    put(bytes, std::bit_cast<std::uint64_t>(cells[index].primary));
    hasher.add(bytes);
    output.write(bytes);
    bytes.clear();
  }
  put(bytes, hasher.checksum().value);
  output.write(bytes);
  output.commit();
}

SavedFoam load_foam(const std::string& name, const std::string& file) {
  const File input = File::open(file);
  return at_place(file, [&] { return read_foam(name, input); });
}

}  // namespace mrip::foam
