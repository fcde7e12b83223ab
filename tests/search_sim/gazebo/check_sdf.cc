// Loads a world as Gazebo does, and prints each model with its numbers of links, joints and sensors.
#include <iostream>
#include <sdf/sdf.hh>

int main(int, char **arguments) {
  sdf::Root root;
  const auto errors = root.Load(arguments[1]);
  for (const auto &error : errors) std::cerr << error << "\n";
  if (!errors.empty() || !sdf::checkJointParentChildLinkNames(&root)) return 1;
  const auto *world = root.WorldByIndex(0);
  for (uint64_t index = 0; index < world->ModelCount(); ++index) {
    const auto *model = world->ModelByIndex(index);
    for (uint64_t link = 0; link < model->LinkCount(); ++link)
      if (!model->LinkByIndex(link)->Inertial().MassMatrix().IsValid()) return 1;
    std::cout << model->Name() << " " << model->LinkCount() << " " << model->JointCount() << " "
              << model->LinkByIndex(0)->SensorCount() << "\n";
  }
}
