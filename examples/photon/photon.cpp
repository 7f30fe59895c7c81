// Photons through a slab. This program knows nothing of mrip: like a Geant4 application, it
// restores a CLHEP engine from a file and prints what it found.
//
//   photon ENGINE_FILE MU [PHOTONS [IMAGE]]
//
// A pencil beam enters a slab 10 cm thick with the attenuation coefficient MU (1/cm). At each
// collision a photon is absorbed or scattered isotropically. The fraction that crosses the slab
// with no collision, the transmission, is exactly exp(-10 MU). Where photons are absorbed goes into
// the MetaImage IMAGE.mhd, seen from the side.
#include <CLHEP/Random/MTwistEngine.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <numbers>
#include <string>
#include <vector>

namespace {

constexpr double kThickness = 10;
constexpr double kAlbedo = 0.8;

using Vector = std::array<double, 3>;

enum class Fate { kTransmitted, kScatteredThrough, kReflected, kAbsorbed };

Vector isotropic_direction(CLHEP::HepRandomEngine& engine) {
  const double cosine = 2 * engine.flat() - 1;
  const double sine = std::sqrt(1 - cosine * cosine);
  const double angle = 2 * std::numbers::pi * engine.flat();
  return {sine * std::cos(angle), sine * std::sin(angle), cosine};
}

/// Leaves in `position` where the photon ended.
Fate follow_photon(CLHEP::HepRandomEngine& engine, double mu, Vector& position) {
  Vector direction{0, 0, 1};
  for (bool scattered = false;; scattered = true) {
    const double path = -std::log(engine.flat()) / mu;
    for (std::size_t axis = 0; axis < 3; ++axis) position[axis] += path * direction[axis];
    if (position[2] >= kThickness) return scattered ? Fate::kScatteredThrough : Fate::kTransmitted;
    if (position[2] < 0) return Fate::kReflected;
    if (engine.flat() >= kAlbedo) return Fate::kAbsorbed;
    direction = isotropic_direction(engine);
  }
}

class DoseImage {
 public:
  void deposit(const Vector& position) {
    const double row = std::floor(position[0] / kPixel + kRows / 2.0);
    if (row < 0 || row >= kRows) return;
    ++pixels_[static_cast<std::size_t>(row) * kColumns +
              static_cast<std::size_t>(position[2] / kPixel)];
  }

  bool write(const std::string& name) const {
    std::ofstream header(name + ".mhd");
    header << "ObjectType = Image\nNDims = 2\nBinaryData = True\nBinaryDataByteOrderMSB = False\n"
           << "ElementSpacing = " << kPixel << ' ' << kPixel << "\nDimSize = " << kColumns << ' '
           << kRows << "\nElementType = MET_FLOAT\nElementDataFile = " << name << ".raw\n";
    std::ofstream data(name + ".raw", std::ios::binary);
    data.write(reinterpret_cast<const char*>(pixels_.data()), std::ssize(pixels_) * 4);
    return header.flush() && data.flush();
  }

 private:
  static constexpr double kPixel = 0.125;
  static constexpr std::size_t kColumns = 80;
  static constexpr std::size_t kRows = 65;
  std::vector<float> pixels_ = std::vector<float>(kRows * kColumns);
};

}  // namespace

int main(int count, char** words) {
  const double mu = count > 2 ? std::strtod(words[2], nullptr) : 0;
  const long photons = count > 3 ? std::strtol(words[3], nullptr, 10) : 10000;
  if (!(mu > 0) || photons <= 0) {
    std::fputs("usage: photon ENGINE_FILE MU [PHOTONS [IMAGE]]\n", stderr);
    return 2;
  }
  CLHEP::MTwistEngine engine;
  engine.restoreStatus(words[1]);

  std::array<long, 4> fates{};
  DoseImage dose;
  for (long i = 0; i < photons; ++i) {
    Vector position{};
    const Fate fate = follow_photon(engine, mu, position);
    ++fates[static_cast<std::size_t>(fate)];
    if (fate == Fate::kAbsorbed) dose.deposit(position);
  }
  if (count > 4 && !dose.write(words[4])) return 1;
  const auto fraction = [&](Fate fate) {
    return static_cast<double>(fates[static_cast<std::size_t>(fate)]) /
           static_cast<double>(photons);
  };
  std::printf("Followed %ld photons through %g cm.\n", photons, kThickness);
  std::printf("transmission = %.17g\n", fraction(Fate::kTransmitted));
  std::printf("reflection = %.17g\n", fraction(Fate::kReflected));
  std::printf("absorption = %.17g\n", fraction(Fate::kAbsorbed));
}
