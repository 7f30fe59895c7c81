// The least Geant4 application: app MACRO. It prints the first number that its first event draws.
// APP_ENGINE names an engine, and APP_THREADS makes it build a threaded run manager itself.
#include <cstdio>
#include <cstdlib>
#include <string>

#include "CLHEP/Random/Randomize.h"
#include "CLHEP/Random/RanluxppEngine.h"
#include "G4Box.hh"
#include "G4Event.hh"
#include "G4Geantino.hh"
#include "G4LogicalVolume.hh"
#include "G4MTRunManager.hh"
#include "G4NistManager.hh"
#include "G4PVPlacement.hh"
#include "G4RunManagerFactory.hh"
#include "G4UImanager.hh"
#include "G4VUserActionInitialization.hh"
#include "G4VUserDetectorConstruction.hh"
#include "G4VUserPhysicsList.hh"
#include "G4VUserPrimaryGeneratorAction.hh"
#include "Randomize.hh"

namespace {

struct World : G4VUserDetectorConstruction {
  G4VPhysicalVolume* Construct() override {
    G4Material* vacuum = G4NistManager::Instance()->FindOrBuildMaterial("G4_Galactic");
    auto* volume = new G4LogicalVolume(new G4Box("world", 1, 1, 1), vacuum, "world");
    return new G4PVPlacement(nullptr, {}, volume, "world", nullptr, false, 0);
  }
};

struct Physics : G4VUserPhysicsList {
  void ConstructParticle() override { G4Geantino::Definition(); }
  void ConstructProcess() override { AddTransportation(); }
};

struct Source : G4VUserPrimaryGeneratorAction {
  void GeneratePrimaries(G4Event* event) override {
    if (event->GetEventID() == 0) std::printf("first = %.17g\n", G4UniformRand());
  }
};

struct Actions : G4VUserActionInitialization {
  void Build() const override { SetUserAction(new Source); }
};

void choose_engine(const std::string& name) {
  if (name == "Ranecu") G4Random::setTheEngine(new CLHEP::RanecuEngine);
  if (name == "MTwist") G4Random::setTheEngine(new CLHEP::MTwistEngine);
  if (name == "James") G4Random::setTheEngine(new CLHEP::HepJamesRandom);
  if (name == "Ranlux") G4Random::setTheEngine(new CLHEP::RanluxEngine);
  if (name == "Ranlux64") G4Random::setTheEngine(new CLHEP::Ranlux64Engine);
  if (name == "Ranluxpp") G4Random::setTheEngine(new CLHEP::RanluxppEngine);
  if (name == "DualRand") G4Random::setTheEngine(new CLHEP::DualRand);
  if (name == "Ranshi") G4Random::setTheEngine(new CLHEP::RanshiEngine);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  if (const char* name = std::getenv("APP_ENGINE")) choose_engine(name);
  G4RunManager* manager = std::getenv("APP_THREADS") != nullptr
                              ? new G4MTRunManager
                              : G4RunManagerFactory::CreateRunManager();
  manager->SetUserInitialization(new World);
  manager->SetUserInitialization(new Physics);
  manager->SetUserInitialization(new Actions);
  G4UImanager::GetUIpointer()->ApplyCommand(std::string("/control/execute ") + argv[1]);
  delete manager;
}
