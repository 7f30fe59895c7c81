// Neutrons through a slab, as a model of the library.
#include "mrip/launch/mrip.h"

int main(int count, char** words) {
  return mrip::launch(count, words, "Neutrons through a slab.", [](mrip::Launcher& launcher) {
    const double thickness = launcher.real("--thickness", 2, "In mean free paths");
    const double albedo = launcher.real("--albedo", 0.9, "The chance to survive a collision");
    const auto transmitted = launcher.scalar("transmitted");
    const auto collisions = launcher.histogram("collisions", 0, thickness, 4);

    launcher.run([&](mrip::Sample& neutron) {
      double depth = neutron.exponential();
      while (depth >= 0 && depth < thickness) {
        neutron.trace({depth});
        neutron.score(collisions, depth);
        if (neutron.uniform() > albedo) return;
        const double cosine = neutron.uniform(-1, 1);
        depth += cosine * neutron.exponential();
      }
      if (depth >= thickness) neutron.score(transmitted, 1);
    });
  });
}
