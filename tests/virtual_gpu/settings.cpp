// Reads the devices and their faults from the environment.
#include "virtual_gpu/settings.hpp"

#include <map>
#include <sstream>

namespace linprobe::virtual_gpu {
namespace {

Architecture architecture_of(u64 number) {
  constexpr Architecture known[]{
      {61, 48, 96, 2048, 32},   {70, 96, 96, 2048, 32},    {75, 64, 64, 1024, 16},
      {80, 163, 164, 2048, 32}, {86, 99, 100, 1536, 16},   {89, 99, 100, 1536, 24},
      {90, 227, 228, 2048, 32}, {100, 227, 228, 2048, 32}, {120, 99, 100, 1536, 24}};
  for (const Architecture& architecture : known) {
    if (u64(architecture.number) == number) return architecture;
  }
  throw std::invalid_argument("there is no architecture sm_" + std::to_string(number));
}

DeviceSettings parse_device(const std::string& text) {
  DeviceSettings settings{};
  u64 sm = 86;
  const std::map<std::string, u64*> fields{{"sm", &sm},
                                           {"processors", &settings.processors},
                                           {"memory", &settings.memory},
                                           {"pools", &settings.pools},
                                           {"starve", &settings.starve},
                                           {"fail", &settings.fail},
                                           {"flip", &settings.flip}};
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    const auto field = fields.find(word.substr(0, equals));
    std::istringstream value(word.substr(equals + 1));
    std::string unit;
    if (field == fields.end() || !(value >> *field->second) ||
        (value >> unit && unit != "K" && unit != "M" && unit != "G")) {
      throw std::invalid_argument("'" + word +
                                  "' is no setting; give a number for sm, processors, memory, "
                                  "pools, starve, fail or flip");
    }
    if (!unit.empty()) *field->second <<= 10 * (1 + std::string("KMG").find(unit));
  }
  if (settings.processors == 0) throw std::invalid_argument("a device needs a processor");
  settings.architecture = architecture_of(sm);
  return settings;
}

}  // namespace

std::vector<DeviceSettings> parse_devices(const std::string& text, std::size_t least) {
  std::vector<DeviceSettings> devices;
  std::istringstream list(text + ",");
  for (std::string item; std::getline(list, item, ',');) devices.push_back(parse_device(item));
  while (devices.size() < least) devices.push_back(devices.back());
  return devices;
}

}  // namespace linprobe::virtual_gpu
